import dataclasses
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from dcflp_gui.cli import terminal
from dcflp_gui.cli.app import COMMANDS
from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.overrides import OVERRIDES
from dcflp_gui.project.records import SimulationSettings

ROOT = Path(__file__).parents[3]


def test_help_waits_for_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "dcflp_gui", "--help"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "solve" in done.stdout and "typer" in imported
    assert not imported & {"numba", "cvxpy", "scipy", "PySide6", "pulp", "ezdxf", "jinja2"}


def flags_of_load():
    groups = ImportOptions, *OVERRIDES
    names = {field.name for group in groups for field in dataclasses.fields(group)}
    return {"--" + name.replace("_", "-") for name in names - {"overrides"}}


@pytest.mark.parametrize("command", sorted(set(COMMANDS) - {"verify", "generate", "bench"}))
def test_every_keyword_of_load_is_a_flag_wherever_file_stands(dcflp, command):
    listed = re.findall(r"^  (--[\w-]+)", dcflp(command, "--help").out, re.M)
    assert all(listed.count(flag) == 1 for flag in flags_of_load())


def test_the_help_gives_the_defaults_that_the_settings_have(dcflp):
    text = " ".join(dcflp("simulate", "--help").out.split())
    assert f"in seconds. [default: {SimulationSettings.max_wait:g}]" in text
    assert "[default: the hours of the project's period]" in text


def test_the_progress_bar_goes_before_an_answer_is_printed(capsys, monkeypatch):
    monkeypatch.setattr(terminal, "QUIET_SECONDS", 0)
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with terminal.StoppableWork() as work:
        work.show(0.5, "searching")
        terminal.answer("the layout")
        out, err = capsys.readouterr()
    show_cursor = "\x1b[?25h"
    assert out == "the layout\n" and show_cursor in err.rpartition("searching")[2]


def test_help_lists_options_in_their_sections(dcflp):
    sections = dict(re.findall(r"^(\w.*):\n((?: .*\n)+)", dcflp("solve", "--help").out, re.M))
    flags = {name: re.findall(r"^  (--[\w-]+)", text, re.M) for name, text in sections.items()}
    assert "--json" in flags["Options"] and "--time-limit" in flags["Search"]
    assert "--machines" in flags["Plant"] and "--stations" in flags["Track"]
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
