"""Reading the sheet, printing, and the page."""

import csv
import json
import random
import re
from pathlib import Path

import pytest

from fumarole.schemas.errors import FumaroleError
from support.exports import as_text, as_workbook

LINE = "x,y|1,10.5|2,19.5|3,30.5|4,39.5"
ROWS = [[1.0, 10.5], [2.0, 19.5], [3.0, 30.5], [4.0, 39.5]]
NAME = "<b>$甲醇$</b>"
SHEETS = {
    "calibration": LINE,
    "lod": "noise,height,amount (ug)|1,50,10",
    "desorption": "condition,loaded_ug,found_ug|dry,10,9|dry,10,7|humid,100,95|humid,100,96",
    "stability": "days,recovery_pct|0,99|0,98|7,97|7,99",
    "breakthrough": "volume_l,front_ug,back_ug|10,99,1|20,90,10",
    "uncertainty": "value,reference|9,10|9.5,10",
    "precision": "lab,value,unspiked,added|A,1,,|A,2,,|B,2,,|B,2.5,,|B,5,2,3",
}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("dutch.csv", as_text([["IJklijn maart"], [], ["Concentratie (µg/g)", "Respons"], *ROWS], ";", ",", "cp1252")),
        ("chinese.csv", as_text([["浓度", "峰面积"], *ROWS], ",", ".", "gb18030")),
        ("unicode.txt", as_text([["X", " Y "], *ROWS], encoding="utf-16")),
        ("book.xlsx", as_workbook([["Cover"]], [["x", "y"], *ROWS])),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_way_of_saving(study, name, content):
    assert study("calibration", content, name=name)["slope"] == pytest.approx(9.8)


def test_one_column_with_decimal_commas(study):
    assert study("lod", "waarde|0,5|1,5|2,5")["limits"][0]["mean"] == 1.5


def test_all_faults_are_named_at_once(refusal):
    lines = refusal("calibration", "x,y|1,ten|-2,20|3,").splitlines()
    places = ["sheet.csv, row 2, column y", "sheet.csv, row 3, column x", "sheet.csv, row 4, column y"]
    assert [line.partition(":")[0] for line in lines] == places


@pytest.mark.parametrize(("sheet", "words"), [("", "no header"), ("x,y", "no rows"), ("x,z|1,2", "no column y")])
def test_a_sheet_without_data(refusal, sheet, words):
    assert words in refusal("calibration", sheet)


def test_an_ambiguous_number_names_the_option_that_settles_it(study, refusal):
    sheet = "x;y|1;1,100|2;2,100|3;3,100"
    assert "--decimal-mark" in refusal("calibration", sheet)
    assert study("calibration", sheet, "--decimal-mark", "point")["slope"] == pytest.approx(1000)


def test_one_analyte_of_several(study, refusal):
    sheet = "analyte,x,y|" + "|".join(
        f"{name},{x},{x * b}" for name, b in (("Ethene", 2), ("DMF", 7)) for x in (1, 2, 3)
    )
    assert study("calibration", sheet, "--analyte", "dmf")["slope"] == pytest.approx(7)
    assert "Did you mean 'Ethene'" in refusal("calibration", sheet, "--analyte", "ethen")


@pytest.mark.parametrize("option", [("--alpha", 5), ("--unknown", "nan"), ("--k", 0), ("--model", "cubic")])
def test_a_wrong_option_is_a_wrong_call(run, option):
    assert run("calibration", LINE, *option).exit_code == 2


def test_csv_holds_the_data_alone_at_full_precision(run, study):
    result = run("calibration", LINE, "--format", "csv", "--warehouse", "unused")
    (row,) = csv.DictReader(result.stdout.splitlines())
    assert float(row["r"]) == study("calibration", LINE)["r"]
    assert "Report: sheet-calibration.html" in result.stderr
    assert not Path("unused").exists()


@pytest.mark.parametrize("name", SHEETS)
def test_each_page_has_plots_stands_alone_and_keeps_text_as_text(run, name):
    result = run(name, SHEETS[name], "--analyte", NAME, "--report", "out/page.html", name="a&b.csv")
    page = Path("out/page.html").read_text(encoding="utf-8")
    assert result.exit_code == 0
    assert "<svg" in page
    assert "a&amp;b.csv" in page
    assert name == "calibration" or "&lt;b&gt;$甲醇$&lt;/b&gt;" in page
    assert NAME not in page
    assert not re.search(r"https?:|\bnan\b|\bNone\b", page + result.stdout)


def test_only_an_earlier_page_is_replaced(study, refusal):
    Path("sheet-calibration.html").write_text("mine")
    for _ in range(2):
        study("calibration", LINE)
    assert sorted(path.name for path in Path().glob("*.html")) == ["sheet-calibration-2.html", "sheet-calibration.html"]
    for taken in ("sheet-calibration.html", "sheet.csv"):
        assert "another name" in refusal("calibration", LINE, "--report", taken)
    assert Path("sheet-calibration.html").read_text() == "mine"


@pytest.mark.parametrize(
    ("locked", "said"), [({"data"}, "Report: sheet-calibration.html"), ({"data", ""}, "No report was written")]
)
def test_read_only_folders_do_not_fail_the_command(run, study, monkeypatch, locked, said):
    # Permission bits would not stop an administrator, nor work on Windows.
    def write(path, content, original=Path.write_bytes):
        if path.suffix == ".html" and path.parent.name in locked:
            raise PermissionError(path)
        return original(path, content)

    Path("data").mkdir()
    monkeypatch.setattr(Path, "write_bytes", write)
    result = run("calibration", LINE, "--format", "json", name="data/sheet.csv")
    assert result.exit_code == 0
    assert json.loads(result.stdout)["slope"] == pytest.approx(9.8)
    assert said in result.stderr


@pytest.mark.parametrize("name", SHEETS)
def test_odd_numbers_give_an_answer_or_a_refusal(run, study, name):
    choose, answers = random.Random(name), 0
    odd = ["0", "1", "1", "-1", "100", "1e-320", "1e18", ""]
    for _ in range(25):
        sheet = re.sub(r"[\d.]+", lambda found: choose.choice(odd) if choose.random() < 0.2 else found[0], SHEETS[name])
        try:
            result = run(name, sheet, "--format", "csv", "--analyte", "dmf")
        except FumaroleError:
            continue
        answers += 1
        assert not re.search(r"\b(nan|inf)\b", result.stdout + result.stderr), sheet
    assert answers
