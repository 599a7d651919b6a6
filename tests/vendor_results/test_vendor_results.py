"""Real exports through the pipeline, each with a lab's own method file, against the vendor's own concentrations."""

import shutil
from datetime import datetime
from typing import NamedTuple

import pytest
import yaml
from python_calamine import CalamineWorkbook

import fumarole
from fumarole.schemas.inputs import InputFile
from fumarole.tasks.ingest.exports.registry import read_exports
from support.batches import write_sheet
from support.shared import shared


class Case(NamedTuple):
    export: str
    model: str
    # Analyte: its internal standard and weighting.
    analytes: dict
    agreement: float
    fewest_compared: int


PFAS = {
    "PFBA": "MPFBA",
    "PFPeA": "M5PFPeA",
    "PFBS": "M3PFBS",
    "PFHxA": "M5PFHxA",
    "PFHpA": "M4PFHpA",
    "PFHxS": "M3PFHxS",
    "PFOA": "M8PFOA",
    "PFNA": "M9PFNA",
    "PFDA": "M6PFDA",
    "PFOS": "M8PFOS",
}
VITAMIN_D = {f"25-OH {name}+PTAD+MA": ("25-OH D3d3+PTAD+MA", w) for name, w in (("D3", "1/x"), ("D2", "1/x2"))}
ANIONS = dict.fromkeys("Flouride Chloride Nitrite Sulfate Bromide Nitrate".split(), (None, "none"))
CASES = {
    "creatinine": Case(
        "masshunter/Creatinine_No_Correction_Input.xlsx", "linear", {"creatinine": ("creatinine-d3", "none")}, 1e-13, 30
    ),
    "cotinine": Case(
        "masshunter/Cotinine_100uL_Correction_Input.xlsx", "linear", {"cotinine": ("cotinine-d3", "none")}, 1e-13, 10
    ),
    # Its areas are rounded.
    "vitamin-d": Case("masshunter/batch_report_vitamin_d.csv", "quadratic", VITAMIN_D, 4e-4, 390),
    "pfas": Case("xcalibur/epa_pfas_Long.xls", "quadratic", {a: (s, "1/x") for a, s in PFAS.items()}, 1e-10, 100),
    # The report has areas for its standards and one sample only.
    "anions": Case("chromeleon/ICS-Undiluted.xls", "linear", ANIONS, 1e-13, 6),
}
START = datetime(2000, 1, 1, 8)


def nominal(injection, peak):
    """Chromeleon's report has a standard's concentration only in its name."""
    if injection.name.startswith("Standard "):
        return float(injection.name.removeprefix("Standard ").removesuffix("ppm"))
    return peak.expected_concentration


def is_standard(injection):
    return injection.sample_type in ("Cal", "Calibration", "Std Bracket Sample") or injection.name.startswith(
        "Standard "
    )


def xcalibur_dilutions(path):
    rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    column = next(row for row in rows if row[0] == "Filename").index("Dilution Factor")
    return {row[0]: row[column] for row in rows}


def write_batch(folder, case):
    """Gives the vendor's concentration of each sample and analyte."""
    export = shared(f"exports/{case.export}")
    (folder / "exports").mkdir(parents=True)
    shutil.copyfile(export, folder / "exports" / export.name)
    method = {
        "kind": "gas",
        "calibrations": [case.model],
        "volume_correction": {"value": "none", "basis": "the samples were liquids"},
        "analytes": {name: {"internal_standard": s, "weighting": w} for name, (s, w) in case.analytes.items()},
    }
    (folder / "own.yaml").write_text(yaml.safe_dump(method))
    (folder / "batch.yaml").write_text("method: own.yaml\nregion: vendors\npool_calibrations: true\n")

    injections = read_exports([InputFile(export.name, export.read_bytes())])
    dilutions = xcalibur_dilutions(export) if case.export.startswith("xcalibur") else {}
    internal = {standard for standard, _ in case.analytes.values() if standard}
    samples, sequence, standards, printed = [], [], [], {}
    for injection in injections:
        name, peaks = injection.name, [peak for peak in injection.peaks if peak.compound in case.analytes]
        row = {"injection": name}
        if is_standard(injection):
            # The vendors fit every injection, not the levels' means, so each is a standard of its own.
            sequence.append(row | {"role": "calibration", "standard": name})
            held = {peak.compound: nominal(injection, peak) for peak in peaks} | dict.fromkeys(internal, 1)
            standards += [
                {"standard": name, "analyte": a, "concentration": c, "unit": "mg/m3"} for a, c in held.items()
            ]
        elif "Blank" not in (injection.sample_type or "") and peaks and all(peak.area for peak in peaks):
            sequence.append(row | {"role": "sample", "sample_id": name, "dilution": dilutions.get(name)})
            samples.append({"sample_id": name, "site": "lab", "point": name, "kind": "stack", "started_at": START})
            printed |= {(name, peak.compound): peak.vendor_concentration for peak in peaks}
    for name, rows in (("samples", samples), ("sequence", sequence), ("standards", standards)):
        write_sheet(folder / f"{name}.csv", rows)
    return printed


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    inbox = tmp_path_factory.mktemp("inbox")
    printed = {name: write_batch(inbox / name, case) for name, case in CASES.items()}
    return printed, fumarole.check(inbox)


@pytest.mark.parametrize("name", CASES)
def test_the_vendors_concentrations_are_reproduced(checked, name):
    printed, summary = checked
    results = summary.sql("select sample_id, analyte, measured_mg_nm3 from results where batch = ?", [name])
    assert not summary.refused
    ours = {(sample, analyte): value for sample, analyte, value in results.itertuples(index=False)}
    # A vendor prints a negative concentration where a batch has 0.
    expected = {key: max(value, 0) for key, value in printed[name].items() if value is not None}
    assert sum(value > 0 for value in expected.values()) >= CASES[name].fewest_compared
    assert {key: ours[key] for key in expected} == pytest.approx(expected, rel=CASES[name].agreement, abs=0)
