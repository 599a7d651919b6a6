"""Puts the simulated inbox where a user can look at it and change it."""

import shutil
from importlib.resources import files
from pathlib import Path


def copy_inbox(target: Path) -> Path:
    """An inbox that is there already is the user's: it stays as it is."""
    if not target.exists():
        shutil.copytree(str(files("fumarole.examples") / "inbox"), target, copy_function=shutil.copyfile)
    return target
