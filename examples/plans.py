"""What the simulated labs measure, where and when. Every site and number here is invented."""

import random
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Literal, NamedTuple

Fault = Literal["breakthrough", "drift", "duplicates", "late"]


class Compound(NamedTuple):
    analyte: str
    printed_name: str
    rt_min: float
    area_per_unit: float
    desorption_pct: float = 100


@dataclass(frozen=True)
class Lab:
    """One method on one instrument."""

    method: str
    compounds: tuple[Compound, ...]
    levels: tuple[float, ...]
    unit: str
    # Of a usual stack, per compound, in mg/Nm³.
    usual: tuple[float, ...]
    internal_standard: Compound | None = None
    settings: dict[str, str] = field(default_factory=dict)

    @property
    def uses_tubes(self) -> bool:
        return self.unit == "ug/g"


class Point(NamedTuple):
    name: str
    kind: str
    # The mean over its samples, per compound, in mg/Nm³.
    concentrations: tuple[float, ...]
    samples: int = 4
    dilution: int = 1


class Plan(NamedTuple):
    lab: Lab
    region: str
    name: str
    site: str
    day: date
    points: tuple[Point, ...]
    fault: Fault | None = None


_ISTD = Compound("tolueen-d8", "Tolueen-d8", 11.62, 5200)
_HYDROCARBONS = (Compound("thc", "总烃", 0.42, 9100), Compound("methane", "甲烷", 1.18, 8300))

OLEFINS = Lab(
    "luc-olefins",
    (
        Compound("1-hexene", "1-Hexeen", 5.84, 1090, 96.4),
        Compound("1-heptene", "1-Hepteen", 9.13, 640, 97.2),
        Compound("1-octene", "1-Octeen", 13.05, 880, 98.1),
        Compound("1-decene", "1-Deceen", 19.77, 510, 98.6),
    ),
    (8, 40, 150, 300, 520),
    "ug/g",
    (38, 17, 26, 14),
    _ISTD,
)
ESTERS = Lab(
    "luc-esters",
    (
        Compound("methyl-acetate", "Methylacetaat", 4.31, 760, 91.5),
        Compound("ethyl-acetate", "Ethylacetaat", 6.92, 1130, 94.8),
        Compound("methyl-methacrylate", "Methylmethacrylaat", 10.26, 1420, 93.1),
        Compound("n-butyl-acetate", "n-Butylacetaat", 14.48, 1560, 97.3),
    ),
    (6, 40, 150, 300, 520),
    "ug/g",
    (22, 54, 18, 31),
    settings={"weighting": "1/x2"},
)
DMF = Lab("luc-dmf", (Compound("dmf", "DMF", 12.37, 2350, 101.8),), (7, 50, 100, 200, 360), "ug/g", (34,), _ISTD)
METHANOL = Lab(
    "hjt33-methanol",
    (Compound("methanol", "甲醇", 2.64, 412),),
    (4, 20, 100, 300, 600),
    "mg/m3",
    (85,),
    settings={"weighting": "1/x2"},
)
SINGLE_POINT = replace(METHANOL, levels=(40,), settings={"calibration": "single-point"})
NMHC = Lab("hjt38-nmhc", _HYDROCARBONS, (0.5, 2, 5, 10, 20), "umol/mol", (64, 4.2), settings={"weighting": "1/x2"})
NMHC_STACK = replace(NMHC, method="hj38-2017", levels=(2.5, 10, 50, 200, 800))
NMHC_FENCE = replace(NMHC, method="hj604-2017", levels=(0.625, 1.25, 2.5, 5, 10))


def _fence(upwind: tuple[float, ...], *downwind: tuple[float, ...]) -> tuple[Point, ...]:
    points = (Point(f"下风向{n}#", "diffuse", found) for n, found in enumerate(downwind, 1))
    return (Point("上风向", "reference", upwind), *points)


def _tubes(name: str, *concentrations: float) -> tuple[Point, ...]:
    return (Point(name, "stack", concentrations, 3), Point(name, "field_blank", (0,) * len(concentrations), 1))


def showcase() -> list[Plan]:
    """The committed inbox; README.md says what each batch shows."""
    polymers, coatings, fibres = "Gesimuleerde Polymeren", "Gesimuleerde Coatings", "Gesimuleerde Vezels"
    chemicals, printing = "模拟化工厂", "模拟印刷厂"
    methanol = (Point("1#排气筒", "stack", (36,)), *_fence((0,), (6.8,), (8.9,)))
    hydrocarbons = (Point("烘干排气筒", "stack", NMHC.usual, dilution=4), *_fence((1.7, 1.1), (2.9, 1.2), (2.4, 1.1)))
    visits: list[tuple[Lab, str, str, tuple[int, int], tuple[Point, ...], Fault | None]] = [
        (OLEFINS, "olefins", polymers, (1, 19), _tubes("Schouw 1", 38, 17, 26, 14), None),
        (OLEFINS, "olefins", polymers, (2, 16), _tubes("Schouw 1", 49, 21, 30, 15), "breakthrough"),
        (OLEFINS, "olefins", polymers, (3, 16), _tubes("Schouw 1", 81, 33, 44, 19), None),
        (ESTERS, "esters", coatings, (3, 17), _tubes("Spuitcabine", *ESTERS.usual), "drift"),
        (DMF, "dmf", fibres, (3, 19), _tubes("Droger", *DMF.usual), None),
        (METHANOL, "methanol", chemicals, (2, 24), methanol, "duplicates"),
        (SINGLE_POINT, "methanol", chemicals, (3, 24), (Point("1#排气筒", "stack", (41,)),), None),
        (NMHC, "nmhc-1999", printing, (1, 20), hydrocarbons, "late"),
        (NMHC_STACK, "nmhc-stack", printing, (3, 25), (Point("烘干排气筒", "stack", (78, 5.4)),), None),
        (NMHC_FENCE, "nmhc-fence", printing, (3, 26), _fence((2.2, 1.4), (3.8, 1.5), (3.1, 1.5)), None),
    ]
    plans = []
    for lab, name, site, (month, day), points, fault in visits:
        region = "antwerp" if lab.uses_tubes else "jiangsu"
        plans.append(Plan(lab, region, f"2026-{month:02}-{name}", site, date(2026, month, day), points, fault))
    return plans


def routine(n: int, chance: random.Random) -> Plan:
    """Batch n of a large inbox: 16 tubes or 32 gas samples. A site comes back every 160 batches."""
    lab = (OLEFINS, ESTERS, DMF, METHANOL, NMHC)[n % 5]
    regions = ("antwerp", "ghent", "limburg", "brabant") if lab.uses_tubes else ("jiangsu", "hebei", "anhui", "hubei")
    number = f"{n % 5 + 1}{n // 20 % 8 + 1:02}"
    points: list[Point] = []
    for stack in range(1, 6):
        load = chance.uniform(0.8, 1.2) * (2.4 if chance.random() < 0.01 else 1)
        found = tuple(load * usual for usual in lab.usual)
        if lab.uses_tubes:
            points.append(Point(f"Schouw {stack}", "stack", found, 3))
        else:
            points.append(Point(f"{stack}#排气筒", "stack", found, dilution=6 if lab is NMHC else 1))
    faults: tuple[Fault, ...] = ("drift", "late", "breakthrough" if lab.uses_tubes else "duplicates")
    if lab.uses_tubes:
        points.append(Point("Schouw 1", "field_blank", (0,) * len(lab.usual), 1))
    else:
        points += _fence((1.7, 1.1), (2.9, 1.2), (2.4, 1.1)) if lab is NMHC else _fence((0,), (7.2,), (8.9,))
    return Plan(
        lab,
        regions[n // 5 % 4],
        f"{n:06}-{lab.method}",
        f"Gesimuleerd bedrijf {number}" if lab.uses_tubes else f"模拟工厂{number}",
        date(2024, 1, 8) + timedelta(days=n // 20),
        tuple(points),
        chance.choice(faults) if chance.random() < 0.08 else None,
    )
