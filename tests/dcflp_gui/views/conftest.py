import pytest
from PySide6.QtCore import QEvent, QLocale, Qt, QTimer
from PySide6.QtWidgets import QApplication, QToolButton

from dcflp_gui.files.project_file import read_project
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.project import Project
from dcflp_gui.views.app import make_application
from dcflp_gui.views.widgets import reveal
from dcflp_gui.views.window import MainWindow
from tests.plants import GEARBOX_FOR_TRAVEL


@pytest.fixture(scope="session")
def application(qapp):
    return make_application()


def dispose(window):
    window.end_jobs()
    window.document.settle()
    window.document.undo_stack.setClean()
    assert window.close()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def reset(window):
    """Bring the window back to the state in which it started."""
    window.end_jobs()
    window.document.open(Project())
    window.solving.choose(RunSettings())
    window.solving.time_limit.setValue(round(RunSettings().time_limit))
    window.flows.ordering.setCurrentIndex(0)
    window.machines.view.sheet.asked_for = frozenset()
    for page in (window.flows, window.track, window.layouts, window.machines):
        reveal(page)


@pytest.fixture(scope="module")
def spare_windows(application):
    """Building a window takes longer than most tests do, so those of one module share it."""
    windows = []
    yield windows
    for window in windows:
        dispose(window)


@pytest.fixture
def own_window():
    """A test that has this fixture gets a new window, with its own settings and autosave."""


@pytest.fixture
def empty_window(spare_windows, qtbot, request):
    QLocale.setDefault(QLocale("en_US"))
    is_shared = "own_window" not in request.fixturenames
    window = spare_windows.pop() if is_shared and spare_windows else MainWindow()
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(1366, 768)
    with qtbot.waitActive(window):
        window.show()
        window.activateWindow()
    yield window
    if is_shared and window.isVisible():
        reset(window)
        spare_windows.append(window)
    else:
        dispose(window)
    QLocale.setDefault(QLocale.system())


@pytest.fixture
def window(empty_window):
    """The window on the gearbox example."""
    empty_window.document.open(read_project(GEARBOX_FOR_TRAVEL))
    return empty_window


@pytest.fixture
def press(qtbot):
    """Click the visible button of an action."""

    def press(window, name):
        owners = window.commands[name].associatedObjects()
        button = next(each for each in owners if isinstance(each, QToolButton) and each.isVisible())
        assert button.isEnabled()
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    return press


@pytest.fixture
def keys(qtbot):
    """Type texts and keys, or pairs of key and modifier, into whatever has the focus."""

    def keys(*strokes):
        for stroke in strokes:
            for key in list(stroke) if isinstance(stroke, str) else [stroke]:
                target = QApplication.activePopupWidget() or QApplication.focusWidget()
                qtbot.keyClick(target, *(key if isinstance(key, tuple) else (key,)))

    return keys


@pytest.fixture
def click(qtbot):
    """Bring a table into sight and click one of its cells."""

    def click(window, panel, row, column, modifier=Qt.KeyboardModifier.NoModifier):
        reveal(panel)
        QApplication.processEvents()
        view, index = panel.view, panel.view.model().index(row, column)
        view.scrollTo(index)
        view.setFocus()
        point = view.visualRect(index).center()
        qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, modifier, point)

    return click


@pytest.fixture
def answer(application):
    """Hand each of the next modal dialogs to one of these functions, which must close it."""
    waiting, failures = [], []

    def look():
        dialog = QApplication.activeModalWidget()
        if dialog is None or dialog.windowTitle() == "Please wait":
            return
        try:
            assert waiting, f"unexpected dialog: {dialog.windowTitle()}"
            waiting.pop(0)(dialog)
        except Exception as failure:
            failures.append(failure)
            dialog.reject()

    timer = QTimer(interval=5)
    timer.timeout.connect(look)
    timer.start()
    yield lambda *handlers: waiting.extend(handlers)
    timer.stop()
    if failures:
        raise failures[0]
    assert not waiting, "a dialog did not come"
