"""From a table's rows to peaks, with one decimal mark for the whole file."""

import re
from collections.abc import Iterable

from fumarole.tasks.ingest.exports.cells import Record, is_not_found
from fumarole.tasks.ingest.exports.document import Document
from fumarole.tasks.ingest.exports.model import ExportPeak

_NUMERIC = ("rt_min", "area", "height", "vendor_concentration", "expected_concentration", "istd_area")
_DECIMAL_TIME = re.compile(r"\s*[0-9]+([.,])[0-9]+\s*")


class PeakReader:
    """For records whose cells are named as `ExportPeak`'s fields."""

    def __init__(self, document: Document, records: Iterable[Record]) -> None:
        self._document = document
        records = list(records)
        # No peak takes a thousand minutes, so the mark in 2.368 is the decimal one.
        times = (record.cells.get("rt_min") for record in records)
        marks = {found[1] for time in times if isinstance(time, str) and (found := _DECIMAL_TIME.fullmatch(time))}
        cells = [record.cells.get(name) for record in records for name in _NUMERIC]
        self._numbers = document.numbers([*cells, *(f"0{mark}5" for mark in marks)])

    def number(self, record: Record, name: str) -> float | None:
        cell = record.cells.get(name)
        return None if is_not_found(cell) else self._numbers.read(cell, record.row, name)

    def remark(self, record: Record, name: str) -> float | None:
        """A number that no result rests on: words in its place, such as `<LOQ`, are no fault."""
        return self._numbers.read_or_none(record.cells.get(name), record.row, name)

    def peak(self, record: Record, compound: str | None = None, signal: str | None = None) -> ExportPeak | None:
        """None where the row says "not found", in words or with a zero."""
        area, height = self.number(record, "area"), self.number(record, "height")
        if (area or 0) <= 0 and (area is not None or (height or 0) <= 0):
            return None
        return ExportPeak(
            self._document.name,
            record.row,
            compound or record.label("compound"),
            signal,
            self.number(record, "rt_min") or None,
            area,
            height or None,
            vendor_concentration=self.remark(record, "vendor_concentration"),
            expected_concentration=self.remark(record, "expected_concentration") or None,
        )
