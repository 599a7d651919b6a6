"""The XML of an Excel workbook."""

import re
from xml.etree import ElementTree

from fumarole.tasks.ingest.workbooks import is_percent_format, percent_text

_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,7})(\d{1,12})["'][^<>]*(?<!/)>""")
_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(["'])""")
# Writers differ in prefixes, quotes, white space and the order of attributes.
_NUMBER_CELL = re.compile(
    rb"""<(?P<prefix>(?:\w+:)?)c(?![^<>]*\st=["'][^n])(?P<attributes>(?:\s[^<>]*)?)(?<!/)>\s*
    (?P<formula><(?P=prefix)f\b[^<>]*(?:/>|>[^<]*</(?P=prefix)f>)\s*)?
    (?:<(?P=prefix)v(?:\s*/>|>(?P<value>[^<]*)</(?P=prefix)v>)\s*)?</(?P=prefix)c>""",
    re.VERBOSE,
)
_STYLE = re.compile(rb"""\ss=["'](\d+)""")
_TYPE = re.compile(rb"""\st=["']n["']""")
_BUILT_IN_PERCENT = ("9", "10")


def extent(xml: bytes) -> tuple[int, int]:
    rows, letters = 0, b""
    for cell in _CELL.finditer(xml):
        rows = max(rows, int(cell[2]))
        if (len(cell[1]), cell[1]) > (len(letters), letters):
            letters = cell[1]
    return rows, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def mended(parts: dict[str, bytes], as_shown: bool) -> dict[str, bytes]:
    """The tabs with error cells as text; `as_shown`, percentages too."""
    sheets = {name: _ERROR.sub(rb"\1str\2", xml) for name, xml in parts.items() if "worksheets/" in name}
    if not as_shown:
        return sheets
    styles = _percent_styles(parts.get("xl/styles.xml"))
    return {name: _as_shown(xml, styles) for name, xml in sheets.items()}


def _percent_styles(xml: bytes | None) -> set[int]:
    if not xml:
        return set()
    root = ElementTree.fromstring(xml)
    codes = {entry.get("numFmtId"): entry.get("formatCode", "") for entry in root.iterfind("{*}numFmts/{*}numFmt")}
    formats = {*_BUILT_IN_PERCENT, *(name for name, code in codes.items() if is_percent_format(code))}
    return {index for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")) if style.get("numFmtId") in formats}


def _as_shown(xml: bytes, percent_styles: set[int]) -> bytes:
    def show(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, value = cell["prefix"], cell["attributes"], (cell["value"] or b"").strip()
        if cell["formula"] and not value:
            # A formula that no spreadsheet has calculated yet is not an empty cell.
            text = b"#FORMULA!"
        elif value and (int(style[1]) if (style := _STYLE.search(attributes)) else 0) in percent_styles:
            text = percent_text(float(value)).encode()
        else:
            return cell[0]
        inner = b"<%sv>%s</%sv>" % (prefix, text, prefix)
        return b'<%sc%s t="str">%s</%sc>' % (prefix, _TYPE.sub(b"", attributes), inner, prefix)

    return _NUMBER_CELL.sub(show, xml)
