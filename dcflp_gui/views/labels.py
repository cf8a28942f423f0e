"""Labels, tooltips and menu entries in which the user's text stays text."""

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

from dcflp_gui.editing.terms import in_terms
from dcflp_gui.views.theme import icon, restyle

# Signs are icons, since not every font has them as letters.
WARNING_SIGN, NOTICE_SIGN, CHECK_SIGN = "alert-outline", "information-outline", "check"
SIGN_GAP = 4


class Label(QLabel):
    """Plain text. `tone` is faint, gain, warning or empty; `scale` is relative to ordinary type.

    It is shown in the terms of the open project, unless it is `verbatim`.
    """

    def __init__(
        self,
        text: str = "",
        tone: str = "",
        *,
        scale: float = 1.0,
        bold: bool = False,
        wraps: bool = True,
        verbatim: bool = False,
    ) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=wraps)
        self._is_verbatim = verbatim
        self.setText(text)
        self.setProperty("tone", tone)
        self.sign = ""
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * scale)
        font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
        self.setFont(font)
        if wraps:
            # One long word must not widen the window.
            policy = self.sizePolicy()
            policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
            self.setSizePolicy(policy)

    def setText(self, text: str) -> None:
        self.wording = text
        super().setText(text if self._is_verbatim else in_terms(text))

    def say(self, text: str, tone: str | None = None, sign: str = "") -> None:
        """Show this text behind this sign, or take no room if there is none."""
        if sign != self.sign:
            self.sign = sign
            self.setContentsMargins(self.fontMetrics().height() + SIGN_GAP if sign else 0, 0, 0, 0)
            self.update()
        self.setText(text)
        self.setVisible(bool(text))
        if tone is not None:
            restyle(self, "tone", tone)

    def warn(self, text: str | None) -> None:
        """Show a warning with its sign. No line breaks between a number and its percent sign."""
        self.say(unbroken(text or ""), "warning", WARNING_SIGN)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.sign:
            side, ink = self.fontMetrics().height(), self.palette().color(self.foregroundRole())
            needed = self.heightForWidth(self.width()) if self.wordWrap() else side
            top = self.margin() + max(self.height() - needed, 0) // 2
            with QPainter(self) as painter:
                icon(self.sign, ink.name()).paint(painter, self.margin(), top, side, side)


def plain_tip(text: str) -> str:
    """Qt takes a tooltip for HTML whenever it looks like it."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def plain_entry(text: str) -> str:
    """Escape ampersands, which in a menu or on a button would mark a shortcut."""
    return " ".join(text.split()).replace("&", "&&")


def unbroken(text: str) -> str:
    """The text, such that no line is broken between a figure and its percent sign."""
    return text.replace(" %", "\N{NO-BREAK SPACE}%")


def sentence(text: str) -> str:
    """A message of the kind that follows "Error:", on its own. A name keeps its letter case."""
    first = text.split(" ", 1)[0]
    text = text[:1].upper() + text[1:] if first.isalpha() and first.islower() else text
    return text if text.endswith((".", "?", "…")) else f"{text}."
