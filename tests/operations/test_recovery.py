"""Files that are deleted, damaged, moved, or from a later version."""

import json
import shutil

import duckdb
import pytest

from support.faults import store
from support.processes import command, finish, succeed
from support.warehouses import view_rows


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def batches_in_the_users_file(folder):
    with duckdb.connect(folder / "fumarole.duckdb", read_only=True) as db:
        return db.execute("select count(*) from batches").fetchone()[0]


@pytest.mark.parametrize("lost", [["fumarole.duckdb"], [".work"], ["fumarole.duckdb", ".work"]])
def test_derived_files_come_back_even_with_nothing_to_do(undisturbed, folder, lost):
    store(undisturbed.inbox, folder)
    for path in (folder / name for name in lost):
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    assert "0 batches processed, 4 unchanged" in succeed(command, "run", undisturbed.inbox, "--warehouse", folder)
    assert batches_in_the_users_file(folder) == 4
    assert view_rows(folder) == undisturbed.new


def test_the_folder_can_be_moved(undisturbed, folder):
    moved = folder.rename(folder.with_name("lab's [仓库] *"))
    assert batches_in_the_users_file(moved) == 3
    assert view_rows(moved) == undisturbed.old
    store(undisturbed.inbox, moved)
    assert view_rows(moved) == undisturbed.new
    assert not folder.exists()


def test_a_backup_of_the_marker_and_the_commits_is_enough(undisturbed, tmp_path):
    shutil.copytree(undisturbed.warehouse / "commits", tmp_path / "commits")
    shutil.copy(undisturbed.warehouse / "fumarole.json", tmp_path)
    assert "all intact" in succeed(command, "verify", "--warehouse", tmp_path)
    succeed(command, "rebuild", "--warehouse", tmp_path)
    assert batches_in_the_users_file(tmp_path) == 3
    assert view_rows(tmp_path) == undisturbed.old


def test_rebuild_restores_a_damaged_catalog(undisturbed, folder):
    for path in (folder / "fumarole.duckdb", *folder.glob(".work/catalog-*.db")):
        path.write_bytes(path.read_bytes()[:5000])
    (folder / "fumarole.duckdb.wal").write_bytes(b"left by a reviewer's program")
    succeed(command, "rebuild", "--warehouse", folder)
    assert batches_in_the_users_file(folder) == 3
    assert view_rows(folder) == undisturbed.old


def test_verify_names_every_damaged_and_missing_file(undisturbed, folder):
    store(undisturbed.inbox, folder)
    first, second = sorted((folder / "commits").iterdir())
    flip_a_bit(first / "peaks.parquet")
    (first / "originals.zip").unlink()
    flip_a_bit(second / "manifest.json")
    status, output = finish(command, "verify", "--warehouse", folder)
    assert status == 1
    assert f"{first / 'peaks.parquet'} is damaged" in output
    assert f"{first / 'originals.zip'} is missing" in output
    assert f"{second / 'manifest.json'} is damaged" in output
    assert "3 fault(s)" in output


def test_rebuild_does_not_load_a_damaged_table(folder):
    flip_a_bit(damaged := folder / "commits" / "00000001" / "peaks.parquet")
    status, output = finish(command, "rebuild", "--warehouse", folder)
    assert status == 1
    assert output.startswith(f"{damaged} is damaged")
    assert batches_in_the_users_file(folder) == 3


@pytest.mark.parametrize("number", ["00000001", "00000002"])
def test_a_lost_commit_is_named_and_not_built_upon(undisturbed, folder, number):
    store(undisturbed.inbox, folder)
    shutil.rmtree(lost := folder / "commits" / number)
    for call in (["verify"], ["run", undisturbed.inbox]):
        status, output = finish(command, *call, "--warehouse", folder)
        assert status == 1
        assert f"{lost} is missing" in output


def test_a_newer_format_is_refused_and_left_as_it_is(undisturbed, folder):
    (folder / "fumarole.json").write_text(json.dumps({"format": 999}))
    before = snapshot(folder)
    for call in (["run", undisturbed.inbox], ["sql", "select 1"], ["verify"], ["rebuild"]):
        status, output = finish(command, *call, "--warehouse", folder)
        assert status == 1
        assert "has warehouse format 999" in output
        assert len(output.splitlines()) == 1
    assert snapshot(folder) == before
