"""The points of a trade-off as rows of text, for the terminal, the window and the report."""

from collections.abc import Callable
from typing import NamedTuple

from dcflp_gui.project.comparison import Comparison, against_baseline
from dcflp_gui.project.project import Project
from dcflp_gui.project.trade_offs import Axis, Point
from dcflp_gui.project.wording import amount_text, exact_text, percent_text, travel_text


class _Compared(NamedTuple):
    """A column that needs the baseline, and maybe prices."""

    heading: str
    cell: Callable[[Comparison], str]
    is_shown: Callable[[Project], bool] = lambda project: True


def _moving(comparison: Comparison) -> str:
    money = comparison.payback
    return (
        "–"
        if money.moving is None or not comparison.moved
        else amount_text(money.moving, money.settings)
    )


_COMPARED = (
    _Compared("Change", lambda comparison: comparison.loaded.signed),
    _Compared("Driven", lambda comparison: comparison.driven.signed),
    _Compared("Moving", _moving, lambda project: project.has_move_costs),
    _Compared(
        "Pays back",
        lambda comparison: comparison.payback_time or "–",
        lambda project: project.has_move_costs and project.has_prices,
    ),
)


def headings(project: Project, axis: Axis) -> list[str]:
    """Those of prices come only with the prices."""
    return [axis.label, "Loaded travel", *(each.heading for each in _compared(project)), "Result"]


def row(project: Project, point: Point) -> list[str]:
    """The figure has all its digits, so that it can be given as a limit."""
    comparison = against_baseline(project, point.layout)
    cells = [each.cell(comparison) for each in _compared(project) if comparison is not None]
    travel = travel_text(point.travel, project.settings.length_unit)
    return [exact_text(point.figure), travel, *cells, _standing(point)]


def _standing(point: Point) -> str:
    if point.result is None:
        return point.name
    if point.is_proven:
        return "Proven"
    gap = point.result.gap
    return "Best found" if gap is None else f"Gap {percent_text(gap, at_most=True)}"


def _compared(project: Project) -> list[_Compared]:
    if project.baseline_layout is None:
        return []
    return [column for column in _COMPARED if column.is_shown(project)]
