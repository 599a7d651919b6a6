"""Processes on this machine that calculate. They know nothing of Prefect, and cannot outlive the run."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from typing import Any, ParamSpec, TypeVar

from fumarole.flows import collect_garbage_rarely
from fumarole.schemas.errors import FumaroleError

P = ParamSpec("P")
R = TypeVar("R")

_MOST_ON_WINDOWS = 61


@contextmanager
def in_processes(work: Callable[P, R], count: int) -> Iterator[Callable[P, R]]:
    """Gives `work` as a function that `count` threads can call at once, each served by a process."""
    context = multiprocessing.get_context("spawn")
    lifeline, our_end = context.Pipe(duplex=False)
    count = min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count

    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        if sys.platform != "win32":
            # A process started from this thread inherits it: Ctrl-C is for the run to handle.
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            return pool.submit(work, *args, **kwargs).result()
        except BrokenProcessPool:
            raise FumaroleError(
                "A worker process was killed, perhaps for want of memory. What was stored stays: "
                "run again, with fewer --workers."
            ) from None

    # Closing our end first stops the workers at once, where the pool would wait for their chunks.
    with lifeline, ProcessPoolExecutor(count, context, _hold_on, (lifeline,)) as pool, our_end:
        yield call


def _hold_on(lifeline: Any) -> None:
    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_garbage_rarely()
    threading.Thread(target=watch, daemon=True).start()
