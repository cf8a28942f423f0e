"""The choice of method, in which those that cannot take the project are greyed out."""

from typing import cast

from PySide6.QtCore import QTimer
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QComboBox

from dcflp_gui.editing.document import Document
from dcflp_gui.project.running import unable_methods
from dcflp_gui.views.labels import plain_tip, sentence
from solvers import METHODS

# For a larger plant, finding out takes long enough to be felt, and waits until the list opens.
MOST_MACHINES_FOLLOWED = 200
FOLLOW_MILLISECONDS = 50


class MethodChoice(QComboBox):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        for method in METHODS.values():
            self.addItem(method.label, method.name)
        self._timer = QTimer(self, singleShot=True, interval=FOLLOW_MILLISECONDS)
        self._timer.timeout.connect(self._mark)
        document.edited.connect(self._follow)
        self._mark()

    def showPopup(self) -> None:
        self._mark()
        super().showPopup()

    def _follow(self) -> None:
        if len(self._document.project.machines) <= MOST_MACHINES_FOLLOWED:
            self._timer.start()

    def _mark(self) -> None:
        causes = unable_methods(self._document.project)
        for row, method in enumerate(METHODS.values()):
            item, cause = cast(QStandardItemModel, self.model()).item(row), causes.get(method.name)
            item.setEnabled(cause is None)
            item.setToolTip(plain_tip(sentence(cause)) if cause else method.summary)
