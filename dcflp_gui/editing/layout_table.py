"""The layouts as a table of their figures, and the machines that one of them moves."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QObject, Qt, QTimer
from PySide6.QtGui import QFont

from dcflp_gui.editing.document import SETTLE_MILLISECONDS, Document
from dcflp_gui.editing.sheet import LEFT, NO_PARENT, RIGHT, FigureTable, Index, Role
from dcflp_gui.project import track_words
from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.goals import measure_of
from dcflp_gui.project.layouts import NamedLayout
from dcflp_gui.project.move_sequence import Action, move_sequence
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Figure, Summary
from dcflp_gui.project.track_words import peak_heading
from dcflp_gui.project.verdict import Grade
from dcflp_gui.project.wording import (
    amount_text,
    counted,
    number_text,
    percent_text,
    period_text,
    travel_text,
    vehicles_text,
)
from solvers.model.layout import Layout

NOTHING = "–"
# The warning that goes with a cell's figure, or None.
WARNING_ROLE = Role.UserRole

HEADINGS = ("Machine", "Place", "Moves", "Step")
# For more machines, the steps take long enough to be felt, and are left to the report.
MOST_SEQUENCED = 500


@dataclass(frozen=True)
class LayoutEntry:
    """A row of the table. `document_project` is the open one, and `project` the row's variant.

    `index` is that in `layouts`: the current layout and "As listed" have none.
    """

    named: NamedLayout
    index: int | None
    is_baseline: bool
    document_project: Project

    @property
    def name(self) -> str:
        return self.named.name

    @property
    def project(self) -> Project:
        return self.document_project.variant(self.named)

    @cached_property
    def layout(self) -> Layout:
        return self.document_project.layout_of(self.named)

    @cached_property
    def summary(self) -> Summary:
        return Summary(self.project, self.layout)

    @property
    def comparison(self) -> Comparison | None:
        return None if self.is_baseline else self.summary.comparison

    @cached_property
    def standing(self) -> str:
        found = self.summary.verdict
        if found.grade is Grade.BOUNDED and found.gap is not None:
            return f"Gap {found.gap_percent}"
        return "Best found" if found.grade is Grade.UNPROVEN else found.text

    def figure(self, name: str) -> Figure | None:
        """This figure of the summary. The goal is the open project's, which a variant may lack."""
        if name == "value" and measure_of(self.project) is not measure_of(self.document_project):
            name = self.document_project.model.goal.name
        figure: Figure | None = getattr(self.summary, name, None)
        return figure

    def length(self, value: float) -> str:
        return number_text(value, self.project.settings.length_unit)

    @property
    def warning(self) -> str | None:
        return self.comparison.warning if self.comparison else None


def _text(name: str) -> Callable[[LayoutEntry], str]:
    """The cell for this figure of the summary."""

    def cell(entry: LayoutEntry) -> str:
        figure = entry.figure(name)
        return NOTHING if figure is None else figure.text

    return cell


def _change(name: str) -> Callable[[LayoutEntry], str]:
    """The cell for this figure's change against the baseline."""

    def cell(entry: LayoutEntry) -> str:
        figure = entry.figure(name)
        change = None if figure is None else figure.change
        return "baseline" if entry.is_baseline else NOTHING if change is None else change.signed

    return cell


def _saving(entry: LayoutEntry) -> str:
    """The cell for the saving: in money, or else in loaded travel."""
    if entry.comparison is None or entry.comparison.is_withheld:
        return NOTHING
    money, settings = entry.comparison.payback.saving, entry.project.settings
    saved = entry.comparison.loaded.saved if money is None else money
    text = (
        travel_text(saved, settings.length_unit) if money is None else amount_text(saved, settings)
    )
    return text.replace("-", "−", 1) if saved < 0 else text


def _track(entry: LayoutEntry) -> str:
    project = entry.project
    return counted(len(project.cells), "cell") if project.cells else project.placement.kind.label


class FigureColumn(NamedTuple):
    """A column that `warns` is marked where vehicles drive further despite a saving."""

    heading: str
    tip: str
    cell: Callable[[LayoutEntry], str]
    warns: bool = False
    is_shown: Callable[[Project], bool] = lambda project: True


COLUMNS = {
    "name": FigureColumn("Layout", "", lambda entry: entry.name),
    "track": FigureColumn(
        "Track",
        "Each kept layout has its own track, cells and sides",
        _track,
        is_shown=lambda project: len(project.layouts_here) < len(project.kept_layouts),
    ),
    "loaded": FigureColumn(
        "Loaded travel",
        "Each flow times the distance that it is carried",
        _text("travel"),
    ),
    "change": FigureColumn(
        "Change",
        "Loaded travel against the baseline",
        _change("travel"),
        warns=True,
    ),
    "saving": FigureColumn("Saving\n{period}", "Against the baseline", _saving),
    "moved": FigureColumn(
        "Moved",
        "Machines that stand elsewhere than in the baseline",
        _text("moves"),
    ),
    "payback": FigureColumn(
        "Pays back",
        "The time in which the saving pays for moving the machines, and for another track",
        _text("payback"),
        is_shown=lambda project: project.has_move_costs and project.has_prices,
    ),
    "value": FigureColumn("{goal}", "What Optimize makes least", _text("value")),
    "value_change": FigureColumn(
        "Change",
        "Against the baseline",
        _change("value"),
        warns=True,
        is_shown=lambda project: not measure_of(project).is_share,
    ),
    "standing": FigureColumn("Verdict", "How good it is known to be", lambda entry: entry.standing),
    "driven": FigureColumn(
        "Driven travel",
        "Loaded and empty together, at least",
        _text("driven"),
    ),
    "driven_change": FigureColumn(
        "Change",
        "Driven travel against the baseline",
        _change("driven"),
        warns=True,
    ),
    "laps": FigureColumn(
        "{peak}",
        "The load of the busiest stretch. On a one-way loop, vehicles drive a lap for each",
        lambda entry: number_text(entry.summary.evaluation.peak),
    ),
    "empty": FigureColumn(
        "Empty",
        "The share of the driven travel that carries nothing",
        lambda entry: percent_text(entry.summary.evaluation.empty_share),
    ),
    "vehicles": FigureColumn(
        "Vehicles",
        "A lower estimate: how many, and for how much of their available time they work",
        lambda entry: vehicles_text(entry.summary.evaluation),
    ),
}
_COLUMNS = tuple(COLUMNS.values())


class LayoutTable(QAbstractTableModel):
    """A row of figures for each layout. A figure is worked out when a view first asks for it."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.entries = self._entries()
        document.changed.connect(self._follow)

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.entries)

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(COLUMNS)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return _COLUMNS[index.column()].cell(self.entries[index.row()])
        if role == WARNING_ROLE and _COLUMNS[index.column()].warns:
            return self.entries[index.row()].warning
        if role == Role.ToolTipRole and index.column():
            return self.entries[index.row()].warning
        if role == Role.TextAlignmentRole:
            return RIGHT if index.column() else LEFT
        if role == Role.FontRole and index.row() == 0:
            font = QFont()
            font.setWeight(QFont.Weight.DemiBold)
            return font
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        if role == Role.TextAlignmentRole:
            return RIGHT if section else LEFT
        if role == Role.ToolTipRole:
            return _COLUMNS[section].tip
        if role != Role.DisplayRole:
            return None
        project = self._document.project
        peak = peak_heading(project.placement).replace(" =", "\n=")
        period, goal = period_text(project.settings), measure_of(project).noun.capitalize()
        return _COLUMNS[section].heading.format(period=period, peak=peak, goal=goal)

    def shows(self, column: str) -> bool:
        """Whether the project has what this column is about."""
        return COLUMNS[column].is_shown(self._document.project)

    def _entries(self) -> list[LayoutEntry]:
        project = self._document.project
        if not project.machines:
            return []
        entries = [LayoutEntry(project.kept("Current"), None, False, project)]
        if project.baseline is None and (listed := project.named_baseline):
            entries.append(LayoutEntry(listed, None, True, project))
        for index, named in enumerate(project.layouts):
            entries.append(LayoutEntry(named, index, named.name == project.baseline, project))
        return entries

    def _follow(self) -> None:
        entries = self._entries()
        if len(entries) != len(self.entries):
            self.beginResetModel()
            self.entries = entries
            self.endResetModel()
        elif entries:
            self.entries = entries
            # Later, so that the edit itself is painted before these figures are worked out.
            QTimer.singleShot(SETTLE_MILLISECONDS, self, self._announce)

    def _announce(self) -> None:
        if self.entries:
            last = self.index(len(self.entries) - 1, len(COLUMNS) - 1)
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(COLUMNS) - 1)
            self.dataChanged.emit(self.index(0, 0), last)


def _steps(project: Project, comparison: Comparison) -> dict[int, str]:
    """The numbers of each moving machine's steps, such as "2" or "1 park, 3"."""
    steps = move_sequence(comparison) if len(project.machines) <= MOST_SEQUENCED else []
    texts: dict[int, str] = {}
    for number, (action, machine) in enumerate(steps, start=1):
        step = f"{number} park, " if action is Action.PARK else str(number)
        texts[machine] = texts.get(machine, "") + step
    return texts


class MoveTable(FigureTable):
    """The machines that one layout moves. `machines` gives the machine of each row."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.machines: list[int] = []
        self._rows: list[tuple[str, ...]] = []
        self.fill(HEADINGS, 0)

    def show(self, entry: LayoutEntry | None) -> None:
        """Show this layout's moves. If they are the same as before, the selection stays."""
        headings, machines = self._headings, []
        rows: list[tuple[str, ...]] = []
        if entry is not None and entry.comparison is not None:
            placement = entry.project.placement
            headings = (HEADINGS[0], track_words.place_heading(placement), *HEADINGS[2:])
            before = track_words.place_names(
                entry.comparison.today.placement, entry.comparison.baseline
            )
            after = track_words.place_names(placement, entry.layout)
            steps = _steps(entry.project, entry.comparison)
            for machine in entry.layout.order:
                if shift := float(entry.comparison.shifts[machine]):
                    distance = "" if math.isnan(shift) else entry.length(abs(shift))
                    way = track_words.move_text(entry.project, placement, shift, distance)
                    name = entry.project.machines[machine].name
                    machines.append(machine)
                    places = f"{before[machine]} → {after[machine]}"
                    rows.append((name, places, way, steps.get(machine, NOTHING)))
        if (headings, machines, rows) != (self._headings, self.machines, self._rows):
            self.machines, self._rows = machines, rows
            self.fill(headings, len(rows))

    def texts_of(self, row: int) -> Sequence[str]:
        return self._rows[row]
