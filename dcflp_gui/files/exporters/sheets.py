"""Formatted worksheets, in which text stays text and numbers stay numbers."""

import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.files.exporters.tables import Column, Value, rows_of
from dcflp_gui.project.wording import WHOLE_FROM
from solvers.model.numbers import Floats

NARROWEST, WIDEST = 10, 40
CHARACTERS_A_FACT = 56
LINE_POINTS = 15
COLUMNS_A_PAGE = 14
WHOLE = "#,##0"
_HEADING = {"bold": True, "font_color": "#ffffff", "bg_color": "#34597f", "valign": "vcenter"}
_RULED = {"bottom": 1, "bottom_color": "#dde3ea", "valign": "top"}
_WARNING = {"bold": True, "font_color": "#c23b00"}


@dataclass(frozen=True)
class Fact:
    """A line of a summary. One without a value is left out.

    `pattern` is the cell's number format, where the usual one will not do.
    """

    label: str
    value: Value
    unit: str = ""
    pattern: str = ""
    warns: bool = False


class Sheets:
    """A workbook whose rows wait in `folder`, not in memory, until it is saved."""

    def __init__(self, folder: str) -> None:
        self._packed = _WatchedBuffer()
        self._book = xlsxwriter.Workbook(self._packed, {"constant_memory": True, "tmpdir": folder})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        # Only saving closes these files, and Windows cannot remove a folder with open ones.
        for sheet in self._book.worksheets():
            sheet.row_data_fh.close()
            sheet.fh.close()

    def add_facts(self, name: str, title: str, groups: Sequence[Sequence[Fact]]) -> None:
        units = [fact.unit for group in groups for fact in group]
        sheet = self._add_sheet(name, [32, CHARACTERS_A_FACT, _width(units)])
        _put(sheet, 0, 0, title, self._format(bold=True, font_size=16, font_color="#34597f"))
        plain, row = self._format(**_RULED, indent=1), 2
        for group in groups:
            for fact in (fact for fact in group if fact.value is not None):
                pattern = fact.pattern or _pattern([fact.value])
                ink = _WARNING if fact.warns else {}
                style = self._format(
                    **_RULED, **ink, num_format=pattern, align="right", text_wrap=True
                )
                if len(str(fact.value)) > CHARACTERS_A_FACT:
                    sheet.set_row(
                        row, LINE_POINTS * (1 + len(str(fact.value)) // CHARACTERS_A_FACT)
                    )
                _put(sheet, row, 0, fact.label, plain)
                _put(sheet, row, 1, fact.value, style)
                _put(sheet, row, 2, fact.unit, plain)
                row += 1
            row += 1

    def add_table(self, name: str, columns: Sequence[Column]) -> None:
        sheet = self._add_sheet(name, [_width([each.title, *each.values]) for each in columns])
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        styles = []
        for place, column in enumerate(columns):
            side = {"align": "left" if column.is_text else "right", "indent": 1}
            _put(sheet, 0, place, column.title, self._format(**_HEADING, **side))
            pattern = "@" if column.is_text else _pattern(column.values)
            if column.is_travel:
                pattern = f"[>={WHOLE_FROM}]{WHOLE};{pattern}"
            styles.append(self._format(**_RULED, **side, num_format=pattern))
        for row, values in enumerate(rows_of(columns), start=1):
            for place, value in enumerate(values):
                _put(sheet, row, place, value, styles[place])

    def add_chart(
        self, name: str, corner: str, names: Sequence[str], values: Floats, monitor: ProgressMonitor
    ) -> None:
        """A row and a column for each machine. Zeros stay blank, but for the diagonal."""
        largest = f"{values.max():,.2f}"
        widths = [_width([corner, *names]), *(_width([each, largest]) for each in names)]
        sheet = self._add_sheet(name, widths)
        sheet.hide_gridlines(1)  # Shown on screen only.
        sheet.freeze_panes(1, 1)
        heading = self._format(**_HEADING, num_format="@")
        above = self._format(**_HEADING, num_format="@", align="right")
        style = self._format(num_format=_pattern(np.unique(values).tolist()))
        _put(sheet, 0, 0, corner, heading)
        for place, machine in enumerate(names, start=1):
            _put(sheet, 0, place, machine, above)
        for source in monitor.each(range(len(names))):
            _put(sheet, source + 1, 0, names[source], heading)
            for target, value in enumerate(values[source].tolist()):
                if value or target == source:
                    sheet.write_number(source + 1, target + 1, value, style)

    def save(self, path: Path, monitor: ProgressMonitor) -> None:
        monitor.reach(0)
        self._packed.monitor = monitor
        try:
            self._book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # The OSError that XlsxWriter wrapped.
        path.write_bytes(self._packed.getvalue())

    def _add_sheet(self, name: str, widths: Sequence[int]) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.fit_to_pages(math.ceil(len(widths) / COLUMNS_A_PAGE), 0)
        for place, width in enumerate(widths):
            sheet.set_column(place, place, width)
        return sheet

    def _format(self, **properties: object) -> Any:
        return self._book.add_format(properties)


class _WatchedBuffer(io.BytesIO):
    """Packing a large workbook takes seconds, and its writes are the one chance to cancel it."""

    monitor = ProgressMonitor()

    def write(self, content: Any) -> int:
        # Once only: the archive still writes its directory while it is being abandoned.
        monitor, self.monitor = self.monitor, ProgressMonitor()
        monitor.check()
        self.monitor = monitor
        return super().write(content)

    def close(self) -> None:
        """Stay open: an archive that failed writes here once more when it is collected."""


def _put(sheet: Any, row: int, place: int, value: Value, style: Any) -> None:
    if value is None or value == "":
        sheet.write_blank(row, place, None, style)
    elif not isinstance(value, str):
        sheet.write_number(row, place, value, style)
    elif value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would take this text for its own markup. In pieces, it is escaped.
        sheet.write_rich_string(row, place, value[0], value[1], value[2:], style)
    else:
        sheet.write_string(row, place, value, style)


def _pattern(values: Iterable[Value]) -> str:
    """Whole numbers show no decimals, and the smallest of the others shows three digits."""
    sizes = [abs(value) for value in values if isinstance(value, float) and value % 1]
    if not sizes:
        return WHOLE
    return "#,##0." + "0" * min(max(2, 2 - math.floor(math.log10(min(sizes)))), 8)


def _width(values: Iterable[Value]) -> int:
    texts = (f"{value:,.2f}" if isinstance(value, float) else str(value) for value in values)
    return min(max(NARROWEST, 4 + max(map(len, texts))), WIDEST)
