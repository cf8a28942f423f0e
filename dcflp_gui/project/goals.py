"""The words for the project's goal, its values and its limits."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from dcflp_gui.project.goal_settings import AUTO, GoalSettings
from dcflp_gui.project.project import Project
from dcflp_gui.project.units import period_hours
from dcflp_gui.project.wording import (
    amount_text,
    counted,
    currency_text,
    digits_text,
    exact_text,
    names_text,
    number_text,
    per_period,
    percent_text,
    periods_text,
    travel_text,
)
from solvers import Result, Status
from solvers.model.layout import Layout

# The usual limit on the payback time of a change to a plant.
PROPOSED_YEARS = 3


class Measure(NamedTuple):
    """The words for one of the solvers' `GOALS`.

    `noun` completes "the least ...", `less` completes "no layout with ...", and `span` follows the
    caption or an amount. `is_offered` says whether the window lists the goal.
    """

    label: str
    noun: str
    less: str
    summary: str
    text: Callable[[Project, float], str]
    unit: Callable[[Project], str]
    span: Callable[[Project], str]
    is_offered: Callable[[Project], bool] = lambda project: True
    is_share: bool = False

    def caption(self, project: Project) -> str:
        """The value's heading, such as "Peak load per month" or "Total cost over 24 months"."""
        return f"{self.noun.capitalize()}{self.span(project)}"


def _load_text(project: Project, load: float) -> str:
    """A load with all its digits, since a rounded one might read as within a limit it breaks."""
    return f"{exact_text(load)} {project.settings.flow_unit}".rstrip()


MEASURES = {
    "travel": Measure(
        "Loaded travel",
        "loaded travel",
        "less loaded travel",
        "Each flow times the distance that it rides.",
        lambda project, value: travel_text(value, project.settings.length_unit),
        lambda project: project.settings.length_unit,
        lambda project: per_period(project.settings),
    ),
    "peak": Measure(
        "Peak load",
        "peak load",
        "a lower peak load",
        "The flow over the busiest stretch. The transport must be sized for it.",
        lambda project, value: number_text(value, project.settings.flow_unit),
        lambda project: project.settings.flow_unit,
        lambda project: per_period(project.settings),
    ),
    "money": Measure(
        "Money",
        "total cost",
        "a lower total cost",
        "The running costs over the horizon, plus the cost of the moves.",
        lambda project, value: amount_text(value, project.settings),
        lambda project: currency_text(project.settings),
        lambda project: f" over {periods_text(project.goal.periods, project.settings)}",
    ),
    "regret": Measure(
        "Regret",
        "regret",
        "less regret",
        "How far the layout is from a demand's own best, in the demand where that is most.",
        lambda project, value: percent_text(value, at_most=True),
        lambda project: "%",
        lambda project: " in the worst demand",
        is_offered=lambda project: bool(project.demands),
        is_share=True,
    ),
}


def measure_of(project: Project) -> Measure:
    """The words for the project's goal, or for travel while the goal lacks something."""
    return MEASURES[project.model.goal.name]


def has_own_value(project: Project) -> bool:
    """Whether layouts are measured by something else than their loaded travel."""
    return measure_of(project) is not MEASURES["travel"]


def value_text(project: Project, value: float) -> str:
    """A value of the project's goal, or a bound on it, with its unit."""
    return MEASURES[project.taken_goal.name].text(project, value)


def broken_limits(project: Project, layout: Layout) -> list[str]:
    """A sentence on each limit that the layout goes beyond."""
    figures, goal, sentences = project.evaluate(layout), project.model.goal, []
    if figures.peak_excess:
        load, limit = _load_text(project, figures.peak), exact_text(goal.max_peak or 0.0)
        whose = "the baseline's" if project.goal.max_peak is None else "the limit"
        sentences.append(f"The peak load is {load}, and {whose} is {limit}")
    if figures.moves_excess:
        moves = counted(figures.moves or 0, project.settings.machine_noun)
        sentences.append(f"It moves {moves}, and the limit is {digits_text(goal.max_moves or 0)}")
    return sentences


def limits_text(project: Project) -> str:
    """The limits in words: a peak load of at most 3,500 trips and at most 3 moves. Or empty."""
    goal, limits = project.taken_goal, []
    if goal.max_peak is not None:
        source = ", as in the baseline" if project.goal.max_peak is None else ""
        limits.append(f"a peak load of at most {_load_text(project, goal.max_peak)}{source}")
    if goal.max_moves is not None:
        limits.append(f"at most {counted(goal.max_moves, 'move')}")
    return " and ".join(limits)


def goal_text(project: Project) -> str:
    """The goal in words, such as "the least loaded travel, with at most 3 moves"."""
    measure, limits = MEASURES[project.taken_goal.name], limits_text(project)
    return f"the least {measure.noun}{measure.span(project)}{limits and f', with {limits}'}"


def proposed_horizon(period: str) -> float | None:
    """Three years, in periods of the flows. None if the period's words do not tell its length."""
    hours = period_hours(period)
    return None if hours is None else round(PROPOSED_YEARS * hours.times_a_year, 2)


def money_advice(project: Project) -> str:
    """What a project with some of the data for a decision in money still lacks; or empty."""
    if project.goal.name != AUTO or not (project.has_prices or project.has_move_costs):
        return ""
    if project.cells:
        return "With cells, the cost of moving is not weighed." if project.has_move_costs else ""
    if not project.needs_for_money:
        if project.taken_goal.name == "money":
            return ""
        return (
            "The cost of moving was not weighed, since the method, certificate or checkpoint takes "
            "only the goal travel. Optimize without it for the layout that pays."
        )
    advice = f"A decision in money still needs {names_text(project.needs_for_money)}."
    if project.goal.horizon is None and proposed_horizon(project.settings.period) is None:
        advice += " For a horizon of three years, set the period that the flows are counted in."
    return advice


def least_limits(project: Project, result: Result) -> GoalSettings | None:
    """After a run with no layout, the goal with the least limit that the run says can be met."""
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
        beside = " with the peak's limit as it is" if ways else ""
        ways.append(counted(count, "move") + beside)
    failure = "No layout has" if result.status is Status.INFEASIBLE else "No layout was found with"
    rules = " under the rules" if project.active_rules else ""
    return f"{failure} {limits_text(project)}{rules}. {least} is {', or '.join(ways)}."
