"""A batch in each vendor's format gives the concentrations that its peaks were made from."""

from functools import partial

import pytest

import fumarole
from support.batches import tube
from support.exports import WRITERS, Found, Run


def write(form, folder, rows):
    runs = {row["injection"]: Run(row["injection"], row["injected_at"], []) for row in rows}
    for row in filter(lambda row: row["compound"], rows):
        peaks = runs[row["injection"]].peaks
        peaks.append(Found(row["compound"], 4.25 + len(peaks), float(row["area"])))
    for name, content in WRITERS[form](list(runs.values())).items():
        (folder / name).write_bytes(content)


def test_every_format_gives_the_known_results(tmp_path):
    for form in WRITERS:
        tube({"1-hexene": 40, "1-octene": 75}).but(export=partial(write, form)).write(tmp_path / form)
    results = fumarole.check(tmp_path).sql(
        "select batch, analyte, measured_mg_nm3, status from results where analyte in ('1-hexene', '1-octene')"
    )
    found = {(row.batch, row.analyte): row.measured_mg_nm3 for row in results.itertuples()}
    known = {(form, analyte): x for form in WRITERS for analyte, x in (("1-hexene", 40), ("1-octene", 75))}
    assert found == pytest.approx(known)
    assert set(results["status"]) == {"valid"}
