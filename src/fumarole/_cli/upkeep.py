"""Commands that look after the warehouse and its history."""

import sys
from typing import Annotated

import typer

from fumarole._cli.options import BatchArgument, FormatOption, RegionOption, WarehouseOption
from fumarole._cli.output import print_records, say
from fumarole._cli.review import Reason, follow_up, open_batch

app = typer.Typer()


@app.command()
def history(
    batch: BatchArgument, region: RegionOption = None, form: FormatOption = "table", warehouse: WarehouseOption = None
) -> None:
    """List a batch's revisions with their causes, its decisions and its withdrawals."""
    from fumarole.warehouse.history import history

    print_records(history(*open_batch(warehouse, batch, region)), form)


@app.command()
def diff(
    batch: BatchArgument,
    old: Annotated[int | None, typer.Argument(help="A revision. Default: the one before NEW.")] = None,
    new: Annotated[int | None, typer.Argument(help="A revision. Default: the last.")] = None,
    region: RegionOption = None,
    form: FormatOption = "table",
    warehouse: WarehouseOption = None,
) -> None:
    """Show the verdicts, limits, statuses and values that differ between two revisions of a batch."""
    from fumarole.warehouse import history

    before, after, changes = history.diff(*open_batch(warehouse, batch, region), old, new)
    why = "; ".join(history.causes(before, after)) if before is not after else "there is nothing to compare"
    say(f"Revision {before.revision} to {after.revision}: {why}.", sys.stdout if form == "table" else sys.stderr)
    if changes or form != "table":
        print_records(changes, form, ("change", "subject", "analyte", "before", "after"))
    else:
        say("No value, status, limit or verdict changed.")


@app.command()
def withdraw(
    batch: BatchArgument,
    reason: Reason,
    undo: Annotated[bool, typer.Option("--undo", help="Bring a withdrawn batch back.")] = False,
    region: RegionOption = None,
    warehouse: WarehouseOption = None,
) -> None:
    """Take a batch out of the views, until its own files change. Its history stays."""
    from fumarole.warehouse import decisions

    journal, key = open_batch(warehouse, batch, region)
    decisions.withdraw(journal, key, reason, undo)
    follow_up(journal, f"{'Reinstated' if undo else 'Withdrew'} {'/'.join(key)}.")


@app.command()
def verify(warehouse: WarehouseOption = None) -> None:
    """Check every stored file against its hash, and name what is damaged or missing."""
    from fumarole.warehouse import verifying
    from fumarole.warehouse.layout import Warehouse

    found = verifying.verify(Warehouse.at(warehouse))
    for fault in found.faults:
        say(fault)
    state = f"{len(found.faults)} fault(s)" if found.faults else "all intact"
    say(f"{found.commits} commit(s), {found.files} files: {state}.")
    if found.faults:
        raise typer.Exit(1)


@app.command()
def rebuild(warehouse: WarehouseOption = None) -> None:
    """Build the DuckDB catalog anew from the Parquet files."""
    from fumarole.warehouse import catalog
    from fumarole.warehouse.layout import Warehouse

    target = Warehouse.at(warehouse).required()
    catalog.refresh(target, anew=True)
    held_open = "" if catalog.is_fresh(target) else " Another program has it open; close that and rebuild again."
    say(f"Rebuilt {target.catalog}.{held_open}")
