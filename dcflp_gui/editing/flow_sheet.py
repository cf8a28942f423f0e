"""The from-to chart as a table, with a last row and a last column of totals.

A cell shows all of its flow. What is entered is the direct part, to which routings add.
"""

import functools
from collections.abc import Sequence
from itertools import product, starmap
from typing import Any

import numpy as np
from PySide6.QtCore import Qt

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Changed, Document
from dcflp_gui.editing.numbers import quoted, read_number, write_number
from dcflp_gui.editing.sheet import (
    EDITABLE,
    READ_ONLY,
    Area,
    Block,
    Command,
    EntryError,
    Index,
    Role,
    SheetModel,
)
from dcflp_gui.files.feedback import suggestion
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.model.numbers import Floats, Longs, checked_number

NO_FLOW = frozenset({"", "-", "–", "—"})
AS_IMPORT = " To bring in a table with new machines or totals, use File ▸ Paste as import"
SHOWN_DIGITS = 9
SOURCES_IN_A_TIP = 40


def read_flow(text: str) -> float:
    flow = 0.0 if text.strip() in NO_FLOW else read_number(text)
    checked_number("the flow", flow, zero_allowed=True)
    return flow


def write_flow(flow: float) -> str:
    return write_number(flow) if flow else ""


class FlowSheet(SheetModel):
    """The from-to chart. `machines` gives the machine of each row and column."""

    def __init__(self, document: Document) -> None:
        self._in_loop_order = False
        self._is_held = False
        self.machines: Longs = np.zeros(0, dtype=np.int64)
        super().__init__(document)
        self.shown_changes = Changed.MACHINES | Changed.FLOWS

    def show_in_loop_order(self, in_loop_order: bool) -> None:
        self._in_loop_order = in_loop_order
        self.refresh()

    def hold_still(self, editing: bool) -> None:
        self._is_held = editing
        self._follow_order()

    def _follow_order(self) -> None:
        if self._in_loop_order and not self._is_held and self.project.order != tuple(self.machines):
            self.refresh()

    def prepare_cells(self) -> None:
        flows = self.project.shown_flows
        if not self._is_held or len(self.machines) != len(flows):
            order = self.project.order if self._in_loop_order else range(len(flows))
            self.machines = np.array(order, dtype=np.int64)
        self.sent, self.received = flows.sum(axis=1), flows.sum(axis=0)
        self.largest = float(flows.max(initial=0.0))

    def follow(self, change: Changed) -> None:
        """Follow a change. After the edit of one cell, only it and its totals are repainted."""
        before, largest = self.project, self.largest
        if not change & self.shown_changes:
            self.project = self.document.project
            self._follow_order()
            return
        if change == Changed.FLOWS:
            cells = np.flatnonzero(before.direct_flows != self.document.project.direct_flows)
            if len(cells) == 1:
                self.project = self.document.project
                self.prepare_cells()
                # The shades are relative to the largest flow.
                if self.largest == largest:
                    size, sections = len(self.machines), np.argsort(self.machines)
                    row, column = sections[list(divmod(cells[0], size))].tolist()
                    for index in starmap(self.index, product((row, size), (column, size))):
                        self.dataChanged.emit(index, index)
                    return
        super().follow(change)

    def shape(self) -> tuple[int, int]:
        size = len(self.machines)
        return (size + 1, size + 1) if size else (0, 0)

    def is_total(self, row: int, column: int) -> bool:
        return max(row, column) >= len(self.machines)

    def value(self, row: int, column: int) -> float:
        machines, size = self.machines, len(self.machines)
        if row >= size:
            return float(self.sent.sum() if column >= size else self.received[machines[column]])
        if column >= size:
            return float(self.sent[machines[row]])
        return float(self.project.shown_flows[machines[row], machines[column]])

    def direct_value(self, row: int, column: int) -> float:
        return float(self.project.shown.direct_flows[self.machines[row], self.machines[column]])

    def name(self, section: int) -> str:
        if section >= len(self.machines):
            return "Total"
        return self.project.machines[int(self.machines[section])].name

    def explanation(self, row: int, column: int, most_sources: int = 5) -> str:
        """The cell in words, with where its value comes from."""
        amount = f"{write_number(self.value(row, column))} {self.project.settings.flow_unit}"
        size = len(self.machines)
        if row >= size:
            return f"All flows: {amount}" if column >= size else f"To {self.name(column)}: {amount}"
        if column >= size:
            return f"From {self.name(row)}: {amount}"
        if row == column:
            return "A machine has no flow to itself."
        step = (self.machines[row], self.machines[column])
        legs_of = self.project.work_centres.legs_of
        parts = [
            f"{write_number(visits * routing.trips)} from {routing.product}"
            for routing in self.project.shown.routings
            if (visits := sum(leg[2] for leg in legs_of(routing) if leg[:2] == step))
        ]
        if direct := self.direct_value(row, column):
            parts.insert(0, f"{write_number(direct)} typed directly" if parts else "typed directly")
        origin = f" ({names_text(parts, most_sources)})" if parts else ""
        return f"{self.name(row)} → {self.name(column)}: {amount.strip()}{origin}"

    def text(self, row: int, column: int) -> str:
        return "" if self.is_total(row, column) else write_flow(self.direct_value(row, column))

    def block(self, area: Area, *, cutting: bool = False) -> Block:
        """The cells to copy. Totals are copied only alone, and only direct flows can be cut."""
        if self.is_total(area[0].start, area[1].start):
            return [[write_flow(self.value(row, column)) for column in area[1]] for row in area[0]]
        flows = self.project.shown.direct_flows if cutting else self.project.shown_flows
        write = functools.cache(write_flow)
        sources, targets = (self.machines[span.start : span.stop] for span in area)
        return [list(map(write, flows[source, targets].tolist())) for source in sources]

    def block_with_names(self) -> Block:
        everything = range(len(self.machines))
        names = [self.name(section) for section in everything]
        lines = zip(names, self.block((everything, everything)), strict=True)
        return [["", *names], *([name, *line] for name, line in lines)]

    def entering(self, top: int, left: int, block: Block) -> Command:
        if headed := self._placed_by_names(block):
            rows, columns = headed
            block = [line[1:] for line in block[1:]]
        else:
            height, width, size = len(block), len(block[0]), len(self.machines)
            if top + height > size or left + width > size:
                raise InputError(
                    f"the copied cells are {height} × {width}, and there is room for "
                    f"{size - top} × {size - left} here.{AS_IMPORT}"
                )
            rows, columns = list(range(top, top + height)), list(range(left, left + width))
        values = self._read_block(rows, columns, block)
        sources, targets = self.machines[rows][:, None], self.machines[columns][None, :]
        if values.size > 1:
            # A chart that went to a spreadsheet and back must not get its routings' trips twice.
            unchanged = np.isclose(values, self.project.shown_flows[sources, targets], 1e-14, 0.0)
            values[unchanged] = self.project.shown.direct_flows[sources, targets][unchanged]
        label = "Paste flows" if values.size > 1 else "Change flow"
        return functools.partial(commands.set_flows, self.document, sources, targets, values, label)

    def filling(self, areas: Sequence[Area], text: str) -> Command:
        flow, size = read_flow(text), len(self.machines)
        chosen = np.zeros((size, size), dtype=bool)
        for rows, columns in areas:
            chosen[rows.start : rows.stop, columns.start : columns.stop] = True
        sources, targets = (self.machines[places] for places in chosen.nonzero())
        typed, all_flows = self.project.shown.direct_flows, self.project.shown_flows
        if not flow and not typed[sources, targets].any() and all_flows[sources, targets].any():
            raise InputError("these trips come from routings: change them on the Routings tab")
        label = "Change flows" if flow else "Clear flows"
        return functools.partial(commands.set_flows, self.document, sources, targets, flow, label)

    def flags(self, index: Index) -> Qt.ItemFlag:
        row, column = index.row(), index.column()
        return READ_ONLY if row == column or self.is_total(row, column) else EDITABLE

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            value = self.value(index.row(), index.column())
            return write_number(value, SHOWN_DIGITS) if value else ""
        if role == Role.EditRole:
            return self.text(index.row(), index.column())
        if role == Role.ToolTipRole:
            return self.explanation(index.row(), index.column(), SOURCES_IN_A_TIP)
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        return self.name(section) if role == Role.DisplayRole else None

    def _placed_by_names(self, block: Block) -> tuple[list[int], list[int]] | None:
        """Where a block goes whose first row and column name machines, each once."""
        if len(block) < 2 or len(block[0]) < 2:
            return None
        sections = {name_key(self.name(section)): section for section in range(len(self.machines))}
        headings = [line[0] for line in block[1:]], block[0][1:]
        sides = [list(map(name_key, side)) for side in headings]
        if not all(len(sections.keys() & side) == len(side) for side in sides):
            self._refuse_bad_headings(headings)
            return None
        # Machines may be named by numbers. Then only a block too large to be flows has headings.
        if len(block) <= len(sections) and all(map(_is_flow, block[0])):
            return None
        return [sections[key] for key in sides[0]], [sections[key] for key in sides[1]]

    def _refuse_bad_headings(self, headings: Sequence[Sequence[str]]) -> None:
        """If these are meant as names, say which is wrong. Otherwise they may be flows."""
        names = self.project.names
        known = set(map(name_key, names))
        are_words = all(2 * sum(map(_is_flow, side)) < len(side) for side in headings)
        if not (are_words and any(name_key(text) in known for side in headings for text in side)):
            return
        for side, where in zip(headings, ("first column", "first row"), strict=True):
            keys = list(map(name_key, side))
            for place, (text, key) in enumerate(zip(side, keys, strict=True)):
                if key not in known:
                    missing = [name for name in names if name_key(name) not in keys]
                    advice = suggestion(text, missing) or suggestion(text, names) or AS_IMPORT
                    what = quoted(text) if key else f"cell {place + 2}, which is empty,"
                    raise InputError(f"{what} in the pasted {where} names no machine.{advice}")
                if keys.index(key) < place:
                    raise InputError(f"{quoted(text)} stands twice in the pasted {where}")

    def _read_block(self, rows: list[int], columns: list[int], block: Block) -> Floats:
        read = functools.cache(read_flow)
        values = np.zeros((len(rows), len(columns)))
        for line_values, row, line in zip(values, rows, block, strict=True):
            for position, (column, text) in enumerate(zip(columns, line, strict=True)):
                try:
                    if row != column:
                        line_values[position] = read(text)
                    elif _is_flow(text) and read(text):
                        raise InputError("a machine has no flow to itself")
                except InputError as error:
                    place = f"{self.name(row)} → {self.name(column)}"
                    raise EntryError(f"{place}: {error}", row, column) from None
        return values


def _is_flow(text: str) -> bool:
    try:
        read_flow(text)
    except InputError:
        return False
    return True
