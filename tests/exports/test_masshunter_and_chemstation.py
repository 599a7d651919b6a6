"""What holds for every Agilent format."""

import contextlib
import json
import random

import pytest

from fumarole.schemas.errors import Refusal
from support.agilent import WRITERS, read, read_path
from support.exports import RUNS
from support.shared import shared

TEXT_FORMS = [form for form in WRITERS if "workbook" not in form]
UNNAMED = ("msd-rteres", "msd-results")


@pytest.mark.parametrize("form", WRITERS)
def test_reads_what_was_written(form):
    injections = {injection.name: injection for injection in read(WRITERS[form](RUNS))}
    assert injections.keys() == {run.name for run in RUNS}
    for run in RUNS:
        for written, peak in zip(run.peaks, injections[run.name].peaks, strict=True):
            assert peak.area == (round(written.area) if form.startswith("msd") else written.area)
            assert peak.compound == (None if form in UNNAMED else written.compound)
            if form != "masshunter-report":
                assert (peak.rt_min, peak.manual) == (written.rt_min, written.manual)


@pytest.mark.parametrize("form", ["chemstation", "msd-quantitation", "msd-rteres", "openlab"])
def test_a_report_cut_anywhere_is_refused_or_whole(form):
    name, content = next(iter(WRITERS[form](RUNS[:1]).items()))
    whole = [peak.area for peak in read({name: content})[0].peaks]
    refused = 0
    for length in range(2, len(content), 6):
        try:
            (injection,) = read({name: content[:length]})
        except Refusal:
            refused += 1
        else:
            assert [peak.area for peak in injection.peaks] == whole, length
    assert refused > len(content) / 12


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_damaged_files_give_peaks_or_a_refusal(form):
    chance = random.Random(form)
    files = WRITERS[form](RUNS)
    splinters = ["", "\n", ",", '"', "|", "│", "-", "9" * 350, " " * 300, "1 " * 150, "1e999", "²", "\0", ":", "%"]
    for _ in range(120):
        name = chance.choice(sorted(files))
        encoding = "utf-16" if files[name].startswith(b"\xff\xfe") else "utf-8"
        text = files[name].decode(encoding)
        for _ in range(chance.randint(1, 3)):
            at, other = chance.randint(0, len(text)), chance.randint(0, len(text))
            splinter = chance.choice([*splinters, text[other : other + 90]])
            text = text[:at] + splinter + text[at + chance.choice([0, 1, 5, 70]) :]
        folder = {other: file for other, file in files.items() if other.split("/")[0] == name.split("/")[0]}
        with contextlib.suppress(Refusal):
            for injection in read(folder | {name: text.encode(encoding)}):
                assert all(0 < (peak.area or peak.height) < float("inf") for peak in injection.peaks)


def test_real_files_give_their_spot_readings():
    cases = json.loads(shared("exports/expected.json").read_text(encoding="utf-8"))
    ours = {name: case for name, case in cases.items() if name.startswith(("masshunter", "chemstation", "msd-"))}
    assert ours
    for name, case in ours.items():
        injections = read_path(shared(f"exports/{name}"))
        assert len(injections) == case["injections"], name
        for wanted in case["peaks"]:
            matches = [
                peak
                for injection in injections
                if wanted["sample"] == injection.sample_name or wanted["sample"] in injection.name
                for peak in injection.peaks
                if wanted["compound"] in (None, peak.compound) and peak.area == pytest.approx(wanted["area"], rel=1e-5)
            ]
            assert len(matches) == 1, (name, wanted)
