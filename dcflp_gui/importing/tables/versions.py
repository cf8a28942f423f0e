"""Choosing one of a product's routings, or of a step's machines. Rivals are never merged."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from dcflp_gui.importing.containers.sheet import column_letters, quoted
from dcflp_gui.importing.tables.choices import ENDS, FIRST, pick_key, picks_of
from dcflp_gui.importing.tables.periods import section_titles
from dcflp_gui.importing.tables.records import MOST_NAMED
from dcflp_gui.importing.tables.selection import offer_picks, picked_values
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.project.wording import names_text

# What a rival has in each of the columns that tell it from the others.
Label = tuple[str, ...]


@dataclass(frozen=True)
class Rivals:
    """The `labels` stand in the order that `first` and `last` go by. `fault` says what is wrong."""

    product: str
    columns: Sequence[int]
    labels: Sequence[Label]
    cell: tuple[int, int]
    fault: str
    otherwise: str = ""


@dataclass
class Chooser:
    """Follows --pick. What that leaves open is collected, so that one advice can settle it all."""

    table: Table
    context: Context
    _open: list[Rivals] = field(default_factory=list)
    _settled: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._wanted = list(picked_values(self.table, self.context))
        self._end = picks_of(self.context.options.pick).end

    def choose(self, rivals: Rivals) -> int:
        """The index of the label that is picked. Call `finish` before that is relied on."""
        left = _narrowed(rivals, self._wanted)
        if len(left) > 1 and not self._end:
            self._open.append(rivals)
        else:
            self._settled.append(rivals.product)
        return left[0] if self._end == FIRST else left[-1]

    def finish(self) -> None:
        """Refuse what is still open, and say what was settled."""
        if self._open:
            rivals = self._open[0]
            others = list(dict.fromkeys(each.product for each in self._open))[1:]
            also = f" The like holds for {names_text(others)}." if others else ""
            titles = [quoted(each) for each in section_titles(self.table).values() if each]
            if titles[1:] and not rivals.columns:
                also += f" The list has the parts {names_text(titles, MOST_NAMED)}."
            raise self.table.sheet.error(
                *rivals.cell,
                f"{rivals.fault}.{also} They are never merged: choose with "
                f"{self._advice()}{rivals.otherwise}",
            )
        if products := list(dict.fromkeys(self._settled)):
            self.context.feedback.note(
                f"{self.table.place}: only the version or alternative that is picked is read for "
                f"{names_text(products)}."
            )
            self._settled.clear()

    def _advice(self) -> str:
        rivals = self._open[0]
        flags: list[str] = []
        for index, column in enumerate(rivals.columns):
            values = dict.fromkeys(label[index] for label in rivals.labels)
            settling = [value for value in values if self._settles(column, value)]
            if settling and not flags:
                picks = offer_picks(self.table, column, settling, self.context)
                flags.append(self.context.advice("pick", picks[0]))
        self.context.feedback.picks += ENDS
        first, last = (self.context.advice("pick", end) for end in ENDS)
        return f"{', '.join([*flags, first])} or {last}"

    def _settles(self, column: int, value: str) -> bool:
        wanted = [*self._wanted, (column, pick_key(value))]
        return all(len(_narrowed(rivals, wanted)) == 1 for rivals in self._open)


def _narrowed(rivals: Rivals, wanted: Sequence[tuple[int, str]]) -> list[int]:
    """A value that none of the rivals has says nothing about them."""
    left = list(range(len(rivals.labels)))
    for column, key in wanted:
        if column in rivals.columns:
            index = rivals.columns.index(column)
            left = [each for each in left if pick_key(rivals.labels[each][index]) == key] or left
    return left


def one_version(
    product: str,
    versions: dict[Label, list[int]],
    columns: Sequence[int],
    chooser: Chooser,
    otherwise: str = "",
) -> list[int]:
    """The rows of the version that is picked. The labels have a text for each of the `columns`."""
    table = chooser.table
    labels = sorted(versions, key=natural_order) if columns else list(versions)
    differing = [
        index for index in range(len(columns)) if len({each[index] for each in labels}) > 1
    ]
    telling = [columns[index] for index in differing]
    starts = names_text([str(versions[label][0] + 1) for label in labels], MOST_NAMED)
    fault = f"{product} has {len(labels)} routings, which start in rows {starts}"
    if telling:
        values = [quoted(" ".join(label[index] for index in differing)) for label in labels]
        named = names_text(list(map(table.column_name, telling)))
        fault += f" and have {names_text(values, MOST_NAMED)} in column {named}"
    cell = (versions[labels[1]][0], (telling or table.roles.get("product") or [table.area.left])[0])
    otherwise = _if_all_are_made(table, telling, chooser.context) + otherwise
    return versions[
        labels[chooser.choose(Rivals(product, columns, labels, cell, fault, otherwise))]
    ]


def _if_all_are_made(table: Table, telling: Sequence[int], context: Context) -> str:
    if not telling or not table.roles.keys() >= {"quantity", "product"} or context.products:
        return ""
    roles = ",".join(
        f"product={column_letters(each)}" for each in (*table.roles["product"], *telling)
    )
    return f". If all are made, each in its own quantity, use {context.advice('columns', roles)}"


def natural_order(label: Label) -> list[list[tuple[int, str]]]:
    """So that version 10 comes after version 9."""
    pieces = (re.findall(r"(\d{1,18})|(\D+)", text.casefold()) for text in label)
    return [[(int(digits or 0), letters) for digits, letters in each] for each in pieces]
