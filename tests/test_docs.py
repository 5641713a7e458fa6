"""The manual stays true: its commands run, its links lead somewhere, its reference is current."""

import ast
import re
import runpy
import shlex
from pathlib import Path

import pytest

import pipeplan
from pipeplan.testing import check_component
from support import DOCS, NETWORK, PIPES, command, install_plugin, write_quick_town

PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def commands(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("pipeplan ")]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if commands(page) and page.stem != "tutorial"],  # it has its own test
    ids=lambda page: page.stem,
)
def test_the_commands_run_as_shown(page):
    Path("register.csv").write_text(PIPES)
    Path("model.inp").write_text(NETWORK.replace("R 50", "R 90"))
    years = "".join(f"P{1 + year % 2},{year}-03-04\n" for year in range(2010, 2025))
    Path("breaks.csv").write_text("pipe,date\n" + years)
    for words in commands(page):
        if words == ["demo"]:  # it keeps an edited study; the whole one has its own test
            write_quick_town("pipeplan-demo", years=5)
        if words == ["run", "my-design"]:
            words += ["--set", "optimizer.max_evaluations=2000"]
        ran = command(*words)
        assert ran.returncode == 0 or "needs a terminal" in ran.stderr, (words, ran.stderr)
    for code in blocks(page, "python"):
        exec(code, {})


def test_the_sample_plugins_keep_their_contracts(monkeypatch):
    install_plugin(monkeypatch, "\n".join(blocks(DOCS / "plugins.md", "python")))
    added = [i.component for i in pipeplan.Registry().installed if i.package == "third_party"]
    assert len(added) == 6
    for each in added:
        check_component(each if each.kind == "study" else each())
    for words in ("new ages here", "run here", "export 1 --to a.csv", "export 1 --to a.html"):
        assert command(*words.split()).returncode == 0


def test_the_references_are_current():
    pages = runpy.run_path(str(DOCS / "make_api.py"))["pages"]()
    pages["reference.md"] = runpy.run_path(str(DOCS / "make_reference.py"))["page"]()
    for name, page in pages.items():
        assert (DOCS / name).read_text("utf-8") == page, name


def test_the_api_reference_is_python_and_explains_every_class_and_function():
    pages = DOCS / "api.md", DOCS / "plugin-api.md"
    defined = [ast.parse(code).body[0] for page in pages for code in blocks(page, "py")]
    named = [each for each in defined if isinstance(each, ast.ClassDef | ast.FunctionDef)]
    text = "".join(page.read_text("utf-8") for page in pages)
    assert [name for name in pipeplan.__all__ if f"`{name}`" not in text] == []
    bare = [each.name for each in named if not ast.get_docstring(each)]
    assert not set(bare) & set(pipeplan.__all__)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_every_command_is_in_the_manual():
    names = re.findall(r"^  ([a-z-]+)  ", command("--help").stdout.partition("Commands")[2], re.M)
    page = (DOCS / "commands.md").read_text("utf-8")
    assert len(names) > 10 and [name for name in names if f"`pipeplan {name}" not in page] == []
