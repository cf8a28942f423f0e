import dataclasses
import inspect
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from dcflp_gui.cli.input_options import input_options
from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.overrides import OVERRIDES

ROOT = Path(__file__).parents[3]


def test_help_waits_for_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "dcflp_gui", "--help"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "solve" in done.stdout and "typer" in imported
    assert not imported & {"numba", "cvxpy", "scipy", "PySide6", "pulp", "ezdxf", "jinja2"}


def test_every_import_option_has_its_flag():
    groups = ImportOptions, *OVERRIDES
    fields = {field.name for group in groups for field in dataclasses.fields(group)}
    assert set(inspect.signature(input_options).parameters) == fields - {"overrides"}


def test_help_lists_each_option_once_under_its_heading(dcflp):
    sections = dict(re.findall(r"^(\w.*):\n((?: .*\n)+)", dcflp("solve", "--help").out, re.M))
    flags = {name: re.findall(r"^  (--[\w-]+)", text, re.M) for name, text in sections.items()}
    assert "--json" in flags["Options"] and "--time-limit" in flags["Search"]
    assert "--machines" in flags["Plant"] and "--stations" in flags["Track"]
    listed = [flag[2:].replace("-", "_") for own in flags.values() for flag in own]
    assert all(listed.count(name) == 1 for name in inspect.signature(input_options).parameters)
    assert "..." not in dcflp("--help").out.partition("Commands:")[2]


def test_a_mistyped_command_gets_the_near_match(dcflp):
    ending = dcflp("slove", "plant.csv")
    assert ending.status == 2
    assert "did you mean 'solve'" in ending.err


def test_an_example_s_path_in_a_checkout_leads_to_the_installed_one(dcflp, tmp_path):
    ending = dcflp("solve", tmp_path / "resources/examples/gearbox.dcflp")
    assert ending.status == 2 and f"That example is at {GEARBOX.path}" in ending.err


def test_the_window_is_not_opened_on_a_missing_file(dcflp):
    ending = dcflp("absent.csv")
    assert ending.status == 2
    assert "absent.csv" in ending.err


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_a_command_is_suggested_that_works(dcflp, monkeypatch):
    for variable in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(variable, raising=False)
    ending = dcflp()
    assert ending.status == 1
    assert "no display" in ending.err
    suggested = shlex.split(ending.err.strip().splitlines()[-1])
    assert "162,651" in dcflp(*suggested[suggested.index("solve") :]).out
