"""A batch in each Agilent format, through to its results."""

import pytest

import fumarole
from support.agilent import WRITERS
from support.batches import methanol
from support.exports import Found, Run

CONCENTRATIONS = [40, 50, 60, 70]


def exporter(form):
    def export(folder, rows):
        runs = [
            Run(row["injection"], row["injected_at"], [Found(row["compound"], row["rt_min"], row["area"])])
            for row in rows
        ]
        for name, content in WRITERS[form](runs).items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content)

    return export


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    inbox = tmp_path_factory.mktemp("inbox")
    window = {"methanol": {"signal": "TIC", "rt_min": 5.0, "window_min": 0.1}}
    for form in WRITERS:
        batch = methanol(*CONCENTRATIONS, peaks=window if form in ("msd-rteres", "msd-results") else None)
        batch.but(export=exporter(form)).write(inbox / form)
    return fumarole.check(inbox).sql("select batch, concentration_mg_nm3, status from results order by sample_id")


@pytest.mark.parametrize("form", WRITERS)
def test_a_batch_gives_its_known_concentrations(results, form):
    assert list(results[results["batch"] == form]["concentration_mg_nm3"]) == pytest.approx(CONCENTRATIONS)
