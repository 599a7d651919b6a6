"""Workbooks and delimited text as rows of cells."""

import csv
import io
import re
import zipfile
from collections import Counter
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import NamedTuple

from fumarole.schemas.errors import Refusal, refuse
from fumarole.schemas.inputs import MAX_FILE_BYTES, MAX_SHEET_ROWS, InputFile
from fumarole.tasks.ingest.text import check_size

Cell = str | float | bool | datetime | date | time | None

# The workbook reader lays out every cell between a tab's corners, filled or not.
MAX_SHEET_CELLS = 20_000_000
_DELIMITERS = "\t;,"
_SEP_LINE = re.compile(r'"?sep=(.)"?[;,\t]*(?=\r|\n)', re.IGNORECASE)
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,7})(\d{1,12})["'][^<>]*(?<!/)>""")
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*)?>")
_ODS_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,12})')
_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(["'])""")


class Grid(NamedTuple):
    """`rows[0]` is row 1: empty rows keep their place. Rows differ in length, and an empty cell is "" or None."""

    file: str
    tab: str | None
    rows: list[list[Cell]]
    delimiter: str | None = None


def cell_text(cell: Cell) -> str:
    """A cell as it was typed: a workbook holds the label 3 as 3.0."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ")
    return "" if cell is None else str(cell)


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"PK\x03\x04"):
        return b"xl/" in content or b"opendocument.spreadsheet" in content
    streams = ("Workbook\0", "Book\0", "EncryptedPackage")
    return content.startswith(b"\xd0\xcf\x11\xe0") and any(name.encode("utf-16-le") in content for name in streams)


def read_workbook(file: InputFile) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    check_size(file)
    try:
        content = _checked_archive(file) if file.content.startswith(b"PK") else file.content
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        tabs = [tab.name for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
        found = {tab: book.get_sheet_by_name(tab).to_python(skip_empty_area=False) for tab in tabs}
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic of the Rust reader is no Exception.
        message = f"cannot be opened as a workbook ({error}). Save it again, without a password"
        raise refuse(file.name, message) from None
    return [Grid(file.name, tab, [[_cell(value) for value in row] for row in rows]) for tab, rows in found.items()]


def read_delimited(file_name: str, text: str, delimiter: str | None = None) -> Grid:
    """A row's number is the line that it starts on."""
    if max(text.count("\n"), text.count("\r")) > MAX_SHEET_ROWS:
        raise refuse(file_name, f"has more than {MAX_SHEET_ROWS:,} rows, the most that are read. Split it")
    if declared := _SEP_LINE.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    delimiter = delimiter or _likely_delimiter(text)
    rows: list[list[Cell]] = []
    try:
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        for row in reader:
            rows.append(list(row))
            rows.extend([] for _ in range(reader.line_num - len(rows)))
    except (csv.Error, ValueError) as error:
        raise refuse(
            file_name, f"cannot be split into cells ({error}). Look for a stray quote", len(rows) + 1
        ) from None
    return Grid(file_name, None, rows, delimiter)


def _likely_delimiter(text: str) -> str:
    """The one that gives most lines the same width. Commas come last, as they also stand in numbers and names."""
    head = text[: 2**16]

    def fit(delimiter: str) -> int:
        try:
            rows = islice(csv.reader(io.StringIO(head, newline=""), delimiter=delimiter), 60)
            widths = Counter(len(row) for row in rows if len(row) > 1)
        except csv.Error:
            return 0
        return max((count * min(width, 3) for width, count in widths.items()), default=0)

    return max((delimiter for delimiter in _DELIMITERS if delimiter in head), key=fit, default=",")


def _cell(value: object) -> Cell:
    if isinstance(value, bool | float | datetime | date | time):
        return value
    if isinstance(value, timedelta) and timedelta(0) <= value < timedelta(days=1):
        return (datetime.min + value).time()
    return float(value) if isinstance(value, int) else str(value)


def _checked_archive(file: InputFile) -> bytes:
    """The workbook if it is within the limits, with error cells (#REF!) as text: the reader would empty them."""
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_FILE_BYTES:
            raise refuse(file.name, f"unpacks to more than {MAX_FILE_BYTES // 2**20} MiB, the most that is read")
        parts = {}
        for entry in archive.infolist():
            with archive.open(entry) as stream:
                parts[entry.filename] = stream.read(entry.file_size)
    for name, xml in parts.items():
        rows, columns = _ods_extent(xml) if name == "content.xml" else _xlsx_extent(xml)
        if rows > MAX_SHEET_ROWS or rows * columns > MAX_SHEET_CELLS:
            limits = f"at most {MAX_SHEET_ROWS:,} rows and {MAX_SHEET_CELLS:,} cells are read"
            raise refuse(file.name, f"a tab reaches row {rows:,} and column {columns:,}; {limits}. Clear stray cells")
    if not any(_XLSX_ERROR.search(xml) for xml in parts.values()):
        return file.content
    rewritten = io.BytesIO()
    with zipfile.ZipFile(rewritten, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, _XLSX_ERROR.sub(rb"\1str\2", xml))
    return rewritten.getvalue()


def _xlsx_extent(xml: bytes) -> tuple[int, int]:
    rows, letters = 0, b""
    for cell in _XLSX_CELL.finditer(xml):
        rows = max(rows, int(cell[2]))
        if (len(cell[1]), cell[1]) > (len(letters), letters):
            letters = cell[1]
    return rows, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _ods_extent(xml: bytes) -> tuple[int, int]:
    row = column = rows = columns = 0
    for part in _ODS_PART.finditer(xml):
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(part[0])) else 1
        if part[1] == b"table":
            row = 0
        elif part[1] == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            if b"value-type" in part[0]:
                rows, columns = max(rows, row), max(columns, column)
    return rows, columns
