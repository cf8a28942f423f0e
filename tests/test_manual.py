"""The manual's commands and code run as written, and its links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from dcflp_gui import load
from dcflp_gui.cli.app import run
from dcflp_gui.views.manual import CHAPTERS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMAND = re.compile(r"^    (?:python main\.py|dcflp) ((?!test)\w.*)$", re.MULTILINE)
# These stand for the public instances and for a cluster, which a checkout does not have.
PLACEHOLDERS = {"FOLDER", "ADDRESS"}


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
    assert load(path).problem().size > 1


@pages_with(text_of)
def test_links_lead_to_files_and_headings(page):
    for target in re.findall(r"\]\((?!http)([^)\s]+)\)", text_of(page)):
        name, _, anchor = target.partition("#")
        linked = page.parent / name if name else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", text_of(linked), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in slugs, target


def test_the_readme_and_the_help_list_every_page_in_the_same_groups():
    groups = re.findall(r"^\| \*\*(.+?)\*\* \|(.+)", text_of(PAGES[0]), re.MULTILINE)
    listed = [(title, tuple(re.findall(r"\(docs/(.+?)\.md\)", links))) for title, links in groups]
    assert listed == list(CHAPTERS.items())
    names = [name for _, names in listed for name in names]
    assert sorted(names) == sorted(page.stem for page in PAGES[1:])
