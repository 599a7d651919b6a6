"""Runs a command in this process, which spares its imports."""

import io
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from fumarole._cli import invoke


class Done(NamedTuple):
    status: int
    out: str
    err: str


def cli(*words):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            invoke([str(word) for word in words])
            status = 0
        except SystemExit as stop:
            status = stop.code or 0
    return Done(status, out.getvalue(), err.getvalue())
