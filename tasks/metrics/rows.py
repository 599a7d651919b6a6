"""The common shape of a metric, and selections that several rules share."""

from typing import Any

import pandas as pd

from fumarole.tasks.calculation import Calculation
from fumarole.tasks.keys import RESULT

# A failure bears on the results that match these columns of its row. Without `analyte` it bears on all analytes.
OF_RESULT = ("sample_id", "analyte")
OF_SAMPLE = ("sample_id",)
OF_CURVE = ("calibration", "analyte")
OF_CALIBRATION = ("calibration",)
OF_SITE = ("site", "analyte")
OF_ANALYTE = ("analyte",)
OF_BATCH = ()


def metric(rule: str, rows: pd.DataFrame, scope: tuple[str, ...], value: Any, **more: Any) -> pd.DataFrame:
    """`more` may hold `criterion`, `subject`, `detail`, `position`, `signed_value`, and a row's own `threshold`."""
    columns = {name: rows[name] for name in ("key", *scope)} | {"rule": rule, "value": value} | more
    return pd.DataFrame(columns, index=rows.index).astype({"value": float})


def rule_settings(calc: Calculation, rule: str, *columns: str) -> pd.DataFrame:
    """One row per batch that the rule applies to."""
    rules = calc.chunk.rules
    return rules.loc[rules.rule.eq(rule), ["key", *columns]]


def of_detected(calc: Calculation, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows whose result is no non-detect."""
    return rows.merge(calc.results.loc[calc.results.detected, RESULT], on=RESULT)


def counted_injections(calc: Calculation) -> pd.DataFrame:
    return calc.responses[calc.responses.counted]


def deviation_pct(value: pd.Series, reference: pd.Series) -> pd.Series:
    return 100 * (value / reference.where(reference > 0) - 1)


def without_match(rows: pd.DataFrame, others: pd.DataFrame, on: list[str]) -> pd.DataFrame:
    marked = rows.merge(others[on].drop_duplicates(), how="left", on=on, indicator=True)
    return marked[marked["_merge"].eq("left_only")]
