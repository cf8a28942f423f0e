import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pypdf
import pytest

from dcflp_gui import export, generate, load
from dcflp_gui.files.project_file import write_project
from dcflp_gui.project.parts import PlacementRule
from solvers import Rule

ROOT = Path(__file__).parents[3]
OPTIMUM = "Receiving,Saw,Mill,Lathe,Gear hobber,Washer,Shipping,Furnace,Grinder"


def test_a_report_is_optimized_and_written_with_no_display(gearbox, tmp_path):
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    command = [sys.executable, "-m", "dcflp_gui", "export", gearbox, "--optimize"]
    command += ["--paper", "letter", "-o", tmp_path / "report.pdf"]
    subprocess.run(command, cwd=ROOT, env=environment, check=True)
    first = pypdf.PdfReader(tmp_path / "report.pdf").pages[0]
    assert "Proven optimal" in first.extract_text()
    assert first.mediabox.height == 792


@pytest.mark.parametrize("rules", [(), (Rule("fixed", 3), Rule("apart", 1, 2, 9))])
def test_a_report_of_thirteen_machines_needs_no_compiler(tmp_path, rules):
    plant = replace(generate("plant", 13), rules=tuple(map(PlacementRule, rules)))
    write_project(plant, tmp_path / "plant.dcflp")
    command = [sys.executable, "-X", "importtime", "-m", "dcflp_gui", "export", "--optimize"]
    command += [tmp_path / "plant.dcflp", "-o", tmp_path / "report.pdf"]
    environment = {**os.environ, "DCFLP_CACHE_DIR": str(tmp_path / "cache")}
    done = subprocess.run(command, cwd=ROOT, env=environment, check=True, capture_output=True)
    assert b"Proven optimal" in done.stderr and b"numpy" in done.stderr
    assert b"numba" not in done.stderr and b"Compiling" not in done.stderr
    assert not list(tmp_path.rglob("*.nb?"))


def test_author_comment_and_sections_are_saved_with_the_project(dcflp, gearbox, tmp_path):
    saved, page = tmp_path / "plant.dcflp", tmp_path / "report.html"
    flags = ("--author", "Planning", "--comment", "For the board", "--sections", "Default, data")
    assert dcflp("export", gearbox, *flags, "-o", saved).status == 0
    assert dcflp("export", saved, "--comment", "", "-o", page).status == 0
    text = page.read_text("utf-8")
    assert "Prepared by Planning" in text and "Input data" in text and "board" not in text


def test_python_optimizes_and_writes_the_same_report(qapp, gearbox, tmp_path):
    project = load(gearbox, author="Planning", sections=["method"])
    export(project, tmp_path / "report.pdf", optimize=True, paper="letter", seed=7)
    (page,) = pypdf.PdfReader(tmp_path / "report.pdf").pages
    text = " ".join(page.extract_text().split())
    assert all(words in text for words in ("Proven optimal", "Prepared by Planning", "30 7 all"))


def test_without_optimize_the_current_layout_is_exported(dcflp, gearbox, tmp_path):
    ending = dcflp("export", gearbox, "-o", tmp_path / "layout.csv")
    assert (ending.status, ending.out) == (0, "")
    assert "173,606" in ending.err
    assert "Not optimized" in (tmp_path / "layout.csv").read_text("utf-8")


def test_a_given_baseline_takes_the_place_of_the_project_s(dcflp, gearbox, tmp_path):
    """173,606 is 13.7 % more than 152,675."""
    path = tmp_path / "plant.dcflp"
    ending = dcflp("export", gearbox, "--baseline", OPTIMUM, "-o", path)
    assert "13.7 % more than “Baseline”" in ending.err
    dcflp("export", path, "--baseline", OPTIMUM, "-o", path)
    assert [layout.name for layout in load(path).layouts] == ["As-is", "Baseline", "Baseline 2"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "plant.pdf", "--sections", "move"], "no section 'move'"),
        (["-o", "plant.doc"], ".pdf"),
        (["-o", "plant.csv", "--baseline", "Saw"], "--baseline"),
    ],
)
def test_a_bad_request_writes_nothing(dcflp, gearbox, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    ending = dcflp("export", gearbox, *arguments)
    assert ending.status == 2 and cause in ending.err
    assert not list(tmp_path.iterdir())


def test_an_export_does_not_replace_the_table_that_it_was_made_from(dcflp, samples, tmp_path):
    chart = Path(shutil.copy(samples / "chart.csv", tmp_path))
    assert dcflp("export", chart, "-o", chart).status == 2
    assert chart.read_bytes() == (samples / "chart.csv").read_bytes()


def test_the_closing_line_gives_the_warning_with_the_saving(dcflp, gearbox, tmp_path):
    told = dcflp("export", gearbox, "--optimize", "-o", tmp_path / "layout.csv").err
    assert "12.1 % less" in told and "drive 5.4 % further" in told
