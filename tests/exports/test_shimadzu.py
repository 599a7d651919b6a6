from datetime import datetime

import pytest

from fumarole.schemas.errors import Refusal
from fumarole.schemas.inputs import InputFile
from fumarole.tasks.ingest.exports.registry import read_exports
from support.exports import RUNS, as_text, as_workbook, shimadzu_rows

HEADER = "[Header]\nData File Name\tC:\\runs\\s1.5.gcd\n\n"


def read(text, encoding="utf-8"):
    (injection,) = read_exports([InputFile("a.txt", text.encode(encoding))])
    return injection


def test_each_channel_keeps_its_peaks_and_the_sample_its_facts():
    (injection,) = read_exports([InputFile("a.txt", as_text(shimadzu_rows(RUNS[2:], ("Ch1", "Ch2"))))])
    assert [(peak.signal, peak.vendor_concentration) for peak in injection.peaks] == [("Ch1", 1.5), ("Ch2", 1.5)]
    assert (injection.sample_name, injection.sample_type, injection.level) == ("vial 007", "Standard", "2")


def test_a_grouped_compound_is_one_peak_with_its_members_mark():
    injection = read(
        HEADER + "[Peak Table(Detector A-Ch1)]\n# of Peaks\t3\nPeak#\tR.Time\tArea\tMark\tName\tk'\n"
        "1\t1.100\t50\t\t\t0\n2\t2.100\t100\t\txylenes\t0\n3\t2.200\t300\t M\txylenes\t0\n\n"
        "[Compound Results(Detector A)]\n# of IDs\t1\nID#\tName\tR.Time\tArea\n1\txylenes\t2.200\t400\n"
    )
    assert injection.name == "s1.5"
    assert [(p.compound, p.area, p.manual) for p in injection.peaks] == [(None, 50, False), ("xylenes", 400, True)]


def test_reference_ions_are_fractions_and_the_total_ion_peak_is_not_repeated():
    injection = read(
        HEADER + "[MS Quantitative Results]\n# of IDs\t1\n"
        "ID#\tName\tRet.Time\tArea\tMode\tRef.Ion1 m/z\tRef.Ion1 Ratio\tRef.Ion2 m/z\tRef.Ion2 Ratio\n"
        "1\tDMF\t6.250\t700\tManual\t44.00\t62.50\t0\t0\n\n"
        "[MC Peak Table]\n# of Peaks\t1\nMass\tTIC\nPeak#\tRet.Time\tArea\tName\n1\t6.253\t2100\tFormamide\n"
    )
    assert [(p.area, p.qualifier1_ratio, p.qualifier2_ratio, p.manual) for p in injection.peaks] == [
        (700, 0.625, None, True)
    ]


@pytest.mark.parametrize(
    "table",
    [
        "[Compound Results(Ch1)]\nID#,Name,R.Time,Area\n1,1,2,4-trimethylbenzene,7.500,320\n",
        "[MC Peak Table]\nPeak#,Ret.Time,Area,Name,Ret. Index\n1,7.500,320,1,2,4-trimethylbenzene,\n",
    ],
)
def test_unquoted_commas_stay_in_the_name(table):
    text = HEADER.replace("\t", ",") + table
    workbook = as_workbook([line.split(",") for line in text.splitlines()])
    for injection in (read(text), *read_exports([InputFile("a.xlsx", workbook)])):
        assert [(p.compound, p.rt_min, p.area) for p in injection.peaks] == [("1,2,4-trimethylbenzene", 7.5, 320)]


def test_commas_as_both_separator_and_decimal_mark_are_refused():
    with pytest.raises(Refusal, match="row 6: this row has more cells"):
        read(HEADER.replace("\t", ",") + "[Peak Table(Ch1)]\nPeak#,R.Time,Area,Name,k'\n1,7,500,320,DMF,0,5\n")


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("gb18030", "标题 数据文件名 峰表 峰数 保留时间 面积 化合物名 甲醇"),
        ("utf-8", "ヘッダ データファイル名 ピークテーブル ピーク数 保持時間 面積 化合物名 メタノール"),
    ],
)
def test_translated_headings(encoding, words):
    layout = "[{}]\n{}\tC:\\a.gcd\n\n[{}(Ch1)]\n{}\t1\n#\t{}\t{}\t{}\n1\t2.125\t77\t{}\n"
    injection = read(layout.format(*words.split()), encoding)
    assert [(peak.compound, peak.area) for peak in injection.peaks] == [(words.split()[-1], 77)]


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        ("[Chromatogram (Ch1)]\n# of Points\t1\n0.1\t5\n", "has no peak table"),
        ("[Peak Table(Ch1)]\n# of Peaks\t2\nPeak#\tR.Time\tArea\n1\t2.5\t9\n", "announces 2 rows and has 1"),
        ("[Peak Table(Ch1)]\n# of Peaks\t1\nPeak#\tR.Time\tArea\n1\t2.5\tmuch\n", "row 7, column area.*much"),
        ("[Peak Table(Ch1)]\n# of Peaks\t0\n\n[Chromatogram (Ch1)]\n# of Points\t90\n0.1\t5\n", "within a trace"),
    ],
)
def test_refusals_name_the_cause(rest, cause):
    with pytest.raises(Refusal, match=cause):
        read(HEADER + rest)


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    rows = shimadzu_rows(
        [RUNS[0]._replace(injected_at=datetime(2026, 12, 3, 9)), RUNS[2]._replace(injected_at="13/03/2026 09:00")]
    )
    with pytest.raises(Refusal, match="day and month may be swapped"):
        read_exports([InputFile("a.xlsx", as_workbook(rows))])
