"""The small parts that pages and dialogs are built from, and the way to arrange them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, TypeVar

from PySide6.QtCore import QEvent, QPointF, QRectF, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFocusEvent, QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QBoxLayout,
    QComboBox,
    QFormLayout,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QScrollArea,
    QStackedWidget,
    QTableView,
    QTabWidget,
    QToolTip,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.editing.numbers import read_number, write_number
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.views.labels import Label
from dcflp_gui.views.theme import colours
from solvers import InputError

Box = TypeVar("Box", bound=QBoxLayout)
# A part in a pair takes that share of the room that is left, and None is empty room.
Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None

SPACING = 6
CHOICE_LETTERS = 6
# The largest number that a spin box holds.
LARGEST_SEED = 2**31 - 1


def row(*parts: Part, margin: int = 0, spacing: int = SPACING) -> QHBoxLayout:
    """The parts side by side."""
    return _filled(QHBoxLayout(), parts, margin, spacing)


def column(*parts: Part, margin: int = 0, spacing: int = SPACING) -> QVBoxLayout:
    """The parts one below the other."""
    return _filled(QVBoxLayout(), parts, margin, spacing)


def _filled(box: Box, parts: Sequence[Part], margin: int, spacing: int) -> Box:
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(spacing)
    for part in parts:
        item, share = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            box.addStretch()
        elif isinstance(item, QWidget):
            box.addWidget(item, share)
        else:
            box.addLayout(item, share)
    return box


def form(*rows: tuple[str, QWidget]) -> QFormLayout:
    """Fields behind their captions, which also name them for a screen reader."""
    layout = QFormLayout()
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for caption, field in rows:
        layout.addRow(caption, field)
    return layout


def captioned(caption: str, field: QWidget) -> QHBoxLayout:
    """One field behind its caption, to stand in a row."""
    label = QLabel(caption)
    label.setBuddy(field)
    return row(label, field, spacing=4)


def holder(layout: QLayout) -> QWidget:
    """A widget round the layout, so that it can be hidden as a whole."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QVBoxLayout:
    """The layout in a scroll area, so that a longer text never moves what stands round it."""
    area, content = QScrollArea(widgetResizable=True), holder(layout)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    content.setAutoFillBackground(False)
    area.viewport().setAutoFillBackground(False)
    return column(area)


def divider() -> QFrame:
    """A thin line across a column."""
    line = QFrame()
    line.setObjectName("divider")
    return line


def button(text: str, handler: Callable[[], object], tip: str = "") -> QPushButton:
    """A button for what is no command of the window."""
    widget = QPushButton(text)
    widget.setToolTip(tip)
    widget.clicked.connect(lambda: handler())
    return widget


def reveal(page: QWidget) -> None:
    """Turn all tabs and stacks round this page to it, and give its first table the focus."""
    widget = page
    while (parent := widget.parentWidget()) is not None:
        if isinstance(parent, QStackedWidget):
            tabs = parent.parentWidget()
            (tabs if isinstance(tabs, QTabWidget) else parent).setCurrentWidget(widget)
        widget = parent
    # A focus proxy would do this too, but Tab would then skip the buttons above the table.
    tables = (each for each in page.findChildren(QTableView) if each.isVisibleTo(page))
    next(tables, page).setFocus()


def reword(window: QWidget) -> None:
    """Put the fixed texts of all widgets in this window into the terms of the open project."""
    for widget in window.findChildren(QWidget):
        names = ["toolTip", "accessibleName", "placeholderText"]
        if isinstance(widget, Label):
            widget.setText(widget.wording)
        elif isinstance(widget, Choice):
            widget.reword()
        elif isinstance(widget, QLabel | QAbstractButton):
            names.append("text")
        for name in names:
            shown = widget.property(name) or ""
            wording = widget.property(f"{name} wording") or shown
            if in_terms(wording) != shown:
                widget.setProperty(f"{name} wording", wording)
                widget.setProperty(name, in_terms(wording))


class NumberField(QLineEdit):
    """`what` names the number in a refusal. Left alone, `value` keeps digits that do not show.

    `entered` is emitted when the user has finished typing another text than that of the value.
    """

    entered = Signal()

    def __init__(self, what: str, value: float | None = None, if_empty: str = "") -> None:
        super().__init__(write_number(value), placeholderText=if_empty)
        self._what, self._given = what, value
        self.setAccessibleName(what)
        self.editingFinished.connect(self._finish)

    def focusInEvent(self, event: QFocusEvent) -> None:
        """A click selects the number, as Tab does. Or typing 3 after a proposed 3 would give 33."""
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            # Once the click itself has placed the cursor.
            QTimer.singleShot(0, self, self.selectAll)

    def show_value(self, value: float | None) -> None:
        """The same value again, as during a run, leaves what is being typed alone."""
        if value != self._given or not self.isModified():
            self._given = value
            self.revert()

    def revert(self) -> None:
        """Give up what was typed."""
        if self.text() != write_number(self._given):
            self.setText(write_number(self._given))

    def value(self) -> float:
        if self._given is not None and self.text() == write_number(self._given):
            return self._given
        try:
            return read_number(self.text())
        except InputError as error:
            raise InputError(f"{self._what}: {error}") from None

    def optional_value(self) -> float | None:
        return self.value() if self.text().strip() else None

    def _finish(self) -> None:
        if self.text() != write_number(self._given):
            self.entered.emit()
        self.setModified(False)


class Choice(QComboBox):
    """A list to choose from, which stays narrow however long its entries are.

    `options` gives the text for each key, and `currentData` is the chosen key.
    """

    def __init__(self, name: str, options: Mapping[Any, str] | None = None) -> None:
        super().__init__(maxVisibleItems=20, minimumContentsLength=CHOICE_LETTERS)
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._options: Mapping[Any, str] = {}
        self.offer(options or {})

    def offer(self, options: Mapping[Any, str]) -> None:
        """The same offer again, as during a run, leaves an open list alone."""
        if list(options.items()) != list(self._options.items()):
            self._options = options
            self.clear()
            for key, text in options.items():
                self.addItem(in_terms(text), key)

    def reword(self) -> None:
        """Put the options into the terms of the open project."""
        for index, text in enumerate(self._options.values()):
            self.setItemText(index, in_terms(text))

    def choose(self, key: object) -> None:
        """Show the option with this key, or none if there is no such option."""
        keys = list(self._options)
        if (index := keys.index(key) if key in keys else -1) != self.currentIndex():
            self.setCurrentIndex(index)


class TickList(QListWidget):
    """Names with a tick each. It is as high as they need, up to `most_rows`."""

    def __init__(self, name: str, most_rows: int) -> None:
        super().__init__()
        self._most_rows = most_rows
        self.setAccessibleName(name)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def offer(self, names: Sequence[str], ticked: Collection[str]) -> None:
        with QSignalBlocker(self):
            if list(names) != [item.text() for item in self.entries()]:
                self.clear()
                self.addItems(names)
            for item in self.entries():
                is_ticked = item.text() in ticked
                item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
        height = min(len(names), self._most_rows) * max(self.sizeHintForRow(0), 0)
        self.setFixedHeight(height + 2 * self.frameWidth())
        self.setVisible(bool(names))

    def ticked(self) -> list[str]:
        checked = Qt.CheckState.Checked
        return [item.text() for item in self.entries() if item.checkState() == checked]

    def entries(self) -> list[QListWidgetItem]:
        return [self.item(index) for index in range(self.count())]


class Facts(QWidget):
    """Figures behind their captions. `labels` has the label of each figure, by its caption."""

    def __init__(self) -> None:
        super().__init__()
        self.labels: dict[str, Label] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        for side in (0, 1):
            self._grid.setColumnStretch(side, 1)

    def show_facts(self, facts: Mapping[str, str]) -> None:
        if list(facts) != list(self.labels):
            for label in self.findChildren(Label):
                label.hide()
                label.deleteLater()
            self.labels = {caption: Label() for caption in facts}
            for line, (caption, label) in enumerate(self.labels.items()):
                label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
                for side, part in enumerate((Label(caption, "faint"), label)):
                    self._grid.addWidget(part, line, side, Qt.AlignmentFlag.AlignTop)
        for caption, text in facts.items():
            self.labels[caption].setText(text)


class PictureView(QWidget):
    """Shows what `draw` paints on the paper of the present theme.

    Give it a function with `show_picture`, or override `draw`, and `tip_at` for tooltips.
    """

    def __init__(self, name: str, least_height: int) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMinimumHeight(least_height)
        self._draw: Callable[[QPainter, QRectF], object] | None = None

    def show_picture(self, draw: Callable[[QPainter, QRectF], object] | None) -> None:
        self._draw = draw
        self.update()

    def draw(self, painter: QPainter, area: QRectF) -> None:
        if self._draw is not None:
            self._draw(painter, area)

    def tip_at(self, pixel: QPointF) -> str:
        """The tooltip for this pixel, as rich text."""
        return self.toolTip()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours().paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.draw(painter, QRectF(self.rect()))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self.tip_at(QPointF(event.pos())), self)
            return True
        return super().event(event)
