"""A table that has been found on a sheet, and what reading one gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

from dcflp_gui.files.containers.sheet import Area, Cell, Sheet, column_letters, quoted, text_of
from dcflp_gui.project.parts import Routing
from solvers.arrays import Floats

FLOW_KINDS = ("chart", "moves", "routings")
KIND_NAMES = {
    "chart": "a from-to chart",
    "moves": "a list of moves",
    "routings": "routings",
    "machines": "a machine list",
    "products": "a list of products",
    "rules": "a table of rules",
    "benchmark": "a benchmark instance",
    "matrix-market": "a Matrix Market graph",
    "": "a table",
}
# The roles that a user can give to the columns of each kind of list.
ROLES_OF_KIND = {
    "moves": ("from", "to", "trips", "quantity", "load-size"),
    "routings": ("product", "quantity", "load-size", "route", "step", "operation", "machine"),
    "machines": ("name", "length", "group", "colour", "note"),
    "products": ("product", "quantity", "load-size"),
    "rules": ("rule", "machine", "other", "value", "enabled"),
}
NUMBER_ROLES = ("trips", "quantity", "load-size", "length", "value")


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` are those with data. `header` is the row of headings or names, if there is one.

    A list has `roles`, each with its columns. A chart or a sideways list has `columns`, and its
    rows are named in the column `labels`. `remarks` become notices if the table is read. A table
    is `guessed` if it was recognised by its content and not by its headings.
    """

    sheet: Sheet
    kind: str
    area: Area
    header: int | None
    rows: Sequence[int]
    roles: dict[str, list[int]] = field(default_factory=dict)
    columns: Sequence[int] = ()
    labels: int | None = None
    guessed: bool = False
    remarks: tuple[str, ...] = ()

    @property
    def place(self) -> str:
        return f"{self.sheet.title}, {self.area}"

    def heading(self, column: int) -> str:
        """Under merged headings, the cell of the lower row is empty."""
        if self.header is None:
            return ""
        return self.sheet.text(self.header, column) or self.sheet.text(self.area.top, column)

    def column_name(self, column: int) -> str:
        title = self.heading(column)
        return f"{column_letters(column)} ({quoted(title)})" if title else column_letters(column)

    def cells(self, role: str) -> list[Cell]:
        """The first column with this role; empty cells if there is none."""
        if role not in self.roles:
            return [""] * len(self.rows)
        return self.sheet.column(self.roles[role][0], self.rows)

    def texts(self, role: str) -> list[str]:
        return list(map(text_of, self.cells(role)))

    def number_cells(self) -> Iterator[Cell]:
        """The cells that are meant as numbers. A name such as 1.2 shows no decimal mark."""
        if self.columns:
            return chain.from_iterable(self.sheet.across(row, self.columns) for row in self.rows)
        columns = (
            column for role in (*NUMBER_ROLES, "size") for column in self.roles.get(role, ())
        )
        rows = range(self.rows[0], self.area.bottom + 1) if self.rows else ()
        return chain.from_iterable(self.sheet.column(column, rows) for column in columns)


@dataclass(frozen=True, eq=False)
class Flows:
    """The flows of a file, between the machines as that file names them.

    `places` has the first mention of each machine. The machines of a `nameless` chart are those of
    a machine list in order; they are called 1 to n, as a file may also do itself. `other_names` is
    a second way in which the file names the same machines.
    """

    names: list[str]
    places: list[str]
    direct: Floats
    routings: tuple[Routing, ...] = ()
    lengths: list[float] | None = None
    nameless: bool = False
    other_names: list[str] | None = None

    @property
    def numbered(self) -> bool:
        return bool(self.names) and self.names == [
            str(number + 1) for number in range(len(self.names))
        ]


def numbered_flows(matrix: Floats, file: str, lengths: list[float] | None = None) -> Flows:
    names = [str(number + 1) for number in range(len(matrix))]
    return Flows(names, [file] * len(names), matrix, lengths=lengths)
