"""A result's calculation with its numbers filled in, so that it can be redone by hand."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from fumarole.reports.wording import check_finding, check_subject, number
from fumarole.schemas.errors import WarehouseError, suggest
from fumarole.schemas.names import fold
from fumarole.warehouse.catalog import records

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection as Connection

Row = dict[str, Any]

_TABLES = """batch_settings batches samples results injections responses peaks calibrations calibration_levels
    determinations derived_members qc_checks findings reviews""".split()
_OUTCOMES = {"passed": "passed", "failed": "FAILED", "not_assessed": "not assessed"}
_MOST_OPTIONS = 20


def explain(db: "Connection", sample_id: str, analyte: str | None, batch: str | None, region: str | None) -> list[str]:
    trace = _Trace(db, _find_batch(db, sample_id, batch, region), sample_id)
    results = trace.rows("results", sample_id=sample_id)
    chosen = [result for result in results if analyte is None or fold(result["analyte"]) == fold(analyte)]
    if not chosen:
        raise WarehouseError(
            f"Sample {sample_id} has no '{analyte}'. It has {', '.join(r['analyte'] for r in results)}."
        )
    members = {row["member"] for r in chosen for row in trace.rows("derived_members", analyte=r["analyte"])}
    shown = [result for result in results if result in chosen or result["analyte"] in members]
    shown.sort(key=lambda result: (bool(trace.rows("derived_members", analyte=result["analyte"])), result["analyte"]))
    return [*trace.heading(), *(line for result in shown for line in trace.result(result))]


def _find_batch(db: "Connection", sample_id: str, batch: str | None, region: str | None) -> tuple[str, str]:
    within = "($batch is null or $batch in (batch, region || '/' || batch)) and ($region is null or region = $region)"
    named = {"batch": batch, "region": region}
    query = f"select region, batch, site from samples where sample_id = $id and {within} order by all"
    found = db.execute(query, named | {"id": sample_id}).fetchall()
    if len(found) == 1:
        return found[0][:2]
    if found:
        options = [f"  --batch {region}/{batch}  ({site})" for region, batch, site in found[:_MOST_OPTIONS]]
        raise WarehouseError("\n".join([f"{len(found)} batches have a sample '{sample_id}'. Name one:", *options]))
    known = db.execute(f"select distinct sample_id from samples where {within} limit 10000", named).fetchall()
    where = f"Batch '{batch}'" if batch else "The warehouse"
    raise WarehouseError(f"{where} has no sample '{sample_id}'.{suggest(sample_id, (row[0] for row in known))}")


def _n(value: float | None) -> str:
    return number(value, 7)


class _Trace:
    def __init__(self, db: "Connection", key: tuple[str, str], sample_id: str) -> None:
        self._tables = {
            name: records(db, f"select * from {name} where region = ? and batch = ?", key) for name in _TABLES
        }
        self.settings = self._tables["batch_settings"][0]
        self.sample = self.rows("samples", sample_id=sample_id)[0]
        self.sample_id = sample_id
        self.is_tube = self.settings["method_kind"] == "tube"

    def rows(self, table: str, **equal: object) -> list[Row]:
        return [row for row in self._tables[table] if all(row[name] == value for name, value in equal.items())]

    def heading(self) -> Iterator[str]:
        s, batch = self.sample, self._tables["batches"][0]
        place = f"{s['site']}, {s['point']}, {s['kind']}"
        yield f"Sample {s['sample_id']}: {place}, started {s['started_at']} ({_source(s)})"
        yield f"Batch {batch['region']}/{batch['batch']}, revision {batch['revision']}, method {batch['method']}"
        yield ""
        yield "Volume correction"
        yield from _indent(self._tube_volume() if self.is_tube else self._gas_volume())

    def _tube_volume(self) -> Iterator[str]:
        s = self.sample
        if s["kind"] == "field_blank":
            yield f"V₀ = {_n(s['normal_volume_l'])} NL, the mean of the site's samples"
            return
        t0, p0 = _n(self.settings["normal_k"]), _n(self.settings["normal_hpa"])
        yield "V₀ = V × p / p₀ × T₀ / (t + T₀) × (100 − moisture) / 100"
        filled = f"{_n(s['volume_l'])} × {_n(s['pressure_hpa'])} / {p0} × {t0} / ({_n(s['temperature_c'])} + {t0})"
        yield f"   = {filled} × (100 − {_n(s['moisture_pct'] or 0)}) / 100 = {_n(s['normal_volume_l'])} NL"

    def _gas_volume(self) -> Iterator[str]:
        s = self.sample
        if s["water_hpa"] is None or s["pressure_hpa"] is None:
            yield "f = 1 (no volume correction)"
            return
        t0, p0 = _n(self.settings["normal_k"]), _n(self.settings["normal_hpa"])
        given = f", or {_n(s['moisture_pct'])} % of p if that is less" if s["moisture_pct"] is not None else ""
        yield f"p_water = {_n(s['water_hpa'])} hPa: saturated at {_n(s['temperature_c'])} °C{given}"
        yield "f = (T₀ + t) / T₀ × p₀ / (p − p_water − p_residual)"
        dry = f"{_n(s['pressure_hpa'])} − {_n(s['water_hpa'])} − {_n(s['residual_hpa'] or 0)}"
        yield f"  = ({t0} + {_n(s['temperature_c'])}) / {t0} × {p0} / ({dry}) = {_n(s['volume_factor'])}"

    def result(self, result: Row) -> Iterator[str]:
        own = {"sample_id": self.sample_id, "analyte": result["analyte"]}
        determinations = sorted(self.rows("determinations", **own), key=lambda row: row["first_position"])
        calibrations = {row["calibration"] for row in determinations if row["counted"]}
        yield from ("", result["analyte"])
        for curve in self.rows("calibrations", analyte=result["analyte"]):
            if curve["calibration"] in calibrations:
                yield from _indent(self._calibration(curve))
        for determination in determinations:
            yield from _indent(self._determination(determination))
        for injection in self.rows("injections", sample_id=self.sample_id, position=None):
            yield f"  {injection['injection']} is excluded: {injection['exclude']} ({_source(injection)})"
        yield from _indent(self._concentration(result, [row for row in determinations if row["counted"]]))
        yield from _indent(self._rules(result, calibrations))
        yield from _indent(self._status(result))

    def _calibration(self, curve: Row) -> Iterator[str]:
        relative = f", relative to {curve['internal_standard']}" if curve["internal_standard"] else ""
        weighted = f", weighted {curve['weighting']}" if curve["weighting"] != "none" else ""
        yield f"Calibration {curve['calibration']}: {curve['model']}{weighted}{relative}"
        for level in self.rows("calibration_levels", calibration=curve["calibration"], analyte=curve["analyte"]):
            factor = f", y / x = {_n(level['rrf'])}" if curve["model"] in ("rrf", "single-point") else ""
            injections = f"mean of {level['n_injections']}" if level["n_injections"] > 1 else "1 injection"
            yield f"  {level['standard']}: x = {_n(level['x'])}, y = {_n(level['y'])} ({injections}){factor}"
        if curve["model"] == "rrf":
            yield f"  RRF = mean of y / x = {_n(curve['rrf'])}"
        elif curve["model"] != "single-point":
            square = f" + {_n(curve['curvature'])} × x²" if curve["curvature"] else ""
            yield f"  y = {_n(curve['intercept'])} + {_n(curve['slope'])} × x{square}, r = {_n(curve['r'])}"

    def _determination(self, d: Row) -> Iterator[str]:
        title = f"{d['section'].title()} section" if d["section"] else "Injections"
        yield f"{title}{'' if d['counted'] else ' (superseded by a later run)'}, dilution {_n(d['dilution'])}"
        same = {name: d[name] for name in ("sample_id", "section", "calibration", "dilution")}
        for injection in self.rows("injections", role="sample", **same):
            for response in self.rows("responses", position=injection["position"], analyte=d["analyte"]):
                yield f"  {injection['injection']} ({_source(injection)}): {self._response(response)}"
        if d["n_injections"] > 1:
            yield f"  mean y = {_n(d['y'])}"
        if d["x"] is None:
            return
        curve = self.rows("calibrations", calibration=d["calibration"], analyte=d["analyte"])[0]
        yield f"  {_reading(d, curve)}"
        if self.is_tube:
            amount = "istd_ug" if curve["internal_standard"] else "extract_g"
            filled = f"{_n(d['x'])} × {_n(d['amount'])} × {_n(d['dilution'])} × 100 / {_n(d['desorption_pct'])}"
            yield f"  mass = x × {amount} × dilution × 100 / DE = {filled} = {_n(d['mass_ug'])} µg"

    def _response(self, response: Row) -> str:
        if response["response"] is None:
            return "not in the exports"
        curves = self.rows("calibrations", analyte=response["analyte"])
        istd = curves[0]["internal_standard"] if curves else None
        words = self._peak(response["injection"], response["analyte"])
        return f"{words} / {istd} {self._peak(response['injection'], istd)} = y {_n(response['y'])}" if istd else words

    def _peak(self, injection: str, analyte: str) -> str:
        kind = self.settings["response_kind"]
        for peak in self.rows("peaks", injection=injection, analyte=analyte):
            return f"{kind} {number(peak[kind], 9)} ({_source(peak)}{', integrated by hand' * peak['manual']})"
        return "no peak"

    def _concentration(self, result: Row, counted: list[Row]) -> Iterator[str]:
        value = f"{_n(result['measured_mg_nm3'])} mg/Nm³"
        if result["measured_mg_nm3"] is None:
            yield "C cannot be calculated"
            return
        if members := self.rows("derived_members", analyte=result["analyte"]):
            yield f"C = {self._derivation(members)} = {value}"
        elif self.is_tube:
            masses = {row["section"]: _n(row["mass_ug"]) for row in counted}
            parts = f"{masses['front']} + {masses['back']} + {_n(self.sample['condensate_ug'] or 0)}"
            yield f"total = front + back + condensate = {parts} = {_n(result['mass_ug'])} µg"
            diluted = 1 if result["kind"] == "field_blank" else self.sample["field_dilution"] or 1
            filled = f"{_n(result['mass_ug'])} / {_n(self.sample['normal_volume_l'])} × {_n(diluted)}"
            yield f"C = total / V₀ × field dilution = {filled} = {value}"
        else:
            d = counted[0]
            name, amount = (" × internal standard", f" × {_n(d['amount'])}") if d["amount"] != 1 else ("", "")
            filled = f"{_n(d['x'])}{amount} × {_n(d['dilution'])} × {_n(self.sample['volume_factor'])}"
            yield f"C = x{name} × dilution × f = {filled} = {value}"
        state = "a non-detect" if result["below_lod"] else "detected"
        yield f"Detection limit {_n(result['lod_mg_nm3'])} mg/Nm³: {state}"

    def _derivation(self, members: list[Row]) -> str:
        values = {row["analyte"]: row for row in self.rows("results", sample_id=self.sample_id)}
        if all(member["coefficient"] > 0 for member in members):
            terms = [(m["member"], _n(values[m["member"]]["counted_mg_nm3"])) for m in members]
            return " = ".join(" + ".join(side) for side in zip(*terms, strict=True))
        whole, part = sorted(members, key=lambda member: -member["coefficient"])
        first, second = (_n(values[member["member"]]["measured_mg_nm3"]) for member in (whole, part))
        factor = f" × {_n(whole['coefficient'])}" if whole["coefficient"] != 1 else ""
        return f"max(0, {whole['member']} − {part['member']}){factor} = max(0, {first} − {second}){factor}"

    def _rules(self, result: Row, calibrations: set[int]) -> Iterator[str]:
        findings = self.rows("findings", sample_id=self.sample_id, analyte=result["analyte"])
        hits = {finding["check_id"] for finding in findings}
        scope = {"sample_id": {self.sample_id}, "site": {result["site"]}, "calibration": calibrations}
        scope["analyte"] = {result["analyte"]}
        yield "Rules"
        for check in self._tables["qc_checks"]:
            bears = all(check[name] is None or check[name] in allowed for name, allowed in scope.items())
            if bears or check["check_id"] in hits:
                outcome = _OUTCOMES[check["outcome"]]
                if check["outcome"] == "failed":
                    outcome = f"{outcome}, {check['action']}s" if check["check_id"] in hits else "failed later"
                own = check["sample_id"] and check["analyte"] in (None, result["analyte"])
                about = "" if own else f"{check_subject(check, self.settings['method_kind'])}: "
                yield f"  {outcome:15} {check['rule']}: {about}{check_finding(check)} [{check['basis']}]"

    def _status(self, result: Row) -> Iterator[str]:
        reasons = f" ({result['reasons']})" if result["reasons"] else ""
        yield f"Status by the rules: {result['automatic_status']}{reasons}"
        for review in self.rows("reviews", sample_id=self.sample_id, analyte=result["analyte"]):
            state = review["state"].replace("_", " ")
            yield f"Decision ({state}): {review['decision']} by {review['reviewer']}: {review['reason']}"
        if result["reported"] is None:
            yield f"Not reported: {result['status']}"
            return
        uncertainty = f" ± {number(result['uncertainty_pct'])} %" if result["uncertainty_pct"] is not None else ""
        enters = "" if result["kind"] == "field_blank" else f"; enters averages as {_n(result['concentration_mg_nm3'])}"
        yield f"Reported: {result['reported']} mg/Nm³{uncertainty}, {result['status']}{enters}"


def _reading(d: Row, curve: Row) -> str:
    if not d["y"]:
        return "x = 0, as there is no peak"
    y, filled = ("(y − oxygen)", f"({_n(d['y'])} − {_n(d['oxygen_y'])})") if d["oxygen_y"] else ("y", _n(d["y"]))
    if curve["model"] == "quadratic":
        formula = f"the rising root of the curve at {y} = {filled}, so x"
    elif curve["model"] == "linear":
        formula = f"({y} − a) / b = ({filled} − {_n(curve['intercept'])}) / {_n(curve['slope'])}"
    else:
        divisor = {"rrf": "RRF", "single-point": "(y / x of the standard)"}.get(curve["model"], "b")
        formula = f"{y} / {divisor} = {filled} / {_n(curve['slope'])}"
    return f"x = {formula} = {_n(d['x'])}{' (a negative x becomes 0)' * (d['x'] == 0)}"


def _source(row: Row) -> str:
    return f"{row['file']} row {row['row']}" if row["row"] else str(row["file"])


def _indent(lines: Iterator[str]) -> Iterator[str]:
    return (f"  {line}" for line in lines)
