"""A project's trade-offs: the best compromises between loaded travel and another figure."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from dcflp_gui.project import fingerprints, goals
from dcflp_gui.project.comparison import Change, against_baseline
from dcflp_gui.project.goal_settings import Lack
from dcflp_gui.project.optimization import RunSettings, layout_found, no_layout_text, record_run
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import TradeOffRecord
from dcflp_gui.project.wording import (
    amount_text,
    counted,
    exact_text,
    number_text,
    percent_text,
    travel_text,
)
from solvers import Result, Status, TradeOff, trade_off
from solvers.model.layout import Layout
from solvers.trade_offs import as_point, best_of

# "Most of the gain" is at least this share of it.
MOST_OF_THE_GAIN = 0.5


class Axis(NamedTuple):
    """The figure of an evaluation that travel is traded against, and the goal's `limit` on it."""

    name: str
    label: str
    limit: str
    text: Callable[[Project, float], str]
    unit: Callable[[Project], str]
    is_count: bool = False

    @property
    def title(self) -> str:
        return f"Travel against {self.label.lower()}"

    def lack(self, project: Project) -> Lack | None:
        """What keeps the project from having this trade-off."""
        return self.limited(replace(project, goal=project.goal.plain()), 0).goal_lack

    def limited(self, project: Project, limit: float | None) -> Project:
        change: dict[str, Any] = {self.limit: limit}
        return replace(project, goal=replace(project.goal, **change))


AXES = {
    "moves": Axis(
        "moves",
        "Moves",
        "max_moves",
        lambda project, count: counted(int(count), "move"),
        lambda project: "",
        is_count=True,
    ),
    "peak": Axis(
        "peak",
        "Peak load",
        "max_peak",
        lambda project, load: f"a peak load of {number_text(load, project.settings.flow_unit)}",
        lambda project: project.settings.flow_unit,
    ),
}


def axes_of(project: Project) -> list[Axis]:
    """The trade-offs that the project can have. That against the peak is always among them."""
    return [axis for axis in AXES.values() if axis.lack(project) is None]


class Compromise(NamedTuple):
    """A layout in a trade-off. A search's has its `result`, and the project's own have a `name`."""

    layout: Layout
    figure: float
    travel: float
    result: Result | None = None
    name: str = ""

    @property
    def is_proven(self) -> bool:
        """Whether no layout has less travel at this figure or below."""
        return self.result is not None and self.result.status is Status.OPTIMAL


@dataclass(frozen=True)
class Curve:
    """What a search of this `project` has `found`, so far or in the end."""

    project: Project
    axis: Axis
    found: TradeOff

    @cached_property
    def points(self) -> list[Compromise]:
        points = []
        for result in self.found.points:
            layout = layout_found(self.project, result)
            figure = result.moved if self.axis.is_count else result.peak_load
            points.append(Compromise(layout, figure or 0, result.cost or 0.0, result))
        return points

    @property
    def standing(self) -> str:
        """A sentence on how much of the curve is proven, or on why it has no point."""
        found, project = self.found, self.project
        if found.failure is not None:
            return no_layout_text(project, found.failure)
        limits = goals.limits_text(project)
        within = f" All have {limits}." if limits else ""
        if found.complete:
            return f"Every point is proven, and none is missing.{within}"
        proven = sum(point.status is Status.OPTIMAL for point in found.points)
        count = counted(len(found.points), "point")
        return f"{count}, {proven} of them proven; others may be missing.{within}"

    @property
    def lesson(self) -> str:
        """A sentence on the first point that has most of the gain. Empty with no gain."""
        project, points = self.project, self.points
        if project.baseline_evaluation is None or not points:
            return ""
        before = project.baseline_evaluation.travel
        whole = Change(before, points[-1].travel)
        if whole.saved <= 0:
            return ""
        enough = next(
            each for each in points if before - each.travel >= MOST_OF_THE_GAIN * whole.saved
        )
        first, last = (self.axis.text(project, each.figure) for each in (enough, points[-1]))
        gain = "The whole gain" if points[-1].is_proven else "The largest gain found"
        text = f"{gain}, {whole.text} loaded travel, takes {last}."
        if enough is points[-1]:
            return text
        share = percent_text((before - enough.travel) / whole.saved)
        return f"With {first} you get {share} of the gain. {text}"


def as_question(project: Project, axis: Axis) -> Project:
    """The project with the goal travel, and without its limit on this figure."""
    return axis.limited(replace(project, goal=project.goal.for_travel()), None)


def fingerprint(project: Project, axis: Axis) -> str:
    """A fingerprint of all that the trade-off against this figure depends on."""
    return fingerprints.of_trade_off(as_question(project, axis))


def valid_records(project: Project) -> list[TradeOffRecord]:
    """The trade-offs that the project keeps, but for those whose data has changed."""
    return [
        record
        for record in project.trade_offs
        if record.against in AXES
        and record.fingerprint == fingerprint(project, AXES[record.against])
    ]


def records_with(project: Project, curve: Curve) -> tuple[TradeOffRecord, ...]:
    """The project's `trade_offs`, with this curve in place of the one on its axis."""
    axis, searched = curve.axis, curve.project
    record = TradeOffRecord(
        axis.name,
        fingerprint(searched, axis),
        tuple(
            searched.named(axis.text(searched, each.figure), each.layout) for each in curve.points
        ),
        tuple(each.lower_bound for each in curve.found.points),
        curve.found.complete,
    )
    return (*(each for each in project.trade_offs if each.against != axis.name), record)


def kept_curve(project: Project, axis: Axis) -> Curve | None:
    """The trade-off that the project keeps for its data. A better layout of its own joins it."""
    record = next((each for each in valid_records(project) if each.against == axis.name), None)
    if record is None:
        return None
    question = as_question(project, axis)
    known = _known_points(question, axis)
    return Curve(question, axis, best_of(axis.name, TradeOff((), record.complete), known))


def _known_points(project: Project, axis: Axis) -> list[Result]:
    """The project's own layouts and those of its kept trade-off, where the problem allows them."""
    problem = project.problem()
    layouts: list[tuple[Layout, float | None]] = [
        (project.layout_of(layout), bound)
        for record in valid_records(project)
        if record.against == axis.name
        for layout, bound in zip(record.layouts, record.lower_bounds, strict=True)
    ]
    layouts.append((project.layout, None))
    layouts += [(layout, None) for layout in project.layouts_here.values()]
    points = (as_point(problem, layout, bound) for layout, bound in layouts)
    return [point for point in points if point.order is not None]


def explore(
    project: Project,
    axis: Axis,
    settings: RunSettings,
    progress: Callable[[Curve], object] = lambda curve: None,
    stop: Callable[[], bool] | None = None,
) -> Curve:
    """Search for a trade-off within the project's rules and limits, whatever its goal.

    No point is worse than a layout that the project already has.
    """
    project = replace(project, goal=project.goal.for_travel())
    known = _known_points(project, axis)

    def curve(found: TradeOff) -> Curve:
        return Curve(project, axis, best_of(axis.name, found, known))

    found = trade_off(
        project.problem(),
        axis.name,
        settings.time_limit,
        settings.seed,
        settings.threads,
        method=settings.method,
        start=project.layout.order,
        start_positions=project.layout.positions_in_order,
        start_sides=project.layout.sides_in_order,
        progress=lambda so_far: progress(curve(so_far)),
        stop=stop,
    )
    return curve(found)


def own_points(project: Project, axis: Axis, current: str) -> list[Compromise]:
    """The baseline first, the other layouts of this track, and the current one under that name."""
    baseline = project.named_baseline and project.named_baseline.name
    kept = sorted(project.layouts_here.items(), key=lambda entry: entry[0] != baseline)
    layouts = [*kept, (current, project.layout)]
    return [
        Compromise(layout, figure, project.evaluate(layout).travel, name=name)
        for name, layout in layouts
        if (figure := getattr(project.evaluate(layout), axis.name)) is not None
    ]


def adopted(
    project: Project, curve: Curve | None, point: Compromise, settings: RunSettings
) -> Project:
    """Adopt the point's layout and, for the goal travel, the limit under which it is best.

    So the point's proof carries over, and Optimize does not take the choice back. The `curve` is
    that of the project `as_question`.
    """
    result = point.result
    if curve is None or result is None or project.intended_goal.name != "travel":
        return project.with_layout(point.layout)
    is_least = result.cost == curve.found.points[-1].cost and curve.found.complete
    limited = curve.axis.limited(project, None if is_least else point.figure)
    if limited.intended_goal != limited.goal.for_travel():
        limited = replace(limited, goal=limited.goal.for_travel())
    return record_run(limited, result, replace(settings, from_current_layout=False))


def headings(project: Project, axis: Axis) -> list[str]:
    """The headings of the table of points. Those about money appear only with prices."""
    return [axis.label, "Loaded travel", *_compared(project, project.layout), "Result"]


def row(project: Project, point: Compromise) -> list[str]:
    """The point's row in the table. Its figure has all digits, so that it can serve as a limit."""
    cells = _compared(project, point.layout).values()
    travel = travel_text(point.travel, project.settings.length_unit)
    return [exact_text(point.figure), travel, *cells, _standing(point)]


def _standing(point: Compromise) -> str:
    if point.result is None:
        return point.name
    if point.is_proven:
        return "Proven"
    gap = point.result.gap
    return "Best found" if gap is None else f"Gap {percent_text(gap, at_most=True)}"


def _compared(project: Project, layout: Layout) -> dict[str, str]:
    """By heading, the cells that need the baseline, and some of them prices."""
    if (comparison := against_baseline(project, layout)) is None:
        return {}
    cells = {"Change": comparison.loaded.signed}
    if not project.settings.is_turret:
        cells["Driven travel"] = comparison.driven.signed
    if project.has_move_costs:
        cost = comparison.payback.moving if comparison.moved else None
        cells["Moving"] = "–" if cost is None else amount_text(cost, project.settings)
    if project.has_move_costs and project.has_prices:
        cells["Pays back"] = comparison.payback_time or "–"
    return cells
