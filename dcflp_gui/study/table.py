"""A table of text, and the figures in its cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context
from statistics import fmean


@dataclass(frozen=True)
class Column:
    """Neighbours with the same `owner`, such as a method or the thesis, form a block."""

    owner: str
    heading: str
    cells: Sequence[str]
    is_text: bool = False


@dataclass(frozen=True)
class Table:
    title: str
    note: str
    all_columns: Sequence[Column]

    @property
    def columns(self) -> list[Column]:
        return [column for column in self.all_columns if any(column.cells)]

    @property
    def alignment(self) -> str:
        return "".join("<" if column.is_text else ">" for column in self.columns)

    @property
    def body(self) -> list[list[str]]:
        lines = zip(*(column.cells for column in self.columns), strict=True)
        return [[cell or "-" for cell in line] for line in lines]

    @property
    def headings(self) -> list[list[str]]:
        """One line, or two where there are blocks."""
        owners = [column.owner for column in self.columns]
        starts = [
            own if own != last else "" for last, own in zip(["", *owners], owners, strict=False)
        ]
        return [line for line in (starts, [column.heading for column in self.columns]) if any(line)]

    def markdown(self) -> str:
        headings = [f"{column.owner}: {column.heading}".lstrip(": ") for column in self.columns]
        rule = ["---" if column.is_text else "---:" for column in self.columns]
        lines = [f"| {' | '.join(line)} |" for line in (headings, rule, *self.body)]
        return "\n\n".join([f"### {self.title}", self.note, "\n".join(lines)])


def mean(values: Sequence[float | None]) -> float | None:
    given = [value for value in values if value is not None]
    return fmean(given) if given else None


def cost_cell(cost: float | None) -> str:
    return "" if cost is None else f"{cost:.15g}"


def bound_cell(bound: float | None) -> str:
    """A bound that no cost step has rounded is cut to eight digits, so that it still holds."""
    if bound is None or len(cost_cell(bound).partition(".")[2]) <= 2:
        return cost_cell(bound)
    return cost_cell(float(Context(prec=8, rounding=ROUND_FLOOR).create_decimal(cost_cell(bound))))


def percent_cell(share: float | None, decimals: int = 2) -> str:
    """Only what is exactly zero is shown as zero, since a gap of zero is a proof."""
    if share is None:
        return ""
    text = f"{100 * share:.{decimals}f}"
    return f"{100 * share:.0e}" if share and not float(text) else text


def seconds_cell(seconds: float | None) -> str:
    return (
        "" if seconds is None else f"{seconds:.{3 if seconds < 1 else 2 if seconds < 1000 else 0}f}"
    )
