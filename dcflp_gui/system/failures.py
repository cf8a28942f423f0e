"""Unexpected errors: their details go into a log file, and the user is told the cause."""

import contextlib
import platform
import sys
import time
import traceback
from pathlib import Path

from dcflp_gui.system import console
from dcflp_gui.version import __version__

# A longer log is started afresh, since an error in painting repeats with every frame.
MOST_LOG_BYTES = 1_000_000


def log_path() -> Path:
    import platformdirs

    return platformdirs.user_log_path("dcflp", appauthor=False) / "dcflp.log"


def record(failure: BaseException) -> str:
    """Add the failure to the log. Returns a text with its cause and the place of the log."""
    cause = f"{type(failure).__name__}: {failure}"
    when = time.strftime("%Y-%m-%d %H:%M:%S")
    heading = f"{when}  DCFLP {__version__}, Python {platform.python_version()}, {sys.platform}"
    try:
        path = log_path()
        path.parent.mkdir(parents=True, exist_ok=True)
        is_full = path.exists() and path.stat().st_size > MOST_LOG_BYTES
        with path.open("w" if is_full else "a", encoding="utf-8", errors="replace") as log:
            print(heading, "".join(traceback.format_exception(failure)), sep="\n", file=log)
    except (ImportError, OSError) as error:
        return f"{cause}\n\nNo log could be written: {error}"
    return f"{cause}\n\nThe details are in {path}"


def report_fatal(failure: BaseException, *, in_box: bool) -> None:
    """Say why the program ends. `in_box` is for the window, whose user may have no terminal."""
    message = f"DCFLP cannot go on.\n\n{record(failure)}"
    console.report_failure(message)
    if in_box and not console.is_windowed():
        # Qt may be the very thing that has failed, and the terminal has the message already.
        with contextlib.suppress(Exception):
            _show_in_qt(message)


def _show_in_qt(message: str) -> None:
    from dcflp_gui.system.qt import require_qt

    require_qt(window=True, may_install=False)
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QApplication, QMessageBox

    if QApplication.instance() is None:
        QApplication([])
    box = QMessageBox(QMessageBox.Icon.Critical, "DCFLP", message)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()
