"""Find cells and Compare kinds, which search in a thread and offer the result for adoption."""

from PySide6.QtWidgets import (
    QComboBox,
    QDialogButtonBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QPushButton,
    QSpinBox,
    QTableWidget,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.editing.cell_commands import adopt_cells
from dcflp_gui.editing.document import Document
from dcflp_gui.project.cells.search import (
    GROUPING_HEADINGS,
    HEURISTIC,
    Grouping,
    cost_of_kinds,
    find_cells,
    grouping_figures,
    kind_text,
    with_kinds,
)
from dcflp_gui.project.comparison import Change
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_comparison import TWO_WAY_CAVEAT
from dcflp_gui.project.verdict import Grade, verdict
from dcflp_gui.project.wording import names_text, travel_text
from dcflp_gui.views.cells.tables import FigureTable
from dcflp_gui.views.labels import Label, sentence
from dcflp_gui.views.progress import SearchDialog, StatusLine, searching
from dcflp_gui.views.track_comparison import PlantPicture
from solvers import InputError, Progress
from solvers.grouping.kinds import KindCosts
from solvers.grouping.split import usual_cell_size
from solvers.model.cells import MAX_CELLS
from solvers.model.track import TRACK_KINDS

USUAL_CELL = 10
TABLE_HEIGHT = 190
NO_LAYOUT = "In the cells that were found, no layout meets all rules and limits. Try other cells."

INTRODUCTION = (
    "The loaded travel in each cell, on each kind of track. The best is marked; click another to "
    f"take that. {TWO_WAY_CAVEAT}"
)
CHOSEN = "● "
_KINDS = list(TRACK_KINDS)


class _CellsDialog(SearchDialog):
    """A search whose result the user may adopt as the plant's cells."""

    def __init__(
        self, parent: QWidget | None, title: str, document: Document, settings: RunSettings
    ) -> None:
        super().__init__(parent, title, document)
        self.settings = settings
        self.adopt_button = self.buttons.addButton("Adopt", QDialogButtonBox.ButtonRole.ActionRole)
        self.adopt_button.clicked.connect(self._adopt)
        self.adopt_button.setEnabled(False)

    def chosen(self) -> Project | None:
        """The project that Adopt would make of the search's snapshot."""
        raise NotImplementedError

    def describe(self, progress: Progress | KindCosts) -> StatusLine:
        return searching(progress.seconds / self.settings.time_limit, progress.compiling)

    def show_state(self) -> None:
        """Bring the buttons up to date."""
        self.adopt_button.setEnabled(self.chosen() is not None)

    def _adopt(self) -> None:
        if (found := self.chosen()) is not None:
            try:
                adopt_cells(self.document, self.search.snapshot, found, self.windowTitle())
            except InputError as error:
                self.note.warn(sentence(str(error)))
            else:
                self.accept()


class FindCellsDialog(_CellsDialog):
    """Groups the machines into cells, and shows the plant for each number of cells.

    The first row of `table` is the plant as it is, and the others are the `groupings` found.
    """

    def __init__(
        self, parent: QWidget | None, document: Document, settings: RunSettings, style: DrawingStyle
    ) -> None:
        super().__init__(parent, "Find cells", document, settings)
        project, size = document.project, len(document.project.machines)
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
        self.search.succeeded.connect(self._show_groupings)
        self.search.changed.connect(self._enable_find)
        self._show_usual_size()
        self._show_groupings([])

    def chosen(self) -> Project | None:
        row = self.table.currentRow() - 1
        return self.groupings[row].project if 0 <= row < len(self.groupings) else None

    def show_state(self) -> None:
        super().show_state()
        self.picture.project = self.chosen() or self.search.snapshot
        self.picture.update()

    def _enable_find(self) -> None:
        self.find_button.setEnabled(not self.search.is_running)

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
        held = [machine.name for machine in self.search.snapshot.machines if machine.held]
        holding = f" Held in their cells: {names_text(held)}." if held else ""
        column = QVBoxLayout(self)
        column.addLayout(fields)
        column.addWidget(self.table)
        column.addWidget(self.picture, 1)
        column.addWidget(
            Label(f"{HEURISTIC} Machines that a rule ties stay together.{holding}", "faint")
        )
        column.addWidget(self.note)
        column.addLayout(self.foot)
        self.resize_within_screen(1000, 880)

    def _show_usual_size(self) -> None:
        usual = usual_cell_size(len(self.search.snapshot.machines), self.count.value())
        self.largest.setSpecialValueText(f"{usual} (default)")

    def _find(self) -> None:
        count, largest = self.count.value(), self.largest.value() or None
        self.search.start(find_cells, count, largest, self.kind.currentData(), self.settings)
        self._show_groupings([])

    def _show_groupings(self, found: list[Grouping]) -> None:
        self.groupings = [each for each in found if each.result.order is not None]
        rows = [
            _row(each)
            for each in (self.search.snapshot, *(each.project for each in self.groupings))
        ]
        rows[0][0] = f"Now: {rows[0][0]}"
        self.table.show_rows(rows)
        self.table.setCurrentCell(len(rows) - 1, 0)
        if len(self.groupings) < len(found):
            self.note.warn(NO_LAYOUT)
        elif len(found) > 1:
            self.note.say("The smaller numbers of cells had a shorter search.", "faint")
        else:
            self.note.say("")
        self.show_state()


def _row(project: Project) -> list[str]:
    found = verdict(project)
    text = f"Gap {found.gap_percent}" if found.grade is Grade.BOUNDED else found.text
    return [*grouping_figures(project), text]


class CompareKindsDialog(_CellsDialog):
    """Shows each cell's travel on each kind of track, and lets the user pick one for each.

    The search starts with the dialog. A project that cannot be solved raises `InputError`.
    """

    def __init__(self, parent: QWidget | None, document: Document, settings: RunSettings) -> None:
        document.project.problem()
        super().__init__(parent, "Compare kinds", document, settings)
        self._costs: KindCosts | None = None
        self._picked: dict[int, str] = {}
        labels = [kind.label for kind in TRACK_KINDS.values()]
        self.table = FigureTable("Kinds", ("Cell", "Now", *labels), "<<" + ">" * len(labels))
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectItems)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.total = Label(bold=True)
        column = QVBoxLayout(self)
        for widget in (Label(INTRODUCTION, "faint"), self.table, self.total, self.note):
            column.addWidget(widget)
        column.addLayout(self.foot)
        self.resize(820, 420)
        self.table.cellClicked.connect(self._pick)
        self.table.cellActivated.connect(self._pick)
        self.search.progressed.connect(self._show_costs)
        self.search.succeeded.connect(self._show_costs)
        self.search.start(cost_of_kinds, settings)

    def chosen(self) -> Project | None:
        costs = self._costs
        return (
            None if costs is None else with_kinds(self.search.snapshot, costs, self._kinds(costs))
        )

    def _kinds(self, costs: KindCosts) -> list[str]:
        return [self._picked.get(cell, kind) for cell, kind in enumerate(costs.best)]

    def _pick(self, row: int, column: int) -> None:
        if self._costs is not None and column >= 2:
            self._picked[row] = _KINDS[column - 2]
            self._show_costs(self._costs)

    def _show_costs(self, costs: KindCosts) -> None:
        self._costs, project, rows = costs, self.search.snapshot, []
        for cell, results, chosen in zip(
            project.cells, costs.results, self._kinds(costs), strict=True
        ):
            texts = [
                (CHOSEN if kind == chosen else "") + kind_text(project, results[kind])
                for kind in _KINDS
            ]
            rows.append((cell.name, TRACK_KINDS[cell.kind].label, *texts))
        self.table.show_rows(rows)
        found = with_kinds(project, costs, self._kinds(costs))
        change = Change(*(each.evaluate().travel for each in (project, found)))
        travel = travel_text(change.after, project.settings.length_unit)
        now = f"{change.text} {'than' if change.saved else 'as'} now"
        self.total.setText(f"With the marked kinds, the whole plant needs {travel}: {now}.")
        self.note.say("")
        self.show_state()
