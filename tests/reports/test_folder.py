import re
from pathlib import PureWindowsPath

from hypothesis import example, given
from hypothesis import strategies as st

from fumarole.reports.folder import Folder, Page

names = st.tuples(st.text(), st.text())


@given(names, names)
@example(("a", "b"), ("A", "B"))
@example(("a b", "c"), ("a", "b c"))
@example(("江苏", "甲"), ("江苏", "乙"))
@example(("", "con"), ("../..", "x" * 400))
def test_file_names_are_safe_and_distinct_on_every_system(one, other):
    paths = [Page("batches", *name).path for name in (one, other)]
    for path in paths:
        assert re.fullmatch(r"batches/[a-z0-9][a-z0-9-]{11,60}\.html", path)
    assert (PureWindowsPath(paths[0]) == PureWindowsPath(paths[1])) == (one == other)


def test_only_our_own_pages_are_retired(tmp_path):
    page, root = Page("sites", "north", "Plant"), tmp_path / "reports"
    Folder(root, tmp_path).write(page.path, "page " * 1000)
    kept = root / "sites" / "notes.html"
    kept.write_text("mine " * 1000)
    folder = Folder(root, tmp_path)
    assert folder.href(page) == f"../{page.path}"
    folder.retire(folder.present)
    assert Folder(root, tmp_path).href(page) is None
    assert kept.read_text().startswith("mine")
