"""Small helps with the rows that the pages read."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import pyarrow as pa

from fumarole.warehouse.loading import Connection

Row = dict[str, Any]
Key = TypeVar("Key", bound=Hashable)


def grouped(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups: dict[Key, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


@contextmanager
def lent(db: Connection, name: str, rows: pa.Table) -> Iterator[None]:
    db.register(name, rows)
    try:
        yield
    finally:
        db.unregister(name)
