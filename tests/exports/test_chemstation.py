import re

import pytest

from fumarole.schemas.errors import Refusal
from support.agilent import RULE, amount_table, chemstation_csv, chemstation_report, read, read_path
from support.exports import RUNS
from support.shared import shared

RUN = RUNS[0]
PERCENT = [
    "Peak RetTime Type  Width   Area   Height   Area",
    "  #   [min]  [min] [pA*s] [pA]  %",
    "--|--|--|--|--|--|--|",
]
FIRST, SECOND = (
    "   1   2.100 BB S  0.0500 1.25000e4  700.00000 98.00000",
    "   2   3.200 MF  0.0600  255.10204  9.50000  2.00000",
)
SIGNAL = "Signal 1: FID1 A, Front Signal"


def peaks(*body, title="Area Percent Report"):
    (injection,) = read({"Report.TXT": chemstation_report(RUN, body, title)})
    return injection.peaks


def test_signals_with_and_without_peaks():
    found = peaks(SIGNAL, *PERCENT, FIRST, "Totals :", "Signal 2: TCD2 B,", "Signal 3: FID3 C,", *PERCENT, SECOND)
    assert [(p.signal, p.area, p.height, p.manual) for p in found] == [
        ("FID1 A", 12500, 700, False),
        ("FID3 C", 255.10204, 9.5, True),
    ]
    assert peaks(SIGNAL, "No peaks found") == []


@pytest.mark.parametrize("repeated", [[], PERCENT])
def test_a_page_break_inside_a_table(repeated):
    margin = [
        "GC 3/16/2026 9:30:00 AM QC desk    Page   1 of 2",
        "\fData File C:\\GC\\std-1.D",
        "Sample Name: vial std-1",
    ]
    assert [peak.rt_min for peak in peaks(SIGNAL, *PERCENT, FIRST, *margin, *repeated, SECOND)] == [2.1, 3.2]


def test_internal_standard_report_sorted_by_retention_time():
    found = peaks(
        *[SIGNAL, "Signal 2: FID2 B,", "RetTime Sig Type ISTD  Area  Amt/Area  Amount  Grp  Name"],
        *[" [min]   used  [pA*s]  ratio  [ug/g]", "--|--|--|--|--|--|--|--|--"],
        "  2.100  2  BB        1   40.00000    1.25000   50.00000  1 1,3-butadiene",
        "  2.500  1  VV   I    1   80.00000    1.00000  100.00000    2 fluorotoluene",
        "  2.700  1            1      -          -          -        octene",
        "  2.900  1  BB            10.00000    0.00000    0.00000    ?",
    )
    assert [(p.signal, p.compound, p.area, p.vendor_concentration) for p in found] == [
        ("FID2 B", "1,3-butadiene", 40, 50),
        ("FID1 A", "2 fluorotoluene", 80, 100),
        ("FID1 A", None, 10, None),
    ]


@pytest.mark.parametrize(
    ("headings", "area", "height"),
    [
        ("Area Height Height", 40, 8),
        ("Width Height Height", None, 8),
        ("Area Amt/Area Norm", 40, None),
        ("Area Amt/Area Amount", 40, None),
    ],
)
def test_a_percentage_is_neither_response_nor_concentration(headings, area, height):
    (peak,) = peaks(SIGNAL, f"RetTime Type {headings}", "[min]   %", "--|--|--|--|--|", "2.100 BB 40.000 8.000 100.000")
    assert (peak.area, peak.height, peak.vendor_concentration) == (area, height, None)


def test_the_calibration_table_holds_no_peaks_and_a_peak_printed_twice_is_one():
    calibration = ["RetTime Lvl Amount Area Amt/Area Ref Grp Name", " [min] Sig", "--|--|--|--|--|--|--|--"]
    calibration.append("  2.125 1  1  5.00000  999.00000 5.00500e-3  methanol")
    again = [SIGNAL, *PERCENT, "   1   2.125 BB  0.0500 1520.50000  70.00000 100.0000"]
    found = peaks(*amount_table(RUN), RULE, *calibration, RULE, *again)
    assert [(p.compound, p.area, p.height) for p in found] == [("methanol", 1520.5, 70), ("ethanol", 880.25, None)]


def test_chinese_report_with_decimal_commas():
    lines = [
        "数据文件: C:\\GC\\样品1.D",
        "样品名称: 排气筒",
        RULE,
        "进样日期   : 2026/3/16 9:05:07      进样次数 :  1",
        RULE,
    ]
    lines += [
        "外标法报告",
        RULE,
        "信号 1: FID1 A, 前部信号",
        "保留时间 类型 峰面积 含量/峰面积 含量 组 名称",
        "[min] [pA*s] [ppm]",
    ]
    lines += [
        "--|--|--|--|--|--|--",
        "  1,250 BB   52,125  1,00000e-1    5,21250    甲烷",
        "总量 :  5,21250",
        "*** 报告结束 ***",
    ]
    (injection,) = read({"Report.TXT": "\r\n".join(lines).encode("utf-16")})
    assert (injection.name, injection.sample_name) == ("样品1", "排气筒")
    assert injection.injected_at is not None
    assert [(p.compound, p.rt_min, p.area) for p in injection.peaks] == [("甲烷", 1.25, 52.125)]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (SECOND.replace("255.1", "2x5.1"), "does not fit"),
        (SECOND[:30], "does not fit"),
        ("   3" + SECOND[4:], "follows"),
    ],
)
def test_a_damaged_line_is_named(line, words):
    with pytest.raises(Refusal, match=words) as refusal:
        peaks(SIGNAL, *PERCENT, FIRST, line)
    assert (refusal.value.problems[0].file, refusal.value.problems[0].row) == ("Report.TXT", 16)


def test_a_report_without_responses_is_no_blank():
    with pytest.raises(Refusal, match="no table of areas"):
        peaks(SIGNAL, "RetTime Amount Name", "[min] [ppm]", "--|--|--", "2.100 5.00000 methane")


def test_a_report_that_runs_into_the_next_is_refused():
    first, second = (chemstation_report(run, amount_table(run)) for run in RUNS[:2])
    with pytest.raises(Refusal, match="has no end"):
        read({"all.txt": re.split("Totals", first)[0] + second})


def test_a_missing_peak_file_is_no_blank():
    files = chemstation_csv(RUN)
    del files["std-1.D/REPORT01.CSV"]
    with pytest.raises(Refusal, match=r"REPORT01\.CSV, which is missing"):
        read(files)


def with_second_signal(files, table):
    head = files["std-1.D/Report00.CSV"].decode("utf-16") + "Signal 2,TCD2 B,\r\n"
    return files | {"std-1.D/Report00.CSV": head, "std-1.D/REPORT02.CSV": table}


def test_an_empty_peak_file_is_a_signal_without_peaks():
    (injection,) = read(with_second_signal(chemstation_csv(RUN), b"\xff\xfe"))
    assert [peak.signal for peak in injection.peaks] == ["FID1 A"] * len(RUN.peaks)


def test_a_fault_in_one_peak_file_does_not_blame_the_next():
    files = with_second_signal(chemstation_csv(RUN), "2.1,BB,1520,methanol\n")
    with pytest.raises(Refusal) as refusal:
        read(files | {"std-1.D/REPORT01.CSV": "2.1,BB,#REF!,methanol\n"})
    assert [problem.file for problem in refusal.value.problems] == ["std-1.D/REPORT01.CSV"]


def test_real_reports_give_all_their_peaks():
    (both,) = read_path(shared("exports/chemstation/area_percent/001F0101.D"))
    assert [peak.signal for peak in both.peaks] == ["FID1 A"] * 3 + ["TCD2 B"]
    (istd,) = read_path(shared("exports/chemstation/istd/Report.txt"))
    assert len(istd.peaks) == 37
    # The report's total leaves out the 100 of the internal standard.
    assert sum(peak.vendor_concentration for peak in istd.peaks) - 100 == pytest.approx(19526.2, abs=0.05)


def test_other_dates_of_the_report_show_the_order_of_day_and_month():
    report = chemstation_report(RUN, ["Calib. Data Modified  :  3/20/2026 8:00:00 AM", *amount_table(RUN)])
    (injection,) = read({"a.txt": report.replace("03/16/2026", "03/04/2026")})
    assert injection.injected_at.reading().isoformat() == "2026-03-04T09:05:07"


def test_a_grouped_area_in_the_csv_report_is_not_read_as_a_fraction():
    files = chemstation_csv(RUN) | {"std-1.D/REPORT01.CSV": '2.1254,BB,"1,520",methanol\n3.25,BB,880.25,ethanol\n'}
    assert [peak.area for peak in read(files)[0].peaks] == [1520, 880.25]
