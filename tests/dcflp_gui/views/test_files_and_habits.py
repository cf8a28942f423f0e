import shutil
import threading

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu, QMessageBox, QProgressBar

from dcflp_gui import generate
from dcflp_gui.drawing.palette import DARK
from dcflp_gui.editing import commands
from dcflp_gui.files.examples import EXAMPLES, GEARBOX
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.project_file import read_project
from dcflp_gui.resource_files import resource_path
from dcflp_gui.runs import autosave
from dcflp_gui.views.manual import CHAPTERS
from dcflp_gui.views.project_files import recent_files
from dcflp_gui.views.widgets import reveal
from dcflp_gui.views.window import MainWindow
from tests.dcflp_gui.views.access import unnamed_controls

Answer = QMessageBox.StandardButton


def choosing(button):
    return lambda box: box.button(button).click()


def menu(window, title):
    return next(
        each for each in window.findChildren(QMenu) if each.title().replace("&", "") == title
    )


def entry(window, title, text):
    menu(window, title).aboutToShow.emit()
    return next(each for each in menu(window, title).actions() if text in each.text())


@pytest.fixture
def save_as(monkeypatch):
    def choose(path):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))

    return choose


@pytest.fixture
def saved(tmp_path):
    return shutil.copyfile(GEARBOX.path, tmp_path / "A & B.dcflp")


def choose_on_start_page(window, view, text):
    window.commands["start_page"].trigger()
    [item] = view.findItems(text, Qt.MatchFlag.MatchStartsWith)
    view.itemClicked.emit(item)


def test_the_window_begins_on_the_start_page_with_a_picture_of_each_example(
    own_window, empty_window, monkeypatch, qtbot
):
    monkeypatch.setattr("dcflp_gui.views.window.precompile", lambda should_stop: None)
    page = empty_window.start_page
    with qtbot.waitSignal(page.painting.succeeded, timeout=60_000):
        empty_window.begin(None, ImportOptions())
    assert page.isVisible() and page.back.isHidden() and unnamed_controls(page) == []
    assert not any(page.examples.item(row).icon().isNull() for row in range(len(EXAMPLES)))
    choose_on_start_page(empty_window, page.examples, GEARBOX.title)
    assert empty_window.drawing.isVisible()
    assert empty_window.document.project == read_project(GEARBOX.path)
    assert empty_window.document.path is None, "Save never overwrites an example"


def test_an_import_from_the_start_page_begins_a_new_project(window, answer, monkeypatch, tmp_path):
    (file := tmp_path / "flows.csv").write_text("From,To,Trips\nPress,Oven,4\n")
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(file)], ""))
    commands.set_flow(window.document, 0, 1, 5)
    edited, machines_met = window.document.project, []
    window.commands["start_page"].trigger()
    answer(choosing(Answer.Cancel))
    window.start_page.begun.emit("import_file")
    assert window.document.project == edited

    def note_machines(dialog):
        machines_met.append(len(window.document.project.machines))
        dialog.reject()

    answer(choosing(Answer.Discard), note_machines)
    window.start_page.begun.emit("import_file")
    assert machines_met == [0]


def test_several_files_are_imported_one_after_the_other(empty_window, answer, monkeypatch, qtbot):
    parts = ("machines", "routings", "rules")
    names = [str(resource_path("examples", f"shop-{part}.csv")) for part in parts]
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (names, ""))

    def take(dialog):
        qtbot.waitUntil(lambda: dialog.project is not None, timeout=60_000)
        dialog.accept()

    answer(take, take, take)
    empty_window.commands["import_file"].trigger()
    project = empty_window.document.project
    assert (len(project.machines), len(project.routings), len(project.rules)) == (24, 60, 2)
    assert project.has_move_costs


def test_a_project_is_generated(window, answer):
    def choose(dialog):
        dialog.kind.setCurrentText("Balanced flows")
        dialog.machines.setValue(14)
        dialog.seed.setValue(3)
        dialog.accept()

    answer(choose)
    window.commands["generate"].trigger()
    assert (window.document.project, window.document.path) == (generate("balanced", 14, 3), None)


def test_saving_clears_the_mark_and_lists_the_file_as_recent(window, press, save_as, tmp_path):
    commands.set_flow(window.document, 0, 1, 5)
    edited = window.document.project
    assert window.isWindowModified()
    save_as(tmp_path / "A & B")
    press(window, "save")
    assert not window.isWindowModified()
    assert recent_files() == [tmp_path / "A & B.dcflp"]
    press(window, "new")
    choose_on_start_page(window, window.start_page.recent, "A & B.dcflp")
    assert window.document.project == edited


def test_unsaved_work_is_asked_about(window, saved, answer):
    window.files.open(saved)
    commands.set_flow(window.document, 0, 1, 5)
    answer(choosing(Answer.Cancel), choosing(Answer.Save))
    assert not window.close()
    assert window.close()
    assert read_project(saved).flows[0, 1] == 5


def test_a_failed_save_keeps_the_window_open(window, save_as, tmp_path, answer):
    commands.set_flow(window.document, 0, 1, 5)
    save_as(tmp_path / "absent" / "plant.dcflp")
    texts = []
    answer(choosing(Answer.Save), lambda box: (texts.append(box.text()), box.accept()))
    assert not window.close()
    assert "no such folder" in texts[0]
    assert window.isWindowModified()


def test_a_damaged_file_is_a_message_and_the_project_stays(window, saved, answer):
    saved.write_bytes(saved.read_bytes()[:200])
    before, texts = window.document.project, []
    answer(lambda box: (texts.append(box.text()), box.accept()))
    assert not window.files.open(saved)
    assert "damaged" in texts[0]
    assert window.document.project is before


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent.*deprecated")
def test_a_dropped_project_is_opened(empty_window, saved, qtbot):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(saved))])
    how = (
        Qt.DropAction.CopyAction,
        data,
        Qt.MouseButton.LeftButton,
        Qt.KeyboardModifier.NoModifier,
    )
    QApplication.sendEvent(empty_window, QDragEnterEvent(QPoint(500, 300), *how))
    QApplication.sendEvent(empty_window, QDropEvent(QPointF(500, 300), *how))
    qtbot.waitUntil(lambda: empty_window.document.path == saved)


def test_a_table_pasted_outside_the_tables_is_imported_in_one_step(window, keys, answer, qtbot):
    def add_to_project(dialog):
        dialog.add.click()
        qtbot.waitUntil(dialog.import_button.isEnabled)
        dialog.import_button.click()

    before = window.document.project
    QApplication.clipboard().setText("From\tTo\tTrips\nSaw\tPress\t40\nPress\tMill\t30\n")
    answer(add_to_project)
    reveal(window.layouts)
    keys((Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier))
    assert window.drawing.isVisible()
    project = window.document.project
    assert (project.names[9], project.flows[1, 9], project.flows[0, 1]) == ("Press", 40, 1513)
    window.commands["undo"].trigger()
    assert window.document.project == before


def test_unsaved_work_is_recovered_after_a_kill(
    own_window, window, saved, qtbot, monkeypatch, answer
):
    monkeypatch.setattr(autosave, "DELAY_MILLISECONDS", 0)
    qtbot.wait(1)
    other = MainWindow()
    qtbot.addWidget(other)
    other.files.open(saved)
    with qtbot.waitSignal(other.files.autosave.job.ended):
        commands.rename_machine(other.document, 1, "Band saw")
    assert not window.files.offer_recovery(), "the copy of a living window is not on offer"
    # A kill leaves the copy, and no live lock on it.
    [copy] = autosave.recovery_folder().glob("*.dcflp")
    shutil.copytree(copy.parent, saved.parent / "left", ignore=shutil.ignore_patterns("*.lock"))
    other.document.undo_stack.setClean()
    assert not copy.exists()
    shutil.copytree(saved.parent / "left", copy.parent, dirs_exist_ok=True)
    answer(choosing(Answer.Cancel), choosing(Answer.Open))
    assert not window.files.offer_recovery()
    assert window.files.offer_recovery()
    document = window.document
    assert (document.project.names[1], document.path) == ("Band saw", saved)
    assert document.is_modified
    assert window.files.save()
    qtbot.waitUntil(lambda: not list(copy.parent.iterdir()))


def test_a_change_of_theme_reaches_the_whole_window(own_window, window, qtbot):
    for name, is_dark in (("Dark", True), ("Light", False)):
        entry(window, "Theme", name).trigger()
        qtbot.wait(20)
        # Shrunk this far, each pixel is the mean of a patch, in which the background prevails.
        smooth = Qt.TransformationMode.SmoothTransformation
        image = window.grab().toImage().scaled(16, 24, mode=smooth)
        edge = [(x, y) for x in (0, 1, 14, 15) for y in range(24)]
        assert {image.pixelColor(x, y).lightnessF() < 0.5 for x, y in edge} == {is_dark}


def test_the_theme_and_the_panels_width_are_remembered(own_window, window, qtbot):
    entry(window, "Theme", "Dark").trigger()
    assert window.drawing.canvas.stage.plant.style.palette is DARK
    window.workspace.moveSplitter(500, 1)
    window.close()
    qtbot.addWidget(second := MainWindow())
    second.showNormal()
    second.resize(window.size())
    assert second.palette().base().color().lightnessF() < 0.5
    qtbot.waitUntil(lambda: second.workspace.tabs.width() == window.workspace.tabs.width() > 490)


def test_the_window_fits_a_small_screen_whatever_the_names(window, qtbot):
    commands.rename_machine(window.document, 1, "Saw" * 100)
    commands.rename_machine(window.document, commands.add_machine(window.document), "Idle" * 100)
    qtbot.waitUntil(lambda: "Idle" in window.notices.label.text())
    size = window.minimumSizeHint()
    assert size.width() <= 1366
    assert size.height() <= 690


@pytest.mark.parametrize(("name", "kind"), [("layout", "CSV"), ("layout.csv", "PDF")])
def test_an_export_has_the_ending_that_is_typed_or_else_chosen(
    window, monkeypatch, tmp_path, name, kind
):
    def choose(parent, title, proposal, filters):
        return str(tmp_path / name), next(each for each in filters.split(";;") if kind in each)

    monkeypatch.setattr(QFileDialog, "getSaveFileName", choose)
    window.commands["export"].trigger()
    assert "Gear hobber" in (tmp_path / "layout.csv").read_text(encoding="utf-8")
    assert "layout.csv" in window.messages.label.text()


def test_a_long_export_shows_progress_and_is_cancelled(
    window, save_as, tmp_path, press, monkeypatch
):
    def write(project, path, monitor, options):
        path.write_text("half")
        while True:
            monitor.reach(0.5)
            threading.Event().wait(0.005)

    def cancel():
        dialog = QApplication.activeModalWidget()
        if dialog is not None and dialog.findChild(QProgressBar).value() == 500:
            dialog.reject()

    monkeypatch.setattr("dcflp_gui.reports.pdf.write", write)
    timer = QTimer(interval=5)
    timer.timeout.connect(cancel)
    timer.start()
    save_as(tmp_path / "report.pdf")
    window.exporting.export(".pdf")
    timer.stop()
    assert "cancelled" in window.messages.label.text()
    assert not list(tmp_path.iterdir())


def test_the_drawing_is_copied_as_a_picture(window):
    QApplication.clipboard().clear()
    window.commands["copy_picture"].trigger()
    assert QApplication.clipboard().image().width() > 1000


def test_the_manual_shows_every_page_and_follows_its_links(own_window, window):
    window.commands["first_layout"].trigger()
    manual = window.help.manual
    assert manual.contents.count() == len(CHAPTERS) + sum(map(len, CHAPTERS.values()))
    assert manual.page.toPlainText().startswith("Your first layout")
    manual.page.anchorClicked.emit(QUrl("rules.md"))
    assert manual.page.toPlainText().startswith("Rules")
    manual.page.anchorClicked.emit(QUrl("#the-origin"))
    assert manual.page.toPlainText().startswith("Rules")
    assert manual.page.verticalScrollBar().value() > 0


def test_the_manual_is_searched_by_section(own_window, window):
    window.commands["manual"].trigger()
    manual = window.help.manual
    pages = manual.contents.count()
    manual.query.setText("HOURS working")
    assert manual.contents.currentItem().text() == "Working hours"
    assert manual.contents.findItems("The estimate", Qt.MatchFlag.MatchExactly)
    assert manual.page.toPlainText().startswith("Vehicles")
    marked = {mark.cursor.selectedText().lower() for mark in manual.page.extraSelections()}
    assert marked == {"working", "hours"}

    manual.query.setText("tool changer")  # Near the end of the glossary's long table.
    assert manual.page.viewport().rect().contains(manual.page.cursorRect())
    assert manual.page.textCursor().block().text().lower().count("tool") == 1

    manual.query.setText("hours zeppelin")
    assert manual.contents.count() == 1
    assert manual.contents.item(0).text().startswith("No section")

    manual.page.anchorClicked.emit(QUrl("rules.md"))
    assert (manual.query.text(), manual.contents.count()) == ("", pages)
    assert manual.page.toPlainText().startswith("Rules")
