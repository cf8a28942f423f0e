"""Find cells: the plant in 1 to K cells, of which one click adopts any."""

from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.editing.document import Document
from dcflp_gui.project.cells.finding import (
    GROUPING_HEADINGS,
    HEURISTIC,
    Grouping,
    find_cells,
    grouping_figures,
)
from dcflp_gui.project.outcome import Grade, verdict
from dcflp_gui.project.project import Project
from dcflp_gui.project.running import RunSettings
from dcflp_gui.project.wording import names_text
from dcflp_gui.views.cells.searching import SearchDialog
from dcflp_gui.views.cells.tables import FigureTable
from dcflp_gui.views.labels import Label
from dcflp_gui.views.track_comparison import PlantPicture
from solvers import Progress
from solvers.cells.split import usual_cell_size
from solvers.model.cells import MAX_CELLS
from solvers.model.track import TRACK_KINDS

USUAL_CELL = 10
TABLE_HEIGHT = 190
NO_LAYOUT = "In the cells that were found, no layout meets all rules and limits. Try other cells."


class FindCellsDialog(SearchDialog):
    """The first row of `table` is the plant as it is, and the others are the `groupings`."""

    def __init__(
        self, parent: QWidget | None, document: Document, settings: RunSettings, style: DrawingStyle
    ) -> None:
        super().__init__(parent, "Find cells", document, settings)
        project, size = self.basis, len(self.basis.machines)
        self.groupings: list[Grouping] = []
        self.count = QSpinBox(minimum=1, maximum=min(size, MAX_CELLS))
        self.count.setValue(max(len(project.cells) or round(size / USUAL_CELL), 2))
        self.largest, self.kind = QSpinBox(minimum=0, maximum=size), QComboBox()
        self.largest.setToolTip("By default, a quarter more than the mean")
        for kind in TRACK_KINDS.values():
            self.kind.addItem(kind.label, kind.name)
        self.find_button = QPushButton("Find")
        self.table = FigureTable(
            "The plant in each number of cells", (*GROUPING_HEADINGS, "Arrangement"), ">>>>><", 5
        )
        self.picture = PlantPicture(style)
        self._arrange()
        self.count.valueChanged.connect(self._show_usual_size)
        self.find_button.clicked.connect(self._find)
        self.table.itemSelectionChanged.connect(self.show_state)
        self._show_usual_size()
        self._show_groupings([])

    def chosen(self) -> Project | None:
        row = self.table.currentRow() - 1
        return self.groupings[row].project if 0 <= row < len(self.groupings) else None

    def show_state(self) -> None:
        super().show_state()
        self.find_button.setEnabled(not self.runner.is_running)
        self.picture.project = self.chosen() or self.basis
        self.picture.update()

    def _arrange(self) -> None:
        fields = QHBoxLayout()
        for text, field in (
            ("Cells", self.count),
            ("Machines in a cell, at most", self.largest),
            ("Kind", self.kind),
        ):
            field.setAccessibleName(text)
            fields.addWidget(QLabel(text))
            fields.addWidget(field)
            fields.addSpacing(10)
        fields.addWidget(self.find_button)
        fields.addStretch()
        self.find_button.setDefault(True)
        self.table.setFixedHeight(TABLE_HEIGHT)
        held = [machine.name for machine in self.basis.machines if machine.held]
        holding = f" Held in their cells: {names_text(held)}." * bool(held)
        column = QVBoxLayout(self)
        column.addLayout(fields)
        column.addWidget(self.table)
        column.addWidget(self.picture, 1)
        column.addWidget(
            Label(f"{HEURISTIC} Machines that a rule ties stay together.{holding}", "faint")
        )
        column.addWidget(self.status)
        column.addLayout(self.foot)
        room = self.screen().availableSize()
        self.resize(min(1000, room.width() - 60), min(880, room.height() - 80))

    def _show_usual_size(self) -> None:
        usual = usual_cell_size(len(self.basis.machines), self.count.value())
        self.largest.setSpecialValueText(f"{usual} (default)")

    def _find(self) -> None:
        project = self.basis = self.document.project
        asked = (
            self.count.value(),
            self.largest.value() or None,
            self.kind.currentData(),
            self.settings,
        )
        self._show_groupings([])
        job = self.search(lambda report, stop: find_cells(project, *asked, report, stop))
        job.progressed.connect(self._show_progress)
        job.succeeded.connect(self._show_groupings)

    def _show_progress(self, progress: Progress) -> None:
        self.show_time(progress.seconds, is_compiling=progress.compiling)

    def _show_groupings(self, found: list[Grouping]) -> None:
        self.groupings = [each for each in found if each.result.order is not None]
        rows = [_row(each) for each in (self.basis, *(each.project for each in self.groupings))]
        rows[0][0] = f"Now: {rows[0][0]}"
        self.table.show_rows(rows)
        self.table.setCurrentCell(len(rows) - 1, 0)
        if len(self.groupings) < len(found):
            self.status.warn(NO_LAYOUT)
        else:
            self.status.say(
                "The smaller numbers of cells had a shorter search." * (len(found) > 1), "faint"
            )
        self.show_state()


def _row(project: Project) -> list[str]:
    found = verdict(project, project.layout)
    text = f"Gap {found.gap_percent}" if found.grade is Grade.BOUNDED else found.text
    return [*grouping_figures(project), text]
