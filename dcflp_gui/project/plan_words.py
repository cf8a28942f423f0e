"""A plan in words, the same in the window, the terminal and the report."""

from typing import NamedTuple

import numpy as np

from dcflp_gui.project import track_words
from dcflp_gui.project.comparison import Change
from dcflp_gui.project.goals import unmet_limit_text
from dcflp_gui.project.planning import layouts_of
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import (
    NO_FIT,
    amount_text,
    counted,
    digits_text,
    layout_phrase,
    names_text,
    number_text,
    percent_text,
    periods_text,
    rule_text,
    travel_text,
)
from solvers import LayoutPlan, Status
from solvers.model.layout import Layout

PERIOD_HEADINGS = ("Period", "Loaded travel", "Cost of travel", "Moved", "Cost of moving")
MOVE_HEADINGS = ("Before", "Machine", "From", "To")
RIVAL_HEADINGS = ("Way", "Total cost", "Against the plan")
MOST_STEPS_NAMED = 3


class Move(NamedTuple):
    """Before a period, a machine goes from a `source` to a `target`: station names or positions."""

    period: str
    machine: str
    source: str
    target: str


def headline(project: Project, plan: LayoutPlan) -> str:
    """When to move, and what that saves."""
    both = zip(project.named_demands, plan.periods, strict=True)
    steps = [
        f"{counted(period.moved, 'machine')} before {_period_phrase(demand.name)}"
        for demand, period in both
        if period.moved
    ]
    if not steps:
        return "No move pays." if plan.status is Status.OPTIMAL else "The plan moves nothing."
    text = f"Move {names_text(steps)}."
    if len(steps) > MOST_STEPS_NAMED:
        count = counted(sum(period.moved or 0 for period in plan.periods), "move")
        text = f"Rearrange before {len(steps)} of the {len(plan.periods)} periods, with {count}."
    saved = 0.0 if plan.never_move is None else Change(plan.never_move, plan.value or 0.0).saved
    if not saved:
        return text
    amount = amount_text(abs(saved), project.settings)
    change = f"saves {amount} against" if saved > 0 else f"costs {amount} more than"
    return f"{text} That {change} never moving."


def _period_phrase(name: str) -> str:
    """A year can stand alone, and a running number cannot."""
    return f"period {name}" if name.isdigit() and len(name) < len("2030") else name


def standing(project: Project, plan: LayoutPlan) -> str:
    if plan.status is Status.OPTIMAL:
        return "Proven optimal"
    if plan.gap is None or plan.lower_bound is None:
        return "Not proven optimal; no bound is known yet"
    gap, bound = (
        percent_text(plan.gap, at_most=True),
        amount_text(plan.lower_bound, project.settings),
    )
    return f"No plan can be more than {gap} cheaper, or cost less than {bound}"


def assumptions(project: Project) -> str:
    """What the sums of money rest on."""
    baseline, length = project.named_baseline, periods_text(project.goal.periods, project.settings)
    start = "The first layout is free."
    if baseline is not None:
        start = f"The first moves are from {layout_phrase(baseline.name)}."
    return f"The demands follow each other, and each lasts {length}. Weights do not apply. {start}"


def rival_rows(project: Project, plan: LayoutPlan) -> list[tuple[str, str, str]]:
    """The plan, never moving, and the best way found of rearranging at most once."""
    value = plan.value or 0.0
    rows = [("This plan", amount_text(value, project.settings), "")]
    for name, other in (("Never move", plan.never_move), ("Move once", plan.move_once)):
        if other is None:
            rows.append((name, "–", "none found within rules and limits"))
        else:
            rows.append((name, amount_text(other, project.settings), Change(value, other).text))
    return rows


def period_rows(project: Project, plan: LayoutPlan) -> list[tuple[str, ...]]:
    settings, price = project.settings, (project.settings.price or 0.0) * project.goal.periods
    return [
        (
            demand.name,
            travel_text(period.cost, settings.length_unit),
            amount_text(price * period.cost, settings),
            digits_text(period.moved) if period.moved else "–",
            amount_text(period.move_cost, settings) if period.moved else "–",
        )
        for demand, period in zip(project.named_demands, plan.periods, strict=True)
    ]


def moves(project: Project, plan: LayoutPlan) -> list[list[Move]]:
    """Those before each period."""
    placement, layouts, found = project.placement, layouts_of(project, plan), []
    befores = [project.baseline_layout or layouts[0], *layouts]
    for demand, before, after in zip(project.named_demands, befores, layouts, strict=False):
        moved = np.flatnonzero(placement.shifts(before, after)[after.machines])
        sources, targets = (_spots(project, each) if len(moved) else [] for each in (before, after))
        found.append(
            [
                Move(demand.name, project.machines[each].name, sources[each], targets[each])
                for each in after.machines[moved].tolist()
            ]
        )
    return found


def _spots(project: Project, layout: Layout) -> list[str]:
    placement = project.placement
    if placement.track.stations:
        return track_words.place_names(placement, layout)
    return [number_text(each, project.settings.length_unit) for each in layout.positions.tolist()]


def failure_text(project: Project, plan: LayoutPlan) -> str:
    """Why there is no plan."""
    failure, names, unit = plan.failure, project.names, project.settings.length_unit
    if plan.status is not Status.INFEASIBLE:
        return "No plan within the rules and limits was found in time. There may still be one."
    if failure is None or plan.failed_period is None:
        is_bare = not (project.active_rules or project.goal.has_limits)
        return f"No plan is possible: {NO_FIT}." if is_bare else "No plan meets rules and limits."
    if unmet := unmet_limit_text(project, failure):
        return f"{project.named_demands[plan.failed_period].name}: {unmet}"
    rules = [project.active_rules[at] for at in failure.conflict if at < len(project.active_rules)]
    if not rules:
        return f"No plan is possible: {NO_FIT}."
    texts = names_text([f"“{rule_text(rule, names, unit)}”" for rule in rules], most=12)
    return f"No layout obeys {'these rules together:' if rules[1:] else 'the rule'} {texts}."
