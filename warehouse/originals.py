"""The original input files of a commit, in one zip file, each under `<its SHA-256>/<its name>`."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from fumarole.schemas.errors import WarehouseError
from fumarole.schemas.inputs import InputFile
from fumarole.warehouse.journal import Revision
from fumarole.warehouse.layout import ORIGINALS, read_stored, sha256


def pack(files: Iterable[InputFile]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in {_member(file.name, sha256(file.content)): file.content for file in files}.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def unpack(revision: Revision) -> list[InputFile]:
    path = revision.commit.folder / ORIGINALS
    try:
        archive = _open(path, revision.commit.files[ORIGINALS])
        return [InputFile(name, archive.read(_member(name, digest))) for name, digest, _ in revision.files]
    except (zipfile.BadZipFile, zlib.error, KeyError) as error:
        raise WarehouseError(f"{path} is damaged ({error}). Restore it from a backup.") from None


@lru_cache(maxsize=1)
def _open(path: Path, digest: str) -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO(read_stored(path, digest)))


def _member(name: str, digest: str) -> str:
    return f"{digest}/{posixpath.basename(name)}"
