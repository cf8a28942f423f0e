"""The tables of a layout, as values: workbook, CSV and report each format them their own way."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dcflp_gui.project import figures
from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.project import Project

Value = str | float | None

# Loads are running sums, and differ by less than this share of all flow only through rounding.
SAME_LOAD = 1e-12
START_HEADING = "Starting place"


@dataclass(frozen=True)
class Column:
    """Where the values are sums of travel (`is_travel`), large ones are shown without decimals."""

    heading: str
    values: Sequence[Value]
    unit: str = ""
    is_travel: bool = False

    @property
    def title(self) -> str:
        return f"{self.heading} ({self.unit})" if self.unit else self.heading

    @property
    def is_text(self) -> bool:
        return all(isinstance(value, str) for value in self.values)


def rows_of(columns: Sequence[Column]) -> list[tuple[Value, ...]]:
    return list(zip(*(column.values for column in columns), strict=True))


def layout_columns(project: Project, comparison: Comparison | None) -> list[Column]:
    """The machines clockwise from the origin, and where each stood in the baseline."""
    order, unit = list(project.order), project.settings.length_unit
    columns = [
        Column("Place", range(1, len(order) + 1)),
        Column("Machine", [project.machines[machine].name for machine in order]),
        Column("Length", [project.machines[machine].length for machine in order], unit),
        Column("Centre", _tidy(project.layout.positions_in_order.tolist()), unit),
    ]
    if comparison is not None:
        before = comparison.baseline
        columns += [
            Column("Place before", (before.places[order] + 1).tolist()),
            Column("Centre before", _tidy(before.positions[order].tolist()), unit),
            Column("Moves clockwise", _tidy(comparison.shifts[order].tolist()), unit),
        ]
    return columns


def stretch_columns(project: Project, *, merged: bool = False) -> list[Column]:
    """From each machine's centre to the next one's. Their loaded travel adds up to the cost.

    If `merged`, neighbouring stretches of equal load make one row, also across the origin.
    """
    order, settings = list(project.order), project.settings
    layout, noise = project.layout, SAME_LOAD * float(project.flows.sum())
    lengths, loads = project.placement.stretches(layout), figures.loads(project, layout)
    loads[loads <= noise] = 0.0
    starts = np.arange(len(order))
    if merged:
        changes = np.flatnonzero(np.abs(loads - np.roll(loads, 1)) > noise)
        starts = changes if len(changes) else starts[:1]
        lengths = np.add.reduceat(np.roll(lengths, -starts[0]), starts - starts[0])
        loads = loads[starts]
    names = [project.machines[order[place]].name for place in starts.tolist()]
    return [
        Column("Stretch after", names),
        Column("Up to", names[1:] + names[:1]),
        Column("Stretch", _tidy(lengths.tolist()), settings.length_unit),
        Column("Load", _tidy(loads.tolist()), settings.flow_unit),
        Column(
            "Loaded travel", _tidy((lengths * loads).tolist()), settings.length_unit, is_travel=True
        ),
    ]


def machine_columns(project: Project) -> list[Column]:
    """The machine list as it was entered. A column that nobody filled in is left out."""
    machines = project.machines
    optional = [
        Column("Group", [machine.group for machine in machines]),
        Column("Note", [machine.note for machine in machines]),
    ]
    return [
        Column("Machine", project.names),
        Column("Length", [machine.length for machine in machines], project.settings.length_unit),
        *(column for column in optional if any(column.values)),
    ]


def start_column(project: Project, machines: Sequence[int]) -> Column:
    """The place of each of `machines` in the layout that the last run started from."""
    assert project.valid_run is not None and project.valid_run.start
    places = np.argsort(project.with_order(project.valid_run.start).order) + 1
    return Column(START_HEADING, places[list(machines)].tolist())


def _tidy(values: list[float]) -> list[float]:
    """Sums of decimals pick up noise in the last digits, which a cell would show."""
    return [float(f"{value:.13g}") for value in values]
