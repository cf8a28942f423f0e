"""Starting the application, collecting its garbage, and what follows an unexpected error."""

import gc
import logging
import signal
import sys
import threading
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Qt, QTimer, Signal, Slot
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from dcflp_gui.editing.numbers import follow_locale
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.resource_files import resource_path
from dcflp_gui.runs.autosave import Autosave
from dcflp_gui.system import failures
from dcflp_gui.version import __version__
from dcflp_gui.views.dialogs.questions import message_box
from dcflp_gui.views.window import MainWindow

COLLECT_MILLISECONDS = 500
# Python's own collector goes through the oldest objects at about this rate, too.
TICKS_A_FULL_COLLECTION = 60


def collect_garbage_on_this_thread(owner: QObject) -> None:
    """Turn Python's own collector off, and collect from the event loop while `owner` lives.

    Python's runs on whichever thread happens to allocate. On a solver's thread it would delete
    widgets, which crashes Qt.
    """
    ticks = 0

    def collect() -> None:
        nonlocal ticks
        ticks += 1
        gc.collect(1 if ticks % TICKS_A_FULL_COLLECTION else 2)

    gc.disable()
    # What start-up has made stays for good, and need not be gone through again.
    gc.freeze()
    timer = QTimer(owner, interval=COLLECT_MILLISECONDS)
    timer.timeout.connect(collect)
    timer.start()


class FailureBox(QObject):
    """Autosaves, logs and tells of an exception that nothing catches, or a job does not expect."""

    _failed = Signal(object)

    def __init__(self, window: QWidget, autosave: Autosave) -> None:
        super().__init__(window)
        self._autosave = autosave
        self.box = message_box(window, QMessageBox.Icon.Critical, "Unexpected error", "")
        # An error in painting comes back as soon as the box closes, and must not lock Save out.
        self.box.setModal(False)
        # The error may come from another thread, or from the middle of an edit.
        self._failed.connect(self._report, Qt.ConnectionType.QueuedConnection)
        sys.excepthook = lambda kind, failure, trace: self._failed.emit(failure)
        threading.excepthook = lambda thrown: self._failed.emit(thrown.exc_value)
        logging.getLogger("dcflp_gui.runs.job").addFilter(self._take_logged)

    def _take_logged(self, record: logging.LogRecord) -> bool:
        if record.exc_info:
            self._failed.emit(record.exc_info[1])
        return not record.exc_info

    @Slot(object)
    def _report(self, failure: BaseException) -> None:
        if self.box.isVisible():
            failures.record(failure)
            return
        try:
            self._autosave.write_now()
            work = "Your work is safe: if DCFLP should end, its next start offers what is unsaved."
        except Exception as error:
            failures.record(error)
            work = "Your work could not be autosaved. Save it now, under another name."
        self.box.setText(f"Something went wrong.\n\n{failures.record(failure)}\n\n{work}")
        self.box.show()


def run_window(path: Path | None, options: ImportOptions) -> int:
    """Show the window on this file, or on the example, and return the exit status."""
    application = make_application()
    follow_locale()
    window = MainWindow()
    FailureBox(window, window.files.autosave)
    window.show()
    QTimer.singleShot(0, window, lambda: window.begin(path, options))
    collect_garbage_on_this_thread(window)
    # The collector's timer gives Python the turns that it needs to notice Ctrl-C.
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window, window.close))
    try:
        return application.exec()
    finally:
        window.end_jobs()


def make_application() -> QApplication:
    existing = QApplication.instance()
    application = existing if isinstance(existing, QApplication) else QApplication(sys.argv[:1])
    application.setOrganizationName("dcflp")
    application.setApplicationName("dcflp")
    application.setApplicationVersion(__version__)
    application.setWindowIcon(QIcon(str(resource_path("icon.svg"))))
    # The one style that takes a palette on every platform.
    application.setStyle("Fusion")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    return application
