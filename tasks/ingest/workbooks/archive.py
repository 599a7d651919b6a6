"""What must be seen to in a zipped workbook (.xlsx, .ods) before the workbook reader gets it."""

import io
import zipfile

from fumarole.schemas.errors import refuse
from fumarole.schemas.inputs import MAX_FILE_BYTES, InputFile
from fumarole.tasks.ingest.workbooks import Merge, check_extent, ods, xlsx


def checked_archive(file: InputFile, as_shown: bool) -> tuple[bytes, dict[int, list[Merge]]]:
    """The workbook if it is within the limits, with error cells as text; and by tab, merges that the reader misses."""
    parts = _unpacked(file)
    for name, xml in parts.items():
        check_extent(file.name, *(ods.extent(xml) if name == ods.CONTENT else xlsx.extent(xml)))
    if content := parts.get(ods.CONTENT):
        mended, merges = {ods.CONTENT: ods.mended(content, as_shown)}, ods.merges(content) if as_shown else {}
    else:
        mended, merges = xlsx.mended(parts, as_shown), {}
    if all(parts[name] == xml for name, xml in mended.items()):
        return file.content, merges
    rewritten = io.BytesIO()
    with zipfile.ZipFile(rewritten, "w") as archive:
        for name, xml in (parts | mended).items():
            archive.writestr(name, xml)
    return rewritten.getvalue(), merges


def _unpacked(file: InputFile) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_FILE_BYTES:
            raise refuse(file.name, f"unpacks to more than {MAX_FILE_BYTES // 2**20} MiB, the most that is read")
        parts = {}
        for entry in archive.infolist():
            with archive.open(entry) as stream:
                parts[entry.filename] = stream.read(entry.file_size)
    return parts
