"""What a workbook holds beside its cells' values, and the sheet that both make together."""

from dataclasses import dataclass, field

from dcflp_gui.importing.containers.cell_formats import displayed, formatted
from dcflp_gui.importing.containers.sheet import MAX_COLUMNS, Area, Cell, Sheet

UNCALCULATED = "#a formula that was never calculated"

Place = tuple[int, int]


@dataclass
class SheetFindings:
    """`overrides` are the cells that the reader would give wrongly, such as errors as empty ones.

    Numbers that are shown as names have their `formats`, or the `texts` that these made.
    """

    overrides: dict[Place, Cell] = field(default_factory=dict)
    formats: dict[Place, str] = field(default_factory=dict)
    texts: dict[Place, str] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    rows: int = 0
    columns: int = 0

    def sheet(self, file: str, name: str, rows: list[list[Cell]], *, hidden: bool) -> Sheet:
        """The sheet of these `rows`, which are taken over."""
        for (row, column), cell in self.overrides.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            put(rows[row], column, cell)
        for written, show in ((self.formats, formatted), (self.texts, displayed)):
            for (row, column), how in written.items():
                if row < len(rows) and column < len(rows[row]):
                    rows[row][column] = show(rows[row][column], how)
        _fill_down(rows, self.merged)
        return Sheet(
            file,
            rows,
            name,
            hidden=hidden,
            hidden_rows=_lines(self.hidden_rows, len(rows)),
            hidden_columns=_lines(self.hidden_columns, MAX_COLUMNS),
        )


def _lines(runs: list[range], count: int) -> frozenset[int]:
    """A run may claim millions of lines, and many runs the same ones."""
    lines: list[int] = []
    for run in sorted(runs, key=lambda run: run.start):
        lines += range(max(run.start, lines[-1] + 1 if lines else 0), min(run.stop, count))
    return frozenset(lines)


def _fill_down(rows: list[list[Cell]], merged: list[Area]) -> None:
    """A cell merged over several rows holds for each of them."""
    for top, left, bottom, _ in merged:
        if top < len(rows) and left < len(rows[top]) and rows[top][left] != "":
            for row in rows[top + 1 : bottom + 1]:
                put(row, left, rows[top][left])


def put(row: list[Cell], column: int, cell: Cell) -> None:
    """Set a cell, beyond the end of the row too."""
    row.extend([""] * (column + 1 - len(row)))
    row[column] = cell
