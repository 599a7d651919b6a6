"""The catalog's schema: its native tables, and the views in sql/."""

from functools import cache
from importlib.resources import files

from fumarole.schemas.fields import FIELDS
from fumarole.schemas.tables import JOURNAL_TABLES, TABLES
from fumarole.warehouse.layout import sha256

# Each reads only those before it.
VIEWS = (
    "reviews",
    "batches",
    "results",
    "survey_samples",
    "point_surveys",
    "stack_emissions",
    "diffuse_points",
    "diffuse_sites",
    "verdicts",
)


@cache
def schema_sql() -> str:
    tables = [
        f"create table {name} ({', '.join(f'{quoted(column)} {FIELDS[column].type}' for column in table.columns)})"
        for name, table in (TABLES | JOURNAL_TABLES).items()
    ]
    views = [f"create view {name} as\n{view_sql(name)}" for name in VIEWS]
    return ";\n".join([*tables, *views])


def view_sql(name: str) -> str:
    return (files(__package__) / "sql" / f"{name}.sql").read_text("utf-8")


def schema_hash() -> str:
    return sha256(schema_sql().encode())[:8]


def quoted(name: str) -> str:
    return f'"{name}"'
