"""Tables of text for the report and the terminal: their figures, and the words of a turret."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dcflp_gui.files.exporters.tables import Column
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import (
    WHOLE_FROM,
    digits_text,
    most_decimals,
    number_text,
    rough_text,
)


@dataclass(frozen=True)
class Field:
    """A column of a table. `bars` are shares of the longest bar, drawn beside the cells."""

    heading: str
    cells: Sequence[str]
    is_number: bool = False
    bars: Sequence[float] = ()


@dataclass(frozen=True)
class ReportTable:
    """Rows whose indices are in `flagged` are set in the warning colour."""

    fields: Sequence[Field]
    flagged: frozenset[int] = frozenset()

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(field.cells for field in self.fields), strict=True))


def field_of(column: Column, *, bars: bool = False) -> Field:
    """A column of values as one of the report, if wanted with `bars` beside the numbers."""
    if column.is_text:
        return Field(column.title, [str(value) for value in column.values])
    numbers = [float(value or 0) for value in column.values]
    longest = max(numbers, default=0.0) or 1.0
    both = zip(column.values, aligned(numbers, column.unit), strict=True)
    cells = ["–" if value is None else cell for value, cell in both]
    field = Field(column.title, cells, is_number=True)
    return replace(field, bars=[number / longest for number in numbers]) if bars else field


def table_of(
    headings: Sequence[str], rows: Sequence[Sequence[str]], *, numbers: bool = True
) -> ReportTable:
    """A table of these rows. With `numbers`, all columns but the first are set to the right."""
    columns = enumerate(zip(headings, zip(*rows, strict=True), strict=True))
    return ReportTable(
        [Field(*column, is_number=numbers and place > 0) for place, column in columns]
    )


def aligned(numbers: Sequence[float], unit: str = "") -> list[str]:
    """The numbers as texts with equally many decimals, so that digits stand under each other."""
    largest = max(map(abs, numbers), default=0.0)
    if not 1e-6 <= largest < 1e15:
        return [number_text(number) for number in numbers]
    most = 0 if largest >= WHOLE_FROM else most_decimals(largest, unit)
    decimals = next(
        count
        for count in range(most + 1)
        if all(round(number, count) == round(number, most) for number in numbers)
    )
    # A value too small for its column must not read as zero.
    return [
        digits_text(number, decimals)
        if round(number, most) or not number
        else rough_text(number, 2)
        for number in numbers
    ]


def own_heading(project: Project, heading: str) -> str:
    """The heading of a column of machines or stations, which on a turret are tools and slots."""
    tool, slot = project.settings.machine_noun, project.settings.station_noun
    return heading.replace("Machine", tool.capitalize()).replace("Station", slot.capitalize())


def own_fields(project: Project, columns: Sequence[Column]) -> list[Field]:
    """The columns as fields, with their headings in the project's own words."""
    return [field_of(replace(each, heading=own_heading(project, each.heading))) for each in columns]
