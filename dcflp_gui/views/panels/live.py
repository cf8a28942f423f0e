"""A panel that follows the document without slowing it down."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame

from dcflp_gui.editing.document import SETTLE_MILLISECONDS, Document


class LivePanel(QFrame):
    """`refresh` is called once after a burst of changes, and only while the panel can be seen."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._is_stale = True
        self._is_in_front = True
        self._timer = QTimer(self, singleShot=True, interval=SETTLE_MILLISECONDS)
        self._timer.timeout.connect(self._catch_up)
        document.changed.connect(self.invalidate)

    def refresh(self) -> None:
        raise NotImplementedError

    def invalidate(self) -> None:
        self._is_stale = True
        if not self._timer.isActive():
            self._timer.start()

    def set_in_front(self, in_front: bool) -> None:
        """Say whether the panel is in front: to Qt, a dock behind another's tab is visible."""
        self._is_in_front = in_front
        self._catch_up()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._catch_up()

    def _catch_up(self) -> None:
        if self._is_stale and self._is_in_front and self.isVisible():
            self._is_stale = False
            self.refresh()
