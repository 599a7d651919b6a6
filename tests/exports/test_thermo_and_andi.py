from datetime import timedelta

import pytest

from fumarole.schemas.errors import Refusal
from fumarole.schemas.inputs import InputFile
from fumarole.tasks.ingest.exports.registry import read_exports
from support.exports import (
    RUNS,
    andi_bytes,
    as_text,
    as_workbook,
    chromeleon_rows,
    chromeleon_summary_rows,
    tracefinder_rows,
    xcalibur_rows,
)

REPEAT = RUNS[2]._replace(name="std-1", injected_at=RUNS[0].injected_at + timedelta(hours=1))


def read(content, name="a.txt"):
    return read_exports([InputFile(name, content)])


def areas(injections):
    return {injection.name: [peak.area for peak in injection.peaks] for injection in injections}


def test_chromeleon_namesakes_get_their_number_and_their_own_sheet():
    book = as_workbook(chromeleon_rows(REPEAT), chromeleon_summary_rows([RUNS[0], RUNS[1], REPEAT]))
    assert areas(read(book, "a.xlsx")) == {"std-1 #1": [1520.5, 880.25], "blank": [], "std-1 #3": [40321.75]}


def test_chromeleon_reports_in_a_row_are_told_apart_by_time():
    text = as_text(chromeleon_rows(RUNS[0]) + chromeleon_rows(REPEAT))
    assert areas(read(text)) == {"std-1 #1": [1520.5, 880.25], "std-1 #2": [40321.75]}


def test_chromeleon_6_prints_the_channel_under_the_compound():
    rows = [["No.", "Sample Name", "Ret.Time", "Area"], ["", "", "min", "mV*min"], ["", "", "DMF", "DMF"]]
    (injection,) = read(as_text([*rows, ["", "", "FID_1", "FID_1"], [1, "s", 4.5, 0.25]]))
    assert [(peak.compound, peak.signal, peak.area) for peak in injection.peaks] == [("DMF", "FID_1", 0.25)]


def test_a_chromeleon_signal_is_no_peak_table():
    with pytest.raises(Refusal, match="raw signal"):
        read(b"Generating Data System\tChromeleon 7\n\nChromatogram Data:\nTime (min)\tValue (pA)\n0.0\t1.5\n")


def test_an_internal_standard_is_one_peak_with_or_without_its_own_sheet():
    target = xcalibur_rows(RUNS[:1], "methanol", istd_area=880.25)
    (alone,) = read(as_workbook(target), "a.xlsx")
    (both,) = read(as_workbook(target, xcalibur_rows(RUNS[:1], "ethanol")), "a.xlsx")
    assert [(peak.compound, peak.area) for peak in alone.peaks] == [("methanol", 1520.5), ("ISTD", 880.25)]
    assert [(peak.compound, peak.area) for peak in both.peaks] == [("methanol", 1520.5), ("ethanol", 880.25)]
    assert (both.level, both.peaks[0].vendor_concentration, both.peaks[0].expected_concentration) == ("L2", 1.5, 2)


def test_xcaliburs_short_report_has_a_header_of_two_rows():
    rows = [["Component Name", "", "Curve Index"], ["DMF", "", "Linear"], ["", "", "", "", "Specified", "Calculated"]]
    rows += [
        ["Filename", "Integ. Type", "Area", "Area", "Amount", "Amount"],
        ["s1", "Manual Integration", 75.5, 0.5, 2.0, 2.25],
    ]
    ((peak,),) = [injection.peaks for injection in read(as_workbook(rows), "a.xlsx")]
    assert (peak.area, peak.manual, peak.expected_concentration, peak.vendor_concentration) == (75.5, True, 2, 2.25)


def test_tracefinders_confirming_ions_are_qualifiers():
    (injection,) = read(b"Filename,Area,Peak Label,Compound\ns1,200,T1C1,DMF\ns1,800,T1,DMF\ns1,N/F,T1C2,DMF\n")
    assert [(p.area, p.qualifier1_ratio, p.qualifier2_ratio) for p in injection.peaks] == [(800, 0.25, 0)]


def test_a_compounds_file_that_lacks_an_injection_is_refused():
    whole = InputFile("a.csv", as_text(tracefinder_rows(RUNS, "ethanol")))
    cut = InputFile("b.csv", as_text(tracefinder_rows(RUNS[:2], "methanol")))
    with pytest.raises(Refusal, match=r"b\.csv: it has no row for '007'"):
        read_exports([whole, cut])
    rest = InputFile("c.csv", as_text(tracefinder_rows(RUNS[2:], "methanol")))
    assert areas(read_exports([whole, cut, rest]))["007"] == [40321.75]


def test_andi_follows_its_retention_unit_and_knows_a_missing_height():
    (injection,) = read(andi_bytes(RUNS[2], "Minutes"), "a.cdf")
    assert [(peak.rt_min, peak.height) for peak in injection.peaks] == [(2.131, None)]
    with pytest.raises(Refusal, match="retention unit 'scans'"):
        read(andi_bytes(RUNS[2], "scans"), "a.cdf")
