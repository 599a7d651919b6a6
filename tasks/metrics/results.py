"""Metrics of a calculated result."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fumarole.tasks.calculation import Calculation
from fumarole.tasks.keys import RESULT, SAMPLE
from fumarole.tasks.metrics.rows import OF_ANALYTE, OF_RESULT, metric, rule_settings


def incomplete(calc: Calculation) -> Iterator[pd.DataFrame]:
    rows = calc.results[calc.results.derivation.isna()]
    yield metric("incomplete", rows, OF_RESULT, rows.gap.isna(), detail=rows.gap)


def curve_reach(calc: Calculation) -> Iterator[pd.DataFrame]:
    results = calc.results
    rows = results[results.model.eq("quadratic") & results.derivation.isna() & results.gap.isna()]
    yield metric("curve_reach", rows, OF_RESULT, rows.has_value)


def breakthrough(calc: Calculation) -> Iterator[pd.DataFrame]:
    rows = calc.results[calc.results.detected & calc.results.found_back.notna()]
    on_tube = rows.found_front + rows.found_back
    yield metric("breakthrough", rows, OF_RESULT, (100 * rows.found_back / on_tube).where(on_tube > 0, 0.0))


def ranges(calc: Calculation) -> Iterator[pd.DataFrame]:
    detected = calc.results[calc.results.detected]
    rows = detected[detected.derivation.isna() & detected.model.ne("single-point")]
    yield metric("above_range", rows, OF_RESULT, rows.x, threshold=rows.highest_x)
    yield metric("below_range", rows, OF_RESULT, rows.x, threshold=rows.lowest_x)
    for rule, end in (("above_range", "range_high"), ("below_range", "range_low")):
        rows = detected[detected[end].notna() & detected.method_kind.eq("gas") & detected.dilution.notna()]
        yield metric(rule, rows, OF_RESULT, rows.found / rows.dilution, threshold=rows[end], criterion="method")


def sensitivity(calc: Calculation) -> Iterator[pd.DataFrame]:
    """A sum is judged on the limits of its non-detect members, whether or not it is a non-detect itself."""
    rows = calc.results[calc.results.undetected_found.gt(0) & calc.results.limit_mg_nm3.notna()]
    unseen_mg_nm3 = rows.undetected_found * rows.volume_factor * rows.oxygen_factor.fillna(1)
    yield metric("sensitivity", rows, OF_RESULT, 100 * unseen_mg_nm3 / rows.limit_mg_nm3)


def thc_below_methane(calc: Calculation) -> Iterator[pd.DataFrame]:
    """Judges the first term of each difference against the second."""
    members = calc.chunk.members
    whole = members.loc[members.coefficient > 0, ["key", "analyte", "member"]]
    part = members.loc[members.coefficient < 0, ["key", "analyte", "member"]]
    pairs = (
        whole.merge(part, on=["key", "analyte"]).drop(columns="analyte").set_axis(["key", "analyte", "part"], axis=1)
    )
    results = calc.results
    parts = results.loc[results.detected, [*RESULT, "found"]].set_axis([*SAMPLE, "part", "part_found"], axis=1)
    rows = results.loc[results.has_value, [*RESULT, "found"]].merge(pairs, on=["key", "analyte"])
    rows = rows.merge(parts, on=[*SAMPLE, "part"])
    yield metric("thc_below_methane", rows, OF_RESULT, rows.found / rows.part_found)


def single_point_match(calc: Calculation) -> Iterator[pd.DataFrame]:
    rows = calc.results[calc.results.detected & calc.results.derivation.isna() & calc.results.model.eq("single-point")]
    yield metric("single_point_match", rows, OF_RESULT, (rows.y - rows.oxygen_y) / rows.mean_y)


def desorption(calc: Calculation) -> Iterator[pd.DataFrame]:
    analytes = calc.chunk.analytes[calc.chunk.analytes.derivation.isna()]
    yield metric("default_desorption", analytes, OF_ANALYTE, analytes.own_desorption)
    rows = calc.results[calc.results.desorption_pct.notna()]
    yield metric("desorption_efficiency", rows, OF_RESULT, rows.desorption_pct)


def interference(calc: Calculation) -> Iterator[pd.DataFrame]:
    """HJ/T 33 §10.3. Applies where the interferent was quantified, is on the field sheet, or shows as a peak."""
    settings = rule_settings(calc, "interference", "disturbed", "interferent")
    rows = calc.results[[*RESULT, "interferent_mg_m3"]].merge(settings, on="key")
    rows = rows[rows.analyte.eq(rows.disturbed)]
    on = [*SAMPLE, "interferent"]
    quantified = calc.results[[*RESULT, "found"]].set_axis([*on, "found"], axis=1)
    injections = calc.run.loc[calc.run.role.eq("sample"), ["key", "injection", "sample_id"]]
    peaks = calc.chunk.peaks[["key", "injection", "analyte"]].rename(columns={"analyte": "interferent"})
    peaks = peaks.merge(settings[["key", "interferent"]]).merge(injections, on=["key", "injection"])
    seen = peaks[on].drop_duplicates().assign(seen=1.0)
    rows = rows.merge(quantified, how="left", on=on).merge(seen, how="left", on=on)
    rows = rows.assign(value=np.fmax(rows.found, rows.interferent_mg_m3))
    rows = rows[rows.value.notna() | rows.seen.notna()]
    detail = rows.interferent.mask(rows.value.isna(), rows.interferent + " has a peak but no standard")
    yield metric("interference", rows, OF_RESULT, rows.value, detail=detail)


METRICS = (
    incomplete,
    curve_reach,
    breakthrough,
    ranges,
    sensitivity,
    thc_below_methane,
    single_point_match,
    desorption,
    interference,
)
