"""Agilent MassHunter Quantitative Analysis: the batch table, the compound table and the Batch Info report."""

from fumarole.tasks.ingest.exports import masshunter_report, masshunter_table
from fumarole.tasks.ingest.exports.document import Document
from fumarole.tasks.ingest.exports.model import ExportInjection


def recognise(document: Document) -> bool:
    return masshunter_report.recognise(document) or masshunter_table.recognise(document)


def read(document: Document) -> list[ExportInjection]:
    layout = masshunter_report if masshunter_report.recognise(document) else masshunter_table
    injections: list[ExportInjection] = layout.read(document)
    return injections
