"""How far the reports have been brought. Asking costs no heavy import."""

from fumarole.reports.folder import INDEX
from fumarole.schemas.versions import PROGRAM_VERSION
from fumarole.warehouse.layout import MANIFEST_HASH, Warehouse, read_stored
from fumarole.warehouse.views import schema_hash

_NAME = "reports"


def reported_until(warehouse: Warehouse) -> int | None:
    """The last commit that the pages show. None without an index, after an upgrade, or for other commits."""
    mark = warehouse.bookmark(_NAME)
    number = mark.partition(" ")[0]
    if not (number.isdecimal() and (warehouse.reports / INDEX).is_file()):
        return None
    commit = int(number)
    exists = not commit or warehouse.commit_folder(commit).is_dir()
    return commit if exists and mark == _mark(warehouse, commit) else None


def is_reported(warehouse: Warehouse) -> bool:
    return reported_until(warehouse) == max(warehouse.commit_numbers(), default=0)


def set_reported(warehouse: Warehouse, commit: int) -> None:
    warehouse.set_bookmark(_NAME, _mark(warehouse, commit))


def forget_reported(warehouse: Warehouse) -> None:
    warehouse.set_bookmark(_NAME, "")


def _mark(warehouse: Warehouse, commit: int) -> str:
    digest = read_stored(warehouse.commit_folder(commit) / MANIFEST_HASH)[:12].hex() if commit else ""
    return f"{commit} {digest} {PROGRAM_VERSION} {schema_hash()}"
