"""How the cells of every table are edited, and how their tooltips stay text."""

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QToolTip,
    QWidget,
)

from dcflp_gui.editing.sheet import Index, Role
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.views.labels import plain_tip

ROW_PADDING = 7
CELL_PADDING = 10
# The style sheet's padding and border, and some room for fonts that overhang their advance.
HEADING_PADDING = 16
LONGEST_ENTRY = 1_000_000
_LEAVING = (
    Qt.Key.Key_Return,
    Qt.Key.Key_Enter,
    Qt.Key.Key_Tab,
    Qt.Key.Key_Backtab,
    Qt.Key.Key_Up,
    Qt.Key.Key_Down,
)


def tidy_table(view: QTableView) -> None:
    view.setWordWrap(False)
    view.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    view.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + ROW_PADDING)
    for header in (view.horizontalHeader(), view.verticalHeader()):
        header.setHighlightSections(False)


def widen_to_headings(view: QTableView) -> None:
    """A heading grows with its unit and with the font. No column is made narrower."""
    header = view.horizontalHeader()
    for column in range(header.count()):
        # Qt's own hint is so generous that the usual columns would overflow their panel.
        heading = view.model().headerData(column, Qt.Orientation.Horizontal)
        needed = header.fontMetrics().horizontalAdvance(heading) + HEADING_PADDING
        if header.sectionSize(column) < needed:
            header.resizeSection(column, needed)


class CellEditor(QLineEdit):
    """Left and Right leave a cell that was typed over, and move the caret in one opened to edit."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, maxLength=LONGEST_ENTRY)
        self.is_typed_over = False
        self.is_filled = False

    def leaves_by(self, key: Qt.Key) -> bool:
        return key in _LEAVING or (
            self.is_typed_over and key in (Qt.Key.Key_Left, Qt.Key.Key_Right)
        )


class CellDelegate(QStyledItemDelegate):
    """`left_by` carries the key and modifiers with which the user asks to leave the editor."""

    opened = Signal()
    left_by = Signal(object, object)

    def new_editor(self, parent: QWidget, index: Index) -> CellEditor:
        return CellEditor(parent)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        self.opened.emit()
        return self.new_editor(parent, index)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        # Only once: a run that ends meanwhile must not wipe what is being typed.
        if isinstance(editor, CellEditor) and not editor.is_filled:
            editor.is_filled = True
            editor.setText(index.data(Role.EditRole))

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, CellEditor):
            model.setData(index, editor.text())

    def updateEditorGeometry(
        self, editor: QWidget, option: QStyleOptionViewItem, index: Index
    ) -> None:
        editor.setGeometry(option.rect)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if (
            isinstance(watched, CellEditor)
            and isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.KeyPress
            and watched.leaves_by(Qt.Key(event.key()))
        ):
            self.left_by.emit(Qt.Key(event.key()), event.modifiers())
            return True
        return super().eventFilter(watched, event)

    def helpEvent(
        self, event: QHelpEvent, view: QAbstractItemView, option: QStyleOptionViewItem, index: Index
    ) -> bool:
        """The cell's tooltip, or else its text if that is cut off."""
        text = index.data() or ""
        is_cut = option.fontMetrics.horizontalAdvance(text) + 3 * CELL_PADDING > option.rect.width()
        tip = in_terms(index.data(Role.ToolTipRole) or "") or (text if is_cut else "")
        QToolTip.showText(event.globalPos(), plain_tip(tip), view)
        return True
