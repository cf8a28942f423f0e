"""Fonts without a window, and letters that no font has."""

import os

from PySide6.QtGui import QFont, QGuiApplication, QTextLayout

from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from dcflp_gui.system.qt import windowless_variables


def ensure_application() -> None:
    """Qt has fonts only while an application exists. This one needs no display."""
    if QGuiApplication.instance() is None:
        os.environ.update(windowless_variables())
        # PySide keeps it alive until the process ends.
        QGuiApplication([])


def font_notices(project: Project) -> list[str]:
    texts = [project.settings.title, *project.names]
    lacking = [text for text in texts if not text.isascii() and _lacks_letters(text)]
    if not lacking:
        return []
    return [
        f"No font on this computer has all the letters of {names_text(lacking)}, so some are "
        "drawn as boxes. Install a font for that script, such as Noto, and export again."
    ]


def _lacks_letters(text: str) -> bool:
    layout = QTextLayout(" ".join(text.split()), QFont())
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    # In every font, glyph 0 is the box that stands for a missing letter.
    return any(0 in run.glyphIndexes() for run in layout.glyphRuns())
