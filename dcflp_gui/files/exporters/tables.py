"""The tables of a layout, as values: workbook, CSV and report each format them their own way."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dcflp_gui.project import figures
from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.project import Project

Value = str | float | None


@dataclass(frozen=True)
class Column:
    heading: str
    values: Sequence[Value]
    unit: str = ""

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
        Column("Centre", _tidy(figures.centres(project, order)[order].tolist()), unit),
    ]
    if comparison is not None:
        before = comparison.baseline.order
        columns += [
            Column("Place before", (np.argsort(before)[order] + 1).tolist()),
            Column("Centre before", _tidy(figures.centres(project, before)[order].tolist()), unit),
            Column("Moves clockwise", _tidy(comparison.shifts[order].tolist()), unit),
        ]
    return columns


def stretch_columns(project: Project) -> list[Column]:
    """From each machine's centre to the next one's. Their loaded travel adds up to the cost."""
    order, settings = list(project.order), project.settings
    names = [project.machines[machine].name for machine in order]
    along = project.lengths[order]
    lengths, loads = (along + np.roll(along, -1)) / 2, figures.loads(project, order)
    return [
        Column("Stretch after", names),
        Column("Up to", names[1:] + names[:1]),
        Column("Stretch", _tidy(lengths.tolist()), settings.length_unit),
        Column("Load", _tidy(loads.tolist()), settings.flow_unit),
        Column("Loaded travel", _tidy((lengths * loads).tolist()), settings.length_unit),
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


def _tidy(values: list[float]) -> list[float]:
    """Sums of decimals pick up noise in the last digits, which a cell would show."""
    return [float(f"{value:.13g}") for value in values]
