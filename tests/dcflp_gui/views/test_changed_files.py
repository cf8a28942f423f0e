"""A file that another window or program has touched is never overwritten unasked."""

import os
import shutil

import pytest
from PySide6.QtWidgets import QFileDialog, QMessageBox

from dcflp_gui.cli.app import run
from dcflp_gui.editing import commands
from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.files.project_file import read_project
from dcflp_gui.project.project import Project
from dcflp_gui.runs import autosave
from dcflp_gui.views.window import MainWindow

Answer = QMessageBox.StandardButton


def choosing(button, expected=""):
    def choose(box):
        assert expected in box.text()
        box.button(button).click()

    return choose


@pytest.fixture
def path(tmp_path):
    return shutil.copyfile(GEARBOX.path, tmp_path / "plant.dcflp")


@pytest.fixture
def windows(own_window, window, path, qtbot):
    """Two windows on one file, each with its own name for the saw."""
    other = MainWindow()
    qtbot.addWidget(other, before_close_func=lambda each: each.document.open(Project()))
    for each, name in ((window, "Band saw"), (other, "Hacksaw")):
        each.files.open(path)
        commands.rename_machine(each.document, 1, name)
    return window, other


def test_the_second_save_asks_and_by_default_keeps_both(windows, path, answer, monkeypatch):
    first, second = windows
    copy = path.with_name("copy.dcflp")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(copy), ""))
    assert first.files.save()
    answer(choosing(Answer.Cancel, "has been changed"), lambda box: box.defaultButton().click())
    assert not second.files.save()
    assert second.isWindowModified()
    assert second.files.save()
    assert [read_project(each).names[1] for each in (path, copy)] == ["Band saw", "Hacksaw"]


def test_overwriting_is_asked_once_and_then_the_other_window_asks(windows, path, answer):
    first, second = windows
    first.files.save()
    answer(choosing(Answer.Yes), choosing(Answer.Cancel))
    assert second.files.save()
    assert second.files.save()
    assert not first.files.save()
    assert read_project(path).names[1] == "Hacksaw"


def test_closing_does_not_go_on_when_the_overwrite_is_refused(windows, answer):
    first, second = windows
    first.files.save()
    answer(choosing(Answer.Save), choosing(Answer.Cancel, "has been changed"))
    assert not second.close()


def test_a_deleted_file_is_told_of(windows, path, answer):
    path.unlink()
    answer(choosing(Answer.Yes, "moved or deleted"))
    assert windows[0].files.save()
    assert read_project(path).names[1] == "Band saw"


def test_the_content_counts_and_not_the_time_or_size(windows, path, answer):
    os.utime(path, (0, 0))
    assert windows[0].files.save()
    stamp = path.stat()
    path.write_bytes(path.read_bytes().replace(b"Band saw", b"Hand saw"))
    os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    answer(choosing(Answer.Cancel))
    assert not windows[0].files.save()


def test_each_window_has_its_own_autosave_which_knows_the_file_it_came_from(
    request, path, qtbot, monkeypatch, answer
):
    def copies():
        return sorted(read_project(each).names[1] for each in folder.glob("copy-*.dcflp"))

    monkeypatch.setattr(autosave, "DELAY_MILLISECONDS", 0)
    first, second = request.getfixturevalue("windows")
    folder = autosave.recovery_folder()
    qtbot.waitUntil(lambda: len(list(folder.glob("*.digest"))) == 2)
    assert copies() == ["Band saw", "Hacksaw"]
    first.files.save()
    qtbot.waitUntil(lambda: copies() == ["Hacksaw"] and not second.files.autosave.job.is_running)
    # A kill leaves the copy, and no live lock on it.
    shutil.copytree(folder, path.parent / "left", ignore=shutil.ignore_patterns("*.lock"))
    second.document.open(Project())
    shutil.copytree(path.parent / "left", folder, dirs_exist_ok=True)
    answer(choosing(Answer.Open), choosing(Answer.Cancel, "has been changed"))
    assert second.files.offer_recovery()
    assert not second.files.save()
    assert read_project(path).names[1] == "Band saw"


@pytest.mark.parametrize(
    ("flags", "is_own_file"),
    [([], True), (["--clearance", "1"], False), (["--max-moves", "0"], False)],
)
def test_a_project_from_the_command_line_is_saved_back_unless_flags_changed_it(
    window, path, monkeypatch, flags, is_own_file
):
    def run_window(file, options):
        window.begin(file, options)
        return 0

    monkeypatch.setattr("dcflp_gui.cli.window.require_qt", lambda **_: None)
    monkeypatch.setattr("dcflp_gui.views.app.run_window", run_window)
    assert run([str(path), *flags]) == 0
    assert window.document.path == (path.resolve() if is_own_file else None)
