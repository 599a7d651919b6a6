import numpy as np
import pytest

from fumarole.schemas.errors import Refusal
from support.agilent import batch_report_rows, compound_table_rows, read, read_path
from support.exports import RUNS, as_text
from support.shared import shared


def table(*lines, encoding="utf-8"):
    return read({"batch.csv": "\r\n".join([*lines, ""]).encode(encoding)})


def test_methods_qualifiers_and_a_repeated_internal_standard():
    (injection,) = table(
        "Sample,,,octene Method,,octene Results,,,,Qualifier (55.0) Results,Qualifier (70.0) Results,"
        "d8 (ISTD) Results,Qualifier (98.0) Results,decene Results,Qualifier (56.0) Results,d8 (ISTD) Results",
        "Level,Data File,Type,RT,Exp. Conc.,Final Conc.,Resp.,RT,Calc. Conc.,Ratio,Area,Resp.,Ratio,Resp.,Ratio,Resp.",
        "L3,a.D,Cal,7.0,2.5,24.0,800.0,7.12,2.4,45.0,200.0,5000.5,60.0,300.0,,5000.5",
    )
    octene, istd, decene = injection.peaks
    assert (injection.sample_type, injection.level) == ("Cal", "L3")
    assert (octene.rt_min, octene.vendor_concentration, octene.expected_concentration) == (7.12, 2.4, 2.5)
    assert (octene.qualifier1_ratio, octene.qualifier2_ratio) == (0.45, 0.25)
    assert (istd.compound, istd.area, istd.qualifier1_ratio) == ("d8", 5000.5, 0.6)
    assert (decene.qualifier1_ratio, decene.qualifier2_ratio) == (0, None)


def test_chinese_headings():
    (injection,) = table(
        "样品,,,,苯 结果,,定性峰 (77.0) 结果,氟苯 (ISTD) 结果",
        "名称,数据文件,类型,级别,保留时间,响应,比值,响应",
        "标准样品一,a.D,校正,1,4.25,900,22.5,7000",
        encoding="gb18030",
    )
    assert [(p.compound, p.area, p.qualifier1_ratio) for p in injection.peaks] == [
        ("苯", 900, 0.225),
        ("氟苯", 7000, None),
    ]


def test_retention_times_show_the_decimal_mark():
    (injection,) = table("Sample,octene Results,", "Data File,RT,Height", 'a.D,"9,754","1,250"')
    assert [(peak.rt_min, peak.area, peak.height) for peak in injection.peaks] == [(9.754, None, 1.25)]


def test_line_ends_inside_a_message_do_not_shift_the_row():
    injections = table(
        "Sample,,,,octene Results,",
        ",Quantitation Message,,Data File,RT,Area",
        *["!,octene: first remark", "octene: second remark", ",,a.D,7.1,800"],
        ",,,b.D,7.2,900",
    )
    assert [(found.name, found.peaks[0].area) for found in injections] == [("a", 800), ("b", 900)]


def test_a_row_for_each_injection_and_compound():
    (injection,) = table(
        "Sample,Compound Method,Compound Results,ISTD Method,ISTD Results",
        "Data File,Name,Resp.,Name,Resp.",
        *["a.D,octene,800,d8,5000", "a.D,decene,300,d8,5000"],
    )
    assert {peak.compound: peak.area for peak in injection.peaks} == {"octene": 800, "d8": 5000, "decene": 300}


def test_namesakes_without_a_data_file_stay_apart():
    runs = [run._replace(name=name) for run, name in zip(RUNS, ["5 ug/g", "Sample", "5 ug/g"], strict=True)]
    injections = read({"table.csv": as_text(compound_table_rows(runs), ",")})
    assert [(found.name, len(found.peaks)) for found in injections] == [
        ("5 ug/g #1", 2),
        ("Sample", 0),
        ("5 ug/g #2", 1),
    ]


@pytest.mark.parametrize(
    ("rest", "row", "words"),
    [
        ("Data File,RT,Final Conc.\na.D,7.1,2.5\n", 2, "no response for 'octene'"),
        ("Data File,RT,Area\na.D,7.1,lots\n", 3, "lots"),
        ("Data File,RT,Area\na.D,7.1,800\nb.D,7,1,800\n", 4, "more cells"),
        ("Data File,RT,Area\n,7.1,800\n", 3, "lacks the name"),
        ("Data File,RT,Area\na.D,7.1,800\nb.D,7.", 4, "cut short"),
        ("Data File,RT,Area,RT,Area\na.D,7.1,800,8.1,900\n", 2, "do not line up"),
        ("Name,Data File,Area\na,a.D,800\n", 2, "do not line up"),
        ("Data File,RT,Area\n", 2, "no rows"),
    ],
)
def test_faults_are_named(rest, row, words):
    with pytest.raises(Refusal, match=words) as refusal:
        read({"batch.csv": "Sample,octene Results,\n" + rest})
    assert (refusal.value.problems[0].file, refusal.value.problems[0].row) == ("batch.csv", row)


def test_a_batch_report_that_lacks_its_last_rows_is_refused():
    with pytest.raises(Refusal, match="lacks 007"):
        read({"report.csv": as_text(batch_report_rows(RUNS)[:-2], ",")})


@pytest.mark.parametrize("name", ["Creatinine_No_Correction_Input", "Cotinine_100uL_Correction_Input"])
def test_real_peaks_are_precise_enough_to_give_the_vendors_concentrations(name):
    injections = [found for found in read_path(shared(f"exports/masshunter/{name}.xlsx")) if found.sample_type == "Cal"]
    ratios = np.array([found.peaks[0].area / found.peaks[1].area for found in injections])
    slope, intercept = np.polyfit([found.peaks[0].expected_concentration for found in injections], ratios, 1)
    printed = [found.peaks[0].vendor_concentration for found in injections]
    assert (ratios - intercept) / slope == pytest.approx(printed, rel=1e-10)


def test_the_real_batch_report_gives_each_internal_standard_once():
    injections = read_path(shared("exports/masshunter/batch_report_vitamin_d.csv"))
    assert {sum("D3d3" in peak.compound for peak in found.peaks) for found in injections} == {1}
    assert all(found.peaks[0].expected_concentration for found in injections if found.sample_type == "Calibration")
