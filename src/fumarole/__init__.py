"""From field sheets and gas chromatograph exports to QC-checked emission results.

The names in `__all__` are the public API. The sub-packages are private.
"""

from fumarole._api import Summary, check, read, run, sql
from fumarole.schemas.errors import FumaroleError, Problem
from fumarole.schemas.summary import ProcessedBatch, RefusedBatch
from fumarole.schemas.versions import PROGRAM_VERSION

__version__ = PROGRAM_VERSION
__all__ = ["FumaroleError", "Problem", "ProcessedBatch", "RefusedBatch", "Summary", "check", "read", "run", "sql"]
