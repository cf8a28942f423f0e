"""The cells as the user has set them up, and the plant that they make."""

from collections.abc import Sequence
from dataclasses import dataclass

from dcflp_gui.project.parts import Machine, check_unique, name_key
from dcflp_gui.project.wording import names_text
from solvers import Cell, InputError, Track
from solvers.model.cells import CellPlant, check_cell_count, check_main_track
from solvers.model.numbers import Flags, Floats, checked_number
from solvers.model.placements.placement import BY_INDEX, Naming
from solvers.model.track import TRACK_KINDS, track_kind

MAIN_TRACK, NO_CELL = "Main track", "No cell"
_OTHER_WORDS = {
    "loop": ("", "one way", "oneway", "unidirectional", "ring", "circle"),
    "two-way": ("twoway", "bidirectional", "both ways"),
    "row": ("line", "linear", "straight", "single row"),
}


@dataclass(frozen=True)
class CellSettings:
    """A cell, which holds the machines that name it.

    Its `frontage` is the length that it takes of the main track. By default that is half the length
    of its machines.
    """

    name: str
    kind: str = "loop"
    frontage: float | None = None

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("a cell needs a name")
        track_kind(self.kind)
        if self.frontage is not None:
            checked_number(f"the frontage of {self.name}", self.frontage, zero_allowed=False)


def read_kind(text: str) -> str:
    """Read a kind of track from its name, its label or a usual word.

    A blank is the one-way loop.
    """

    def plain(words: str) -> str:
        return name_key(words.replace("-", " ").replace("_", " "))

    for name, kind in TRACK_KINDS.items():
        if plain(text) in map(plain, (name, kind.label, *_OTHER_WORDS.get(name, ()))):
            return name
    raise InputError(f"'{text}' is no kind of track; the kinds are {', '.join(TRACK_KINDS)}")


def named_cells(machines: Sequence[Machine]) -> tuple[CellSettings, ...]:
    """The cells that the machines name, in the order of their first machines."""
    names: dict[str, str] = {}
    for name in dict.fromkeys(machine.cell for machine in machines):
        names.setdefault(name_key(name), name)
    check_cell_count(len(names.keys() - {""}))
    return tuple(CellSettings(name) for key, name in names.items() if key)


def completed_cells(
    cells: tuple[CellSettings, ...], machines: Sequence[Machine], track: Track
) -> tuple[CellSettings, ...]:
    """These cells, followed by any others that a machine names."""
    check_main_track(track)
    check_unique((cell.name for cell in cells), "cell")
    known = {name_key(cell.name) for cell in cells}
    new = tuple(cell for cell in named_cells(machines) if name_key(cell.name) not in known)
    check_cell_count(len(cells) + len(new))
    return cells + new


class NamedPlant(CellPlant):
    """A plant of cells that can be drawn and priced while machines are still being shared out.

    The `empty` cells are not among its `cells`, and the `strays`, which are machines with no cell,
    make up a last one.
    """

    def __init__(
        self,
        track: Track,
        lengths: Floats,
        origin: int,
        machines: Sequence[Machine],
        settings: Sequence[CellSettings],
        inside: Flags,
        feeds: Floats,
    ) -> None:
        members: dict[str, list[int]] = {}
        for index, machine in enumerate(machines):
            members.setdefault(name_key(machine.cell), []).append(index)
        self.empty = [each.name for each in settings if name_key(each.name) not in members]
        self.strays = members.get("", [])
        cells = [
            Cell(tuple(members[name_key(each.name)]), each.kind, each.frontage, each.name)
            for each in settings
            if name_key(each.name) in members
        ]
        if self.strays:
            cells.append(Cell(tuple(self.strays), name=NO_CELL))
        super().__init__(track, lengths, origin, cells, inside, feeds)

    @property
    def titles(self) -> list[str]:
        """The name of each of `tracks`."""
        return [*(cell.name for cell in self.cells), MAIN_TRACK]

    def name_for(self, cell: int) -> str:
        """The text that a machine of this cell has in its field `cell`."""
        return "" if self.strays and cell == len(self.cells) - 1 else self.cells[cell].name

    def lack_of_room(self, naming: Naming = BY_INDEX) -> str | None:
        if self.strays:
            verb = "is" if len(self.strays) == 1 else "are"
            return (
                f"{naming.machines(self.strays)} {verb} in no cell. Give every machine a cell, in "
                "the machine list's column Cell"
            )
        if len(self.empty) == 1:
            return f"the cell {self.empty[0]} has no machines. Put one into it, or delete the cell"
        if self.empty:
            names = names_text(self.empty)
            return f"the cells {names} have no machines. Put some into them, or delete the cells"
        return None
