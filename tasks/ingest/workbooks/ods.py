"""The XML of an OpenDocument workbook."""

import re
from collections import defaultdict
from collections.abc import Iterator

from fumarole.tasks.ingest.workbooks import Merge, percent_text

CONTENT = "content.xml"

_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?:[\s/][^<>]*)?>")
_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,12})')
_ROW_SPAN = re.compile(rb'number-rows-spanned="(\d{1,12})')
_CELL = re.compile(rb'<table:table-cell(\s[^<>]*)(?<!/)>(?=<text:p>(#[A-Z][^<"]*|Err:\d+)</text:p>|)')
_VALUE = re.compile(rb'\soffice:value="([^"]*)"')
_VALUE_ATTRIBUTES = re.compile(rb'\s(?:office|calcext):[a-z-]*value[a-z-]*="[^"]*"')


def extent(xml: bytes) -> tuple[int, int]:
    rows = columns = 0
    for _, row, column, _ in _filled_cells(xml):
        rows, columns = max(rows, row), max(columns, column)
    return rows, columns


def merges(xml: bytes) -> dict[int, list[Merge]]:
    """By tab, the first column of each."""
    found = defaultdict(list)
    for tab, row, column, tag in _filled_cells(xml):
        if span := _ROW_SPAN.search(tag):
            found[tab].append(((row - 1, column - 1), (row + int(span[1]) - 2, column - 1)))
    return found


def mended(xml: bytes, as_shown: bool) -> bytes:
    """With error cells as text; `as_shown`, percentages too."""

    def mend(cell: re.Match[bytes]) -> bytes:
        attributes, error = cell.groups()
        # Some programs mark an error; others give it the value 0, and only its text tells.
        if b'value-type="error"' in attributes or (error and b"table:formula=" in attributes):
            text = error or b"#ERROR!"
        elif as_shown and b'value-type="percentage"' in attributes and (value := _VALUE.search(attributes)):
            text = percent_text(float(value[1])).encode()
        else:
            return cell[0]
        kept = _VALUE_ATTRIBUTES.sub(b"", attributes)
        return b'<table:table-cell%s office:value-type="string" office:string-value="%s">' % (kept, text)

    return _CELL.sub(mend, xml)


def _filled_cells(xml: bytes) -> Iterator[tuple[int, int, int, bytes]]:
    """The tab's index, the row and column (from 1, and the last of those that repeat), and the tag."""
    tab, row, column = -1, 0, 0
    for part in _PART.finditer(xml):
        repeat = int(found[1]) if (found := _REPEAT.search(part[0])) else 1
        if part[1] == b"table":
            tab, row = tab + 1, 0
        elif part[1] == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            if b"value-type" in part[0]:
                yield tab, row, column, part[0]
