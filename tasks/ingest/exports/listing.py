"""The peaks of files on disk, a row each: what `fumarole read` prints."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from fumarole.schemas.errors import Problem, Refusal, refuse
from fumarole.schemas.inputs import MAX_FILE_BYTES, InputFile
from fumarole.schemas.settings import DateOrder
from fumarole.tasks.ingest.dates import settle_order
from fumarole.tasks.ingest.exports.companions import is_companion
from fumarole.tasks.ingest.exports.document import Reading
from fumarole.tasks.ingest.exports.model import ExportInjection, ExportPeak
from fumarole.tasks.ingest.exports.registry import read_files
from fumarole.tasks.ingest.naming import is_export
from fumarole.tasks.ingest.numbers import DecimalMark

_PEAK_COLUMNS = (
    "signal compound rt_min area height qualifier1_ratio qualifier2_ratio manual vendor_concentration".split()
)


def list_peaks(
    paths: Sequence[Path],
    date_order: DateOrder | None = None,
    decimal_mark: DecimalMark | None = None,
    encoding: str | None = None,
) -> tuple[list[dict[str, object]], list[str]]:
    """The rows, and warnings. Times are as on the instrument's clock."""
    injections = read_files(_load(paths), Reading(date_order, decimal_mark, encoding))
    if not injections:
        message = "found no export with a peak table here. Raw data is not read: export a report from the instrument."
        raise refuse(", ".join(map(str, paths)), message)
    times = _clock_times(injections, date_order)
    rows: list[dict[str, object]] = []
    for injection, label, time in zip(injections, _labels(injections), times, strict=True):
        peaks: Sequence[ExportPeak | None] = injection.peaks or [None]
        rows.extend(
            {"injection": label, "sample_name": injection.sample_name, "injected_at": time}
            | {column: getattr(peak, column, None) for column in _PEAK_COLUMNS}
            | {"sample_type": injection.sample_type, "level": injection.level}
            for peak in peaks
        )
    unsettled = sorted({i.file for i, time in zip(injections, times, strict=True) if i.injected_at and not time})
    return rows, [
        f"{file}: its dates could be day first or month first, so injected_at is empty. Give --date-order dmy or mdy."
        for file in unsettled
    ]


def _load(paths: Sequence[Path]) -> list[InputFile]:
    files, problems = [], []
    for path in paths:
        # `fumarole read .` inside a .D folder needs that folder's name.
        root = path.resolve() if path.name in ("", "..") else path
        inside = (
            file
            for file in root.rglob("*")
            if file.is_file() and is_export(f"exports/{file.relative_to(root).as_posix()}")
        )
        for file in inside if root.is_dir() else [root]:
            name = file.as_posix()
            try:
                size = file.stat().st_size
                if is_companion(name):
                    continue
                if size > MAX_FILE_BYTES:
                    problems.append(
                        Problem(name, f"it is larger than {MAX_FILE_BYTES // 2**20} MiB. Export it in parts.")
                    )
                else:
                    files.append(InputFile(name, file.read_bytes()))
            except FileNotFoundError:
                problems.append(Problem(name, "it does not exist."))
            except OSError as error:
                problems.append(Problem(name, f"it cannot be opened: {error.strerror}."))
    if problems:
        raise Refusal(problems)
    return files


def _labels(injections: list[ExportInjection]) -> list[str]:
    """Namesakes go by their paths."""
    counts = Counter(injection.name for injection in injections)
    return [i.name if counts[i.name] == 1 else i.path or f"{i.file}/{i.name}" for i in injections]


def _clock_times(injections: list[ExportInjection], date_order: DateOrder | None) -> list[datetime | None]:
    """A file's own dates settle day and month; else the setting; else the other files."""
    by_file = defaultdict(list)
    for injection in injections:
        by_file[injection.file].append(injection.injected_at)
    usual = date_order or settle_order(injection.injected_at for injection in injections)
    orders = {file: settle_order(moments, usual) for file, moments in by_file.items()}
    times = [i.injected_at.reading(orders[i.file]) if i.injected_at else None for i in injections]
    return [time and time.replace(tzinfo=None) for time in times]
