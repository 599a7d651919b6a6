"""A batch's past: its revisions, what caused each, and what each changed."""

from collections.abc import Iterator
from typing import Any

from fumarole.schemas.errors import WarehouseError
from fumarole.warehouse.journal import BatchKey, Journal, Revision


def history(journal: Journal, key: BatchKey) -> list[dict[str, Any]]:
    revisions = journal.revisions[key]
    events = [
        (now.commit.number, now.commit.created_at, now.revision, "processed", "; ".join(causes(before, now)))
        for before, now in zip([None, *revisions], revisions, strict=False)
    ]
    for entry in (*journal.decisions, *journal.withdrawals):
        if (entry["region"], entry["batch"]) == key:
            event = entry.get("decision") or ("reinstated" if entry["undo"] else "withdrawn")
            subject = f"sample {entry['sample_id']}, {entry['analyte']}: " if entry.get("sample_id") else ""
            by = f" ({entry['reviewer']})" if "reviewer" in entry else ""
            events.append((entry["commit"], entry["at"], entry["revision"], event, f"{subject}{entry['reason']}{by}"))
    names = ("revision", "at_utc", "event", "detail", "commit")
    return [
        dict(zip(names, (r, at, event, detail, commit), strict=True)) for commit, at, r, event, detail in sorted(events)
    ]


def causes(before: Revision | None, now: Revision) -> Iterator[str]:
    if before is None:
        yield "first stored"
        return
    old, new = ({name: digest for name, digest, _ in revision.files} for revision in (before, now))
    if before.inputs_hash != now.inputs_hash:
        for word, names in (
            ("changed", {name for name in old.keys() & new.keys() if old[name] != new[name]}),
            ("added", new.keys() - old.keys()),
            ("removed", old.keys() - new.keys()),
        ):
            if names:
                yield f"{word}: {', '.join(sorted(names))}"
    if before.method_hash != now.method_hash:
        yield "the method changed"
    if before.permits_hash != now.permits_hash:
        yield "a permit changed"
    if before.calculation_version != now.calculation_version or before.fingerprint == now.fingerprint:
        yield f"recomputed by fumarole {now.program_version}"


def diff(
    journal: Journal, key: BatchKey, old: int | None, new: int | None
) -> tuple[Revision, Revision, list[dict[str, Any]]]:
    """Two revisions, by default the last two, each among the other batches as they stood when the later was stored."""
    from fumarole.warehouse.changes import compare

    revisions = journal.revisions[key]
    new = len(revisions) if new is None else new
    old = max(new - 1, 1) if old is None else old
    if not (1 <= old <= len(revisions) and 1 <= new <= len(revisions)):
        raise WarehouseError(f"{'/'.join(key)} has revisions 1 to {len(revisions)}.")
    before, after = revisions[old - 1], revisions[new - 1]
    until = max(before.commit.number, after.commit.number)
    earlier, later = (Journal(journal.warehouse, number) for number in (until - 1, until))

    def with_own(state: Journal, own: Revision) -> list[Revision]:
        return [*(revision for revision in state.current() if revision.key != key), own]

    # Batches of one commit may share a survey, so the step to the next revision is that whole commit's.
    others_before = earlier if new == old + 1 else later
    changes = compare(with_own(others_before, before), with_own(later, after), later.decisions, only=key)
    return before, after, changes if old != new else []
