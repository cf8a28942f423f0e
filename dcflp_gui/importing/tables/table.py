"""A kind of table, a table that has been found on a sheet, and what reading one gives."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, compress
from typing import Any, Self

from dcflp_gui.files.feedback import Feedback, as_argument
from dcflp_gui.files.flags import flag_of
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.importing.containers.sheet import Area, Cell, Sheet, column_letters, quoted, text_of
from dcflp_gui.importing.tables.columns import NUMBER_ROLES, Columns, Roles
from dcflp_gui.importing.tables.headings import names_a_period
from dcflp_gui.importing.tables.numbers import Numbers, is_number
from dcflp_gui.project.demands import NamedDemand
from dcflp_gui.project.parts import Routing
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.model.numbers import Floats

# A title stands no further above its table than this, and has no more cells.
TITLE_ROWS = TITLE_CELLS = 3
# A year of months is named in full.
MOST_NAMED = 12


@dataclass(frozen=True)
class Kind:
    """A kind of table. Kinds that hold the same thing are rivals.

    A list has `roles` for its columns, and cannot be read without those that it `needs`. A user may
    call a role by one of the `aliases`. `assign` gives the roles to columns by their headings, and
    `fits` says whether those headings show this kind. Where the user or one of the `sheet_names`
    gives the kind, and no heading helps, the columns are in the `usual_order`.

    A list that may hold several demands is read in two steps: `prepare` keeps its records, and
    `read` is called for each demand's share of them. The roles of `identity` tell records apart.
    """

    name: str
    title: str
    holds: str
    read: Callable[["Table"], Any]
    roles: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    assign: Callable[[Columns], Roles] = lambda _: {}
    fits: Callable[[Columns, Roles], bool] = lambda _columns, _roles: False
    sheet_names: str = ""
    usual_order: tuple[str, ...] = ()
    prepare: Callable[["Table"], "Table"] = lambda table: table
    identity: tuple[str, ...] = ()

    @property
    def has_products(self) -> bool:
        """Whether a list of products can give it its quantities."""
        return "product" in (*self.roles, *self.aliases)


@dataclass(frozen=True)
class Context:
    """What a table is read with. `known` has the keys of the machines that are named elsewhere.

    `companions` are the other tables of the import, `products` is the list with the quantities,
    and `project` the plant that rules are about. `picked` collects the headings that --pick found.
    """

    options: ImportOptions = field(default_factory=ImportOptions)
    feedback: Feedback = field(default_factory=Feedback)
    known: Collection[str] = frozenset()
    companions: Sequence["Table"] = ()
    products: "Table | None" = None
    project: Project = field(default_factory=Project)
    picked: set[str] = field(default_factory=set)


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` are those with data, and `header` is the row of headings or names, if there is one.

    A list has `columns`, and `roles` for them, of which the user has `chosen` some. Its headings
    come again in the rows `repeats`. Where the titles of its parts name demands, `sections` has the
    title of each row. The product is `carried` down into some rows.

    A chart has its numbers in the columns `across`, and its names in the column `labels`.
    A table `is_headed` if its headings or names show its kind. It gets its `context` to be read.
    """

    kind: Kind
    sheet: Sheet
    area: Area
    header: int | None
    rows: Sequence[int]
    columns: Columns = field(default_factory=lambda: Columns({}, {}))
    roles: Roles = field(default_factory=dict)
    chosen: frozenset[str] = frozenset()
    repeats: Sequence[int] = ()
    sections: Mapping[int, str] = field(default_factory=dict)
    carried: Collection[int] = ()
    across: Sequence[int] = ()
    labels: int | None = None
    is_headed: bool = True
    context: Context = field(default_factory=Context)

    def read(self, context: Context) -> Any:
        """What a table of its kind holds."""
        return self.kind.read(replace(self, context=context))

    @property
    def place(self) -> str:
        """How a message begins that is about the whole table."""
        return f"{self.sheet.title}, {self.area}"

    @property
    def titles(self) -> list[str]:
        """The short rows of text right above the table, the nearest first."""
        sheet, (top, left, _, right) = self.sheet, self.area
        titles: list[str] = []
        for row in range(top - 1, max(top - TITLE_ROWS, 0) - 1, -1):
            cells = [cell for cell in sheet.rows[row][max(left - 1, 0) : right + 1] if cell != ""]
            if sheet.separator == " " and not any(map(is_number, cells[:2])):
                cells = [" ".join(map(text_of, sheet.rows[row]))] if cells else []
            is_record = len(cells) > 1 and any(map(is_number, cells)) and ":" not in str(cells[0])
            if len(cells) > TITLE_CELLS or (is_record and not names_a_period(cells[-1])):
                break
            titles += [" ".join(map(text_of, cells))] if cells else []
        return titles

    def heading(self, column: int) -> str:
        """The heading of a list's column."""
        return self.columns.titles.get(column, "")

    def column_name(self, column: int) -> str:
        """Such as C ('Trips'). With no headings, the first cell stands for one."""
        if self.header is None:
            return f"{column_letters(column)} ({quoted(self.sheet.cell(self.area.top, column))}...)"
        title = self.heading(column)
        return f"{column_letters(column)} ({quoted(title)})" if title else column_letters(column)

    @property
    def unused(self) -> Columns:
        """The columns that have no role, and that the user has not switched off."""
        return self.columns.without(self.roles)

    def with_roles(self, roles: Roles) -> Self:
        """The table with other columns for these roles. A role that gets none is dropped."""
        return replace(self, roles={role: own for role, own in (self.roles | roles).items() if own})

    def without(self, rows: Collection[int]) -> Self:
        """The table without these rows."""
        return replace(self, rows=[row for row in self.rows if row not in rows]) if rows else self

    def columns_of(self, *roles: str) -> list[int]:
        """The columns that have any of these roles."""
        return [column for role in roles for column in self.roles.get(role, ())]

    def column(self, column: int) -> list[Cell]:
        """The cell of each record in this column."""
        return self.sheet.column(column, self.rows)

    def cells(self, role: str) -> list[Cell]:
        """The first column with this role; empty cells if there is none."""
        return self.column(self.roles[role][0]) if role in self.roles else [""] * len(self.rows)

    def texts(self, role: str) -> list[str]:
        """The same as text."""
        return list(map(text_of, self.cells(role)))

    def text(self, row: int, role: str) -> str:
        """The first of the row's cells with this role that is not empty."""
        return next(filter(None, map(text_of, self.sheet.across(row, self.columns_of(role)))), "")

    def written(self, row: int) -> list[Cell]:
        """The cells of the row that lie in the table and are not empty."""
        cells = self.sheet.rows[row][self.area.left : self.area.right + 1]
        return [cell for cell in cells if cell != ""]

    def rows_where(self, columns: Iterable[int], test: Callable[[Cell], bool]) -> set[int]:
        """The rows whose cells in these columns all pass the test."""
        rows = self.rows
        for column in columns:
            cells = self.sheet.column(column, rows)
            passed = set(filter(test, set(cells)))
            rows = list(compress(rows, map(passed.__contains__, cells))) if passed else []
        return set(rows)

    @cached_property
    def numbers(self) -> Numbers:
        """Tables in one workbook, or in files with one separator, were saved by one program."""
        context = self.context
        beside = chain.from_iterable(
            each._number_cells()
            for each in context.companions
            if each.place != self.place and each.sheet.separator == self.sheet.separator
        )
        witnesses = (self._number_cells(), beside)
        counts = self.kind.holds in ("flows", "quantities")
        return Numbers(self.sheet, context.options.decimal, context.feedback, *witnesses, counts)

    def _number_cells(self) -> Iterator[Cell]:
        """The cells that are meant as numbers. A name such as 1.2 shows no decimal mark."""
        first = self.area.top if self.header is None else self.header + 1
        for column in self.across or self.columns_of(*NUMBER_ROLES):
            yield from self.sheet.column(column, range(first, self.area.bottom + 1))

    def note(self, text: str) -> None:
        """Say what was taken for what."""
        self.context.feedback.note(f"{self.place}: {text}")

    def assume(
        self, guess: str, advice: str, about: str = "flows", names: Iterable[str] = ()
    ) -> None:
        """Warn of a guess, which reports repeat. So only the `advice` names rows and options."""
        sentence, warning = f"{guess[0].upper()}{guess[1:]}.", f"{self.place}: {guess}. {advice}"
        self.context.feedback.assume(sentence, warning, about, names)

    def error(self, row: int, role: str, cause: str) -> InputError:
        """The refusal of the row's cell with this role."""
        return self.sheet.error(row, (self.columns_of(role) or [self.area.left])[0], cause)

    def question(
        self, doubt: str, answers: Mapping[str, str], cell: tuple[int, int] | None = None
    ) -> InputError:
        """The refusal to guess. `answers` has what may be the case, with the option for each."""
        sentences = [doubt, *(f"If {case}, use {flag}" for case, flag in answers.items())]
        if any("columns" in flag for flag in answers.values()) and not self.across:
            columns = list(filter(self.columns.filled, self.columns.titles)) or self.columns.titles
            names = names_text(list(map(self.column_name, columns)), 2 * MOST_NAMED)
            sentences.insert(1, f"The columns are {names}")
        text = ". ".join(sentences)
        return self.sheet.error(*cell, text) if cell else InputError(f"{self.place}: {text}")

    def flag(self, option: str, value: str) -> str:
        """A flag to follow as it stands. It repeats what the user has given for it already."""
        given = getattr(self.context.options, option)
        return f"{flag_of(option)} {as_argument(f'{given},{value}' if given else value)}"

    def role_flag(self, role: str, *columns: int) -> str:
        """The flag that gives these columns a role. With none, the user fills in the letter."""
        letters = list(map(column_letters, columns)) or ["LETTER"]
        value = ",".join(f"{each}={letter}" for each in role.split(",") for letter in letters)
        is_demand = self.kind.holds == "quantities"
        return self.flag("quantities_columns" if is_demand else "columns", value)

    def split_flag(self, by: str) -> str:
        """The flag that splits the table into demands in this way, which the preview offers too."""
        self.context.feedback.splits.append(by)
        return f"--demands-by {as_argument(by)}"


@dataclass(frozen=True, eq=False)
class Flows:
    """The flows of a file, between the machines as that file names them.

    `places` has the first mention of each machine. The machines of a `nameless` chart are those of
    a machine list in order; they are called 1 to n, as a file may also do itself. Any `demands`
    stand in place of `direct` and `routings`. What this program has written `has_no_codes`: a name
    is then a machine's, also if a work centre is called after that.
    """

    names: list[str]
    places: list[str]
    direct: Floats
    routings: tuple[Routing, ...] = ()
    lengths: list[float] | None = None
    nameless: bool = False
    demands: tuple[NamedDemand, ...] = ()
    has_no_codes: bool = False

    @property
    def numbered(self) -> bool:
        """Whether the machines are called 1 to n."""
        return bool(self.names) and self.names == [str(k + 1) for k in range(len(self.names))]


def numbered_flows(matrix: Floats, file: str, lengths: list[float] | None = None) -> Flows:
    """The flows between machines that are called 1 to n."""
    names = [str(number + 1) for number in range(len(matrix))]
    return Flows(names, [file] * len(names), matrix, lengths=lengths)
