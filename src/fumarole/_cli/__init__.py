"""The command line. Each command imports what it needs when it is called."""

import gc
import io
import os
import signal
import sys
import threading
from typing import Annotated

import typer

from fumarole._cli import batches, queries, report, review, serve, setup, upkeep, validate
from fumarole._cli.output import say
from fumarole.flows import collect_garbage_rarely
from fumarole.schemas.errors import FumaroleError
from fumarole.schemas.versions import PROGRAM_VERSION
from fumarole.warehouse.catalog import interruptible

_INTERRUPTED = 128 + signal.SIGINT
_STOP_GRACE_S = 60

app = typer.Typer(
    help="From field sheets and gas chromatograph exports to QC-checked emission results.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
)
for module in (batches, setup, queries, report, serve, upkeep):
    app.add_typer(module.app)
app.add_typer(review.app, name="review")
app.add_typer(validate.app, name="validate")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"fumarole {PROGRAM_VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


def _stop(*_: object) -> None:
    """An interrupt can get lost or stuck in a library. The warehouse is safe to leave at any moment."""
    backstop = threading.Timer(_STOP_GRACE_S, os._exit, (_INTERRUPTED,))
    backstop.daemon = True
    backstop.start()
    raise KeyboardInterrupt


def main() -> None:
    collect_garbage_rarely()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a redirected stream in a code page without Chinese.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
    try:
        invoke(sys.argv[1:])
    finally:
        # Spares the interpreter a last sweep over everything that was imported.
        gc.freeze()


def invoke(arguments: list[str]) -> None:
    try:
        with interruptible():
            app(arguments, prog_name="fumarole")
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (FumaroleError, OSError) as error:
        say(str(error), sys.stderr)
        sys.exit(getattr(error, "exit_status", 1))
