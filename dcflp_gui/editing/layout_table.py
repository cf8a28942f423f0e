"""The current layout and the named ones as a table of their figures."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, Qt, QTimer
from PySide6.QtGui import QFont

from dcflp_gui.editing.document import SETTLE_MILLISECONDS, Document
from dcflp_gui.editing.layout_figures import LayoutFigures
from dcflp_gui.editing.sheet import LEFT, NO_PARENT, RIGHT, Index, Role
from dcflp_gui.project.comparison import Comparison, value_change
from dcflp_gui.project.figures import Driving
from dcflp_gui.project.goals import measure_of, score
from dcflp_gui.project.outcome import Grade, verdict
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_words import peak_heading
from dcflp_gui.project.wording import (
    amount_text,
    digits_text,
    number_text,
    percent_text,
    period_text,
    travel_text,
)
from solvers.layout import Layout

NOTHING = "–"
# The warning that goes with a cell's figure, or None.
WARNING_ROLE = Role.UserRole


@dataclass(frozen=True)
class Entry:
    """`index` is that in `project.layouts`: the current layout and "As listed" have none."""

    name: str
    layout: Layout
    index: int | None
    is_baseline: bool
    project: Project
    figures: LayoutFigures

    @cached_property
    def comparison(self) -> Comparison | None:
        return None if self.is_baseline else self.figures.comparison(self.layout)

    @property
    def driving(self) -> Driving:
        return self.figures.driving(self.layout)

    @cached_property
    def standing(self) -> str:
        found = verdict(self.project, self.layout)
        if found.grade is Grade.BOUNDED and found.gap is not None:
            return f"Gap {found.gap_percent}"
        return "Best found" if found.grade is Grade.UNPROVEN else found.text

    def length(self, value: float) -> str:
        return number_text(value, self.project.settings.length_unit)

    def travel(self, value: float) -> str:
        return travel_text(value, self.project.settings.length_unit)

    @property
    def warning(self) -> str | None:
        return self.comparison.warning if self.comparison else None


def _compared(text: Callable[[Entry, Comparison], str], own: str = "") -> Callable[[Entry], str]:
    """A cell that needs the baseline. In the baseline's own row it says `own`."""

    def cell(entry: Entry) -> str:
        if entry.comparison is not None:
            return text(entry, entry.comparison)
        return own if entry.is_baseline and own else NOTHING

    return cell


def _saving(entry: Entry, comparison: Comparison) -> str:
    money = comparison.payback.saving
    saved = comparison.loaded.saved if money is None else money
    text = entry.travel(saved) if money is None else amount_text(saved, entry.project.settings)
    return text.replace("-", "−", 1) if saved < 0 else text


def _value(entry: Entry) -> str:
    project, travel = entry.project, entry.figures.loaded_travel(entry.layout)
    return measure_of(project).text(project, score(project, entry.layout, travel).value)


def _value_change(entry: Entry, comparison: Comparison) -> str:
    return value_change(entry.project, comparison, entry.layout).signed


class Column(NamedTuple):
    """A column that `warns` is marked where vehicles drive further despite a saving."""

    heading: str
    tip: str
    cell: Callable[[Entry], str]
    warns: bool = False
    is_shown: Callable[[Project], bool] = lambda project: True


COLUMNS = {
    "name": Column("Layout", "", lambda entry: entry.name),
    "loaded": Column(
        "Loaded travel",
        "Each flow times the distance that it is carried",
        lambda entry: entry.travel(entry.figures.loaded_travel(entry.layout)),
    ),
    "change": Column(
        "Change",
        "Loaded travel against the baseline",
        _compared(lambda entry, comparison: comparison.loaded.signed, "baseline"),
        warns=True,
    ),
    "saving": Column("Saving\n{period}", "Against the baseline", _compared(_saving)),
    "moved": Column(
        "Moved",
        "Machines that stand elsewhere than in the baseline",
        _compared(lambda entry, comparison: digits_text(comparison.moved)),
    ),
    "payback": Column(
        "Pays back",
        "The time in which the saving pays for moving the machines",
        _compared(lambda entry, comparison: comparison.payback_time or NOTHING),
        is_shown=lambda project: project.has_move_costs and project.has_prices,
    ),
    "value": Column("{goal}", "What Optimize makes least", _value),
    "value_change": Column(
        "Change",
        "Against the baseline",
        _compared(_value_change, "baseline"),
        warns=True,
        is_shown=lambda project: not measure_of(project).is_share,
    ),
    "standing": Column("Verdict", "How good it is known to be", lambda entry: entry.standing),
    "driven": Column(
        "Driven travel",
        "Loaded and empty together, at least",
        lambda entry: entry.travel(entry.driving.driven_travel),
    ),
    "driven_change": Column(
        "Change",
        "Driven travel against the baseline",
        _compared(lambda entry, comparison: comparison.driven.signed, "baseline"),
        warns=True,
    ),
    "laps": Column(
        "{peak}",
        "The load of the busiest stretch. On a one-way loop, vehicles drive a lap for each",
        lambda entry: number_text(entry.driving.peak_load),
    ),
    "empty": Column(
        "Empty",
        "The share of the driven travel that carries nothing",
        lambda entry: percent_text(entry.driving.empty_share),
    ),
    "vehicles": Column(
        "Vehicles",
        "A lower estimate: how many, and for how much of their available time they work",
        lambda entry: entry.driving.vehicles_text,
    ),
}
_COLUMNS = tuple(COLUMNS.values())


class LayoutTable(QAbstractTableModel):
    """A figure is worked out when a view first asks for it."""

    def __init__(self, document: Document, figures: LayoutFigures) -> None:
        super().__init__(document)
        self._document, self._figures = document, figures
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

    def _entries(self) -> list[Entry]:
        project, figures = self._document.project, self._figures
        if not project.machines:
            return []
        entries = [Entry("Current", project.layout, None, False, project, figures)]
        if project.baseline is None and (listed := project.named_baseline):
            entries.append(
                Entry(listed.name, project.layout_of(listed), None, True, project, figures)
            )
        for index, named in enumerate(project.layouts):
            layout, is_baseline = project.layout_of(named), named.name == project.baseline
            entries.append(Entry(named.name, layout, index, is_baseline, project, figures))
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
