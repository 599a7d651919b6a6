"""A simulated lab: from a plan's true concentrations forward to field sheets and peaks.

It uses nothing of the product's calculation, so that the two check each other.
"""

import math
import random
from datetime import datetime, time, timedelta
from typing import NamedTuple

from fumarole.examples.plans import Plan, Point

Row = dict[str, object]
Amounts = dict[str, float]

EXTRACT_G = 10
ISTD_UG_G = 100
PEAK_NOISE = 0.005
SAMPLES_PER_CHECK = 8
# The oxygen in an air sample responds like this much thc, in mg/m³.
OXYGEN_MG_M3 = 0.31


class Vial(NamedTuple):
    """What one injection holds, in the standards' unit, with its cells of the sequence."""

    amounts: Amounts
    cells: Row


class SimulatedBatch:
    def __init__(self, plan: Plan, chance: random.Random) -> None:
        self.plan, self.lab, self._chance = plan, plan.lab, chance
        self.samples: list[Row] = []
        self.standards: list[Row] = []
        self.sequence: list[Row] = []
        self.peaks: list[Row] = []
        # (sample, analyte): the true concentration in mg/Nm³.
        self.truth: dict[tuple[str, str], float] = {}
        self._has_oxygen = self.lab.compounds[0].analyte == "thc"
        self._gain = {compound.analyte: chance.gauss(1, 0.02) for compound in self.lab.compounds}
        self._clock = datetime.combine(plan.day, time(12, 30)) + timedelta(hours=44 if self.lab.uses_tubes else 0)
        self._levels = [self._standard(f"STD{n}", level) for n, level in enumerate(self.lab.levels, 1)]
        self._run([self._sample(point, n) for point in plan.points for n in range(point.samples)])

    def _standard(self, name: str, level: float) -> Vial:
        if self._has_oxygen:
            by_carbon = self.lab.method == "hjt38-nmhc"
            held = {"methane": level, "propane": level} if by_carbon else {"methane": level}
            methane = level * (12 if by_carbon else 16) / 22.4
            amounts = {"thc": methane * (4 if by_carbon else 1), "methane": methane}
        else:
            held = amounts = {c.analyte: round(level * self._chance.uniform(0.97, 1.03), 2) for c in self.lab.compounds}
        if self.lab.internal_standard:
            held = held | {self.lab.internal_standard.analyte: ISTD_UG_G}
        diluent = {"diluent": "nitrogen"} if self._has_oxygen else {}
        for analyte, value in held.items():
            cells = {"analyte": analyte, "concentration": value, "unit": self.lab.unit}
            self.standards.append({"standard": name, **cells, **diluent})
        return Vial(amounts, {"standard": name})

    def _sample(self, point: Point, n: int) -> list[Vial]:
        chance, tubes = self._chance, self.lab.uses_tubes
        sample_id = f"{'B' if tubes else 'Q'}{self.plan.day:%y%m%d}-{len(self.samples) + 1:02}"
        start = datetime.combine(self.plan.day, time(9)) + timedelta(minutes=n * (35 if tubes else 15))
        celsius, hpa = round(chance.gauss(17, 1.2), 1), round(chance.gauss(1016, 1))
        row: Row = {"sample_id": sample_id, "site": self.plan.site, "point": point.name, "kind": point.kind}
        row |= {"started_at": start, "temperature_c": celsius, "pressure_hpa": hpa}
        row["flow_nm3_h"] = round(chance.gauss(12_400, 250)) if point.kind == "stack" else None
        if not self._has_oxygen:
            row["storage_c"] = 4
        self.samples.append(row)
        load = chance.uniform(0.92, 1.08)
        true = {c.analyte: load * mean for c, mean in zip(self.lab.compounds, point.concentrations, strict=True)}
        self.truth |= {(sample_id, analyte): value for analyte, value in true.items()}
        if tubes:
            litres = round(chance.gauss(10.6, 0.2), 2)
            if point.kind == "stack":
                row |= {"ended_at": start + timedelta(minutes=30), "volume_l": litres}
            if self.lab.method == "luc-dmf":
                row |= {"dew_point_c": round(chance.gauss(6, 0.5), 1), "ambient_c": round(celsius - 2, 1)}
            return self._desorb(sample_id, true, litres * hpa / 1013.25 * 273.15 / (273.15 + celsius))
        water_hpa = 6.1121 * math.exp((18.678 - celsius / 234.5) * celsius / (257.14 + celsius))
        dry_share = 1 if self.lab.method.endswith("2017") else 273 / (273 + celsius) * (hpa - water_hpa) / 1013
        amounts = {analyte: value * dry_share / point.dilution for analyte, value in true.items()}
        cells: Row = {"sample_id": sample_id}
        if self._has_oxygen:
            amounts["thc"] += OXYGEN_MG_M3
            cells |= {"dilution": point.dilution, "diluent": "zero_air" if point.dilution > 1 else None}
        # A leaking syringe loses part of the second injection.
        kept = 0.86 if self.plan.fault == "duplicates" and len(self.samples) == 2 else 1
        return [Vial(amounts, cells), Vial({analyte: kept * value for analyte, value in amounts.items()}, cells)]

    def _desorb(self, sample_id: str, true: Amounts, normal_litres: float) -> list[Vial]:
        front, back = {}, {}
        for n, compound in enumerate(self.lab.compounds):
            in_extract = true[compound.analyte] * normal_litres * compound.desorption_pct / 100 / EXTRACT_G
            # The most volatile compound is the first to break through.
            broke_through = self.plan.fault == "breakthrough" and len(self.samples) == 2 and n == 0
            share = 0.083 if broke_through else self._chance.uniform(0.003, 0.015)
            front[compound.analyte], back[compound.analyte] = in_extract * (1 - share), in_extract * share
        amount = {"istd_ug": ISTD_UG_G * EXTRACT_G} if self.lab.internal_standard else {"extract_g": EXTRACT_G}
        sections = {"front": front, "back": back}
        return [Vial(found, {"sample_id": sample_id, "section": name, **amount}) for name, found in sections.items()]

    def _run(self, samples: list[list[Vial]]) -> None:
        self._calibrate()
        stretches = [samples[n : n + SAMPLES_PER_CHECK] for n in range(0, len(samples), SAMPLES_PER_CHECK)]
        for stretch in stretches:
            last = stretch is stretches[-1]
            if last and self.plan.fault == "drift":
                self._gain = {analyte: gain * 0.91 for analyte, gain in self._gain.items()}
                self._measure(stretch)
                self._calibrate()
            self._measure(stretch, late=last and self.plan.fault == "late")

    def _calibrate(self) -> None:
        for level in self._levels:
            for _ in range(1 if self.lab.uses_tubes else 3):
                self._inject("calibration", level)
        oxygen = Vial({"thc": OXYGEN_MG_M3}, {})
        for _ in range(2 if self._has_oxygen else 0):
            self._inject("zero_air", oxygen)
        self._inject("blank", oxygen if self._has_oxygen else Vial({}, {}))

    def _measure(self, samples: list[list[Vial]], late: bool = False) -> None:
        for vials in samples:
            if late and vials is samples[-1]:
                self._clock += timedelta(hours=17) if self._has_oxygen else timedelta(days=30)
            for vial in vials:
                self._inject("sample", vial)
        self._inject("check", self._levels[len(self._levels) // 2])

    def _inject(self, role: str, vial: Vial) -> None:
        chance, istd = self._chance, self.lab.internal_standard
        self._clock += timedelta(seconds=(600 if self.lab.uses_tubes else 180) + chance.randrange(20))
        name = f"{self.plan.day:%y%m%d}_{len(self.sequence) + 1:03}"
        self.sequence.append({"injection": name, "role": role, **vial.cells})
        # The injected volume varies, which is what an internal standard cancels.
        volume = chance.gauss(1, 0.03 if istd else 0.003)
        found = [(c, vial.amounts.get(c.analyte, 0) * self._gain[c.analyte]) for c in self.lab.compounds]
        peaks: list[Row] = []
        for compound, amount in [*found, (istd, ISTD_UG_G)] if istd else found:
            if amount:
                area = amount * compound.area_per_unit * volume * chance.gauss(1, PEAK_NOISE)
                rt_min = compound.rt_min * chance.gauss(1, 0.001)
                peak: Row = {"compound": compound.printed_name, "rt_min": f"{rt_min:.3f}"}
                peak["area"] = round(area) if istd else f"{area:.1f}"
                if istd:
                    peak["qualifier1_area"] = round(area * chance.gauss(0.46, 0.008))
                peaks.append(peak)
        self.peaks += [{"injection": name, "injected_at": self._clock, **peak} for peak in peaks or [{}]]
