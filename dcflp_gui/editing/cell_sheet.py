"""The cells as a table."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

from dcflp_gui.editing.cell_commands import delete_cells, set_cells
from dcflp_gui.editing.numbers import read_optional_number
from dcflp_gui.editing.record_sheet import Column
from dcflp_gui.editing.sheet import Command, Index, Role
from dcflp_gui.editing.track_sheets import TrackSheet
from dcflp_gui.project.cells.settings import CellSettings, read_kind
from dcflp_gui.project.parts import free_name
from dcflp_gui.project.wording import number_text
from solvers.model.track import TRACK_KINDS

KIND, FRONTAGE = 1, 2


class CellSheet(TrackSheet):
    """A frontage that is left blank shows its default, in brackets."""

    columns = (
        Column("name", "Cell"),
        Column("kind", "Kind"),
        Column("frontage", "Frontage", is_number=True),
    )
    invitation = "Type a name…"

    def records(self) -> Sequence[CellSettings]:
        return self.project.cells

    def new_record(self, row: int) -> CellSettings:
        return CellSettings(free_name("Cell", [cell.name for cell in self.records()], row + 1))

    def read(self, field: str, text: str) -> Any:
        if field == "name":
            return " ".join(text.split())
        return read_kind(text) if field == "kind" else read_optional_number(text)

    def write(self, field: str, value: Any) -> str:
        return TRACK_KINDS[value].label if field == "kind" else super().write(field, value)

    def storing(self, records: Sequence[CellSettings]) -> Command:
        return partial(set_cells, self.document, records)

    def delete(self, rows: Collection[int]) -> None:
        delete_cells(self.document, rows)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        plant, cells = self.project.cell_plant, self.records()[index.row() : index.row() + 1]
        if role == Role.DisplayRole and index.column() == FRONTAGE and plant and cells:
            frontages = dict(zip(plant.titles, plant.main.lengths.tolist(), strict=False))
            if cells[0].frontage is None and cells[0].name in frontages:
                return f"({number_text(frontages[cells[0].name])})"
        return super().data(index, role)
