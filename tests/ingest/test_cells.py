import io
import zipfile
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fumarole.schemas.errors import Refusal
from fumarole.schemas.inputs import InputFile
from fumarole.tasks.ingest.dates import parse_moment
from fumarole.tasks.ingest.grids import read_delimited, read_workbook
from fumarole.tasks.ingest.naming import is_batch_input
from fumarole.tasks.ingest.numbers import Numbers
from fumarole.tasks.ingest.text import decode
from support.sheets import workbook

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]
WESTERN = ["id;temperatuur (°C)\n", "site\nCoöp één\n", "id,µg\n", "site\nGeëerd België;Nm³/h\n"]
CHINESE = ["id,site,point\n1,化工厂,排气筒\n", "compound,area\n甲醇,12\n", "id,temp\n1,温度（℃）\n"]


@pytest.mark.parametrize(
    ("text", "page"), [*((text, "cp1252") for text in WESTERN), *((text, "gb18030") for text in CHINESE)]
)
def test_text_survives_each_encoding(text, page):
    assert {decode(InputFile("a", text.encode(encoding))) for encoding in (*UNICODE, page)} == {text}


def test_another_code_page_needs_the_setting():
    file = InputFile("a", "site\nЗаводы севера\n".encode("cp1251"))
    with pytest.raises(Refusal, match="`encoding`"):
        decode(file)
    assert "Завод" in decode(file, "cp1251")


@pytest.mark.parametrize(
    ("cells", "value"),
    [
        (["1,234", "0.5"], 1234),
        (["1,234", "0,5"], 1.234),
        (["1.234", "2,50"], 1234),
        (["1,234", "1,000,000"], 1234),
        (["1\u202f234,5"], 1234.5),
        (["1'234.5"], 1234.5),
        (["0,123"], 0.123),
        (["1,2E+03"], 1200),
        (["１２．５"], 12.5),
    ],
)
def test_a_files_numbers_settle_its_decimal_mark(cells, value):
    assert Numbers("a", cells).read(cells[0]) == value


@pytest.mark.parametrize("cells", [["1,234"], ["1.234", "7"], ["1,234", "0,5", "0.5"]])
def test_an_ambiguous_number_is_not_guessed(cells):
    with pytest.raises(Refusal, match="decimal_mark"):
        Numbers("a", cells, ";").read(cells[0])


@pytest.mark.parametrize("cell", ["nan", "inf", "1e999", "1_000", "10³", "1,2,3", "<5", True])
def test_what_is_no_number(cell):
    assert Numbers("a", []).read_or_none(cell) is None


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-16T15:05:00",
        "16/03/2026 15:05",
        "3/16/26 3:05 PM",
        "2026/3/16 15:05",
        "2026年3月16日 下午3:05",
        "2026年3月16日15时05分",
        "16-Mar-26, 15:05:00",
        "maandag 16 maart 2026 15u05",
        "16. März 2026 15:05",
        "Mon Mar 16 15:05:00 2026",
        "March 16, 2026 3:05 p.m.",
    ],
)
def test_spellings_of_one_time(text):
    assert parse_moment(text).reading() == datetime(2026, 3, 16, 15, 5)


def test_midnight_offsets_and_impossible_dates():
    assert parse_moment("2026-03-16 12:10 AM").reading() == datetime(2026, 3, 16, 0, 10)
    assert parse_moment("2026-03-16 09:00+05:30").reading() == datetime(2026, 3, 16, 3, 30, tzinfo=UTC)
    assert parse_moment("03/04/2026").reading() is None
    assert [parse_moment(text) for text in ("", "2026-02-30 09:00", "13/13/2026", "2026-03-16 25:00")] == [None] * 4


@given(st.datetimes(datetime(1990, 1, 1), datetime(2060, 1, 1)))
def test_either_order_reads_back(time):
    assert parse_moment(f"{time:%d/%m/%Y %H:%M:%S}").dmy == time.replace(microsecond=0)
    assert parse_moment(f"{time:%m/%d/%y %H:%M:%S}").mdy == time.replace(microsecond=0)


def test_rows_keep_their_line_numbers():
    assert read_delimited("a", 'sep=|\na|"b\nc"\n\nd|e\n').rows == [[], ["a", "b\nc"], [], [], ["d", "e"]]


def test_limits_are_refusals():
    with pytest.raises(Refusal, match="1,000,000 rows"):
        read_delimited("a", "\n" * 1_000_001)
    far = workbook({"a": [["x"]]}, lambda book: book.worksheets()[0].write("XFD1048576", 1))
    with pytest.raises(Refusal, match="row 1,048,576 and column 16,384"):
        read_workbook(InputFile("a.xlsx", far))
    bomb = io.BytesIO()
    with (
        zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/a", "w") as part,
    ):
        for _ in range(257):
            part.write(bytes(2**20))
    with pytest.raises(Refusal, match="256 MiB"):
        read_workbook(InputFile("a.xlsx", bomb.getvalue()))


def test_which_files_are_inputs():
    inputs = ["Samples.CSV", "batch.ods", "Exports/a/b.dat", "exports/1.D/Report.TXT"]
    others = [
        "~$batch.xlsx",
        "exports/~$a.xlsx",
        "exports/Thumbs.db",
        "exports/1.D/a.ch",
        "exports/1.D/A.M/a.txt",
        "a.csv",
    ]
    assert list(filter(is_batch_input, inputs + others)) == inputs
