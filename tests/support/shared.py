"""Other people's files stay outside the project, in a folder beside it."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"needs ../shared/{name}: third-party data that is not part of the project")
    return SHARED / name
