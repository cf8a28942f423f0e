"""A kind of table, a table that has been found on a sheet, and what reading one gives."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import chain
from typing import Any, NamedTuple

from dcflp_gui.files.feedback import Feedback, as_argument
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.importing.containers.sheet import Area, Cell, Sheet, column_letters, quoted, text_of
from dcflp_gui.importing.tables.blocks import CellBlock, titles_above
from dcflp_gui.importing.tables.columns import NUMBER_ROLES, Columns, Roles
from dcflp_gui.importing.tables.numbers import Numbers
from dcflp_gui.project.demands import NamedDemand
from dcflp_gui.project.parts import Routing
from dcflp_gui.project.project import Project
from solvers.model.numbers import Floats, Ints


class Fit(IntEnum):
    """How well a block fits a kind of table."""

    NONE = 0
    FAINT = 1
    POSSIBLE = 2
    LIKELY = 3
    CLEAR = 4
    CERTAIN = 5


@dataclass(frozen=True)
class Kind:
    """A row of `registry.KINDS`. Kinds that hold the same thing are rivals.

    A list has `roles` for its columns, and cannot be read without those that it `needs`. A user
    may call a role by one of the `aliases`. Only `read` must be given:

    - `fit` says how well a block's headings fit. By default they do if they have what it needs.
    - `resembles` says the same of a block whose headings are missing or unknown.
    - `assign` gives roles to columns by their headings, by default each to its best columns.
    - `guess` finds columns by their content for the roles that are still missing.
    - `locate` finds a table that is no list in a block, with its fit, in place of all these.
    """

    name: str
    title: str
    holds: str
    read: Callable[["Table", "Context"], Any]
    roles: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    fit: Callable[[Columns], Fit] | None = None
    resembles: Callable[[CellBlock], Fit] | None = None
    assign: Callable[[Columns], Roles] | None = None
    guess: Callable[[CellBlock, Roles], Roles] | None = None
    locate: Callable[[CellBlock], "tuple[Fit, Cross] | None"] | None = None

    @property
    def has_products(self) -> bool:
        """Whether a list of products can give it its quantities."""
        return "product" in (*self.roles, *self.aliases)


@dataclass(frozen=True)
class Cross:
    """A table that runs both ways. `header` is the row, and `labels` the column, of its names."""

    area: Area
    header: int | None
    labels: int | None
    rows: Sequence[int]
    columns: Sequence[int]
    guessed: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` are those with data. `header` is the row of headings or names, if there is one.

    A list has `roles`, each with its columns, of which the user has `chosen` some, and others are
    `guessed_roles`. A `Cross` has `columns` and `labels`. A table is `guessed` if it was recognised
    by its content and not by its headings.
    """

    block: CellBlock
    kind: Kind
    area: Area
    header: int | None
    rows: Sequence[int]
    roles: Roles = field(default_factory=dict)
    columns: Sequence[int] = ()
    labels: int | None = None
    guessed: bool = False
    chosen: frozenset[str] = frozenset()
    guessed_roles: tuple[str, ...] = ()

    @property
    def sheet(self) -> Sheet:
        return self.block.sheet

    @property
    def place(self) -> str:
        return f"{self.sheet.title}, {self.area}"

    @property
    def titles(self) -> list[str]:
        """The text above the table, the nearest first."""
        return titles_above(self.sheet, self.area)

    def heading(self, column: int) -> str:
        if self.columns:
            return "" if self.header is None else self.sheet.text(self.header, column)
        return text_of(self.block.headings.get(column, ""))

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
            column
            for role in (*NUMBER_ROLES, "size", "depth")
            for column in self.roles.get(role, ())
        )
        rows = range(self.rows[0], self.area.bottom + 1) if self.rows else ()
        return chain.from_iterable(self.sheet.column(column, rows) for column in columns)


@dataclass(frozen=True, eq=False)
class Flows:
    """The flows of a file, between the machines as that file names them.

    `places` has the first mention of each machine. The machines of a `nameless` chart are those of
    a machine list in order; they are called 1 to n, as a file may also do itself. `other_names` is
    a second way in which the file names the same machines. A list of `moves` keeps the row, the
    two ends and the trips of each. Any `demands` stand in place of `direct` and `routings`.
    """

    names: list[str]
    places: list[str]
    direct: Floats
    routings: tuple[Routing, ...] = ()
    lengths: list[float] | None = None
    nameless: bool = False
    other_names: list[str] | None = None
    moves: tuple[Sequence[int], Ints, Floats] | None = None
    demands: tuple[NamedDemand, ...] = ()

    @property
    def numbered(self) -> bool:
        return bool(self.names) and self.names == [
            str(number + 1) for number in range(len(self.names))
        ]


def numbered_flows(matrix: Floats, file: str, lengths: list[float] | None = None) -> Flows:
    """The flows between machines that are called 1 to n."""
    names = [str(number + 1) for number in range(len(matrix))]
    return Flows(names, [file] * len(names), matrix, lengths=lengths)


class Share(NamedTuple):
    """One demand's rows of a block: by what they have in a `column`, or else by their title."""

    block: CellBlock
    column: int | None
    rows: Sequence[int]


@dataclass(frozen=True)
class Context:
    """`known` has the keys of the machines that are named elsewhere.

    `companions` are the other tables of the import, `products` is the list with the quantities,
    and `project` the plant that rules are about. `picked` collects the headings that --pick found.
    `shares` say which rows count while one of several demands is read.
    """

    options: ImportOptions
    feedback: Feedback
    known: Collection[str] = frozenset()
    companions: Sequence[Table] = ()
    products: Table | None = None
    project: Project = field(default_factory=Project)
    picked: set[str] = field(default_factory=set)
    shares: Sequence[Share] = ()

    def share_of(self, table: Table) -> Share | None:
        """The last share of this table, which lies within the earlier ones."""
        return next((share for share in self.shares[::-1] if share.block is table.block), None)

    def numbers(self, table: Table) -> Numbers:
        """Tables in one workbook, or in files with one separator, were saved by one program."""
        separator = table.sheet.separator
        others = [each for each in self.companions if each.block is not table.block]
        alike = [table, *(each for each in others if each.sheet.separator == separator)]
        counts = table.kind.holds in ("flows", "quantities")
        witnesses = [each.number_cells for each in alike]
        return Numbers(table.sheet, self.options.decimal, witnesses, self.feedback, counts=counts)

    def advice(self, option: str, value: str) -> str:
        """A flag to follow as it stands. It repeats what the user has given for it already."""
        given = getattr(self.options, option)
        return f"--{option.replace('_', '-')} {as_argument(f'{given},{value}' if given else value)}"

    def column_advice(self, table: Table, value: str) -> str:
        is_demand = table.kind.holds == "quantities"
        return self.advice("quantities_columns" if is_demand else "columns", value)
