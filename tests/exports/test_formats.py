"""What holds for every format that support.exports writes."""

from datetime import datetime

import pytest

from fumarole.schemas.errors import Refusal
from fumarole.schemas.inputs import InputFile
from fumarole.tasks.ingest.exports.listing import list_peaks
from fumarole.tasks.ingest.exports.registry import read_exports
from support.exports import RUNS, WRITERS, export_files


def peaks_of(injections):
    return {
        injection.name: sorted((p.compound, round(p.rt_min, 9), p.area, p.manual) for p in injection.peaks)
        for injection in injections
    }


WRITTEN = {run.name: sorted(run.peaks) for run in RUNS}


@pytest.mark.parametrize("form", WRITERS)
def test_what_was_written_is_read(form):
    assert peaks_of(read_exports(export_files(form))) == WRITTEN


@pytest.mark.parametrize("form", WRITERS)
def test_copies_and_the_order_of_files_change_nothing(form):
    files = export_files(form)
    copies = [InputFile(name.replace("exports/", "exports/old/"), content) for name, content in files]
    assert peaks_of(read_exports(files + copies)) == WRITTEN
    assert read_exports(files + copies) == read_exports((files + copies)[::-1])


@pytest.mark.parametrize("form", WRITERS)
def test_the_listing_has_each_injection_at_its_clock_time(form, tmp_path):
    for name, content in WRITERS[form](RUNS).items():
        (tmp_path / name).write_bytes(content)
    rows, warnings = list_peaks([tmp_path])
    assert {row["injection"]: row["injected_at"] for row in rows} == {run.name: run.injected_at for run in RUNS}
    assert (len(rows), warnings) == (4, [])


@pytest.mark.parametrize("form", WRITERS)
def test_two_processings_of_one_injection_are_refused(form):
    again = [RUNS[0]._replace(peaks=[RUNS[0].peaks[0]._replace(area=1521.5), RUNS[0].peaks[1]])]
    others = [
        InputFile(name.replace("exports/", "exports/new/"), content) for name, content in export_files(form, again)
    ]
    with pytest.raises(Refusal, match=r"'std-1' has area 152\d.5 for methanol here, but 152\d.5 in exports/"):
        read_exports(export_files(form) + others)


@pytest.mark.parametrize("form", WRITERS)
def test_a_cut_file_never_gives_an_injection_with_other_peaks(form):
    name, content = max(export_files(form), key=lambda file: len(file.content))
    whole = peaks_of(read_exports([InputFile(name, content)]))
    refused = 0
    for length in range(0, len(content), 1 if name.endswith(("txt", "csv")) else 97):
        try:
            found = peaks_of(read_exports([InputFile(name, content[:length])]))
        except Refusal:
            refused += 1
            continue
        # A summary's last cell is the manual mark, and nothing shows a cut inside a last cell.
        assert all([p[:3] for p in peaks] == [p[:3] for p in whole[name]] for name, peaks in found.items()), length
    assert refused


def test_dates_that_nothing_settles_are_left_out_with_a_warning(tmp_path):
    run = RUNS[0]._replace(injected_at=datetime(2026, 4, 3, 9, 5))
    (tmp_path / "a.txt").write_bytes(export_files("shimadzu", [run])[0].content)
    rows, warnings = list_peaks([tmp_path / "a.txt"])
    assert rows[0]["injected_at"] is None
    assert "--date-order" in warnings[0]
    assert list_peaks([tmp_path], date_order="mdy")[0][0]["injected_at"] == datetime(2026, 3, 4, 9, 5)
    (tmp_path / "b.txt").write_bytes(export_files("shimadzu", RUNS[2:])[0].content)
    assert list_peaks([tmp_path])[0][0]["injected_at"] == run.injected_at
