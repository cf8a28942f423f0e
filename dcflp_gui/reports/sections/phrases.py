"""Figures and columns as the report's sections write them."""

import math
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QSize

from dcflp_gui.files.exporters.tables import Column
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import digits_text, number_text, rough_text
from dcflp_gui.reports.content import Field

# A drawing has room for this many names. For more it grows, so that its type comes out smaller,
# but only until that is about five points on paper.
NAMES_A_PAGE_WIDTH = 45
LARGEST_GROWTH = 1.55


def counted(count: int, noun: str) -> str:
    return f"{digits_text(count)} {noun}{'' if count == 1 else 's'}"


def travel(project: Project, amount: float) -> str:
    return number_text(amount, project.settings.length_unit)


def money(project: Project, loaded_travel: float) -> str | None:
    price = project.settings.price
    if price is None:
        return None
    amount = loaded_travel * price
    decimals = 0 if amount >= 1000 else 2
    digits = digits_text(amount, decimals) if 0.1 <= amount < 1e15 else number_text(amount)
    return f"{digits} {project.settings.currency}".rstrip()


def field_of(column: Column, *, bars: bool = False) -> Field:
    if column.is_text:
        return Field(column.title, [str(value) for value in column.values])
    numbers = [float(value or 0) for value in column.values]
    field = Field(column.title, aligned(numbers), is_number=True)
    longest = max(numbers, default=0.0) or 1.0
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


def grown(project: Project, width: int, height: int, share_of_page: float = 1.0) -> QSize:
    growth = len(project.machines) / (NAMES_A_PAGE_WIDTH * share_of_page)
    return QSize(width, height) * min(max(growth, 1.0), LARGEST_GROWTH)
