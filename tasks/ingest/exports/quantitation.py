"""What Thermo's two quantitation programs share: a row per data file and compound."""

from collections.abc import Sequence

from fumarole.tasks.ingest.exports.cells import Record, data_file_name
from fumarole.tasks.ingest.exports.document import Document
from fumarole.tasks.ingest.exports.model import ExportInjection, ExportPeak
from fumarole.tasks.ingest.exports.peaks import PeakReader


def gather(
    document: Document, reader: PeakReader, rows: Sequence[tuple[Record, ExportPeak | None]]
) -> list[ExportInjection]:
    injections: dict[str, ExportInjection] = {}
    order = document.date_order(record.cells.get("acquired") for record, _ in rows)
    for record, peak in rows:
        path = record.text("path")
        if path not in injections:
            injections[path] = ExportInjection(
                data_file_name(path),
                document.name,
                record.row,
                path,
                record.text("sample_name") or None,
                document.moment(record.cells.get("acquired"), record.row, "acquisition date", order),
                record.label("sample_type"),
                record.label("level"),
                itemised=True,
            )
        injection = injections[path]
        if peak is None:
            injection.absent.add(record.text("compound"))
        # A standard that brackets samples is printed once for each bracket.
        elif not any((known.compound, known.area) == (peak.compound, peak.area) for known in injection.peaks):
            injection.peaks.append(peak)
        if istd_area := reader.remark(record, "istd_area"):
            injection.unnamed_istd_areas.add(istd_area)
    return list(injections.values())
