import re
import runpy
from pathlib import Path

import pytest
import typer

import fumarole
from fumarole._cli import app
from fumarole.methods.loading import load_method, shipped_ids
from fumarole.schemas.inputs import InputFile

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / name).read_text("utf-8")


def test_the_views_page_is_what_the_fields_say():
    assert text_of("docs/views.md") == runpy.run_path(str(ROOT / "docs/generate.py"))["page"]()


def test_every_public_name_is_documented():
    names = [*typer.main.get_command(app).commands, *fumarole.__all__]
    assert [name for name in names if f"`{name}" not in text_of("docs/commands.md")] == []
    assert [name for name in shipped_ids() if f"`{name}`" not in text_of("docs/methods.md")] == []


def test_the_readme_leads_to_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of("README.md")] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_example_methods_load():
    examples = re.findall(r"```yaml\n(.*?)```", text_of("docs/methods.md"), re.DOTALL)
    loaded = [load_method("own.yaml", lambda name, text=text: InputFile(name, text.encode())) for text in examples]
    assert [method.kind for method in loaded] == ["tube", "gas"]
