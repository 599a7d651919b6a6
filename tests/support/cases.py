"""Many cases in one `fumarole.check` call: a call costs seconds, a further batch milliseconds.

    cases = Cases()

    @cases.given(tube().cells(volume_l=5))
    def test_half_the_volume(case):
        assert case.result("1-hexene").measured_mg_nm3 == 100

Cases are declared at import; all of a module's run when a test first looks at one. Each has its own region.
"""

import tempfile
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import fumarole


class Cases:
    def __init__(self):
        self._batches = {}
        self._views = {}

    def add(self, *batches):
        """The batches are named b1, b2..., in folders of those names under the case's own."""
        region = f"case{len(self._batches):03}"
        self._batches[region] = batches
        return Case(self, region)

    def given(self, *batches):
        return pytest.mark.parametrize("case", [self.add(*batches)], ids=[""])

    def each(self, table):
        """Parametrises `case` and `expected` from {name: (batch, ..., expected)}."""
        rows = [pytest.param(self.add(*batches), expected, id=name) for name, (*batches, expected) in table.items()]
        return pytest.mark.parametrize(("case", "expected"), rows)

    @cached_property
    def _outcome(self):
        with tempfile.TemporaryDirectory() as inbox:
            for region, batches in self._batches.items():
                for n, batch in enumerate(batches, 1):
                    batch.set(region=region).write(Path(inbox, region, f"b{n}"))
            try:
                return fumarole.check(inbox)
            except Exception as error:  # Kept, or each test of the module would run all its cases again.
                return error

    @property
    def summary(self):
        if isinstance(self._outcome, Exception):
            raise self._outcome
        return self._outcome

    def view(self, name):
        if name not in self._views:
            frame = self.summary.sql(f"select * from {name}").astype(object)
            self._views[name] = frame.where(pd.notna(frame), None).to_dict("records")
        return self._views[name]


class Case:
    def __init__(self, cases, region):
        self._cases, self.region = cases, region

    @property
    def problems(self):
        """Why the case's batches were refused, as text."""
        refused = [item for item in self._cases.summary.refused if self.region in Path(item.folder).parts]
        return "\n".join(str(problem) for item in refused for problem in item.problems)

    def rows(self, view, **where):
        """Rows with their columns as attributes; NULL is None."""
        assert not self.problems, self.problems
        wanted = {"region": self.region, **where}.items()
        return [SimpleNamespace(**row) for row in self._cases.view(view) if all(row[k] == v for k, v in wanted)]

    def one(self, view, **where):
        (row,) = self.rows(view, **where)
        return row

    def result(self, analyte, sample="S1", **where):
        return self.one("results", analyte=analyte, sample_id=sample, **where)

    def reasons(self, analyte, sample="S1"):
        return {reason.strip() for reason in (self.result(analyte, sample).reasons or "").split(",")} - {""}

    def outcomes(self, rule, **where):
        return {row.outcome for row in self.rows("qc_checks", rule=rule, **where)}

    def stack(self, analyte, **where):
        return self.one("stack_emissions", analyte=analyte, **where)

    def fence(self, analyte, **where):
        return self.one("diffuse_sites", analyte=analyte, **where)
