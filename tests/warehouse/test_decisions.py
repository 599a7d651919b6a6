import shutil

import pytest

from fumarole.warehouse import decisions
from fumarole.warehouse.journal import Journal
from fumarole.warehouse.layout import Warehouse
from support.batches import tube
from support.cli import cli
from support.warehouses import query, store

SIGNED = ("--by", "QC desk", "--reason", "Looked at the chromatogram")


def batch():
    """S1 is clean, S2 broke through for 1-hexene (60 + 6), S3 lacks its back section; each at its own point."""
    tubes = tube(50, 60, 70).peak("S2-back", "1-hexene", area=600).unexported("S3-back")
    return tubes.cells("S2", point="P2").cells("S3", point="P3")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    root = tmp_path_factory.mktemp("decided")
    return store(batch().write(root / "b"), root / "warehouse").root


@pytest.fixture
def warehouse(stored, tmp_path):
    return shutil.copytree(stored, tmp_path / "warehouse")


def decide(warehouse, decision, sample, analyte=None):
    journal = Journal(Warehouse.at(warehouse))
    decisions.decide(journal, ("north", "b"), decision, sample, analyte, ("QC desk", "Looked at it"))


def statuses(warehouse, sample):
    return dict(query(warehouse, "select analyte, status from results where sample_id = ?", sample))


def stack(warehouse, point, analyte):
    sql = "select concentration_mg_nm3, verdict, reasons from stack_emissions where point = ? and analyte = ?"
    return query(warehouse, sql, point, analyte)[0]


def test_an_accepted_result_enters_its_sum_and_the_averages(warehouse):
    assert stack(warehouse, "P2", "sum-olefins")[:2] == (None, "incomplete")
    assert cli("review", "accept", "b", "S2", "1-hexene", *SIGNED, "--warehouse", warehouse).status == 0
    assert stack(warehouse, "P2", "sum-olefins") == (
        pytest.approx(126),
        "complies",
        "accepted by a reviewer: breakthrough",
    )
    shown = "select status, automatic_status, reasons, reviewer, reported from results where decision = 'accept'"
    assert query(warehouse, shown) == [("valid", "rejected", "breakthrough", "QC desk", "66.0")]


def test_a_rejected_member_rejects_its_sum_and_brings_it_back(warehouse):
    decide(warehouse, "reject", "S1", "1-octene")
    assert statuses(warehouse, "S1") == {"1-hexene": "valid", "1-octene": "rejected", "sum-olefins": "rejected"}
    assert stack(warehouse, "P1", "sum-olefins")[1] == "incomplete"
    assert "rejected by a reviewer" in stack(warehouse, "P1", "sum-olefins")[2]
    decide(warehouse, "accept", "S1", "1-octene")
    assert set(statuses(warehouse, "S1").values()) == {"valid"}
    assert query(warehouse, "select decision, state from reviews order by decision_id") == [
        ("reject", "superseded"),
        ("accept", "in_force"),
    ]


def test_an_accepted_sum_does_not_outlast_a_members_rejection(warehouse):
    decide(warehouse, "accept", "S2")
    decide(warehouse, "reject", "S2", "1-octene")
    assert statuses(warehouse, "S2") == {"1-hexene": "valid", "1-octene": "rejected", "sum-olefins": "rejected"}


def test_a_sum_cannot_be_accepted_over_a_member_that_a_reviewer_rejected(warehouse):
    decide(warehouse, "reject", "S1", "1-octene")
    done = cli("review", "accept", "b", "S1", "sum-olefins", *SIGNED, "--warehouse", warehouse)
    assert (done.status, "1-octene" in done.err) == (1, True)


def test_decisions_lapse_with_their_revision(warehouse, tmp_path):
    decide(warehouse, "accept", "S2", "1-hexene")
    cli("review", "sign-off", "b", *SIGNED, "--warehouse", warehouse)
    assert query(warehouse, "select signed_off_by from batches") == [("QC desk",)]
    store(batch().cells("S2", volume_l=11).write(tmp_path / "b"), warehouse)
    assert statuses(warehouse, "S2")["1-hexene"] == "rejected"
    assert query(warehouse, "select signed_off_by from batches") == [(None,)]
    assert query(warehouse, "select distinct revision, state from reviews") == [(1, "lapsed")]


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (("accept", "b", "S3", "1-hexene", *SIGNED), 1, "no value for 1-hexene"),
        (("accept", "b", "S1", *SIGNED), 1, "already valid"),
        (("reject", "b", "S11", *SIGNED), 1, "Did you mean 'S1'?"),
        (("reject", "b", "S1", "benzene", *SIGNED), 1, "It has 1-hexene"),
        (("reject", "nope", "S1", *SIGNED), 1, "no batch 'nope'"),
        (("sign-off", "b", *SIGNED, "--revision", 2), 1, "at revision 1, not 2"),
        (("sign-off", "b", "--by", "QC desk"), 2, "--reason"),
        (("sign-off", "b", "--by", " ", "--reason", "fine"), 2, "must not be empty"),
    ],
)
def test_what_cannot_be_decided_is_not_recorded(warehouse, words, status, message):
    done = cli("review", *words, "--warehouse", warehouse)
    assert (done.status, message in done.err) == (status, True), done.err
    assert query(warehouse, "select * from reviews") == []
