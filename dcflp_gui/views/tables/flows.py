"""The from-to chart."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from dcflp_gui.editing.document import Change, Document
from dcflp_gui.editing.flow_sheet import FlowSheet
from dcflp_gui.editing.numbers import write_number
from dcflp_gui.editing.sheet import text_from_block
from dcflp_gui.project.wording import per_period
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.labels import Label
from dcflp_gui.views.tables.flow_painting import PADDING, FlowDelegate, FlowHeader
from dcflp_gui.views.tables.sheet_view import SheetView
from dcflp_gui.views.theme import Theme

NARROWEST_COLUMN, WIDEST_COLUMN, WIDEST_NAME = 44, 72, 190
# Measuring every name of a large plant would slow each edit.
MEASURED_NAMES = 8


class FlowsPanel(QWidget):
    def __init__(self, document: Document, actions: Actions, theme: Theme) -> None:
        super().__init__()
        self._document = document
        self._is_sharing = False
        self.sheet = FlowSheet(document)
        delegate = FlowDelegate(self.sheet)
        self._across = FlowHeader(Qt.Orientation.Horizontal, self.sheet)
        self._down = FlowHeader(Qt.Orientation.Vertical, self.sheet)
        self.view = SheetView(self.sheet, delegate, (self._across, self._down))
        self.view.setAccessibleName("Flow matrix")
        self.view.addActions([actions[name] for name in ("cut", "copy", "paste", "copy_chart")])
        self.ordering = QComboBox()
        self.ordering.addItems(["Listed order", "Loop order"])
        self.caption = Label(tone="faint")
        self.explanation = Label()
        self._arrange(actions)
        self.setFocusProxy(self.view)
        actions.bind(copy_chart=self._copy_chart)
        self.ordering.currentIndexChanged.connect(self._reorder)
        self.view.selectionModel().selectionChanged.connect(self._share_selection)
        self.view.selectionModel().currentChanged.connect(self._explain)
        document.selection_changed.connect(self._follow_selection)
        document.changed.connect(self._follow)
        theme.changed.connect(delegate.take_colours)
        self._follow(Change.MACHINES)

    def _arrange(self, actions: Actions) -> None:
        top = QHBoxLayout()
        top.setContentsMargins(8, 0, 0, 0)
        top.addWidget(self.caption, 1)
        top.addWidget(self.ordering)
        top.addWidget(actions.bar("copy_chart"))
        self.explanation.setIndent(6)
        self.explanation.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 4)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(top)
        column.addWidget(self.view, 1)
        column.addWidget(self.explanation)

    def _reorder(self, choice: int) -> None:
        self.sheet.show_in_loop_order(bool(choice))
        self._explain()

    def _copy_chart(self) -> None:
        cells = self._document.project.direct_flows.size
        text = self.view.worked_out(cells, lambda: text_from_block(self.sheet.block_with_names()))
        if text is not None:
            QGuiApplication.clipboard().setText(text)

    def _follow(self, change: Change) -> None:
        project = self._document.project
        amount = f"{project.settings.flow_unit or 'trips'}{per_period(project.settings)}"
        self.caption.setText(f"From the row to the column, in {amount}")
        if change & Change.MACHINES:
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
            for row in rows.tolist():
                self.view.scrollTo(self.sheet.index(row, max(0, self.view.columnAt(0))))
