from datetime import timedelta

import pytest

from fumarole.schemas.errors import FumaroleError, Refusal
from fumarole.schemas.inputs import MAX_FILE_BYTES, InputFile
from fumarole.tasks.ingest.exports.listing import list_peaks
from fumarole.tasks.ingest.exports.registry import read_exports
from support.exports import RUNS, Found, as_text, as_workbook, export_files, shimadzu_rows


def shimadzu(name, *runs, folder=b"GC"):
    return InputFile(name, as_text(shimadzu_rows(runs)).replace(b"\\GC\\", b"\\" + folder + b"\\"))


def with_area(area):
    return RUNS[0]._replace(peaks=[Found("methanol", 2.125, area)])


def test_every_unknown_table_is_named():
    files = [
        InputFile("a.txt", b"some notes\n"),
        InputFile("b.xlsx", as_workbook([["x", 1]])),
        InputFile("c.csv", b""),
        InputFile("d.csv", bytes(range(256))),
        InputFile("e.D/summary.txt", b"a layout of the lab's own\n"),
    ]
    with pytest.raises(Refusal) as refusal:
        read_exports([*files, *export_files("shimadzu")])
    assert sorted(problem.file for problem in refusal.value.problems) == [file.name for file in files]


def test_companions_are_passed_over_and_make_no_injection():
    names = ["print.pdf", "x.gcd", "x.D/FID1A.ch", "x.D/RUN.LOG", "x.D/acqmeth.txt", "x.D/DA.M/info.txt", "x.D/a.xml"]
    files = [*(InputFile(name, b"text\n") for name in names), InputFile("signal.001", bytes(range(256)))]
    assert len(read_exports([*files, *export_files("shimadzu")])) == len(RUNS)


@pytest.mark.parametrize(("fine", "coarse"), [(1520.5371, 1520.54), (1520.5371, 1521.0), (1234567.8, 1.23457e6)])
def test_the_more_precise_print_is_kept(fine, coarse):
    for areas in ((fine, coarse), (coarse, fine)):
        (injection,) = read_exports([shimadzu(f"{n}.txt", with_area(area)) for n, area in enumerate(areas)])
        assert [peak.area for peak in injection.peaks] == [fine]


@pytest.mark.parametrize("areas", [(1000.0, 1001.0), (12.0, 12.4), (1234567.0, 1234568.0)])
def test_round_numbers_are_not_taken_for_rounded_ones(areas):
    with pytest.raises(Refusal, match="has area"):
        read_exports([shimadzu(f"{n}.txt", with_area(area)) for n, area in enumerate(areas)])


def test_a_peak_that_another_export_did_not_find_is_refused():
    with pytest.raises(Refusal, match=r"has a peak of methanol here, but none in b\.txt"):
        read_exports([shimadzu("a.txt", RUNS[0]), shimadzu("b.txt", RUNS[0]._replace(peaks=[]), RUNS[2])])


def test_namesakes_from_other_folders_and_times_stay_apart(tmp_path):
    later = with_area(99.5)._replace(injected_at=RUNS[0].injected_at + timedelta(days=1))
    for name, content in (shimadzu("a.txt", with_area(10.5)), shimadzu("b.txt", later, folder=b"day2")):
        (tmp_path / name).write_bytes(content)
    rows, _ = list_peaks([tmp_path])
    assert {row["injection"]: row["area"] for row in rows} == {r"D:\GC\std-1.gcd": 10.5, r"D:\day2\std-1.gcd": 99.5}
    with pytest.raises(Refusal, match="another injection time"):
        read_exports([shimadzu("a.txt", with_area(99.5)), shimadzu("b.txt", later)])


def test_the_listing_refuses_what_is_missing_empty_or_too_large(tmp_path):
    (tmp_path / "raw.D").mkdir()
    (tmp_path / "raw.D" / "FID1A.ch").write_bytes(b"\0\1")
    with (tmp_path / "big.txt").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    for name, cause in (("none.txt", "does not exist"), ("raw.D", "no export"), ("big.txt", "256 MiB")):
        with pytest.raises(FumaroleError, match=cause):
            list_peaks([tmp_path / name])
