"""Any bytes give peaks or a refusal, whichever reader takes them."""

import math
import random

import pytest

from fumarole.schemas.errors import Refusal
from fumarole.schemas.inputs import InputFile
from fumarole.tasks.ingest.exports.registry import read_exports
from support.exports import WRITERS, export_files
from support.shared import shared

PLAIN = b"injection,compound,area,rt_min,injected_at\ns1,DMF,120.5,4.5,2026-03-16 09:05\ns2,,,,2026-03-16 09:35\n"
SPLINTERS = [b"", b"\0", b"\n", b"\r", b"\t", b",", b";", b'"', b"[", b"-", b"1e999", b"nan", b"\xff\xfe", b"9" * 400]


def mutated(content, rng):
    for _ in range(rng.randint(1, 4)):
        start, lines = rng.randrange(len(content) + 1), content.splitlines(keepends=True) or [b""]
        line = rng.randrange(len(lines))
        content = rng.choice(
            [
                content[:start] + rng.choice(SPLINTERS) + content[start + rng.randint(0, 12) :],
                content[:start] + rng.randbytes(1) + content[start + 1 :],
                content[:start],
                b"".join(lines[:line] + lines[line + rng.randint(1, 3) :]),
                b"".join([*lines[:line], rng.choice(lines), *lines[line:]]),
            ]
        )
    return content


def assert_peaks_or_refusal(files):
    try:
        peaks = [peak for injection in read_exports(files) for peak in injection.peaks]
    except Refusal as refusal:
        assert {problem.file for problem in refusal.problems} & {file.name for file in files}  # noqa: PT017
    else:
        assert all(math.isfinite(value) for peak in peaks for value in peak if isinstance(value, float))


def fuzz(files, rounds):
    rng = random.Random(files[0].name)
    for _ in range(rounds):
        victim = rng.choice(files)
        assert_peaks_or_refusal([f._replace(content=mutated(f.content, rng)) if f is victim else f for f in files])


@pytest.mark.parametrize("form", [*WRITERS, "plain"])
def test_mutated_fixtures(form):
    fuzz([InputFile("a.csv", PLAIN)] if form == "plain" else export_files(form), 100)


@pytest.mark.parametrize("vendor", ["andi", "chemstation", "masshunter", "msd-chemstation", "shimadzu"])
def test_mutated_real_files(vendor):
    root = shared(f"exports/{vendor}")
    small = [path for path in sorted(root.rglob("*")) if path.is_file() and path.stat().st_size < 30_000]
    for unit in dict.fromkeys(path.parent if path.parent.suffix == ".D" else path for path in small):
        paths = [path for path in small if unit in (path, path.parent)]
        fuzz([InputFile(path.relative_to(root).as_posix(), path.read_bytes()) for path in paths], 20)


@pytest.mark.parametrize("start", [b"", b"CDF\x01", b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", b"[Header]\n"])
def test_random_bytes(start):
    rng = random.Random(start)
    for _ in range(40):
        assert_peaks_or_refusal([InputFile("a.txt", start + rng.randbytes(rng.randrange(600)))])
