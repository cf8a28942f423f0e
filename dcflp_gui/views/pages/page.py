"""A page that follows the document without slowing it down."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame

from dcflp_gui.editing.document import Document
from dcflp_gui.views.labels import Label, sentence
from dcflp_gui.views.widgets import NumberField
from solvers import InputError

MARGIN = 6
# A page follows a change after this long, so that the edit is painted first. An edit takes longer
# in a larger flow matrix, and so gets a millisecond more for each so many of its cells.
SETTLE_MILLISECONDS, CELLS_A_MILLISECOND = 10, 80_000


class Page(QFrame):
    """`refresh` is called once after a burst of changes, and only while the page can be seen.

    A page with fields lays out `refusal`, which says why an entry was not taken.
    """

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.refusal = Label()
        self.refusal.setParent(self)
        self.refusal.hide()
        self._is_stale = True
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.catch_up)
        document.changed.connect(self.invalidate)
        document.edited.connect(self.refusal.hide)

    def refresh(self) -> None:
        """Show the document as it is now."""
        raise NotImplementedError

    def invalidate(self) -> None:
        """Have the page refreshed soon, or when it is next shown."""
        cells = self.document.project.direct_flows.size
        self.invalidate_within(SETTLE_MILLISECONDS + cells // CELLS_A_MILLISECOND)

    def invalidate_within(self, milliseconds: int) -> None:
        """Have the page refreshed within this time, or when it is next shown."""
        self._is_stale = True
        if self.isVisible() and not 0 <= self._timer.remainingTime() <= milliseconds:
            self._timer.start(milliseconds)

    def attempt(self, command: Callable[[], object], refusal: Label | None = None) -> None:
        """Carry out an entry. If it is refused, say why, and show the project as it still is."""
        self.refusal.hide()
        try:
            command()
        except InputError as error:
            for field in self.findChildren(NumberField):
                field.revert()
            self.refresh()
            (refusal or self.refusal).warn(sentence(str(error)))

    def showEvent(self, event: QShowEvent) -> None:
        self.catch_up()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self.invalidate()

    def catch_up(self) -> None:
        """Refresh now, if that is due."""
        if self._is_stale and self.isVisible():
            self._is_stale = False
            self.refresh()
