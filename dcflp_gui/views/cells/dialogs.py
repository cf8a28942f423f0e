"""Find cells and Compare kinds, which search in a thread and offer the result for adoption."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QProgressBar,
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
from dcflp_gui.runs.job import Job, Runner, Work, failure_message
from dcflp_gui.views.cells.tables import FigureTable
from dcflp_gui.views.labels import Label, sentence
from dcflp_gui.views.panels.result import BAR_STEPS, COMPILING
from dcflp_gui.views.track_comparison import PlantPicture
from solvers import InputError, Progress
from solvers.cells.kinds import KindCosts
from solvers.cells.split import usual_cell_size
from solvers.model.cells import MAX_CELLS
from solvers.model.track import TRACK_KINDS

ButtonRole = QDialogButtonBox.ButtonRole

USUAL_CELL = 10
TABLE_HEIGHT = 190
NO_LAYOUT = "In the cells that were found, no layout meets all rules and limits. Try other cells."

INTRODUCTION = (
    "The loaded travel in each cell, on each kind of track. The best is marked; click another to "
    f"take that. {TWO_WAY_CAVEAT}"
)
CHOSEN = "● "
_KINDS = list(TRACK_KINDS)


class SearchDialog(QDialog):
    """`basis` is the project that it works on. A subclass lays `status` and `foot` out."""

    def __init__(
        self, parent: QWidget | None, title: str, document: Document, settings: RunSettings
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.document, self.basis, self.settings = document, document.project, settings
        self.runner, self.status = Runner(self), Label()
        self._bar = QProgressBar(textVisible=False)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.stop_button = buttons.addButton("Stop", ButtonRole.ActionRole)
        self.adopt_button = buttons.addButton("Adopt", ButtonRole.ActionRole)
        self.stop_button.clicked.connect(self.runner.stop)
        self.adopt_button.clicked.connect(self._adopt)
        buttons.rejected.connect(self.reject)
        self.foot = QHBoxLayout()
        self.foot.addWidget(self._bar, 1)
        self.foot.addWidget(buttons)

    def chosen(self) -> Project | None:
        """What Adopt would make of `basis`."""
        raise NotImplementedError

    def search(self, work: Work) -> Job:
        """It is under way; connect to its results at once."""
        job = self.runner.new_job(work)
        job.failed.connect(lambda failure: self.status.warn(sentence(failure_message(failure))))
        job.ended.connect(self.show_state)
        job.start()
        self.show_time(0.0, is_compiling=False)
        self.show_state()
        return job

    def show_time(self, seconds: float, *, is_compiling: bool) -> None:
        self.status.say(COMPILING if is_compiling else "Searching…", "faint")
        self._bar.setMaximum(0 if is_compiling else BAR_STEPS)
        self._bar.setValue(round(BAR_STEPS * min(seconds / self.settings.time_limit, 1.0)))

    def show_state(self) -> None:
        self._bar.setVisible(self.runner.is_running)
        self.stop_button.setVisible(self.runner.is_running)
        self.adopt_button.setEnabled(self.chosen() is not None)

    def done(self, result: int) -> None:
        self.runner.dismiss(self.parent())
        super().done(result)

    def _adopt(self) -> None:
        if (found := self.chosen()) is not None:
            try:
                adopt_cells(self.document, self.basis, found, self.windowTitle())
            except InputError as error:
                self.status.warn(sentence(str(error)))
            else:
                self.accept()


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


class CompareKindsDialog(SearchDialog):
    """Searches as soon as it is made. A project that cannot be solved raises `InputError`."""

    def __init__(self, parent: QWidget | None, document: Document, settings: RunSettings) -> None:
        project = document.project
        project.problem()
        super().__init__(parent, "Compare kinds", document, settings)
        self._costs: KindCosts | None = None
        self._picked: dict[int, str] = {}
        labels = [kind.label for kind in TRACK_KINDS.values()]
        self.table = FigureTable("Kinds", ("Cell", "Now", *labels), "<<" + ">" * len(labels))
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectItems)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.total = Label(bold=True)
        column = QVBoxLayout(self)
        for widget in (Label(INTRODUCTION, "faint"), self.table, self.total, self.status):
            column.addWidget(widget)
        column.addLayout(self.foot)
        self.resize(820, 420)
        self.table.cellClicked.connect(self._pick)
        self.table.cellActivated.connect(self._pick)
        job = self.search(lambda report, stop: cost_of_kinds(project, settings, report, stop))
        job.progressed.connect(self._show_progress)
        job.succeeded.connect(self._show_costs)

    def chosen(self) -> Project | None:
        costs = self._costs
        return None if costs is None else with_kinds(self.basis, costs, self._kinds(costs))

    def _kinds(self, costs: KindCosts) -> list[str]:
        return [self._picked.get(cell, kind) for cell, kind in enumerate(costs.best)]

    def _pick(self, row: int, column: int) -> None:
        if self._costs is not None and column >= 2:
            self._picked[row] = _KINDS[column - 2]
            self._show_costs(self._costs)

    def _show_progress(self, costs: KindCosts) -> None:
        self._show_costs(costs)
        self.show_time(costs.seconds, is_compiling=costs.compiling)

    def _show_costs(self, costs: KindCosts) -> None:
        self._costs, project, rows = costs, self.basis, []
        for cell, results, chosen in zip(
            project.cells, costs.results, self._kinds(costs), strict=True
        ):
            texts = [
                CHOSEN * (kind == chosen) + kind_text(project, results[kind]) for kind in _KINDS
            ]
            rows.append((cell.name, TRACK_KINDS[cell.kind].label, *texts))
        self.table.show_rows(rows)
        found = with_kinds(project, costs, self._kinds(costs))
        change = Change(*(each.evaluate().travel for each in (project, found)))
        travel = travel_text(change.after, project.settings.length_unit)
        now = f"{change.text} {'than' if change.saved else 'as'} now"
        self.total.setText(f"With the marked kinds, the whole plant needs {travel}: {now}.")
        self.status.say("")
        self.show_state()
