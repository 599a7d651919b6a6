"""Thermo TraceFinder's results grid, saved as CSV or a workbook: a row per data file, compound and ion."""

import re
from collections.abc import Iterator, Sequence

from fumarole.tasks.ingest.exports.cells import Headings, Record, Row, key, trimmed
from fumarole.tasks.ingest.exports.document import Document
from fumarole.tasks.ingest.exports.model import ExportInjection, ExportPeak
from fumarole.tasks.ingest.exports.peaks import PeakReader
from fumarole.tasks.ingest.exports.quantitation import gather

_COLUMNS = Headings(
    compound="Compound|Compound Name",
    path="Filename|Sample Raw File Name|Raw File Name|Raw File",
    sample_name="Sample Name",
    sample_type="Sample Type",
    level="Level|Sample Level",
    acquired="Sample Acquisition Date|Acquisition Date|Acquisition Time|Acq Date",
    # The column "RT" is the method's expected time.
    rt_min="Actual RT|Detected RT|Apex RT|Method Apex RT|RT (Measured)",
    area="Area|Peak Area|Total Area",
    height="Height|Peak Height",
    istd_area="ISTD Response|ISTD Area",
    vendor_concentration="Calculated Amt|Calculated Amount",
    expected_concentration="Theoretical Amt|Theoretical Amount",
    ion="Peak Label",
    integration="Integration Mode",
)
# T1 is the quantifier; T1C1 and T1C2 confirm it, and T1F1 is a fragment.
_OTHER_ION = re.compile(r"T\d+\s*[CF]\d+|C\d+", re.IGNORECASE)


def recognise(document: Document) -> bool:
    return any(map(_columns, document.first_rows))


def read(document: Document) -> list[ExportInjection]:
    records = [record for grid in document.grids for record in _records(document, grid.rows)]
    if not records:
        raise document.cut_short("it lists no data file")
    reader = PeakReader(document, records)
    confirming = {
        (record.text("path"), record.text("compound"), found[1]): reader.number(record, "area") or 0.0
        for record in records
        if (found := re.match(r"(?:T1\s*)?C(\d+)", record.text("ion"), re.IGNORECASE))
    }

    def peak_of(record: Record) -> ExportPeak | None:
        if (peak := reader.peak(record)) is None:
            return None
        areas = (confirming.get((record.text("path"), record.text("compound"), number)) for number in "12")
        first, second = (area / peak.area if area is not None and peak.area else None for area in areas)
        manual = "manual" in key(record.text("integration"))
        return peak._replace(qualifier1_ratio=first, qualifier2_ratio=second, manual=manual)

    targets = [record for record in records if not _OTHER_ION.match(record.text("ion"))]
    return gather(document, reader, [(record, peak_of(record)) for record in targets])


def _columns(row: Row) -> dict[str, int]:
    columns = _COLUMNS.find(row)
    return columns if {"compound", "path"} <= columns.keys() and {"area", "height"} & columns.keys() else {}


def _records(document: Document, rows: Sequence[Row]) -> Iterator[Record]:
    columns: dict[str, int] = {}
    width = 0
    body = [(number, row) for number, row in enumerate(rows, 1) if trimmed(row)]
    for number, row in body:
        if found := _columns(row):
            columns, width = found, len(trimmed(row))
        elif columns:
            record = Record.of(number, row, columns)
            if len(trimmed(row)) > width:
                raise document.refusal("this row has more cells than the header. Export it again.", number)
            if record.text("path") and record.text("compound"):
                yield record
            elif record.text("path") or record.text("area"):
                raise document.refusal("this row lacks its Compound or its Filename. Export it again.", number)
    document.check_last_row(body, width)
