"""Metrics of a sample's own injections: their agreement, and the identity of their peaks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fumarole.tasks.calculation import Calculation
from fumarole.tasks.keys import CURVE, RESULT, SAMPLE
from fumarole.tasks.metrics.rows import (
    OF_BATCH,
    OF_RESULT,
    OF_SAMPLE,
    counted_injections,
    deviation_pct,
    metric,
    of_detected,
    rule_settings,
)


def duplicate_agreement(calc: Calculation) -> Iterator[pd.DataFrame]:
    rows = of_detected(calc, calc.determinations[calc.determinations.counted])
    rows = rows.merge(rule_settings(calc, "duplicate_agreement", "required"), on="key")
    rows = rows.merge(calc.chunk.batches[["key", "duplicate_formula"]], on="key")
    rows = rows[rows.required | rows.n_injections.gt(1)]
    size = rows.y.where(rows.duplicate_formula.eq("range-over-mean"), rows.max_y + rows.min_y)
    spread = (100 * (rows.max_y - rows.min_y) / size).where(size > 0, 0.0)
    single = rows.n_injections.eq(1)
    detail = (rows.section + " section").where(rows.section.ne("")).mask(single, "injected once; twice is required")
    yield metric("duplicate_agreement", rows, OF_RESULT, spread.mask(single), detail=detail)


def duplicate_frequency(calc: Calculation) -> Iterator[pd.DataFrame]:
    real = calc.samples.loc[calc.samples.kind.ne("field_blank"), SAMPLE]
    rows = calc.determinations[calc.determinations.counted].merge(real, on=SAMPLE)
    samples = rows.groupby(SAMPLE, as_index=False).agg(fewest=("n_injections", "min"))
    batches = samples.assign(twice=samples.fewest > 1).groupby("key", as_index=False).agg(share=("twice", "mean"))
    yield metric("duplicate_frequency", batches, OF_BATCH, 100 * batches.share)


def retention_time(calc: Calculation) -> Iterator[pd.DataFrame]:
    rows = _peaks_of_detected(calc, "mean_relative_rt")
    rows["off"] = deviation_pct(rows.relative_rt, rows.mean_relative_rt).abs()
    worst = rows.groupby(RESULT, as_index=False).agg(off=("off", "max"))
    yield metric("retention_time", worst, OF_RESULT, worst.off)


def ion_ratio(calc: Calculation) -> Iterator[pd.DataFrame]:
    rows = _peaks_of_detected(calc, "mean_qualifier1_ratio", "mean_qualifier2_ratio")
    rows = rows[rows.section.ne("back")].merge(rule_settings(calc, "ion_ratio"), on="key")
    for number in (1, 2):
        expected = rows[f"mean_qualifier{number}_ratio"]
        judged = rows.assign(off=deviation_pct(rows[f"qualifier{number}_ratio"], expected).abs())
        # Without any qualifier, the first one's row says that the rule was not assessed.
        judged = judged if number == 1 else judged[expected.notna()]
        worst = judged.groupby(RESULT, as_index=False).agg(off=("off", "max"))
        detail = np.where(worst.off.isna(), f"no ratio of qualifier {number} to compare", f"qualifier {number}")
        yield metric("ion_ratio", worst, OF_RESULT, worst.off, detail=detail)


def _peaks_of_detected(calc: Calculation, *means: str) -> pd.DataFrame:
    rows = counted_injections(calc)
    columns = [*CURVE, "sample_id", "section", "relative_rt", "qualifier1_ratio", "qualifier2_ratio"]
    return of_detected(calc, rows.loc[rows.has_peak, columns]).merge(calc.calibrations[[*CURVE, *means]], on=CURVE)


def istd_response(calc: Calculation) -> Iterator[pd.DataFrame]:
    rows = counted_injections(calc)
    rows = rows[rows.istd_response.notna()].merge(calc.calibrations[[*CURVE, "mean_istd_response"]], on=CURVE)
    rows = rows.drop_duplicates(["key", "position", "internal_standard"])
    about = {"position": rows.position, "detail": rows.internal_standard + " in " + rows.injection}
    yield metric("istd_response", rows, OF_SAMPLE, 100 * rows.istd_response / rows.mean_istd_response, **about)


def sample_diluent(calc: Calculation) -> Iterator[pd.DataFrame]:
    rows = counted_injections(calc)
    rows = rows[SAMPLE].assign(in_nitrogen=rows.diluent.eq("nitrogen") & rows.dilution.gt(1))
    samples = rows.groupby(SAMPLE, as_index=False).agg(in_nitrogen=("in_nitrogen", "any"))
    yield metric("diluent", samples, OF_SAMPLE, ~samples.in_nitrogen, criterion="sample")


def confirmation(calc: Calculation) -> Iterator[pd.DataFrame]:
    rows = calc.responses[calc.responses.role.eq("confirmation") & calc.responses.section.ne("back")]
    rows = of_detected(calc, rows)
    detail = rows.injection.where(rows.in_exports, rows.injection + " is not in the exports")
    seen = rows.has_peak.astype(float).where(rows.in_exports, np.nan)
    yield metric("confirmation", rows, OF_RESULT, seen, position=rows.position, detail=detail)


METRICS = (
    duplicate_agreement,
    duplicate_frequency,
    retention_time,
    ion_ratio,
    istd_response,
    sample_diluent,
    confirmation,
)
