"""The report's preview, used with the keyboard and the mouse."""

import threading

import pypdf
import pytest
from PySide6.QtWidgets import QFileDialog, QLabel, QPushButton

from dcflp_gui.project.report_settings import ReportSettings
from dcflp_gui.reports.sections import alternatives, inputs
from dcflp_gui.views.report_preview import ReportPreview


@pytest.fixture
def in_preview(window, monkeypatch):
    """Ask for the report, and do this while its preview is open."""

    def run(use):
        def shown(preview):
            preview.show()
            use(preview)

        monkeypatch.setattr(ReportPreview, "exec", shown)
        window.commands["export_report"].trigger()

    return run


def click(preview, text):
    next(each for each in preview.findChildren(QPushButton) if text in each.text()).click()


def test_the_file_has_what_was_entered_and_that_is_one_undo_step(
    window, in_preview, qtbot, monkeypatch, tmp_path
):
    path, searched, tracks = tmp_path / "report.pdf", [], alternatives.tracks
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    monkeypatch.setattr(alternatives, "tracks", lambda each: searched.append(1) or tracks(each))

    def use(preview):
        qtbot.keyClicks(preview.title, " 2")
        qtbot.keyClicks(preview.author, "Planning")
        qtbot.keyClicks(preview.comment, "<b>Soon</b>")
        preview.sections["tracks"].click()
        qtbot.waitUntil(lambda: preview.note.text() == "The PDF has 2 pages.", timeout=60_000)
        assert len(preview.pages.widget().findChildren(QLabel)) == 2
        click(preview, "PDF")

    in_preview(use)
    text = " ".join(" ".join(each.extract_text() for each in pypdf.PdfReader(path).pages).split())
    assert all(words in text for words in ("by Planning", "<b>Soon</b>", "Other kinds of track"))
    assert len(searched) == 1
    assert "Gearbox cell 2" in text
    assert window.document.project.settings.title == "Gearbox cell 2"
    entered = ReportSettings("Planning", "<b>Soon</b>", ("default", "tracks"))
    assert window.document.project.report == entered
    window.document.undo()
    assert window.document.project.report == ReportSettings()


def test_closing_keeps_the_choice_and_does_not_wait_for_a_section(
    window, in_preview, qtbot, monkeypatch
):
    begun, ended = threading.Event(), threading.Event()

    def endless(subject):
        begun.set()
        while not subject.monitor.should_stop():
            ended.wait(0.005)
        ended.set()
        return []

    def use(preview):
        preview.sections["vehicles"].click()
        preview.sections["data"].click()
        qtbot.waitUntil(begun.is_set)
        preview.reject()

    monkeypatch.setattr(inputs, "data", endless)
    in_preview(use)
    qtbot.waitUntil(ended.is_set)
    assert window.document.project.report.sections == ("layout", "data")


def test_only_looking_changes_nothing(window, in_preview):
    in_preview(ReportPreview.reject)
    assert not window.document.is_modified
