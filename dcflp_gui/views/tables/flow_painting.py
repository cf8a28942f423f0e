"""The cells and headers of the from-to chart, painted directly: a screen holds hundreds."""

import math

from PySide6.QtCore import QEvent, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QHelpEvent, QPainter, QPen, QPolygon
from PySide6.QtWidgets import QHeaderView, QStyle, QStyleOptionViewItem, QToolTip

from dcflp_gui.editing.flow_sheet import SHOWN_DIGITS, FlowSheet
from dcflp_gui.editing.numbers import write_number
from dcflp_gui.editing.sheet import LEFT, RIGHT, Index
from dcflp_gui.views.labels import plain_tip
from dcflp_gui.views.tables.cells import CellDelegate
from dcflp_gui.views.theme import colours, mixed

HEAT_STEPS = 24
# The strongest shade still leaves the number easy to read, in either theme.
PALEST, STRONGEST = 0.1, 0.62
SELECTED = 0.25
MARK = 6
PADDING = 4
_SELECTED, _CURRENT = QStyle.StateFlag.State_Selected, QStyle.StateFlag.State_HasFocus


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
