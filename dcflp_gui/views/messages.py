"""The strips at the foot of the window: what has happened, and what is odd in the data."""

from collections import deque
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFrame, QToolButton

from dcflp_gui.editing.document import Document
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.project.notices import SYMMETRIC_FLOWS, notices, sharing_notice
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.labels import NOTICE_SIGN, WARNING_SIGN, Label, plain_tip, sentence
from dcflp_gui.views.pages.page import Page
from dcflp_gui.views.widgets import button, row

# The rest of a longer message is in the tooltip.
LONGEST_MESSAGE = 420


class MessageStrip(QFrame):
    """Stays until it is closed or replaced, or the next edit, and interrupts nobody."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setObjectName("strip")
        self.label = Label(verbatim=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._take_offer: Callable[[], object] = self.clear
        self.offer = button("", lambda: self._take_offer())
        close = QToolButton(autoRaise=True)
        close.setText("×")
        close.setToolTip("Close this message")
        close.setAccessibleName("Close this message")
        close.clicked.connect(self.clear)
        self.setLayout(row((self.label, 1), self.offer, close, margin=5))
        self.hide()
        # The project before its last change, and after it.
        self._projects = deque([document.project] * 2, maxlen=2)
        document.changed.connect(lambda _: self._projects.append(document.project))
        document.opened.connect(lambda: self._projects.append(document.project))
        document.edited.connect(lambda: self.tell(sharing_notice(*self._projects)))

    def tell(self, text: str, tone: str = "", file: Path | None = None) -> None:
        """Show a message. With a `file`, it has a button that opens the file."""
        self.offer.hide()
        text = in_terms(text) if file is None else text
        is_long = len(text) > LONGEST_MESSAGE
        self.label.say(
            f"{text[:LONGEST_MESSAGE]}…" if is_long else text,
            tone,
            WARNING_SIGN if tone == "warning" else "",
        )
        self.label.setToolTip(plain_tip(text) if is_long else "")
        self.setVisible(bool(text))
        if file is not None:
            self.propose("Open", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(file))))

    def tell_feedback(self, feedback: Feedback) -> None:
        """Show what was noticed while a file was read, if anything."""
        if text := " ".join([*feedback.warnings, *feedback.notes]):
            self.tell(text, "warning" if feedback.warnings else "")

    def warn(self, text: str) -> None:
        self.tell(text, "warning")

    def propose(self, text: str, handler: Callable[[], object]) -> None:
        """Add a button to the present message."""
        self._take_offer = handler
        self.offer.setText(text)
        self.offer.show()

    def clear(self) -> None:
        self.tell("")


class NoticeStrip(Page):
    """Has no height while there is nothing to point out. `offer` goes with symmetric flows."""

    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__(document)
        self.label, self.offer = Label(tone="faint"), actions.button("compare_tracks")
        self.label.setMargin(5)
        self.setLayout(row((self.label, 1), self.offer))
        self.offer.hide()

    def refresh(self) -> None:
        project = self.document.project
        found = notices(project)
        self.offer.setVisible(SYMMETRIC_FLOWS in found)
        if lack := project.placement.lack_of_room(project.naming) if project.machines else None:
            self.label.warn(sentence(lack)[:LONGEST_MESSAGE])
        else:
            self.label.say(" ".join(found)[:LONGEST_MESSAGE], "faint", NOTICE_SIGN)
