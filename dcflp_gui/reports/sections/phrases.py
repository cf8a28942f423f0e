"""Figures and columns as the report's sections write them."""

import math
from collections.abc import Sequence
from dataclasses import replace

from dcflp_gui.files.exporters.tables import Column
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import WHOLE_FROM, digits_text, number_text, rough_text, travel_text
from dcflp_gui.reports.content import Field


def travel(project: Project, amount: float) -> str:
    return travel_text(amount, project.settings.length_unit)


def field_of(column: Column, *, bars: bool = False) -> Field:
    if column.is_text:
        return Field(column.title, [str(value) for value in column.values])
    numbers = [float(value or 0) for value in column.values]
    longest = max(numbers, default=0.0) or 1.0
    rounded = column.is_travel and longest >= WHOLE_FROM
    cells = [travel_text(number) for number in numbers] if rounded else aligned(numbers)
    cells = [
        "–" if value is None else cell for value, cell in zip(column.values, cells, strict=True)
    ]
    field = Field(column.title, cells, is_number=True)
    return replace(field, bars=[number / longest for number in numbers]) if bars else field


def aligned(numbers: Sequence[float]) -> list[str]:
    """With the same number of decimals each, so that digits stand under each other."""
    largest = max(map(abs, numbers), default=0.0)
    if not 1e-6 <= largest < 1e15:
        return [number_text(number) for number in numbers]
    most = max(2, 3 - math.floor(math.log10(largest)))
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
