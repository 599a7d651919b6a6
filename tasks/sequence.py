"""Puts the injections in run order and reads each analyte's response in them."""

import numpy as np
import pandas as pd

from fumarole.tasks.chunk import Chunk

# These do not interrupt a run of calibration injections.
_PASSIVE_ROLES = ("blank", "zero_air", "confirmation")


def order_injections(chunk: Chunk) -> pd.DataFrame:
    """The injections that are not excluded, each with its `position` and the `calibration` that governs it."""
    run = chunk.injections[chunk.injections.exclude.isna()]
    all_timed = run.injected_utc.notna().groupby(run.key).transform("all")
    run = run.assign(order=run.injected_utc.where(all_timed)).sort_values(["key", "order", "row"], ignore_index=True)
    active = run[~run.role.isin(_PASSIVE_ROLES)]
    calibrating = active.role.eq("calibration")
    starts = calibrating & ~calibrating.groupby(active.key).shift(fill_value=False)
    calibration = starts.reindex(run.index, fill_value=False).groupby(run.key).cumsum()
    ahead_of_the_first = calibration.eq(0) & run.role.isin(("blank", "zero_air"))
    pooled = run.key.isin(chunk.batches.key[chunk.batches.pooled])
    return run.drop(columns="order").assign(
        position=run.groupby("key").cumcount() + 1, calibration=calibration.mask(ahead_of_the_first | pooled, 1)
    )


def measure(chunk: Chunk, run: pd.DataFrame) -> pd.DataFrame:
    """One row per injection and analyte that it measures. No peak is a response of 0; no injection is NaN."""
    measured = chunk.analytes.loc[chunk.analytes.derivation.isna(), ["key", "analyte", "internal_standard"]]
    columns = """key injection role position calibration in_exports sample_id standard section
        dilution diluent istd_ug extract_g injected_at injected_utc""".split()
    rows = run[columns].assign(only=run.analyte).merge(measured, on="key")
    rows = rows[rows.only.isna() | rows.only.eq(rows.analyte)]

    peaks = chunk.peaks[chunk.peaks.analyte.notna()].merge(chunk.batches[["key", "response_kind"]], on="key")
    peaks["response"] = peaks.area.where(peaks.response_kind.eq("area"), peaks.height)
    peaks = peaks[peaks.response > 0]
    own = ["key", "injection", "analyte"]
    rows = rows.merge(peaks[[*own, "response", "rt_min", "qualifier1_ratio", "qualifier2_ratio"]], how="left", on=own)
    istd = peaks[[*own, "response", "rt_min"]].set_axis(
        ["key", "injection", "internal_standard", "istd_response", "istd_rt_min"], axis="columns"
    )
    rows = rows.merge(istd, how="left", on=["key", "injection", "internal_standard"])

    has_istd = rows.internal_standard.notna()
    rows["has_peak"] = rows.response.notna()
    rows["response"] = rows.response.fillna(0).where(rows.in_exports, np.nan)
    rows["y"] = rows.response / rows.istd_response.where(has_istd, 1)
    rows["relative_rt"] = rows.rt_min / rows.istd_rt_min.where(has_istd, 1)
    rows["section"] = rows.section.fillna("")
    return _with_nominal_x(rows, chunk.contents)


def _with_nominal_x(rows: pd.DataFrame, contents: pd.DataFrame) -> pd.DataFrame:
    own = contents.rename(columns={"diluent": "standard_diluent"})
    rows = rows.merge(own, how="left", on=["key", "standard", "analyte"])
    istd = contents.drop(columns="diluent").set_axis(
        ["key", "standard", "internal_standard", "istd_concentration"], axis="columns"
    )
    rows = rows.merge(istd, how="left", on=["key", "standard", "internal_standard"])
    rows["nominal_x"] = rows.concentration / rows.istd_concentration.where(rows.internal_standard.notna(), 1)
    return rows.sort_values(["key", "position", "analyte"], ignore_index=True)
