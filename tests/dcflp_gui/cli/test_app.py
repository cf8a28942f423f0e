import dataclasses
import inspect
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from dcflp_gui.cli.input_options import input_options
from dcflp_gui.files.options import ImportOptions

ROOT = Path(__file__).parents[3]


def test_help_waits_for_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "dcflp_gui", "--help"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "solve" in done.stdout and "typer" in imported
    assert not imported & {"numba", "cvxpy", "scipy", "PySide6", "pulp", "ezdxf", "jinja2"}


def test_every_import_option_has_its_flag():
    fields = {field.name for field in dataclasses.fields(ImportOptions)}
    assert set(inspect.signature(input_options).parameters) == fields


def test_a_mistyped_command_gets_the_near_match(dcflp):
    ending = dcflp("slove", "plant.csv")
    assert ending.status == 2
    assert "did you mean 'solve'" in ending.err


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
    assert "152,675" in dcflp(*suggested[suggested.index("solve") :]).out
