"""Reviewers' decisions and withdrawals. Each is a commit of its own: nothing is changed, only added."""

from collections.abc import Sequence
from typing import Any, Literal

from fumarole.schemas.errors import WarehouseError, suggest
from fumarole.schemas.names import fold
from fumarole.warehouse import catalog, commits
from fumarole.warehouse.journal import BatchKey, Journal, Revision

Decision = Literal["accept", "reject"]

_RESULTS = """
    select results.sample_id, results.analyte, results.status, results.measured_mg_nm3, batches.revision,
        results.decision,
        (select list(member) from derived_members as links
            where links.region = $region and links.batch = $batch and links.analyte = results.analyte) as members
    from results join batches using (region, batch)
    where region = $region and batch = $batch
    order by sample_id, analyte
"""


def decide(
    journal: Journal,
    key: BatchKey,
    decision: Decision,
    sample_id: str,
    analyte: str | None,
    signature: tuple[str, str],
    revision: int | None = None,
) -> list[str]:
    """Without an analyte it takes each of the sample's results that the decision would change. Gives the analytes."""
    _standing(journal, key, revision)
    with catalog.connect(journal.warehouse) as db:
        rows = catalog.records(db, _RESULTS, {"region": key[0], "batch": key[1]})
    chosen = _choose(rows, decision, sample_id, analyte)
    subjects = [{"decision": decision, "sample_id": sample_id, "analyte": row["analyte"]} for row in chosen]
    _record(journal, key, revision or chosen[0]["revision"], subjects, signature)
    return [row["analyte"] for row in chosen]


def sign_off(journal: Journal, key: BatchKey, signature: tuple[str, str], revision: int | None = None) -> None:
    subject = {"decision": "sign_off", "sample_id": None, "analyte": None}
    _record(journal, key, revision or _standing(journal, key, None).revision, [subject], signature)


def withdraw(journal: Journal, key: BatchKey, reason: str, undo: bool = False) -> None:
    def events() -> commits.Events:
        if (key in journal.withdrawn) != undo:
            raise WarehouseError(f"{'/'.join(key)} is {'not' if undo else 'already'} withdrawn.")
        about = {"region": key[0], "batch": key[1], "revision": journal.revisions[key][-1].revision}
        return {"withdrawals": [about | {"reason": reason, "undo": undo}]}

    commits.record(journal, events)


def _choose(
    rows: Sequence[dict[str, Any]], decision: Decision, sample_id: str, analyte: str | None
) -> list[dict[str, Any]]:
    own = [row for row in rows if row["sample_id"] == sample_id]
    if not own:
        raise WarehouseError(
            f"The batch has no sample '{sample_id}'.{suggest(sample_id, (r['sample_id'] for r in rows))}"
        )
    named = [row for row in own if analyte is None or fold(row["analyte"]) == fold(analyte)]
    if not named:
        raise WarehouseError(f"Sample {sample_id} has no '{analyte}'. It has {', '.join(r['analyte'] for r in own)}.")
    goal = "valid" if decision == "accept" else "rejected"
    chosen = [row for row in named if row["status"] != goal]
    if not chosen:
        raise WarehouseError(f"Sample {sample_id}{f', {analyte}' if analyte else ''} is already {goal}.")
    if decision == "accept" and (empty := [row["analyte"] for row in chosen if row["measured_mg_nm3"] is None]):
        raise WarehouseError(f"Sample {sample_id} has no value for {', '.join(empty)}, so there is nothing to accept.")
    if decision == "accept" and analyte:
        barred = [row["analyte"] for row in own if row["decision"] == "reject"]
        if members := [name for name in chosen[0]["members"] or () if name in barred]:
            raise WarehouseError(f"A reviewer rejected {', '.join(members)}, which {analyte} is made from.")
    # A derived analyte follows a rejected member by itself, and comes back with it.
    measured = [row for row in chosen if not row["members"]]
    return measured if decision == "reject" and measured else chosen


def _standing(journal: Journal, key: BatchKey, revision: int | None) -> Revision:
    last = journal.revisions[key][-1]
    if key in journal.withdrawn:
        raise WarehouseError(f"{'/'.join(key)} is withdrawn.")
    if revision not in (None, last.revision):
        raise WarehouseError(f"{'/'.join(key)} is at revision {last.revision}, not {revision}. Look at it again.")
    return last


def _record(
    journal: Journal, key: BatchKey, revision: int, subjects: list[dict[str, Any]], signature: tuple[str, str]
) -> None:
    def events() -> commits.Events:
        _standing(journal, key, revision)
        about = {
            "region": key[0],
            "batch": key[1],
            "revision": revision,
            "reviewer": signature[0],
            "reason": signature[1],
        }
        return {"decisions": [about | subject for subject in subjects]}

    commits.record(journal, events)
