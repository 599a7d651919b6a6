"""The .xls and .ods files of a real spreadsheet program, and what other programs write in their place."""

import io
import random
import re
import struct
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest

from fumarole.schemas.errors import Refusal
from fumarole.schemas.inputs import InputFile
from fumarole.tasks.ingest.grids import read_workbook
from support.sheets import SAMPLES, SEQUENCE, STANDARDS, contents, read, refusal, workbook

SAVED = Path(__file__).parents[1] / "fixtures" / "spreadsheets"
each_format = pytest.mark.parametrize("suffix", [".xls", ".ods"])


def batch(suffix, content):
    return dict.fromkeys((SAMPLES, SEQUENCE, STANDARDS)) | {f"batch{suffix}": content}


def saved(name, suffix):
    return (SAVED / f"{name}{suffix}").read_bytes()


@each_format
def test_percentages_merges_and_formulas_give_the_rows_of_the_plain_files(suffix):
    typed = read(
        (SAMPLES, "flow_nm3_h", "flow_nm3_h,oxygen_pct"), (SAMPLES, "12500", "12500,11.34"), (SAMPLES, ",,,,", ",,,,,")
    )
    assert typed.samples[0].oxygen_pct == 11.34
    assert contents(read(files=batch(suffix, saved("sound", suffix)))) == contents(typed)


@each_format
def test_a_formula_error_is_not_an_empty_cell(suffix):
    found = refusal(files=batch(suffix, saved("broken", suffix)))
    assert f"batch{suffix} [sequence], row 3, column dilution: found '#DIV/0!'" in found


@each_format
def test_an_export_keeps_its_errors_and_its_fractions(suffix):
    samples, sequence, _ = read_workbook(InputFile(f"a{suffix}", saved("broken", suffix)))
    assert (samples.rows[1][10], sequence.rows[2][5]) == (0.1134, "#DIV/0!")


def opendocument(attributes, text, repeats=1):
    cell = f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"
    row = f'<table:table-row table:number-rows-repeated="{repeats}">{cell}</table:table-row>'
    table = f'<office:spreadsheet><table:table table:name="a">{row}</table:table></office:spreadsheet>'
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:body>{table}</office:body>")
    return InputFile("a.ods", content.getvalue())


ZERO = 'office:value-type="float" office:value="0"'


@pytest.mark.parametrize(
    ("attributes", "text", "expected"),
    [
        (f'table:formula="of:=1/0" {ZERO}', "#DEEL/0!", "#DEEL/0!"),
        (f'table:formula="of:=SQRT(-1)" {ZERO}', "Err:502", "Err:502"),
        ('office:value-type="error"', "错误", "#ERROR!"),
        (f'table:formula="of:=1-1" {ZERO}', "0", 0),
    ],
)
def test_errors_in_other_opendocument_dialects(attributes, text, expected):
    assert read_workbook(opendocument(attributes, text, 2))[0].rows == [[expected]] * 2


def test_repeated_rows_count_towards_the_limit():
    with pytest.raises(Refusal, match="row 2,000,000"):
        read_workbook(opendocument(ZERO, "0", 2_000_000))


def test_a_far_cell_of_an_old_workbook_counts_towards_the_limit():
    # A LABELSST record: its type, length, row and column.
    near, far = (struct.pack("<4H", 0xFD, 10, *place) for place in [(0, 10), (65535, 255)])
    with pytest.raises(Refusal, match="row 65,536 and column 256"):
        read_workbook(InputFile("a.xls", saved("sound", ".xls").replace(near, far)))


@each_format
def test_damaged_files_give_rows_or_a_refusal(suffix):
    chance, accepted = random.Random(suffix), 0
    for _ in range(150):
        content = bytearray(saved("sound", suffix))
        for _ in range(chance.randint(1, 3)):
            content[chance.randrange(len(content))] = chance.randrange(256)
        with suppress(Refusal):
            assert read(files=batch(suffix, bytes(content))).samples
            accepted += 1
    assert accepted < 150


def rewritten(content, change):
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(copy := io.BytesIO(), "w") as target:
        for name in source.namelist():
            xml = source.read(name).decode()
            target.writestr(name, change(xml) if "worksheets/" in name else xml)
    return InputFile("a.xlsx", copy.getvalue())


XLSX_DIALECTS = {
    "as Excel": lambda xml: xml,
    "style first": lambda xml: re.sub(r'<c (r="\w+") (s="\d+")', r'<c \2 t="n" \1', xml),
    "more attributes": lambda xml: re.sub(r'(<c r="\w+" s="\d+")', r'\1 cm="1"', xml),
    "no places": lambda xml: re.sub(r'<c r="\w+"', "<c", xml),
    "single quotes": lambda xml: xml.replace('"', "'"),
    "indented": lambda xml: xml.replace("><", ">\n  <"),
    "prefixed": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
}


@pytest.mark.parametrize("dialect", XLSX_DIALECTS)
def test_percentages_and_uncalculated_formulas_in_other_writers_xlsx(dialect):
    def finish(book):
        tab, percent = book.worksheets()[0], book.add_format({"num_format": "0%"})
        tab.write("B1", 0.11, percent)
        tab.write_formula("C1", "=B1/2", percent, 0.055)
        tab.write_formula("D1", "=2*2", None, "")
        tab.write_formula("E1", '=""', None, "blank")

    def change(xml):
        return XLSX_DIALECTS[dialect](xml.replace("<v></v>", "").replace(">blank<", "><"))

    ((plain, typed, calculated, uncalculated, *blank),) = read_workbook(
        rewritten(workbook({"a": [[0.5]]}, finish), change), as_shown=True
    )[0].rows
    assert [float(cell.removesuffix("%")) for cell in (typed, calculated)] == [11, 5.5]
    assert (plain, uncalculated, "".join(blank).strip()) == (0.5, "#FORMULA!", "")
