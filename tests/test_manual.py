"""The manual's commands and code run as written, its links lead somewhere, and it is current."""

import ast
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import dcflp_gui
import solvers
from dcflp_gui.cli.app import run
from dcflp_gui.views.manual import CHAPTERS, anchor_of
from docs import make_reference

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMAND = re.compile(r"^    (?:python main\.py|dcflp) ((?!test)\w.*)$", re.MULTILINE)
# These stand for the public instances and for a cluster, which a checkout does not have.
PLACEHOLDERS = {"FOLDER", "ADDRESS"}
GUIDES = [
    *("first-layout", "shop", "designer"),
    *CHAPTERS["Describe your plant"],
    *CHAPTERS["Choose a layout"],
]


def text_of(page):
    return page.read_text(encoding="utf-8")


def commands_of(page):
    commands = [shlex.split(line, comments=True) for line in COMMAND.findall(text_of(page))]
    return [command for command in commands if not PLACEHOLDERS & set(command)]


def blocks_of(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)


def pages_with(found):
    pages = [page for page in PAGES if found(page)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.stem)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """The files that examples read, in a place where they may write."""
    for folder in ("tests/samples", "resources/examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pages_with(commands_of)
def test_the_commands_succeed(page, checkout):
    for command in commands_of(page):
        assert run(command) == 0, command


@pages_with(lambda page: blocks_of(page, "python"))
def test_the_code_runs(page, checkout):
    """In a process of its own, which has imported nothing that the page forgets to."""
    command = [sys.executable, "-c", "\n".join(blocks_of(page, "python"))]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONPATH": str(ROOT)})
    assert done.returncode == 0, done.stderr


def test_the_project_file_shown_opens(tmp_path):
    path = tmp_path / "shown.dcflp"
    path.write_text(blocks_of(ROOT / "docs" / "file-format.md", "json")[0], encoding="utf-8")
    assert dcflp_gui.load(path).problem().size > 1


@pytest.mark.parametrize(
    "page", [*PAGES, ROOT / "CHANGELOG.md", ROOT / "CONTRIBUTING.md"], ids=lambda page: page.stem
)
def test_links_lead_to_files_and_headings(page):
    for target in re.findall(r"\]\((?!http)([^)\s]+)\)", text_of(page)):
        name, _, anchor = target.partition("#")
        linked = page.parent / name if name else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", text_of(linked), re.MULTILINE)
            assert anchor in map(anchor_of, headings), target


def test_the_readme_and_the_help_list_every_page_in_the_same_groups():
    groups = re.findall(r"^\| \*\*(.+?)\*\* \|(.+)", text_of(PAGES[0]), re.MULTILINE)
    listed = [(title, tuple(re.findall(r"\(docs/(.+?)\.md\)", links))) for title, links in groups]
    assert listed == list(CHAPTERS.items())
    names = [name for _, names in listed for name in names]
    assert sorted(names) == sorted(page.stem for page in PAGES[1:])


def test_the_options_are_those_of_the_help():
    """If this fails, run ``python -m docs.make_reference``."""
    assert text_of(make_reference.PAGE).endswith(make_reference.options_text())


def test_each_public_name_is_in_the_python_page():
    words = re.findall(r"\w+", text_of(ROOT / "docs" / "python-api.md"))
    assert {*solvers.__all__, *dcflp_gui.__all__} - set(words) == set()


def test_each_picture_is_shown():
    shown = {name for page in PAGES for name in re.findall(r"images/([\w.-]+)", text_of(page))}
    assert shown == {picture.name for picture in (ROOT / "docs" / "images").iterdir()}


@pytest.fixture(scope="module")
def program_texts():
    """All strings of the program, without the marks of their access keys."""
    modules = [*ROOT.glob("dcflp_gui/**/*.py"), ROOT / "solvers" / "model" / "track.py"]
    nodes = (node for module in modules for node in ast.walk(ast.parse(text_of(module))))
    constants = (node.value for node in nodes if isinstance(node, ast.Constant))
    return "\n".join(each.replace("&", "") for each in constants if isinstance(each, str))


@pytest.mark.parametrize("name", GUIDES)
def test_a_guide_has_a_picture_no_flags_and_the_windows_own_words(name, program_texts):
    text = " ".join(text_of(ROOT / "docs" / f"{name}.md").split())
    assert "](images/" in text
    assert not re.findall(r"--[a-z]+", text)
    # The window puts these together from parts.
    composed = {"Make it 2.4 m wide", "The machines in order"}
    bold = re.findall(r"\*\*(.+?)\.?\*\*", text)
    words = {word for each in bold for word in each.split(" ▸ ")} - composed
    assert [word for word in words if word not in program_texts] == []
