"""What must be seen to in a zipped workbook (.xlsx, .ods) before the workbook reader gets it."""

import io
import re
import zipfile
from xml.etree import ElementTree

from fumarole.schemas.errors import refuse
from fumarole.schemas.inputs import MAX_FILE_BYTES, MAX_SHEET_ROWS, InputFile

# The workbook reader lays out every cell between a tab's corners, filled or not.
MAX_SHEET_CELLS = 10_000_000
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,7})(\d{1,12})["'][^<>]*(?<!/)>""")
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*)?>")
_ODS_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,12})')
_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(["'])""")
_XLSX_NUMBER = re.compile(rb'<c r="(\w+)" s="(\d+)"(?: t="n")?>(?:<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?<v>([\d.eE+-]+)</v>')
_XLSX_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?: s="\d+")?(?: t="n")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_BUILT_IN_PERCENT = ("9", "10")


def checked_archive(file: InputFile, as_shown: bool) -> bytes:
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
    sheets = {name: _XLSX_ERROR.sub(rb"\1str\2", xml) for name, xml in parts.items() if "worksheets/" in name}
    if as_shown:
        styles = _percent_styles(parts.get("xl/styles.xml"))
        sheets = {name: _as_shown(xml, styles) for name, xml in sheets.items()}
        if "content.xml" in parts:
            sheets["content.xml"] = parts["content.xml"].replace(
                b'value-type="percentage" office:value=', b'value-type="string" office:fraction='
            )
    if all(parts[name] == xml for name, xml in sheets.items()):
        return file.content
    rewritten = io.BytesIO()
    with zipfile.ZipFile(rewritten, "w") as archive:
        for name, xml in (parts | sheets).items():
            archive.writestr(name, xml)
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


def _percent_styles(xml: bytes | None) -> set[int]:
    if not xml:
        return set()
    root = ElementTree.fromstring(xml)
    codes = {entry.get("numFmtId"): entry.get("formatCode", "") for entry in root.iterfind("{*}numFmts/{*}numFmt")}
    # A quoted or escaped % is only a label.
    formats = {*_BUILT_IN_PERCENT, *(name for name, code in codes.items() if "%" in re.sub(r'"[^"]*"|\\.', "", code))}
    return {index for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")) if style.get("numFmtId") in formats}


def _as_shown(xml: bytes, percent_styles: set[int]) -> bytes:
    def percent(cell: re.Match[bytes]) -> bytes:
        if int(cell[2]) not in percent_styles:
            return cell[0]
        return b'<c r="%s" t="str"><v>%.11e%%</v>' % (cell[1], float(cell[3]) * 100)

    # A formula that no spreadsheet has calculated yet is not an empty cell.
    xml = _XLSX_UNCALCULATED.sub(rb'<c r="\1" t="str"><v>#FORMULA!</v></c>', xml)
    return _XLSX_NUMBER.sub(percent, xml) if percent_styles else xml
