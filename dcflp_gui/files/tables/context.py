"""What the reader of a table may know beside the table."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.tables.blocks import CellBlock
from dcflp_gui.files.tables.choices import as_argument
from dcflp_gui.files.tables.numbers import Numbers
from dcflp_gui.files.tables.table import Table
from dcflp_gui.project.project import Project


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
