"""Unexpected errors end in a box with the cause and the log, and no work is lost."""

import logging
import sys
import threading

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMessageBox

from dcflp_gui.__main__ import main
from dcflp_gui.editing import commands
from dcflp_gui.files.project_file import read_project
from dcflp_gui.runs.autosave import recovery_folder
from dcflp_gui.runs.job import failure_message
from dcflp_gui.system.failures import log_path
from dcflp_gui.views.app import FailureBox

pytestmark = pytest.mark.qt_no_exception_capture


def fail(*_):
    raise KeyError("<b>Säge</b>")


@pytest.fixture
def box(own_window, window, monkeypatch):
    """The box of a window with unsaved work. The hooks that it sets are undone afterwards."""
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    monkeypatch.setattr(logging.getLogger("dcflp_gui.runs.job"), "filters", [])
    commands.add_machine(window.document)
    return FailureBox(window, window.files.autosave).box


def in_a_slot():
    QTimer.singleShot(0, fail)


def in_a_thread():
    threading.Thread(target=fail).start()


def in_a_job():
    try:
        fail()
    except KeyError as failure:
        failure_message(failure)


@pytest.mark.parametrize("provoke", [in_a_slot, in_a_thread, in_a_job])
def test_work_is_autosaved_before_the_box_names_cause_and_log(window, box, qtbot, provoke):
    provoke()
    qtbot.waitUntil(box.isVisible)
    [copy] = recovery_folder().glob("*.dcflp")
    assert read_project(copy).names == window.document.project.names
    assert "KeyError: '<b>Säge</b>'" in box.text() and str(log_path()) in box.text()
    assert "in fail" in log_path().read_text(encoding="utf-8")
    assert not box.isModal()


def test_the_box_says_so_if_neither_work_nor_log_can_be_written(box, qtbot):
    for folder in (recovery_folder(), log_path().parent):
        folder.parent.mkdir(parents=True, exist_ok=True)
        folder.touch()
    in_a_slot()
    qtbot.waitUntil(box.isVisible)
    assert all(words in box.text() for words in ("Säge", "No log", "could not be autosaved"))


@pytest.mark.parametrize(
    ("broken", "arguments", "boxes"),
    [
        ("dcflp_gui.views.app.run_window", [], 1),
        ("dcflp_gui.cli.app.run", ["plant.dcflp"], 1),
        ("dcflp_gui.cli.app.run", ["solve", "plant.dcflp"], 0),
    ],
)
def test_a_failed_start_shows_a_box_if_the_window_was_asked_for(
    monkeypatch, capsys, broken, arguments, boxes
):
    shown = []
    monkeypatch.setattr(QMessageBox, "exec", lambda box: shown.append(box.text()))
    monkeypatch.setattr("dcflp_gui.system.qt._find_lack", lambda variables: None)
    monkeypatch.setattr(broken, lambda *_, **__: fail())
    monkeypatch.setattr(sys, "argv", ["dcflp", *arguments])
    assert main() == 1
    assert len(shown) == boxes
    for text in (*shown, capsys.readouterr().err):
        assert "Säge" in text and str(log_path()) in text
    assert "in fail" in log_path().read_text(encoding="utf-8")
