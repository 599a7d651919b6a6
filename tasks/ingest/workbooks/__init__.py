"""What the workbook reader would lose, format by format: error cells, percentages and merged cells."""

import re

from fumarole.schemas.errors import refuse
from fumarole.schemas.inputs import MAX_SHEET_CELLS, MAX_SHEET_ROWS

Place = tuple[int, int]
# The first and the last cell, counted from 0.
Merge = tuple[Place, Place]


def check_extent(file_name: str, rows: int, columns: int) -> None:
    """The reader lays out every cell between a tab's corners, filled or not."""
    if rows > MAX_SHEET_ROWS or rows * columns > MAX_SHEET_CELLS:
        limits = f"at most {MAX_SHEET_ROWS:,} rows and {MAX_SHEET_CELLS:,} cells are read"
        raise refuse(file_name, f"a tab reaches row {rows:,} and column {columns:,}; {limits}. Clear stray cells")


def percent_text(fraction: float) -> str:
    """With an exponent, so that it says nothing of the decimal mark in typed cells."""
    return f"{fraction * 100:.11e}%"


def is_percent_format(code: str) -> bool:
    # A quoted or escaped % is only a label.
    return "%" in re.sub(r'"[^"]*"|\\.', "", code)
