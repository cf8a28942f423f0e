"""The machines that stand elsewhere in a layout than in the baseline."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QObject, Qt

from dcflp_gui.editing.layout_table import NOTHING, Entry
from dcflp_gui.editing.sheet import LEFT, NO_PARENT, RIGHT, Index, Role
from dcflp_gui.project import track_words
from dcflp_gui.project.move_sequence import Action, move_sequence
from dcflp_gui.project.project import Project
from solvers.model.layout import Layout

HEADINGS = ("Machine", "Place", "Moves", "Step")
# For more machines, the steps take long enough to be felt, and are left to the report.
MOST_SEQUENCED = 500


def _steps(project: Project, before: Layout, after: Layout) -> dict[int, str]:
    """For each machine that moves: 2, or 1 park, 3. Cells have no common sequence."""
    if project.cells or len(project.machines) > MOST_SEQUENCED:
        return {}
    sequence = move_sequence(project.placement, before, after, project.move_costs)
    texts: dict[int, str] = {}
    for number, (action, machine) in enumerate(sequence, start=1):
        texts[machine] = f"{texts.get(machine, '')}{number}{' park, ' * (action is Action.PARK)}"
    return texts


class MoveTable(QAbstractTableModel):
    """`machines` gives the machine of each row."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.machines: list[int] = []
        self._headings: tuple[str, ...] = HEADINGS
        self._rows: list[tuple[str, ...]] = []

    def show(self, entry: Entry | None) -> None:
        """The same moves again, as during a run, leave the selection alone."""
        machines: list[int] = []
        rows: list[tuple[str, ...]] = []
        if entry is not None and entry.comparison is not None:
            placement = entry.project.placement
            self._headings = (HEADINGS[0], track_words.place_heading(placement), *HEADINGS[2:])
            before = track_words.place_names(placement, entry.comparison.baseline)
            after = track_words.place_names(placement, entry.layout)
            steps = _steps(entry.project, entry.comparison.baseline, entry.layout)
            for machine in entry.layout.order:
                if shift := float(entry.comparison.shifts[machine]):
                    way = track_words.way(placement, shift, on_floor=bool(entry.project.floor_path))
                    way = f"{entry.length(abs(shift))} {way}"
                    name = entry.project.machines[machine].name
                    machines.append(machine)
                    places = f"{before[machine]} → {after[machine]}"
                    rows.append((name, places, way, steps.get(machine, NOTHING)))
        if (machines, rows) != (self.machines, self._rows):
            self.beginResetModel()
            self.machines, self._rows = machines, rows
            self.endResetModel()
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(HEADINGS) - 1)

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(HEADINGS)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return self._rows[index.row()][index.column()]
        return self.headerData(index.column(), Qt.Orientation.Horizontal, role)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if role == Role.TextAlignmentRole:
            return RIGHT if section else LEFT
        is_heading = role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self._headings[section] if is_heading else None
