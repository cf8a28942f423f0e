"""What differs on Windows and macOS, with the platform faked as its documentation describes it."""

import ctypes
import errno
import io
import json
import shutil
import signal
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement

import main
from dcflp_gui.cli import invocation, terminal
from dcflp_gui.cli.app import run
from dcflp_gui.cli.terminal import StoppableWork
from dcflp_gui.system import console, environment, qt


class Windows:
    """`sys` as our own modules see it there. The libraries must go on seeing the real one."""

    platform = "win32"

    def __getattr__(self, name):
        return getattr(sys, name)

    def __setattr__(self, name, value):
        setattr(sys, name, value)


@pytest.fixture
def windows(monkeypatch):
    for module in (main, console, environment, invocation, qt, terminal):
        monkeypatch.setattr(module, "sys", Windows())


def without_console(monkeypatch):
    """As under pythonw. Returns the texts of the message boxes."""
    boxes = []
    user32 = SimpleNamespace(MessageBoxW=lambda owner, text, *_: boxes.append(text))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(user32=user32), raising=False)
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    return boxes


def test_under_pythonw_a_command_works_and_a_failure_is_shown(
    windows, monkeypatch, gearbox, tmp_path
):
    boxes = without_console(monkeypatch)
    monkeypatch.setattr("dcflp_gui.cli.terminal.QUIET_SECONDS", 0)
    assert run(["export", str(gearbox), "-o", str(tmp_path / "layout.csv")]) == 0
    assert (tmp_path / "layout.csv").exists()
    assert run(["window", "absent.dcflp"]) == 2
    assert boxes == ["absent.dcflp: there is no such file"]


@pytest.mark.parametrize("python", ["python.exe", "pythonw.exe"])
def test_on_windows_main_waits_for_the_python_of_its_own_kind(windows, monkeypatch, python):
    if python == "pythonw.exe":
        without_console(monkeypatch)
    calls, handlers = [], {}
    monkeypatch.setattr(environment.Environment, "is_ready", True)
    monkeypatch.setattr(environment.Environment, "is_running", False)
    monkeypatch.setattr(subprocess, "call", lambda command: calls.append(command) or 3)
    monkeypatch.setattr(signal, "signal", handlers.__setitem__)
    assert main.main() == 3
    assert Path(calls[0][0]).parts[-2:] == ("Scripts", python)
    # A child would inherit SIG_IGN, and could then not be stopped.
    assert callable(handlers[signal.SIGINT])


@pytest.mark.parametrize("code_page", ["cp1252", "cp437", "ascii"])
def test_names_survive_an_output_in_a_code_page(monkeypatch, samples, code_page):
    monkeypatch.setenv("PYTHONIOENCODING", code_page)

    def output_of(*options):
        monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), code_page))
        assert run(["evaluate", str(samples / "version-1.dcflp"), *options]) == 0
        return sys.stdout.buffer.getvalue().decode(code_page)

    assert "\\u65cb\\u76e4" in output_of()
    assert json.loads(output_of("--json"))["order"][0] == "旋盤"


def test_on_windows_a_pipe_gets_utf_8(windows, monkeypatch, samples):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert run(["evaluate", str(samples / "version-1.dcflp")]) == 0
    assert "旋盤" in sys.stdout.buffer.getvalue().decode("utf-8")


def test_on_windows_a_closed_pipe_loses_no_file(windows, monkeypatch, gearbox, tmp_path):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    errors = io.StringIO()
    monkeypatch.setattr(sys, "stdout", Closed())
    monkeypatch.setattr(sys, "stderr", errors)
    assert run(["solve", str(gearbox), "-o", str(tmp_path / "solved.dcflp")]) == 0
    assert (tmp_path / "solved.dcflp").exists()
    assert "Invalid" not in errors.getvalue()


def test_a_suggested_command_is_quoted_for_the_shells_of_windows(windows, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["main.py"])
    monkeypatch.setattr(shutil, "which", lambda name: name)
    text = invocation.command_text("solve", r"C:\R&D\a.csv", r"C:\b.csv", "D:\\My plants\\")
    assert text == r'py main.py solve "C:\R&D\a.csv" C:\b.csv "D:\My plants\\"'


@pytest.mark.skipif(sys.platform == "win32", reason="fakes Windows with a signal of POSIX")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGBREAK"])
def test_each_systems_way_to_end_a_run_leaves_time_to_clean_up(monkeypatch, name):
    if name == "SIGBREAK":
        monkeypatch.setattr(signal, "SIGBREAK", signal.SIGUSR1, raising=False)
        monkeypatch.delattr(signal, "SIGHUP")
    number = getattr(signal, name)
    earlier = signal.signal(number, signal.SIG_DFL)
    try:
        with pytest.raises(SystemExit), StoppableWork():
            signal.raise_signal(number)
        assert signal.getsignal(number) == signal.SIG_DFL
        signal.signal(number, signal.SIG_IGN)
        with StoppableWork():
            assert signal.getsignal(number) == signal.SIG_IGN
    finally:
        signal.signal(number, earlier)


@pytest.mark.parametrize(("platform", "trials"), [("win32", 0), ("darwin", 1)])
def test_windows_and_macos_need_no_display_variable(monkeypatch, platform, trials):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    tried = []
    monkeypatch.setattr(qt, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(qt, "_find_lack", tried.append)
    qt.require_qt(window=True, may_install=False)
    assert len(tried) == trials
    assert (qt.windowless_variables()["QT_QPA_PLATFORM"] == "offscreen") == (platform == "darwin")


@pytest.mark.parametrize(("machine", "allowed"), [("x86_64", False), ("arm64", True)])
def test_an_intel_mac_gets_the_last_numba_that_has_wheels_for_it(machine, allowed):
    text = Path(main.__file__).with_name("pyproject.toml").read_text(encoding="utf-8")
    mac = {"sys_platform": "darwin", "platform_machine": machine}
    ranges = [
        each.specifier
        for each in map(Requirement, tomllib.loads(text)["project"]["dependencies"])
        if each.name == "numba" and (each.marker is None or each.marker.evaluate(mac))
    ]
    assert all("0.62.1" in each for each in ranges)
    assert all("0.63.0" in each for each in ranges) == allowed
