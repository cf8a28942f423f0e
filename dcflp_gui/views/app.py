"""Starting the application.

Collecting garbage on the GUI thread only, in the window and in its tests.
Python's collector runs on whichever thread happens to allocate. On a solver's thread it would
delete widgets, which crashes Qt.
"""

import gc
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from dcflp_gui.editing.numbers import follow_locale
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.resource_files import resource_path
from dcflp_gui.version import __version__
from dcflp_gui.views.failures import FailureBox
from dcflp_gui.views.window import MainWindow

COLLECT_MILLISECONDS = 500
# Python's own collector goes through the oldest objects at about this rate, too.
TICKS_A_FULL_COLLECTION = 60


def collect_garbage_on_this_thread(owner: QObject) -> None:
    """Turn Python's own collector off, and collect from the event loop while `owner` lives."""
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
