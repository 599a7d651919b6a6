"""Whatever stops a run, every batch is wholly old or wholly new, and the next run ends as an undisturbed one."""

import json
import os
import random
import shutil
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pytest

from fumarole.schemas.errors import WarehouseError
from fumarole.warehouse.layout import Warehouse
from fumarole.warehouse.verifying import verify
from support import faults
from support.faults import store
from support.processes import Child, command, finish, succeed
from support.warehouses import query, view_rows

REVISIONS = [("a", 2), ("b", 2), ("c", 1), ("d", 1)]


def rows_of(views, name):
    """A batch and its site have the same name."""
    return {view: [row for row in rows if name in row[:3]] for view, rows in views.items()}


def users_file(folder):
    with duckdb.connect(folder / "fumarole.duckdb", read_only=True) as db:
        return db.execute("select * from results order by all").fetchall()


def assert_whole(folder, undisturbed):
    """Gives the batches that are new. Reading mends the catalog, so it reads a copy and leaves that to the next run."""
    copy = shutil.copytree(folder, folder.with_name("copy"))
    shown, views = {"results": users_file(copy)}, view_rows(copy)
    assert verify(Warehouse(copy)).faults == []
    shutil.rmtree(copy)
    for name in "abcd":
        either = [rows_of(undisturbed.old, name), rows_of(undisturbed.new, name)]
        assert rows_of(views, name) in either
        assert rows_of(shown, name)["results"] in [rows["results"] for rows in either]
    return "".join(name for name in "abd" if rows_of(views, name) == rows_of(undisturbed.new, name))


def assert_recovers(folder, undisturbed):
    store(undisturbed.inbox, folder)
    assert users_file(folder) == undisturbed.new["results"]
    assert view_rows(folder) == undisturbed.new
    assert query(folder, "select batch, revision from batches order by all") == REVISIONS
    assert not [path for path in (folder / ".work").iterdir() if path.is_dir()]


def afresh(folder, undisturbed):
    shutil.rmtree(folder)
    shutil.copytree(undisturbed.warehouse, folder)


def trace(folder, undisturbed):
    return json.loads(succeed(faults.store_traced, undisturbed.inbox, folder))


def test_a_commit_is_on_disk_before_its_one_rename(undisturbed, folder):
    steps = trace(folder, undisturbed)
    commit = folder / "commits" / "00000002"
    at = steps.index(["rename", str(commit)])
    synced = [Path(path) for call, path in steps[:at] if call == "fsync"]
    assert {path.name for path in synced if path.parent == synced[-1]} == {path.name for path in commit.iterdir()}
    assert steps[at + 1] == ["fsync", str(commit.parent)]


def test_killed_at_each_step_of_a_commit_and_of_the_catalog(undisturbed, folder):
    steps = trace(folder, undisturbed)
    tables = [number for number, (_, path) in enumerate(steps) if path.endswith(".parquet")]
    published = steps.index(["rename", str(folder / "commits" / "00000002")])
    assert ["replace", str(folder / "fumarole.duckdb")] in steps[published:]
    # The tables between the first and the last are the same step again.
    for number in sorted(set(range(len(steps))) - set(tables[1:-1])):
        afresh(folder, undisturbed)
        assert finish(faults.store_killed_at_step, number, undisturbed.inbox, folder)[0] == -signal.SIGKILL
        assert assert_whole(folder, undisturbed) == ("abd" if number > published else ""), steps[number]
        assert_recovers(folder, undisturbed)


def test_killed_at_random_moments(undisturbed, folder):
    calls = int(succeed(faults.store_killed_at_call, None, undisturbed.inbox, folder))
    generator, seen = random.Random(5), set()
    for part in range(5):
        afresh(folder, undisturbed)
        moment = generator.randrange(1 + calls * part // 5, calls * (part + 1) // 5)
        assert finish(faults.store_killed_at_call, moment, undisturbed.inbox, folder)[0] == -signal.SIGKILL
        seen.add(assert_whole(folder, undisturbed))
        assert_recovers(folder, undisturbed)
    assert len(seen) > 1


def test_killed_while_the_warehouse_is_created(undisturbed, tmp_path):
    assert finish(faults.store_killed_at_step, 1, undisturbed.inbox, tmp_path)[0] == -signal.SIGKILL
    store(undisturbed.inbox, tmp_path)
    assert view_rows(tmp_path) == undisturbed.new


@contextmanager
def small_disk(place):
    """Whether one could be mounted."""
    place.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=64m", "tmpfs", place]
    mounted = bool(shutil.which("mount")) and subprocess.run(mount, capture_output=True).returncode == 0
    try:
        yield mounted
    finally:
        if mounted:
            subprocess.run(["umount", "--lazy", place], check=True)


@pytest.mark.parametrize(("room", "stored"), [("for no table", ""), ("for no catalog", "abd"), ("for one", "abd")])
def test_a_full_disk(undisturbed, tmp_path, room, stored):
    catalog_bytes = (undisturbed.warehouse / "fumarole.duckdb").stat().st_size
    free = {"for no table": 4096, "for no catalog": catalog_bytes // 2, "for one": catalog_bytes + 2**18}[room]
    with small_disk(disk := tmp_path / "disk") as mounted:
        folder = shutil.copytree(undisturbed.warehouse, disk / "warehouse")
        if mounted:
            (disk / "ballast").write_bytes(bytes(shutil.disk_usage(disk).free - free))
            with pytest.raises((OSError, WarehouseError), match="No space left"):
                store(undisturbed.inbox, folder)
            (disk / "ballast").unlink()
        else:
            status, output = finish(faults.store_within, min(free, catalog_bytes // 2), undisturbed.inbox, folder)
            assert status == 1
            assert "File too large" in output
        assert assert_whole(folder, undisturbed) == stored
        assert_recovers(folder, undisturbed)


def test_two_writers_take_turns_and_do_no_work_twice(undisturbed, folder, prefect_url):
    run = (command, "run", undisturbed.inbox, "--warehouse", folder)
    with Warehouse(folder).lock("run") as turn, Child(*run) as one, Child(*run) as other:
        for writer in (one, other):
            writer.until(lambda writer=writer: "Waiting for another run" in writer.output)
        turn.release()
        assert (one.wait(), other.wait()) == (0, 0)
    first, second = sorted((one.output, other.output), key=lambda output: "0 batches processed" in output)
    assert "3 batches processed, 1 unchanged" in first
    assert "0 batches processed, 4 unchanged" in second
    assert Warehouse(folder).commit_numbers() == [1, 2]
    assert_recovers(folder, undisturbed)


def test_an_interrupted_backfill_resumes(undisturbed, folder, prefect_url):
    backfill = ("backfill", undisturbed.inbox, "--warehouse", folder)
    assert finish(faults.command_killed_at_commit, 3, *backfill)[0] == -signal.SIGKILL
    assert len(assert_whole(folder, undisturbed)) == 1
    assert "2 batches processed, 2 unchanged" in succeed(command, *backfill)
    assert_recovers(folder, undisturbed)


@pytest.mark.parametrize("read_only", [True, False])
def test_a_reviewer_who_holds_the_file_open_blocks_nobody(undisturbed, folder, read_only):
    with Child(faults.hold_open, folder / "fumarole.duckdb", read_only) as reviewer:
        reviewer.until(lambda: "holding 3" in reviewer.output)
        assert view_rows(folder) == undisturbed.old
        assert_recovers(folder, undisturbed)
        os.kill(reviewer.pid, signal.SIGKILL)
    assert users_file(folder) == undisturbed.new["results"]
