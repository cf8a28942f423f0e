"""The machines that stand elsewhere in a layout than in the baseline."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QObject, Qt

from dcflp_gui.editing.layout_table import Entry
from dcflp_gui.editing.sheet import LEFT, NO_PARENT, RIGHT, Index, Role

HEADINGS = ("Machine", "Place", "Moves")


class MoveTable(QAbstractTableModel):
    """`machines` gives the machine of each row."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.machines: list[int] = []
        self._rows: list[tuple[str, str, str]] = []

    def show(self, entry: Entry | None) -> None:
        """The same moves again, as during a run, leave the selection alone."""
        machines, rows = [], []
        if entry is not None and entry.comparison is not None:
            before = entry.comparison.baseline.order
            old_places = {machine: place for place, machine in enumerate(before, start=1)}
            for place, machine in enumerate(entry.layout.order, start=1):
                if shift := float(entry.comparison.shifts[machine]):
                    way = f"{entry.length(abs(shift))} {'forward' if shift > 0 else 'back'}"
                    name = entry.project.machines[machine].name
                    machines.append(machine)
                    rows.append((name, f"{old_places[machine]} → {place}", way))
        if (machines, rows) != (self.machines, self._rows):
            self.beginResetModel()
            self.machines, self._rows = machines, rows
            self.endResetModel()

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
        return HEADINGS[section] if is_heading else None
