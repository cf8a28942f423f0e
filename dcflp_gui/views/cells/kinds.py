"""Compare kinds: each cell on each kind of track."""

from PySide6.QtWidgets import QHeaderView, QTableWidget, QVBoxLayout, QWidget

from dcflp_gui.editing.document import Document
from dcflp_gui.project.cells.finding import cost_of_kinds, kind_text, with_kinds
from dcflp_gui.project.comparison import Change
from dcflp_gui.project.project import Project
from dcflp_gui.project.running import RunSettings
from dcflp_gui.project.track_comparison import TWO_WAY_CAVEAT
from dcflp_gui.project.wording import travel_text
from dcflp_gui.views.cells.searching import SearchDialog
from dcflp_gui.views.cells.tables import FigureTable
from dcflp_gui.views.labels import Label
from solvers.cells.kinds import KindCosts
from solvers.model.track import TRACK_KINDS

INTRODUCTION = (
    "The loaded travel in each cell, on each kind of track. The best is marked; click another to "
    f"take that. {TWO_WAY_CAVEAT}"
)
CHOSEN = "● "
_KINDS = list(TRACK_KINDS)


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
