"""A reviewer's decisions."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from fumarole._cli.options import BatchArgument, RegionOption, WarehouseOption, not_blank
from fumarole._cli.output import say

if TYPE_CHECKING:
    from fumarole.warehouse.journal import BatchKey, Journal

app = typer.Typer(
    help="Accept or reject a result, or sign off a batch. Decisions are only ever added.", no_args_is_help=True
)

Sample = Annotated[str, typer.Argument(metavar="SAMPLE")]
Analyte = Annotated[str | None, typer.Argument(metavar="[ANALYTE]", help="Default: all of the sample's.")]
Reviewer = Annotated[str, typer.Option("--by", metavar="NAME", callback=not_blank, help="Who decides.")]
Reason = Annotated[str, typer.Option("--reason", callback=not_blank, help="Why.")]
Revision = Annotated[int | None, typer.Option(min=1, help="The revision that you looked at; any other is refused.")]


def open_batch(warehouse: Path | None, batch: str, region: str | None) -> tuple["Journal", "BatchKey"]:
    from fumarole.warehouse.journal import Journal
    from fumarole.warehouse.layout import Warehouse

    journal = Journal(Warehouse.at(warehouse).required())
    return journal, journal.find(batch, region)


def follow_up(journal: "Journal", done: str) -> None:
    from fumarole.flows.publishing import publish_views

    say(done)
    publish_views(journal.warehouse, journal)


def _add_command(decision: Literal["accept", "reject"], purpose: str) -> None:
    @app.command(decision, help=purpose)
    def command(
        batch: BatchArgument,
        sample: Sample,
        by: Reviewer,
        reason: Reason,
        analyte: Analyte = None,
        revision: Revision = None,
        region: RegionOption = None,
        warehouse: WarehouseOption = None,
    ) -> None:
        from fumarole.warehouse.decisions import decide

        journal, key = open_batch(warehouse, batch, region)
        analytes = decide(journal, key, decision, sample, analyte, (by, reason), revision)
        follow_up(journal, f"{decision.title()}ed {', '.join(analytes)} of sample {sample} in {'/'.join(key)}.")


_add_command("accept", "Accept a flagged or rejected result: it counts as valid.")
_add_command("reject", "Reject a result: it leaves the averages.")


@app.command("sign-off")
def sign_off(
    batch: BatchArgument,
    by: Reviewer,
    reason: Reason,
    revision: Revision = None,
    region: RegionOption = None,
    warehouse: WarehouseOption = None,
) -> None:
    """Sign off a batch's current revision."""
    from fumarole.warehouse import decisions

    journal, key = open_batch(warehouse, batch, region)
    decisions.sign_off(journal, key, (by, reason), revision)
    follow_up(journal, f"Signed off {'/'.join(key)}, revision {journal.decisions[-1]['revision']}.")
