"""Checks every stored file against its recorded hash."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from fumarole.schemas.errors import WarehouseError
from fumarole.warehouse.journal import read_manifest
from fumarole.warehouse.layout import Warehouse


@dataclass
class Verification:
    commits: int = 0
    files: int = 0
    faults: list[str] = field(default_factory=list)


def verify(warehouse: Warehouse) -> Verification:
    """Goes on after a fault, so that one pass names all that must be restored."""
    last = max(warehouse.required().last_known_commit(), *warehouse.commit_numbers(), 0)
    found = Verification(commits=last)
    previous: str | None = ""
    for number in range(1, last + 1):
        folder = warehouse.commit_folder(number)
        try:
            manifest, digest = read_manifest(folder)
        except WarehouseError as error:
            found.faults.append(str(error))
            previous = None
            continue
        if previous not in (None, manifest["previous"]):
            found.faults.append(f"{folder} does not follow the commit before it: it is from another warehouse.")
        previous = digest
        found.files += 1 + len(manifest["files"])
        found.faults += filter(None, (_fault(folder / name, recorded) for name, recorded in manifest["files"].items()))
    return found


def _fault(path: Path, recorded: str) -> str | None:
    try:
        with path.open("rb") as file:
            intact = hashlib.file_digest(file, "sha256").hexdigest() == recorded
    except FileNotFoundError:
        return f"{path} is missing."
    except OSError as error:
        return f"{path} cannot be read: {error.strerror}."
    return None if intact else f"{path} is damaged: its hash is not the recorded one."
