"""All layouts side by side, and what it takes to get from the baseline to the chosen one."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QSplitter, QTableView, QVBoxLayout, QWidget

from dcflp_gui.drawing.cells.overview import PlantParts, draw_overview
from dcflp_gui.drawing.frames import fit_frame
from dcflp_gui.drawing.painter import draw_scene
from dcflp_gui.drawing.plant import DrawingStyle, Plant
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.layout_table import Entry
from dcflp_gui.editing.move_table import MoveTable
from dcflp_gui.project.wording import digits_text, layout_phrase
from dcflp_gui.views.labels import Label
from dcflp_gui.views.panels.layouts import LayoutsPanel
from dcflp_gui.views.panels.live import LivePanel
from dcflp_gui.views.tables.cells import CellDelegate, tidy_table
from dcflp_gui.views.theme import colours

PREVIEW_FLOWS = 15
ROWS_MEASURED = 50


class _Preview(QWidget):
    """A layout, without making it the current one."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.entry: Entry | None = None
        self.setMinimumSize(200, 140)
        document.selection_changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        area, entry = QRectF(self.rect()), self.entry
        with QPainter(self) as painter:
            painter.fillRect(area, QColor(colours().paper))
            if entry is not None and entry.project.machines is self._document.project.machines:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                plant = Plant(entry.project, DrawingStyle(colours(), flow_limit=PREVIEW_FLOWS))
                layout, chosen = entry.layout, self._document.selection
                if entry.project.cells:
                    draw_overview(
                        painter, area, PlantParts(entry.project, layout, plant.style), chosen
                    )
                else:
                    draw_scene(
                        painter, Scene.of(plant, fit_frame(plant, area), layout, chosen), area
                    )


class ComparisonPanel(LivePanel):
    def __init__(self, document: Document, layouts: LayoutsPanel) -> None:
        super().__init__(document)
        self._layouts = layouts
        self.view = layouts.new_view("loaded", "change", "saving", "moved", "payback", "standing")
        self.heading = Label(bold=True)
        self.heading.setMargin(6)
        self.warning = Label()
        self.warning.setMargin(3)
        self.moves = MoveTable(self)
        self._move_view = QTableView(showGrid=False)
        self._preview = _Preview(document)
        self._arrange()
        layouts.chosen_changed.connect(self.invalidate)
        self._move_view.selectionModel().selectionChanged.connect(self._share_selection)

    def refresh(self) -> None:
        entry = self._preview.entry = self._layouts.chosen
        self._preview.update()
        self.moves.show(entry)
        self.warning.warn(f"{entry.name}: {entry.warning}" if entry and entry.warning else None)
        if entry is None:
            text = "Layouts can be compared once there are machines."
        elif entry.is_baseline:
            text = "This is the baseline. Choose another layout to see what moves."
        elif entry.comparison is None:
            text = "There is no baseline yet. Keep a layout to compare others with it."
        else:
            moved, size = entry.comparison.moved, len(entry.layout.order)
            amount = (
                f"{digits_text(moved)} of {digits_text(size)} machines move"
                if moved
                else "no machine moves"
            )
            target = "the current layout" if entry.index is None else layout_phrase(entry.name)
            text = f"From {layout_phrase(entry.comparison.name)} to {target}, {amount}."
        self.heading.setText(text)

    def _share_selection(self) -> None:
        rows = self._move_view.selectionModel().selectedRows()
        if self._move_view.hasFocus():
            self.document.select(self.moves.machines[index.row()] for index in rows)

    def _arrange(self) -> None:
        moves = self._move_view
        moves.setAccessibleName("Machines that move")
        moves.setModel(self.moves)
        moves.setItemDelegate(CellDelegate(moves))
        moves.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        tidy_table(moves)
        moves.verticalHeader().hide()
        moves.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        moves.horizontalHeader().setResizeContentsPrecision(ROWS_MEASURED)
        for section in range(1, self.moves.columnCount()):
            moves.horizontalHeader().setSectionResizeMode(
                section, QHeaderView.ResizeMode.ResizeToContents
            )
        sides = QSplitter(childrenCollapsible=False)
        sides.addWidget(moves)
        sides.addWidget(self._preview)
        sides.setSizes([480, 520])
        lower = QWidget()
        column = QVBoxLayout(lower)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.warning)
        column.addWidget(self.heading)
        column.addWidget(sides, 1)
        halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        halves.addWidget(self.view)
        halves.addWidget(lower)
        halves.setSizes([260, 740])
        frame = QVBoxLayout(self)
        frame.setContentsMargins(0, 0, 0, 0)
        frame.addWidget(halves)
