"""The Help menu."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMessageBox, QWidget

from dcflp_gui.version import __version__
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.dialogs.questions import Answer, answer_to, message_box
from dcflp_gui.views.manual import Manual

ABOUT = (
    f"DCFLP {__version__}\n\nA designer for one-way loop layouts that proves its answers.\n\n"
    "It builds on K. Maier, Exact and Heuristic Approaches for the Directed Circular Facility "
    "Layout Problem, master's thesis, Klagenfurt, 2018."
)


class Help(QObject):
    def __init__(self, window: QWidget, actions: Actions) -> None:
        super().__init__(window)
        self._window = window
        self.manual: Manual | None = None
        actions.bind(
            manual=lambda: self._show("designer"),
            first_layout=lambda: self._show("first-layout"),
            about=self._tell_about,
        )

    def _show(self, page: str) -> None:
        if self.manual is None:
            self.manual = Manual(self._window)
        self.manual.open_at(page)

    def _tell_about(self) -> None:
        box = message_box(self._window, QMessageBox.Icon.NoIcon, "About DCFLP", ABOUT)
        answer_to(box, Answer.Ok)
