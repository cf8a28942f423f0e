"""An unexpected error while the window is open: autosave, log, and tell the user."""

import logging
import sys
import threading

from PySide6.QtCore import QObject, Qt, Signal, Slot
from PySide6.QtWidgets import QMessageBox, QWidget

from dcflp_gui.runs.autosave import Autosave
from dcflp_gui.system import failures
from dcflp_gui.views.dialogs.questions import message_box


class FailureBox(QObject):
    """Takes the exceptions that nothing catches, and those that a job logs as unexpected."""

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
