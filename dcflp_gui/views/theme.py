"""The light and the dark look, in the colours of the drawing."""

import functools
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, Qt, Signal, Slot
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from dcflp_gui.drawing.palette import DARK, LIGHT, Palette

THEMES = ("system", "light", "dark")

_STYLE = """
QSplitter::handle {{ background: {window}; }}
QComboBox {{ combobox-popup: 0; }}
QToolButton:focus {{ background: {selected}; border: 1px solid {accent}; border-radius: 3px; }}
QToolButton#menu {{ padding: 3px 14px 3px 4px; }}
QToolButton#menu::menu-indicator {{ subcontrol-position: right center; }}
QTabWidget::pane {{ border: 1px solid {line}; top: -1px; }}
QTabBar {{ qproperty-drawBase: 0; }}
QTabBar::tab {{ padding: 5px 11px; border: none; border-bottom: 2px solid transparent;
    color: {faint}; }}
QTabBar::tab:hover {{ color: {ink}; }}
QTabBar::tab:selected {{ color: {ink}; border-bottom-color: {accent}; }}
QTabBar::tab:selected:focus {{ background: {selected}; }}
QTabBar#panels {{ font-weight: 600; }}
QTabBar#panels::tab {{ padding: 7px 11px; }}
QTabBar#panels::tab:selected {{ background: {note}; }}
QTabBar#panels::tab:selected:focus {{ background: {selected}; }}
QTableView, QListView {{ border: 1px solid {line}; gridline-color: {grid}; }}
QTableView:focus, QListView:focus {{ border-color: {accent}; }}
QListView::indicator:unchecked, QCheckBox::indicator:unchecked,
QRadioButton::indicator:unchecked {{ width: 12px; height: 12px; background: {paper};
    border: 1px solid {faint}; }}
QRadioButton::indicator:unchecked {{ border-radius: 7px; }}
QHeaderView {{ background: {paper}; }}
QHeaderView::section, QTableCornerButton::section {{ background: {header}; color: {faint};
    border: none; border-right: 1px solid {grid}; border-bottom: 1px solid {grid};
    padding: 3px 5px; }}
QToolButton#optimize {{ background: {accent}; color: {on_accent};
    border: 2px solid transparent; border-radius: 4px; padding: 3px 12px; font-weight: 600; }}
QToolButton#optimize:hover {{ background: {accent_hover}; }}
QToolButton#optimize:focus {{ border-color: {ink}; }}
QToolButton#optimize:disabled {{ background: {line}; color: {faint}; }}
QProgressBar {{ border: none; border-radius: 3px; background: {line}; max-height: 6px; }}
QProgressBar::chunk {{ border-radius: 3px; background: {accent}; }}
QFrame#card {{ background: {paper}; border: 1px solid {line}; }}
QFrame#divider {{ background: {grid}; border: none; min-height: 1px; max-height: 1px; }}
QFrame#strip, QFrame[is_next="true"] {{ background: {note}; border: 1px solid {line}; }}
QLabel[tone="faint"] {{ color: {faint}; }}
QLabel[tone="gain"] {{ color: {gain}; }}
QLabel[tone="warning"] {{ color: {warning}; }}
QLabel#refusal {{ background: {paper}; color: {warning}; border: 1px solid {warning};
    border-radius: 3px; padding: 4px 6px; }}
QLineEdit[refused="true"] {{ border: 2px solid {warning}; }}
"""


def colours() -> Palette:
    """The drawing's colours that go with the present look."""
    return DARK if QGuiApplication.palette().base().color().lightnessF() < 0.5 else LIGHT


def icon(name: str, colour: str | None = None) -> QIcon:
    ink, faded = colour or colours().ink, QColor(colours().faint_ink)
    faded.setAlpha(130)
    return QIcon(_icon_font().icon(f"mdi6.{name}", color=ink, color_disabled=faded))


@functools.cache
def _icon_font() -> Any:
    """Unless it is given a folder, qtawesome installs its twelve fonts for the user on Windows."""
    import qtawesome

    folder = Path(qtawesome.__file__).with_name("fonts")
    font, names = (next(folder.glob(f"materialdesignicons6*.{end}")) for end in ("ttf", "json"))
    return qtawesome.IconicFont(("mdi6", font.name, names.name, str(folder)))


def mixed(first: str, second: str, share: float) -> QColor:
    """`first`, with this share of `second` stirred in."""
    one, other = QColor(first), QColor(second)
    return QColor.fromRgbF(
        one.redF() + share * (other.redF() - one.redF()),
        one.greenF() + share * (other.greenF() - one.greenF()),
        one.blueF() + share * (other.blueF() - one.blueF()),
    )


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet looks at."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


class Theme(QObject):
    """The user's choice, which is remembered. It styles `window` and all that belongs to it."""

    changed = Signal()

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        remembered = QSettings().value("theme")
        self.name = str(remembered) if remembered in THEMES else "system"
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    def choose(self, name: str) -> None:
        self.name = name
        QSettings().setValue("theme", name)
        self._apply()

    @Slot()
    def _apply(self) -> None:
        system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        is_dark = self.name == "dark" or (self.name == "system" and system_is_dark)
        shades = _shades(DARK if is_dark else LIGHT)
        # Widgets under a style sheet keep the palette that they were styled with.
        self._window.setStyleSheet("")
        QApplication.setPalette(_palette(shades))
        self._window.setPalette(QApplication.palette())
        self._window.setStyleSheet(_STYLE.format(**shades))
        self.changed.emit()


def _shades(palette: Palette) -> dict[str, str]:
    paper, accent = palette.paper, palette.series[0]
    return {
        "paper": paper,
        "ink": palette.ink,
        "faint": palette.faint_ink,
        "gain": palette.gain,
        "warning": palette.warning,
        "accent": accent,
        "on_accent": paper,
        "accent_hover": mixed(accent, palette.ink, 0.2).name(),
        "selected": mixed(paper, accent, 0.25).name(),
        "note": mixed(paper, accent, 0.09).name(),
        "window": mixed(paper, palette.lane, 0.75).name(),
        "header": mixed(paper, palette.lane, 0.45).name(),
        "button": palette.lane if palette is DARK else mixed(paper, palette.lane, 0.4).name(),
        "grid": mixed(paper, palette.faint_ink, 0.17).name(),
        "line": mixed(paper, palette.faint_ink, 0.3).name(),
        "disabled": mixed(paper, palette.faint_ink, 0.6).name(),
    }


def _palette(shades: dict[str, str]) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(shades["button"]), QColor(shades["window"]))
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText)
    for roles, shade in (
        (texts, "ink"),
        ((role.Base, role.ToolTipBase), "paper"),
        ((role.AlternateBase,), "header"),
        ((role.Highlight,), "selected"),
        ((role.Accent, role.Link, role.LinkVisited), "accent"),
        ((role.PlaceholderText,), "faint"),
        ((role.Mid,), "line"),
    ):
        for each in roles:
            palette.setColor(each, QColor(shades[shade]))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(shades["disabled"]))
    return palette
