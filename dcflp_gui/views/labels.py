"""Labels, tooltips and menu entries in which the user's text stays text."""

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QLabel, QSizePolicy

from dcflp_gui.views.theme import restyle


class Label(QLabel):
    """Plain text. `tone` is faint, gain, warning or empty; `scale` is relative to ordinary type."""

    def __init__(
        self,
        text: str = "",
        tone: str = "",
        *,
        scale: float = 1.0,
        bold: bool = False,
        wraps: bool = True,
    ) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wraps)
        self.setProperty("tone", tone)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * scale)
        font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
        self.setFont(font)
        if wraps:
            # One long word must not widen the window.
            policy = self.sizePolicy()
            policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
            self.setSizePolicy(policy)

    def say(self, text: str, tone: str | None = None) -> None:
        """Show this text, or take no room if there is none."""
        self.setText(text)
        self.setVisible(bool(text))
        if tone is not None:
            restyle(self, "tone", tone)


def plain_tip(text: str) -> str:
    """Qt takes a tooltip for HTML whenever it looks like it."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def plain_entry(text: str) -> str:
    """In a menu or on a button, a single ampersand would mark a shortcut."""
    return " ".join(text.split()).replace("&", "&&")


def warning_text(text: str | None) -> str:
    """With its sign, and with no line break between a number and its percent sign."""
    return "⚠ " + text.replace(" %", "\N{NO-BREAK SPACE}%") if text else ""


def sentence(text: str) -> str:
    """A message of the kind that follows "Error:", on its own. A name keeps its letter case."""
    first = text.split(" ", 1)[0]
    text = text[:1].upper() + text[1:] if first.isalpha() and first.islower() else text
    return text if text.endswith((".", "?", "…")) else f"{text}."
