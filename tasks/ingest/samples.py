"""The field sampling sheet."""

import json
from datetime import datetime

from fumarole.methods.recipe import Recipe
from fumarole.schemas.inputs import Sample
from fumarole.schemas.names import fold
from fumarole.tasks.ingest.tables import Row, Table
from fumarole.tasks.water import saturation_hpa

_DUCT = ("velocity_m_s", "duct_area_m2", "duct_temperature_c", "duct_pressure_hpa", "duct_moisture_pct")


def check_samples(table: Table, recipe: Recipe, analytes: list[str]) -> None:
    """After the times are settled. `analytes` are those that the batch measures."""
    if table.is_whole and not table.rows:
        table.fault("holds no samples; expected one row for each")
    table.check_unique("sample_id")
    _check_spellings(table)
    for row in table.rows:
        _check_period(table, row, recipe)
        if row.values.get("kind", "field_blank") != "field_blank":
            _check_needs(table, row, recipe)
        _check_corrections(table, row, recipe, analytes)
    partial = [
        str(row.number)
        for row in table.rows
        if "flow_nm3_h" not in row.values and 0 < sum(name in row.values for name in _DUCT) < len(_DUCT)
    ]
    if partial:
        table.notes.append(f"{table.place}, row {', '.join(partial)}: no flow, which takes all of {', '.join(_DUCT)}")


def make_samples(table: Table) -> list[Sample]:
    return [
        Sample(
            **{"point": "", **row.values},
            file=table.place,
            row=row.number,
            other_columns=json.dumps(row.others, ensure_ascii=False) if row.others else None,
        )
        for row in table.rows
    ]


def _check_spellings(table: Table) -> None:
    """`Stack 1` beside `stack1` would split one average in two."""
    seen: dict[tuple[str, ...], tuple[str, int]] = {}
    for row in table.rows:
        within: tuple[str, ...] = ()
        for name in ("site", "point", "survey"):
            text = row.values.get(name, "")
            within += ("-".join(map(fold, text.split("-"))),)  # Point 1-11 is not point 11-1.
            first, number = seen.setdefault(within, (text, row.number))
            if first != text:
                table.fault(f"found '{text}', but row {number} has '{first}'. Spell them alike", row.number, name)


def _check_period(table: Table, row: Row, recipe: Recipe) -> None:
    start, end = row.values.get("started_at"), row.values.get("ended_at")
    if not isinstance(start, datetime) or not isinstance(end, datetime):
        return
    seconds = end.timestamp() - start.timestamp()
    if seconds < 0 or (seconds == 0 and _needs_duration(row, recipe)):
        message = f"found {end:%Y-%m-%d %H:%M}; expected a time after the start, {start:%Y-%m-%d %H:%M}"
        table.fault(f"{message}. Past midnight, give the end its own date", row.number, "ended_at")


def _needs_duration(row: Row, recipe: Recipe) -> bool:
    kind = row.values.get("kind")
    if recipe.method.kind == "tube":
        return kind != "field_blank"
    return kind == "stack" and recipe.averaging == "time-weighted"


def _check_needs(table: Table, row: Row, recipe: Recipe) -> None:
    table.require(row, ["point"], "only a field blank can do without")
    if recipe.method.kind == "tube":
        table.require(row, ["ended_at", "volume_l", "temperature_c", "pressure_hpa"], "a sampled tube needs it")
        return
    if recipe.volume_correction != "none":
        table.require(row, ["temperature_c", "pressure_hpa"], "the volume correction needs it")
    if _needs_duration(row, recipe):
        table.require(row, ["ended_at"], "a time-weighted average needs it")


def _check_corrections(table: Table, row: Row, recipe: Recipe, analytes: list[str]) -> None:
    values, is_gas = row.values, recipe.method.kind == "gas"
    if is_gas and values.get("field_dilution", 1) != 1:
        table.fault("applies to tubes only. Put it in the sequence's dilution", row.number, "field_dilution")
    if values.get("condensate_ug") and (is_gas or len(analytes) > 1):
        table.fault("applies only to a tube batch that measures one analyte", row.number, "condensate_ug")
    if recipe.volume_correction == "dry-standard" and {"temperature_c", "pressure_hpa"} <= values.keys():
        saturated, pressure = saturation_hpa(values["temperature_c"]), values["pressure_hpa"]
        water = min(saturated, pressure * values["moisture_pct"] / 100) if "moisture_pct" in values else saturated
        if pressure - water - (residual := values.get("residual_hpa", 0)) <= 0:
            message = f"{pressure:g} hPa leaves no dry gas after {water:.0f} hPa of water and {residual:g} hPa residual"
            table.fault(f"{message}. Check the temperature and both pressures", row.number, "pressure_hpa")
