"""Builds batch folders that pass every rule, so that a test changes one thing. Each change returns the batch.

    tube().cells(volume_l=5).peak("S1-back", "1-hexene", area=250).write(folder)
    methanol(40, 50, 60, 70, calibration="single-point").without_peak("check-1")

The numbers are round: an analyte's area is 100 × its concentration, and a sample's result equals that concentration.
Samples are S1, S2...; standards L1 to L5; injections cal-L1-1, zero-1, S1-front, S1-back, S1-1, S1-2, check-1.
"""

import csv
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from fnmatch import fnmatchcase
from pathlib import Path

import yaml

SAMPLED_AT = datetime(2026, 6, 15, 9)
AREA_PER_UNIT = 100
ISTD, ISTD_AREA = "istd", 20_000
LEVELS = (10, 50, 100, 200, 600)
METHANE_LEVELS = (2, 4, 8, 16, 32)
TUBE_ANALYTES = {
    "luc-olefins": ("1-hexene", "1-octene"),
    "luc-esters": ("methyl-acetate", "ethyl-acetate"),
    "luc-dmf": ("dmf",),
}


def write_sheet(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        columns = dict.fromkeys(name for row in rows for name, value in row.items() if value is not None)
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)


def plain_peak_table(folder, peaks):
    write_sheet(folder / "peaks.csv", peaks)


@dataclass
class Batch:
    settings: dict
    samples: list = field(default_factory=list)
    sequence: list = field(default_factory=list)
    standards: list = field(default_factory=list)
    # injection: {compound: cells of the peak table}. An injection that is not here is missing from the exports.
    peaks: dict = field(default_factory=dict)
    permits: list = field(default_factory=list)
    # Further sheets, by path from the batch folder.
    sheets: dict = field(default_factory=dict)
    # Further files, such as a method of the lab's own: name: text.
    texts: dict = field(default_factory=dict)
    # Injections follow a minute apart, unless their row has a time. None leaves the times out.
    run_starts_at: datetime | None = SAMPLED_AT + timedelta(hours=6)
    # Called with the exports folder and `peak_rows()`; replace it to write a vendor's format.
    export: object = plain_peak_table

    def set(self, **settings):
        self.settings.update(settings)
        return self

    def but(self, **attributes):
        vars(self).update(attributes)
        return self

    def cells(self, sample="*", /, **cells):
        """Changes the samples that match a pattern, as the other methods do with their rows."""
        return self._update(self.samples, "sample_id", sample, cells)

    def row(self, injection, /, **cells):
        return self._update(self.sequence, "injection", injection, cells)

    def standard(self, standard, of="*", /, **cells):
        return self._update(
            [row for row in self.standards if fnmatchcase(row["analyte"], of)], "standard", standard, cells
        )

    def peak(self, injection, compound, **cells):
        for name in self.names(injection):
            self.peaks[name].setdefault(compound, {"rt_min": 5.0}).update(cells)
        return self

    def scale(self, injection, factor, compound="*"):
        for name in self.names(injection):
            for found, peak in self.peaks[name].items():
                peak["area"] *= factor if fnmatchcase(found, compound) else 1
        return self

    def without_peak(self, injection, compound="*"):
        for name in self.names(injection):
            self.peaks[name] = {c: peak for c, peak in self.peaks[name].items() if not fnmatchcase(c, compound)}
        return self

    def unexported(self, injection):
        for name in self.names(injection):
            del self.peaks[name]
        return self

    def drop(self, injection):
        self.unexported(injection)
        self.sequence = [row for row in self.sequence if not fnmatchcase(row["injection"], injection)]
        return self

    def move(self, injection, before=None):
        """To just before another injection, or to the end."""
        names = self.names(injection)
        rest = [row for row in self.sequence if row["injection"] not in names]
        at = [row["injection"] for row in rest].index(self.names(before)[0]) if before else len(rest)
        self.sequence = [*rest[:at], *(row for row in self.sequence if row["injection"] in names), *rest[at:]]
        return self

    def inject(self, injection, role, amounts=None, before=None, **cells):
        """Adds an injection with the peaks that these concentrations give; 0 gives no peak."""
        self.sequence.append({"injection": injection, "role": role, **cells})
        peaks = {name: {"area": AREA_PER_UNIT * x, "rt_min": 5.0} for name, x in (amounts or {}).items() if x}
        if self.settings.get("internal_standard"):
            peaks[ISTD] = {"area": ISTD_AREA, "rt_min": 4.0}
        self.peaks[injection] = peaks
        return self.move(injection, before) if before else self

    def repeat(self, injection, factor=1, before=None, suffix="b", **cells):
        """Injects these again, named with a suffix, with each analyte's area times `factor`."""
        for row in [row for row in self.sequence if row["injection"] in self.names(injection)]:
            name = row["injection"] + suffix
            self.sequence.append({**row, "injection": name, **cells})
            self.peaks[name] = {
                compound: {**peak, "area": peak["area"] * (1 if compound == ISTD else factor)}
                for compound, peak in self.peaks[row["injection"]].items()
            }
            if before:
                self.move(name, before)
        return self

    def permit(self, analyte, **cells):
        self.permits.append({"site": "Plant", "point": "P1", "analyte": analyte, **cells})
        return self

    def held(self, hours, sample="S1", **more):
        """Times the run so that the sample's last injection comes this long after its sampling."""
        cells = next(row for row in self.samples if row["sample_id"] == sample)
        place = max(n for n, row in enumerate(self.sequence) if row.get("sample_id") == sample)
        sampled = cells.get("ended_at") or cells["started_at"]
        return self.but(run_starts_at=sampled + timedelta(hours=hours, **more) - timedelta(minutes=place))

    def names(self, pattern):
        names = [row["injection"] for row in self.sequence if fnmatchcase(row["injection"], pattern)]
        assert names, f"no injection matches {pattern}"
        return names

    def timed_sequence(self):
        start = self.run_starts_at
        return [{"injected_at": start and start + timedelta(minutes=n), **row} for n, row in enumerate(self.sequence)]

    def peak_rows(self):
        """The plain peak table: injection, injected_at, compound, area, rt_min."""
        times = {row["injection"]: row["injected_at"] for row in self.timed_sequence()}
        return [
            {"injection": injection, "injected_at": times.get(injection), "compound": compound, **cells}
            for injection, peaks in self.peaks.items()
            for compound, cells in (peaks or {"": {"area": ""}}).items()
        ]

    def write(self, folder):
        folder = Path(folder)
        (folder / "exports").mkdir(parents=True, exist_ok=True)
        settings = {key: value for key, value in self.settings.items() if value is not None}
        (folder / "batch.yaml").write_text(yaml.safe_dump(settings, allow_unicode=True), encoding="utf-8")
        own = {"samples": self.samples, "sequence": self.timed_sequence(), "standards": self.standards}
        for name, rows in (own | {"permits": self.permits} | self.sheets).items():
            if rows:
                write_sheet(folder / f"{name}.csv", rows)
        for name, text in self.texts.items():
            (folder / name).write_text(text, encoding="utf-8")
        self.export(folder / "exports", self.peak_rows())
        return folder

    def _update(self, rows, key, pattern, cells):
        found = [row for row in rows if fnmatchcase(row[key], pattern)]
        assert found, f"no {key} matches {pattern}"
        for row in found:
            row.update(cells)
        return self

    def _calibrate(self, levels, replicates, unit, **cells):
        """`levels`: what each standard holds, and the concentrations that the detector sees of it."""
        for n, (held, seen) in enumerate(levels, 1):
            for analyte, x in (held | ({ISTD: 100} if self.settings.get("internal_standard") else {})).items():
                self.standards.append(
                    {"standard": f"L{n}", "analyte": analyte, "concentration": x, "unit": unit, **cells}
                )
            for replicate in range(1, replicates + 1):
                self.inject(f"cal-L{n}-{replicate}", "calibration", seen, standard=f"L{n}")

    def _add_sample(self, n, **cells):
        start = SAMPLED_AT + timedelta(minutes=10 * (n - 1) % 60)
        place = {"sample_id": f"S{n}", "site": "Plant", "point": "P1", "kind": "stack", "started_at": start}
        self.samples.append({**place, "temperature_c": 0, "pressure_hpa": 1013.25, "flow_nm3_h": 10_000, **cells})
        return self.samples[-1]

    def _check(self, levels):
        middle = len(levels) // 2
        return self.inject("check-1", "check", levels[middle][1], standard=f"L{middle + 1}")


def tube(*concentrations, method="luc-olefins", analytes=None, levels=LEVELS, **settings):
    """A 10 L, one-hour tube for each concentration (a number, or analyte: number); one at 50 mg/Nm³ by default.

    The RRF is 0.5. With `internal_standard=None` the calibration is linear, y = 100 x.
    """
    analytes = analytes or TUBE_ANALYTES[method]
    usual = {"internal_standard": ISTD, "desorption_efficiency_pct": dict.fromkeys(analytes, 100)}
    batch = Batch({"method": method, "region": "north", **usual, **settings})
    standards = [(dict.fromkeys(analytes, x),) * 2 for x in levels]
    batch._calibrate(standards, 1, "ug/g")
    amount = {"istd_ug": 1000} if batch.settings["internal_standard"] else {"extract_g": 10}
    dry = {"dew_point_c": 5, "ambient_c": 20} if method == "luc-dmf" else {}
    for n, given in enumerate(concentrations or [50], 1):
        sample = batch._add_sample(n, volume_l=10, storage_c=4, **dry)
        sample["ended_at"] = sample["started_at"] + timedelta(hours=1)
        front = given if isinstance(given, dict) else dict.fromkeys(analytes, given)
        batch.inject(f"S{n}-front", "sample", front, sample_id=f"S{n}", section="front", **amount)
        batch.inject(f"S{n}-back", "sample", sample_id=f"S{n}", section="back", **amount)
    return batch._check(standards)


def _gas(method, settings, standards, samples, oxygen=0, **cells):
    batch = Batch({"method": method, "region": "north", "volume_correction": "none", **settings})
    if settings.get("calibration") == "single-point":
        standards = [standards[len(standards) // 2]]
    batch._calibrate(standards, 3, "mg/m3", **cells)
    if oxygen:
        batch.inject("zero-1", "zero_air", {"thc": oxygen})
    for n, seen in enumerate(samples, 1):
        batch._add_sample(n, storage_c=4)
        for replicate in (1, 2):
            batch.inject(f"S{n}-{replicate}", "sample", seen, sample_id=f"S{n}")
    return batch._check(standards)


def methanol(*concentrations, levels=LEVELS, **settings):
    """A grab sample, injected twice, for each concentration; four at 100 mg/m³ by default. No volume correction."""
    standards = [({"methanol": x},) * 2 for x in levels]
    return _gas("hjt33-methanol", settings, standards, [{"methanol": x} for x in concentrations or [100] * 4])


def nmhc(*pairs, method="hjt38-nmhc", oxygen=0, levels=METHANE_LEVELS, **settings):
    """A sample for each (thc, methane); four of (20, 8) by default. No volume correction.

    With `oxygen`, the standards are in nitrogen, and zero air and samples show that much more thc.
    """
    propane = method == "hjt38-nmhc"
    standards = [
        ({"methane": x, **({"propane": x} if propane else {})}, {"methane": x, "thc": 2 * x if propane else x})
        for x in levels
    ]
    samples = [{"thc": thc + oxygen, "methane": methane} for thc, methane in pairs or [(20, 8)] * 4]
    return _gas(method, settings, standards, samples, oxygen, diluent="nitrogen" if oxygen else "zero_air")
