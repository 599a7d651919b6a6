"""The command that writes the reports' pages."""

from typing import Annotated

import typer

from fumarole._cli.options import RegionOption, WarehouseOption
from fumarole._cli.output import progress_display, say

app = typer.Typer()

Batches = Annotated[
    list[str] | None,
    typer.Argument(metavar="[BATCH]...", help="Names, or REGION/NAME. Default: every page that is not current."),
]


@app.command()
def report(batches: Batches = None, region: RegionOption = None, warehouse: WarehouseOption = None) -> None:
    """Write the report pages and Data Docs, from the warehouse alone."""
    from fumarole.flows.publishing import write_reports
    from fumarole.warehouse.layout import Warehouse

    with progress_display() as progress:
        count, pages = write_reports(Warehouse.at(warehouse), batches or (), region, progress)
    say(f"Wrote {count} page(s). Open:")
    for page in pages:
        say(str(page))
