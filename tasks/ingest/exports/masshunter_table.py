"""MassHunter's batch table, with injections in rows, and its compound table, with injections in blocks of columns."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from fumarole.tasks.ingest.exports.cells import Cell, Record, Row, is_not_found, key, path_parts, text, trimmed
from fumarole.tasks.ingest.exports.document import Document
from fumarole.tasks.ingest.exports.masshunter_headings import MESSAGES, RESULT, SAMPLE, Block, blocks, split_label
from fumarole.tasks.ingest.exports.model import ExportInjection, ExportPeak
from fumarole.tasks.ingest.exports.peaks import PeakReader
from fumarole.tasks.ingest.exports.quantitation import gather

NumberedRow = tuple[int, Row]
_YES = frozenset({"true", "1", "yes", "x", "waar", "wahr", "vrai", "verdadero", "vero", "是", "真"})
_ADD_RESPONSE = "Add the column Resp. or Area to the table in MassHunter and export it again."


class _Measurement(NamedTuple):
    """One compound in one injection. `place` tells apart injections that have only a sample name."""

    record: Record
    qualifiers: list[Record]
    place: object


def recognise(document: Document) -> bool:
    rows = [row for row in document.first_rows if trimmed(row)]
    return any(_is_header(labels, headings) for labels, headings in pairwise(rows))


def read(document: Document) -> list[ExportInjection]:
    measurements = [found for table in _tables(document) for found in _measurements(document, table)]
    named_by_sample = _name_injections(measurements)
    records = [record for found in measurements for record in (found.record, *found.qualifiers)]
    reader = PeakReader(document, [*records, *_decimal_marks(records)])
    injections = gather(document, reader, [(found.record, _peak(reader, found)) for found in measurements])
    for injection in injections:
        if injection.path and injection.path in named_by_sample:
            injection.name, injection.path = injection.path, None
    return injections


def _is_header(labels: Row, headings: Row) -> bool:
    if not any(isinstance(label, str) and split_label(label)[1] in ("results", "method") for label in labels):
        return False
    return bool(RESULT.find(headings)) and any(
        block.columns and (block.part == "results" or (block.part == "method" and block.is_named_by_row))
        for block in blocks(labels, headings)
    )


def _tables(document: Document) -> Iterator[list[NumberedRow]]:
    for grid in document.grids:
        rows: list[NumberedRow] = [(number, row) for number, row in enumerate(grid.rows, 1) if trimmed(row)]
        starts = [
            index
            for index, ((_, labels), (_, headings)) in enumerate(pairwise(rows))
            if any(isinstance(cell, str) and RESULT.get(cell) for cell in headings[:80])
            and _is_header(labels, headings)
        ]
        for start, end in pairwise([*starts, len(rows)]):
            yield rows[start:end]
        if not starts and any({"area", "rt_min"} <= RESULT.find(row).keys() for _, row in rows[:5]):
            raise document.refusal(
                "a sheet has peaks, but no row of compound names above its headings. Export it again."
            )


def _measurements(document: Document, table: list[NumberedRow]) -> Iterator[_Measurement]:
    if len(table) < 3:
        raise document.cut_short("the table has no rows", table[-1][0])
    (_, labels), (heading_row, headings), *rows = table
    layout = blocks(labels, headings)
    width = len(trimmed(headings))
    if len(trimmed(labels)) > width:
        raise document.cut_short("there are compounds without headings", heading_row)
    _check_alignment(document, layout, headings, heading_row)
    _check_layout(document, layout, heading_row)
    document.check_last_row(rows[-1:], width - _shift(rows, headings))
    sample_columns = {name: at for block in layout if block.part == "sample" for name, at in block.columns.items()}
    measured = [block.columns[name] for block in layout for name in ("area", "height") if name in block.columns]
    for number, row in _rejoined(rows, headings):
        if len(trimmed(row)) > len(headings):
            raise document.refusal(
                f"this row has more cells than the {width} headings. Export the table again.", number
            )
        found = list(_row_measurements(Record.of(number, row, sample_columns), row, layout))
        if found and all(_is_identified(measurement.record) for measurement in found):
            yield from found
        elif any(text(row[at]) for at in measured if at < len(row)) or len(trimmed(row)) > 2:
            raise document.refusal(
                "this row lacks the name of its injection or compound. Export the table again.", number
            )


def _check_alignment(document: Document, layout: list[Block], headings: Row, row: int) -> None:
    """Deleting a column can move the compounds' names off their columns, or take a name with it."""
    for block in layout:
        own = [RESULT.get(heading) or SAMPLE.get(heading) for heading in headings[block.span]]
        if block.part == "sample":
            astray = "rt_min" in own or "area" in own
        else:
            responses = [key(heading) for heading in headings[block.span] if RESULT.get(heading) in ("area", "rt_min")]
            astray = "path" in own or "acquired" in own or len(responses) > len(set(responses))
        if astray:
            message = "the names above these headings do not line up with them. Export the table again, unedited."
            raise document.refusal(message, row)


def _check_layout(document: Document, layout: list[Block], row: int) -> None:
    targets = [
        block
        for block in layout
        if not block.is_qualifier
        and not block.is_istd
        and (block.part == "results" or (block.part == "injection" and block.columns))
    ]
    for block in targets:
        if not block.has_response:
            raise document.refusal(f"the table has no response for '{block.subject}'. {_ADD_RESPONSE}", row)
    if not any(block.has_response for block in layout if not block.is_qualifier):
        raise document.refusal(f"the table has no responses. {_ADD_RESPONSE}", row)


def _broken_after(row: Row, headings: Row) -> bool:
    """MassHunter writes the line ends in its messages without quotes, which breaks a row before its name."""
    last = len(trimmed(row)) - 1
    return last < len(headings) and bool(MESSAGES.get(headings[last])) and bool(SAMPLE.find(headings[last:][:20]))


def _shift(rows: Sequence[NumberedRow], headings: Row) -> int:
    """How many cells of the last row may stand on the lines before it."""
    return next((at for at, heading in enumerate(headings) if MESSAGES.get(heading)), 0) if len(rows) > 1 else 0


def _rejoined(rows: Sequence[NumberedRow], headings: Row) -> Iterator[NumberedRow]:
    start: Row = ()
    for index, (number, row) in enumerate(rows, 1):
        whole = [*start[:-1], *row] if start else row
        start = trimmed(whole) if index < len(rows) and _broken_after(whole, headings) else ()
        if not start:
            yield number, whole


def _row_measurements(sample: Record, row: Row, layout: list[Block]) -> Iterator[_Measurement]:
    methods: dict[str, dict[str, Cell]] = {}
    qualifiers: list[Record] = []
    injection = sample.cells
    place: object = sample.row
    for index, block in enumerate(layout):
        record = Record.of(sample.row, row, block.columns)
        subject = ("istd" if block.is_istd else "compound") if block.is_named_by_row else block.subject
        if block.part == "method":
            methods[subject] = record.cells
        elif block.is_qualifier:
            if block.has_response or "ratio" in block.columns:
                qualifiers.append(Record(sample.row, dict.fromkeys(block.columns) | record.cells))
        elif block.part != "sample":
            qualifiers = []
            if block.part == "injection":
                injection, place = {"sample_name": block.subject}, index
            elif block.is_named_by_row and "sample_name" in sample.cells:
                place = sample.text("acquired")
            cells = methods.get(subject, {}) | record.cells | injection
            if not block.is_named_by_row:
                cells["compound"] = block.subject
            elif block.is_istd and not text(cells.get("compound")):
                cells["compound"] = "ISTD"
            if block.has_response:
                yield _Measurement(Record(sample.row, cells), qualifiers, place)


def _is_identified(record: Record) -> bool:
    return bool(record.text("compound") and (record.text("path") or record.text("sample_name")))


def _name_injections(measurements: list[_Measurement]) -> set[str]:
    """Gives each record a path. Without a data file that is the sample name, numbered where several share it."""
    places = dict.fromkeys(
        (record.text("sample_name"), place) for record, _, place in measurements if not record.text("path")
    )
    uses, counted = Counter(name for name, _ in places), Counter[str]()
    names = {}
    for name, place in places:
        counted[name] += 1
        names[name, place] = f"{name} #{counted[name]}" if uses[name] > 1 else name
    for record, _, place in measurements:
        file, folder = record.text("path"), record.text("folder")
        if not file:
            record.cells["path"] = names[record.text("sample_name"), place]
        elif folder:
            record.cells["path"] = "\\".join([*(part for part in path_parts(folder) if part != file), file])
    return set(names.values())


def _decimal_marks(records: list[Record]) -> list[Record]:
    """No run lasts thousands of minutes: a retention time of `9,754` shows the mark that an area of `9,754` cannot."""
    times = {cell for record in records if isinstance(cell := record.cells.get("rt_min"), str)}
    return [Record(0, {"rt_min": f"0{mark}5"}) for mark in ".," if any(mark in t and t[0].isdigit() for t in times)]


def _peak(reader: PeakReader, measurement: _Measurement) -> ExportPeak | None:
    peak = reader.peak(measurement.record, measurement.record.text("compound"))
    if peak is None:
        return None
    first, second, *_ = [*(_ratio(reader, qualifier, peak) for qualifier in measurement.qualifiers[:2]), None, None]
    manual = key(measurement.record.cells.get("manual")) in _YES
    return peak._replace(qualifier1_ratio=first, qualifier2_ratio=second, manual=manual)


def _ratio(reader: PeakReader, qualifier: Record, peak: ExportPeak) -> float | None:
    """A qualifier that was sought and not found has the ratio 0, so that it fails and is not merely unassessed."""
    if not is_not_found(qualifier.cells.get("ratio")):
        return (reader.number(qualifier, "ratio") or 0) / 100
    for name, response in (("area", peak.area), ("height", peak.height)):
        if response and name in qualifier.cells:
            return (reader.number(qualifier, name) or 0) / response
    return 0.0 if "ratio" in qualifier.cells else None
