"""What a run or a check gives back."""

from dataclasses import dataclass

from fumarole.schemas.errors import Problem


@dataclass(frozen=True, kw_only=True)
class ProcessedBatch:
    """A batch that was calculated, with the number of its results in each status."""

    region: str
    batch: str
    method: str
    valid: int
    flagged: int
    rejected: int
    notes: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class RefusedBatch:
    """A batch that could not be read. Its region and name are None if batch.yaml did not give them."""

    folder: str
    problems: tuple[Problem, ...]
    region: str | None = None
    batch: str | None = None
