import pandas as pd
import pytest

from fumarole.expectations.data_docs import data_docs
from fumarole.expectations.judge import ExpectationError
from support.batches import tube
from support.pages import between, page_text, report
from support.warehouses import query


def test_every_failing_sample_is_named_and_the_counts_are_the_stored_ones(tmp_path):
    batch = tube(*[50] * 105).cells(storage_c=None)
    batch.peak("S*-back", "1-hexene", area=1000).peak("S*-back", "1-octene", area=1000).write(tmp_path / "in" / "many")
    warehouse = report(tmp_path / "in", tmp_path / "w")
    text = page_text(warehouse, "data-docs", "many")
    stored = dict(query(warehouse.root, "select outcome, count(*) from qc_checks group by outcome"))
    for outcome, count in stored.items():
        assert f"{count:,} checks {outcome.replace('_', ' ')}" in text
    assert text.count("16.7 % in the back section") == 210
    assert "Tube S105, 1-octene: 16.7 %" in text
    # Great Expectations would fail a missing value; the stored outcome is that it was not assessed.
    assert text.count("The sample was kept cool") == 1
    assert "not assessed The sample was kept cool [storage] 105" in between(text, "Not assessed", "Written")


def checks(value, outcome, basis="house"):
    row = {"rule": "breakthrough", "criterion": "main", "low": float("nan"), "high": 5.0, "strict": False}
    return pd.DataFrame([row | {"value": value, "outcome": outcome, "basis": basis}])


@pytest.mark.parametrize(("value", "outcome"), [(5.1, "passed"), (5.0, "failed")])
def test_data_docs_that_would_disagree_with_the_warehouse_are_not_made(value, outcome):
    with pytest.raises(ExpectationError, match="stored outcomes"):
        data_docs(checks(value, outcome), "QC", lambda rows: ["S1"])


def test_a_basis_from_a_labs_method_file_is_text():
    body = data_docs(checks(6.0, "failed", "<u>SOP</u> $$5"), "QC", lambda rows: ["<u>S1</u>"])
    assert "<u>" not in body
    assert "&lt;u&gt;SOP&lt;/u&gt; &#36;&#36;5" in body
    assert "&lt;u&gt;S1&lt;/u&gt;" in body
