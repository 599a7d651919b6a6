"""Averages a sample's replicate injections and reads them off their calibration."""

import pandas as pd

from fumarole.tasks.calibrate import read_off
from fumarole.tasks.chunk import Chunk
from fumarole.tasks.desorption import desorption_pct
from fumarole.tasks.keys import ANALYTE, CURVE, DETERMINATION, RESULT

_CURVE_COLUMNS = """intercept slope curvature oxygen_y lowest_x highest_x mean_y mean_istd_concentration""".split()


def determine(chunk: Chunk, responses: pd.DataFrame, calibrations: pd.DataFrame) -> pd.DataFrame:
    """One row per determination. `found` is µg on a tube's section, or mg/m³ in the undiluted gas."""
    rows = _average_replicates(responses).merge(calibrations[[*CURVE, *_CURVE_COLUMNS]], how="left", on=CURVE)
    rows = rows.merge(chunk.batches[["key", "method_kind", "model", "default_extract_g"]], on="key")
    rows = rows.merge(chunk.analytes[[*ANALYTE, "internal_standard", "own_desorption", "desorption_pct"]], on=ANALYTE)
    rows["counted"] = rows.last_position.eq(rows.groupby([*RESULT, "section"]).last_position.transform("max"))
    rows["x"] = read_off(rows)

    is_tube, has_istd = rows.method_kind.eq("tube"), rows.internal_standard.notna()
    tube_amount = rows.istd_ug.where(has_istd, rows.extract_g.fillna(rows.default_extract_g))
    rows["amount"] = tube_amount.where(is_tube, rows.mean_istd_concentration.where(has_istd, 1.0))

    def corrected(x: pd.Series) -> tuple[pd.Series, pd.Series]:
        # LUC §5.1: m = x · amount · dilution · 100 / DE. HJ/T 33 §8.2.1: c = K · x.
        recovered = x * rows.amount * rows.dilution
        efficiency = desorption_pct(chunk, rows, recovered).where(is_tube)
        return recovered * (100 / efficiency).where(is_tube, 1.0), efficiency

    lowest, highest = corrected(rows.lowest_x)[0], corrected(rows.highest_x)[0]
    found, efficiency = corrected(rows.x)
    rows = rows.assign(found=found, lowest_found=lowest, highest_found=highest, desorption_pct=efficiency)
    rows["mass_ug"] = rows.found.where(is_tube)
    rows["gap"] = _gaps(rows)
    return rows


def _average_replicates(responses: pd.DataFrame) -> pd.DataFrame:
    rows = responses[responses.role.eq("sample")]
    rows = rows.assign(absent=rows.injection.mask(rows.in_exports), without_y=rows.injection.where(rows.y.isna()))
    means = rows.groupby(DETERMINATION, as_index=False).agg(
        y=("y", "mean"),
        min_y=("y", "min"),
        max_y=("y", "max"),
        n_injections=("y", "size"),
        has_peak=("has_peak", "any"),
        first_position=("position", "min"),
        last_position=("position", "max"),
        istd_ug=("istd_ug", "mean"),
        extract_g=("extract_g", "mean"),
        absent=("absent", "first"),
        without_y=("without_y", "first"),
    )
    means["y"] = means.y.where(means.without_y.isna())
    return means


def _gaps(rows: pd.DataFrame) -> pd.Series:
    """In words, the first thing that keeps a determination from being calculated."""
    flat = rows.slope.eq(0) & rows.curvature.eq(0)
    return first_that_applies(
        rows.index,
        (rows.absent.notna(), "injection " + rows.absent + " is not in the exports"),
        (rows.without_y.notna(), "injection " + rows.without_y + " has no peak of the internal standard"),
        (rows.calibration.eq(0), "no calibration precedes it"),
        (rows.lowest_x.isna(), "its calibration has no peaks of this analyte"),
        (rows.slope.isna() | flat, "its calibration's levels give no curve"),
        (rows.oxygen_y.isna(), "its calibration has no zero air injection for the oxygen blank"),
    )


def first_that_applies(index: pd.Index, *cases: tuple[pd.Series, pd.Series | str]) -> pd.Series:
    words = pd.Series(None, index=index, dtype="str")
    for applies, text in reversed(cases):
        words = words.mask(applies, text)
    return words


def mark_counted(responses: pd.DataFrame, determinations: pd.DataFrame) -> pd.DataFrame:
    """Adds `counted`: the injection is part of a determination that enters a result."""
    counted = determinations.loc[determinations.counted, DETERMINATION].assign(role="sample", counted=True)
    marked = responses.merge(counted, how="left", on=[*DETERMINATION, "role"])
    return marked.assign(counted=marked.counted.notna())
