"""A layout by the project's goal: its value, the limits that it breaks, and the words for both."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dcflp_gui.project import figures
from dcflp_gui.project.goal_settings import AUTO, GoalSettings
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import (
    amount_text,
    counted,
    currency_text,
    digits_text,
    exact_text,
    names_text,
    number_text,
    percent_text,
    periods_text,
    travel_text,
)
from dcflp_gui.project.working_hours import period_hours
from solvers import Result, Status
from solvers.goal import PEAK_TOLERANCE
from solvers.layout import Layout
from solvers.numbers import without_noise
from solvers.objective import regret_of

# The usual limit on the payback time of a change to a plant.
PROPOSED_YEARS = 3


class Measure(NamedTuple):
    """How the project works out and words one of the solvers' `GOALS`.

    `value` also gets the layout's loaded travel. `noun` completes "the least ...", `less`
    "no layout with ...", and `span` follows the caption or an amount. `is_offered` says whether
    the window lists the goal, and `is_known` whether there is all that `value` needs.
    """

    label: str
    noun: str
    less: str
    summary: str
    value: Callable[[Project, Layout, float], float]
    text: Callable[[Project, float], str]
    unit: Callable[[Project], str]
    span: Callable[[Project], str]
    is_offered: Callable[[Project], bool] = lambda project: True
    is_known: Callable[[Project], bool] = lambda project: True
    is_share: bool = False

    def caption(self, project: Project) -> str:
        """Peak load per month; Total cost over 24 months."""
        return f"{self.noun.capitalize()}{self.span(project)}"


def moves(project: Project, layout: Layout) -> int | None:
    """How many machines stand elsewhere than in the baseline. None if there is none."""
    baseline = project.baseline_layout
    if baseline is None:
        return None
    return int(np.count_nonzero(project.placement.shifts(baseline, layout)))


def moving_cost(project: Project, layout: Layout) -> float | None:
    """From the baseline. None if there is none, or if a machine that moves has no cost."""
    if project.baseline_layout is None:
        return None
    costs = project.move_costs[project.placement.shifts(project.baseline_layout, layout) != 0]
    return None if np.isnan(costs).any() else math.fsum(costs.tolist())


def _money(project: Project, layout: Layout, travel: float) -> float:
    price = (project.settings.price or 0.0) * project.goal.periods
    return without_noise(price * travel + (moving_cost(project, layout) or 0.0))


def _least_costs(project: Project) -> tuple[float, ...]:
    """Of each demand, as the last run found them. Empty before a run for regret."""
    run = project.valid_run
    return run.least_costs if run and len(run.least_costs) == len(project.each_demand) else ()


def _regret(project: Project, layout: Layout, travel: float) -> float:
    return regret_of(figures.costs(project, layout), _least_costs(project))


def _load_text(project: Project, load: float) -> str:
    """Rounded, a load might read as within a limit that it breaks."""
    return f"{exact_text(load)} {project.settings.flow_unit}".rstrip()


def _per_period(project: Project) -> str:
    return f" per {project.settings.period}" if project.settings.period else ""


MEASURES = {
    "travel": Measure(
        "Loaded travel",
        "loaded travel",
        "less loaded travel",
        "Each flow times the distance that it rides.",
        lambda project, layout, travel: travel,
        lambda project, value: travel_text(value, project.settings.length_unit),
        lambda project: project.settings.length_unit,
        _per_period,
    ),
    "peak": Measure(
        "Peak load",
        "peak load",
        "a lower peak load",
        "The flow over the busiest stretch. It decides the vehicles' laps, or a conveyor's size.",
        lambda project, layout, travel: figures.peak_load(project, layout),
        lambda project, value: number_text(value, project.settings.flow_unit),
        lambda project: project.settings.flow_unit,
        _per_period,
    ),
    "money": Measure(
        "Money",
        "total cost",
        "a lower total cost",
        "Loaded travel over the horizon, plus the move cost of each machine that moves.",
        _money,
        lambda project, value: amount_text(value, project.settings),
        lambda project: currency_text(project.settings),
        lambda project: f" over {periods_text(project.goal.periods, project.settings)}",
    ),
    "regret": Measure(
        "Regret",
        "regret",
        "less regret",
        "How far the layout is from a demand's own best, in the demand where that is most.",
        _regret,
        lambda project, value: percent_text(value, at_most=True),
        lambda project: "%",
        lambda project: " in the worst demand",
        is_offered=lambda project: bool(project.demands),
        is_known=lambda project: bool(_least_costs(project)),
        is_share=True,
    ),
}


def measure_of(project: Project) -> Measure:
    """That of the project's goal; or of travel, while the goal lacks something."""
    own = MEASURES[project.taken_goal.name]
    return own if own.is_known(project) and not project.goal_lack else MEASURES["travel"]


def has_own_value(project: Project) -> bool:
    """Whether layouts are measured by something else than their loaded travel."""
    return measure_of(project) is not MEASURES["travel"]


def value_text(project: Project, value: float) -> str:
    """A value of the project's goal, or a bound on it, with its unit."""
    return MEASURES[project.taken_goal.name].text(project, value)


class Breach(NamedTuple):
    """A limit that a layout goes beyond. `excess` is a share of the layout's own figure."""

    text: str
    excess: float


@dataclass(frozen=True)
class Score:
    """Of two layouts, the one with the lower `rank` is better."""

    value: float
    travel: float
    breaches: tuple[Breach, ...]

    @property
    def rank(self) -> tuple[float, float, float]:
        """The limits come first, then the goal, and travel breaks a tie."""
        return sum(breach.excess for breach in self.breaches), self.value, self.travel


def score(project: Project, layout: Layout, travel: float | None = None) -> Score:
    """The layout's value and broken limits. Give its loaded `travel` if that is at hand."""
    travel = figures.loaded_travel(project, layout) if travel is None else travel
    value = measure_of(project).value(project, layout, travel)
    return Score(value, travel, broken_limits(project, layout))


def broken_limits(project: Project, layout: Layout) -> tuple[Breach, ...]:
    """With no baseline, a limit on the moves is not broken."""
    goal, breaches = project.taken_goal, []
    if goal.max_peak is not None:
        peak = figures.peak_load(project, layout)
        if peak > goal.max_peak * (1 + PEAK_TOLERANCE):
            load, limit = _load_text(project, peak), exact_text(goal.max_peak)
            whose = "the baseline's" if project.goal.max_peak is None else "the limit"
            text = f"The peak load is {load}, and {whose} is {limit}"
            breaches.append(Breach(text, 1 - goal.max_peak / peak))
    if goal.max_moves is not None and (count := moves(project, layout) or 0) > goal.max_moves:
        limit = digits_text(goal.max_moves)
        text = f"It moves {counted(count, 'machine')}, and the limit is {limit}"
        breaches.append(Breach(text, 1 - goal.max_moves / count))
    return tuple(breaches)


def limits_text(project: Project) -> str:
    """To follow "with": a peak load of at most 3,500 trips and at most 3 moves. Empty with none."""
    goal, limits = project.taken_goal, []
    if goal.max_peak is not None:
        source = ", as in the baseline" if project.goal.max_peak is None else ""
        limits.append(f"a peak load of at most {_load_text(project, goal.max_peak)}{source}")
    if goal.max_moves is not None:
        limits.append(f"at most {counted(goal.max_moves, 'move')}")
    return " and ".join(limits)


def goal_text(project: Project) -> str:
    """the least loaded travel, with at most 3 moves."""
    measure, limits = MEASURES[project.taken_goal.name], limits_text(project)
    return f"the least {measure.noun}{measure.span(project)}{limits and f', with {limits}'}"


def names_goal(project: Project) -> bool:
    """Whether results must name the goal: it is not the plain one, or was not meant to be."""
    return not (project.taken_goal.is_plain and project.intended_goal.is_plain)


def proposed_horizon(period: str) -> float | None:
    """Three years, in periods of the flows. None if the period's words do not tell its length."""
    hours = period_hours(period)
    return None if hours is None else round(PROPOSED_YEARS * hours.times_a_year, 2)


def money_advice(project: Project) -> str:
    """What a project with some of the data for a decision in money still lacks; or empty."""
    has_begun = project.settings.price is not None or project.has_move_costs
    if project.goal.name != AUTO or project.cells or not (has_begun and project.needs_for_money):
        return ""
    advice = f"A decision in money still needs {names_text(project.needs_for_money)}."
    if project.goal.horizon is None and proposed_horizon(project.settings.period) is None:
        advice += " For a horizon of three years, set the period that the flows are counted in."
    return advice


def least_limits(project: Project, result: Result) -> GoalSettings | None:
    """The goal with the first of the least limits that a run with no layout has named."""
    if result.least_peak is not None:
        return replace(project.goal, max_peak=result.least_peak)
    if result.least_moves is not None:
        return replace(project.goal, max_moves=result.least_moves)
    return None


def unmet_limit_text(project: Project, result: Result) -> str | None:
    """Why a run has no layout, with the least values that can be met. None if no limit is why."""
    peak, count, goal = result.least_peak, result.least_moves, project.goal
    if peak is None and count is None:
        return None
    least = "The least that can be met" if result.least_is_proven else "The least found"
    ways = []
    if peak is not None:
        beside = "" if goal.max_moves is None else f" with {counted(goal.max_moves, 'move')}"
        ways.append(f"a peak load of {_load_text(project, peak)}{beside}")
    if count is not None:
        ways.append(counted(count, "move") + " with the peak's limit as it is" * bool(ways))
    failure = "No layout has" if result.status is Status.INFEASIBLE else "No layout was found with"
    rules = " under the rules" if project.active_rules else ""
    return f"{failure} {limits_text(project)}{rules}. {least} is {', or '.join(ways)}."
