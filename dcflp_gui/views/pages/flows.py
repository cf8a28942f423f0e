"""The from-to chart."""

import math

from PySide6.QtCore import QEvent, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QHelpEvent, QPainter, QPen, QPolygon
from PySide6.QtWidgets import (
    QHeaderView,
    QStyle,
    QStyleOptionViewItem,
    QToolTip,
    QWidget,
)

from dcflp_gui.editing.document import Changed, Document
from dcflp_gui.editing.flow_sheet import SHOWN_DIGITS, FlowSheet
from dcflp_gui.editing.numbers import write_number
from dcflp_gui.editing.sheet import LEFT, RIGHT, Index, text_from_block
from dcflp_gui.project.wording import per_period
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.labels import Label, plain_tip
from dcflp_gui.views.tables.cells import CellDelegate
from dcflp_gui.views.tables.sheet_view import SheetView
from dcflp_gui.views.theme import Theme, colours, mixed
from dcflp_gui.views.widgets import Choice, column, row

HEAT_STEPS = 24
# The strongest shade still leaves the number easy to read, in either theme.
PALEST, STRONGEST = 0.1, 0.62
SELECTED = 0.25
MARK = 6
PADDING = 4
_SELECTED, _CURRENT = QStyle.StateFlag.State_Selected, QStyle.StateFlag.State_HasFocus

NARROWEST_COLUMN, WIDEST_COLUMN, WIDEST_NAME = 44, 72, 190
# Measuring every name of a large plant would slow each edit.
MEASURED_NAMES = 8


class FlowDelegate(CellDelegate):
    """A corner marks a cell to which routings add."""

    def __init__(self, sheet: FlowSheet) -> None:
        super().__init__()
        self._sheet = sheet
        self.take_colours()

    def take_colours(self) -> None:
        palette = colours()
        shares = [
            PALEST + (STRONGEST - PALEST) * step / HEAT_STEPS for step in range(HEAT_STEPS + 1)
        ]
        accent, warm = palette.series[0], palette.heat
        self._heat = [mixed(palette.paper, warm, share) for share in shares]
        self._ink, self._lane = QColor(palette.ink), QColor(palette.lane)
        self._accent, self._selected = QColor(accent), mixed(palette.paper, accent, SELECTED)
        self._bold = QFont()
        self._bold.setWeight(QFont.Weight.DemiBold)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        sheet, row, column = self._sheet, index.row(), index.column()
        cell, state = option.rect, option.state
        value, is_total = sheet.value(row, column), sheet.is_total(row, column)
        if state & _SELECTED:
            painter.fillRect(cell, self._selected)
        elif is_total or row == column:
            painter.fillRect(cell, self._lane)
        elif value:
            # The root keeps small flows apart where one is far larger than the rest.
            painter.fillRect(cell, self._heat[round(HEAT_STEPS * math.sqrt(value / sheet.largest))])
        if value:
            if not is_total and value != sheet.direct_value(row, column):
                self._mark(painter, cell.topLeft())
            painter.setPen(self._ink)
            painter.setFont(self._bold if is_total else option.font)
            room = cell.adjusted(PADDING, 0, -PADDING, 0)
            painter.drawText(room, RIGHT, _fitted(painter, value, room.width()))
        if state & _CURRENT:
            painter.setPen(QPen(self._accent, 2, j=Qt.PenJoinStyle.MiterJoin))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(cell.adjusted(1, 1, -1, -1))

    def _mark(self, painter: QPainter, corner: QPoint) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(self._accent)
        painter.drawPolygon(QPolygon([corner, corner + QPoint(MARK, 0), corner + QPoint(0, MARK)]))


def _fitted(painter: QPainter, value: float, width: int) -> str:
    """With fewer digits if need be: a number that is cut off would read as another."""
    metrics = painter.fontMetrics()
    for digits in range(SHOWN_DIGITS, 0, -1):
        text = write_number(value, digits)
        if metrics.horizontalAdvance(text) <= width:
            return text
    return "#"


class FlowHeader(QHeaderView):
    """Names, with the selected machines marked. Long ones wrap or are cut."""

    def __init__(self, orientation: Qt.Orientation, sheet: FlowSheet) -> None:
        super().__init__(orientation)
        self._sheet = sheet
        self.depth_wanted = 0
        self.setSectionsClickable(True)

    def sizeHint(self) -> QSize:
        return QSize(self.depth_wanted, self.depth_wanted)

    def paintSection(self, painter: QPainter, rect: QRect, logicalIndex: int) -> None:
        sheet, palette = self._sheet, self.palette()
        is_total = logicalIndex >= len(sheet.machines)
        is_chosen = not is_total and int(sheet.machines[logicalIndex]) in sheet.document.selection
        painter.fillRect(rect, palette.highlight() if is_chosen else palette.alternateBase())
        painter.setPen(palette.mid().color())
        painter.drawLine(rect.topRight(), rect.bottomRight())
        painter.drawLine(rect.bottomLeft(), rect.bottomRight())
        painter.setPen(palette.text().color())
        room = rect.adjusted(PADDING, 0, -PADDING, 0)
        name = " ".join(sheet.name(logicalIndex).split())
        if self.orientation() == Qt.Orientation.Vertical:
            painter.drawText(room, LEFT, self._cut(name, room.width()))
        else:
            painter.drawText(room, Qt.AlignmentFlag.AlignCenter, self._wrapped(name, room.width()))

    def _cut(self, text: str, width: int) -> str:
        return self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, width)

    def _wrapped(self, name: str, width: int) -> str:
        metrics, words = self.fontMetrics(), name.split()
        count = len(words)
        while count > 1 and metrics.horizontalAdvance(" ".join(words[:count])) > width:
            count -= 1
        lines = (" ".join(words[:count]), " ".join(words[count:]))
        return "\n".join(self._cut(line, width) for line in lines if line)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            section = self.logicalIndexAt(event.pos())
            name = self._sheet.name(section) if section >= 0 else ""
            QToolTip.showText(event.globalPos(), plain_tip(name), self)
            return True
        return super().viewportEvent(event)


class FlowsPage(QWidget):
    def __init__(self, document: Document, actions: Actions, theme: Theme) -> None:
        super().__init__()
        self._document = document
        self._is_sharing = False
        self.sheet = FlowSheet(document)
        delegate = FlowDelegate(self.sheet)
        self._across = FlowHeader(Qt.Orientation.Horizontal, self.sheet)
        self._down = FlowHeader(Qt.Orientation.Vertical, self.sheet)
        self.view = SheetView(self.sheet, "Flow matrix", delegate, (self._across, self._down))
        actions.offer_on(self.view, "cut", "copy", "paste", "copy_chart")
        self.ordering = Choice("Order of the rows", {False: "As listed", True: "As laid out"})
        self.ordering.setMinimumContentsLength(len("As laid out"))
        self.caption, self.explanation = Label(tone="faint"), Label()
        self.explanation.setIndent(6)
        self.explanation.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 4)
        top = row((self.caption, 1), self.ordering, actions.button("copy_chart"), margin=4)
        self.setLayout(column(top, (self.view, 1), self.explanation, spacing=0))
        actions.bind(copy_chart=self._copy_chart)
        self.ordering.currentIndexChanged.connect(self._reorder)
        self.view.selectionModel().selectionChanged.connect(self._share_selection)
        self.view.selectionModel().currentChanged.connect(self._explain)
        document.selection_changed.connect(self._follow_selection)
        document.changed.connect(self._follow)
        theme.changed.connect(delegate.take_colours)
        self._follow(Changed.MACHINES)

    def _reorder(self, choice: int) -> None:
        self.sheet.show_in_loop_order(bool(choice))
        self._explain()

    def _copy_chart(self) -> None:
        cells = self._document.project.direct_flows.size
        text = self.view.worked_out(cells, lambda: text_from_block(self.sheet.block_with_names()))
        if text is not None:
            QGuiApplication.clipboard().setText(text)

    def _follow(self, change: Changed) -> None:
        project = self._document.project
        amount = f"{project.settings.flow_unit or 'trips'}{per_period(project.settings)}"
        self.caption.setText(f"From the row to the column, in {amount}")
        if change & Changed.MACHINES:
            self._fit_headers()
        self._explain()

    def _fit_headers(self) -> None:
        metrics, names = self.fontMetrics(), [*self._document.project.names, "Total"]

        def widest(texts: list[str]) -> int:
            longest = sorted(texts, key=len)[-MEASURED_NAMES:]
            return max(map(metrics.horizontalAdvance, longest)) + 2 * PADDING + 2

        words = widest([word for name in names for word in name.split()])
        numbers = widest([f"{write_number(float(self.sheet.sent.sum()), 9)}0"])
        self._across.setDefaultSectionSize(
            max(NARROWEST_COLUMN, min(words, WIDEST_COLUMN), min(numbers, WIDEST_NAME))
        )
        self._across.depth_wanted = 2 * metrics.height() + PADDING
        self._down.depth_wanted = min(widest(names), WIDEST_NAME)
        self.view.updateGeometries()

    def _explain(self) -> None:
        current = self.view.currentIndex()
        if current.isValid():
            self.explanation.setText(self.sheet.explanation(current.row(), current.column()))
        elif self.sheet.rowCount():
            self.explanation.setText("Choose a cell and type, or paste from a spreadsheet.")
        else:
            self.explanation.setText("Add machines first, or paste a whole chart with its names.")

    def _share_selection(self) -> None:
        """A cell selects its two machines, and whole rows or columns their own."""
        if not self.view.hasFocus():
            return
        machines, chosen = self.sheet.machines, []
        for area in self.view.areas():
            for span in area:
                if len(span) < len(machines):
                    chosen += machines[span.start : span.stop].tolist()
        self._is_sharing = True
        self._document.select(chosen)
        self._is_sharing = False

    def _follow_selection(self) -> None:
        self._across.viewport().update()
        self._down.viewport().update()
        if self._document.selection and not self._is_sharing and not self.view.hasFocus():
            rows = (self.sheet.machines == self._document.selection[-1]).nonzero()[0]
            for line in rows.tolist():
                self.view.scrollTo(self.sheet.index(line, max(0, self.view.columnAt(0))))
