"""A project's plan: searching for it, keeping it, changing a period's layout, and wording it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from dcflp_gui.project import fingerprints, track_words
from dcflp_gui.project.comparison import Change
from dcflp_gui.project.demands import FIRST_NAME
from dcflp_gui.project.goal_settings import Lack
from dcflp_gui.project.goals import unmet_limit_text
from dcflp_gui.project.optimization import RunSettings, no_layout_text
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import PlanRecord
from dcflp_gui.project.wording import (
    NO_FIT,
    amount_text,
    counted,
    digits_text,
    exact_text,
    layout_phrase,
    names_text,
    number_text,
    percent_text,
    period_phrase,
    periods_text,
    travel_text,
)
from solvers import InputError, LayoutPlan, Problem, Status, solve_plan
from solvers.model.goal import PEAK_TOLERANCE
from solvers.model.layout import Layout
from solvers.plans.plan import SAME_VALUE, periods_of, running_costs_of, value_of

PERIOD_HEADINGS = ("Period", "Loaded travel", "Running costs", "Moved", "Cost of moving")
MOVE_HEADINGS = ("Before", "Move", "From", "To")
RIVAL_HEADINGS = ("Way", "Total cost", "Against the plan")
MOST_STEPS_NAMED = 3


def plan_lack(project: Project) -> Lack | None:
    """What keeps a plan from being worked out."""
    if project.cells:
        cause = "a plan does not work with cells, where a machine also moves when its cell does"
        return Lack(cause, "For one track, use --cells none")
    return project.lack_for("a plan", "price", "move_costs") or _without_goal(project).goal_lack


def plan_problem(project: Project) -> Problem:
    """The problem that a plan solves: the project's prices and limits, whatever its goal."""
    if lack := plan_lack(project):
        raise lack.refusal
    return _without_goal(project).problem()


def _without_goal(project: Project) -> Project:
    is_travel = project.goal.name == "travel"
    return project if is_travel else replace(project, goal=project.goal.for_travel())


def search_plan(
    project: Project,
    settings: RunSettings,
    progress: Callable[[LayoutPlan], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> LayoutPlan:
    """Search for a layout in each period, with the project's prices and limits."""
    return solve_plan(
        plan_problem(project),
        settings.time_limit,
        settings.seed,
        settings.threads,
        method=settings.method,
        relaxation=settings.relaxation,
        progress=progress,
        stop=stop,
    )


def with_plan(project: Project, found: LayoutPlan) -> Project:
    """Keep this plan in the project. Where an earlier one has a better figure, that stays."""
    earlier = valid_plan(project)
    plans = [plan for plan in (found, earlier) if plan and plan.periods]
    if not plans:
        return project

    def known(name: str) -> list[float]:
        return [value for plan in plans if (value := getattr(plan, name)) is not None]

    best = min(plans, key=lambda plan: plan.value or 0.0)
    both = zip(project.named_demands, layouts_of(project, best), strict=True)
    record = PlanRecord(
        fingerprints.of_plan(project),
        tuple(project.named(demand.name, layout) for demand, layout in both),
        max(known("lower_bound"), default=None),
        min(known("never_move"), default=None),
        min(known("move_once"), default=None),
    )
    return replace(project, plan=record)


def valid_record(project: Project) -> PlanRecord | None:
    """The project's plan as it is kept, unless the data has changed since."""
    record = project.plan
    fits = record is not None and len(record.layouts) == len(project.each_demand)
    return (
        record if record and fits and record.fingerprint == fingerprints.of_plan(project) else None
    )


def valid_plan(project: Project) -> LayoutPlan | None:
    """The project's plan with its figures, unless the data has changed since."""
    if (record := valid_record(project)) is None:
        return None
    problem, bound = plan_problem(project), record.lower_bound
    periods = periods_of(problem, list(map(project.layout_of, record.layouts)))
    value, status = value_of(problem, periods), Status.FEASIBLE
    if value <= (bound or 0.0) * (1 + SAME_VALUE):
        bound, status = value, Status.OPTIMAL
    return LayoutPlan(periods, value, bound, status, 0.0, record.never_move, record.move_once)


def layouts_of(project: Project, plan: LayoutPlan) -> list[Layout]:
    return [
        project.placement.layout(each.order, each.positions, each.sides) for each in plan.periods
    ]


def with_period_layout(project: Project, periods: range) -> Project:
    """Put the current layout into these periods of the plan, if rules and limits allow that."""
    if (record := valid_record(project)) is None:
        raise InputError("there is no plan for the data as it is")
    if not project.evaluate().can_be_built:
        raise InputError("the current layout breaks a rule or does not fit, so no plan can have it")
    layouts = tuple(
        project.named(old.name, project.layout) if period in periods else old
        for period, old in enumerate(record.layouts)
    )
    edited, goal = replace(project, plan=replace(record, layouts=layouts)), project.goal
    plan = valid_plan(edited)
    assert plan is not None
    for demand, period in zip(project.named_demands, plan.periods, strict=True):
        if goal.max_moves is not None and (moved := period.moved or 0) > goal.max_moves:
            raise InputError(
                f"{counted(moved, project.settings.machine_noun)} would move before {demand.name}, "
                f"and the limit is {goal.max_moves}"
            )
        if goal.max_peak is not None and period.peak_load > goal.max_peak * (1 + PEAK_TOLERANCE):
            raise InputError(
                f"the peak load in {demand.name} would be {exact_text(period.peak_load)}, and the "
                f"limit is {exact_text(goal.max_peak)}"
            )
    return edited


class PlannedMove(NamedTuple):
    """Before a period, a machine goes from a `source` to a `target`: station names or positions."""

    period: str
    machine: str
    source: str
    target: str


def headline(project: Project, plan: LayoutPlan) -> str:
    """A sentence on when to move, and what that saves."""
    noun = project.settings.machine_noun
    both = zip(project.named_demands, plan.periods, strict=True)
    steps = [
        f"{counted(period.moved, noun)} {when_text(demand.name)}"
        for demand, period in both
        if period.moved
    ]
    if not steps:
        return "No move pays." if plan.status is Status.OPTIMAL else "The plan moves nothing."
    text = f"Move {names_text(steps)}"
    if len(steps) > MOST_STEPS_NAMED:
        count = counted(sum(period.moved or 0 for period in plan.periods), "move")
        text = f"Rearrange before {len(steps)} of the {len(plan.periods)} periods, with {count}"
    saved = 0.0 if plan.never_move is None else Change(plan.never_move, plan.value or 0.0).saved
    if not saved:
        return f"{text}."
    amount = amount_text(abs(saved), project.settings)
    change = f"saves {amount} against" if saved > 0 else f"costs {amount} more than"
    span = periods_text(len(plan.periods) * project.goal.periods, project.settings)
    return f"{text}: over {span}, that {change} never moving."


def when_text(period: str) -> str:
    """When the moves for the period of this name are made: before 2029, or right away."""
    return "right away" if period == FIRST_NAME else f"before {period_phrase(period)}"


def verdict_text(project: Project, plan: LayoutPlan) -> str:
    """How good the plan is known to be, in words."""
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
    if project.has_new_track:
        start += " That stands on another track, and the cost of building this one is left out."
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
    """A row under `PERIOD_HEADINGS` for each period."""
    settings, costs = project.settings, running_costs_of(plan_problem(project), plan.periods)
    return [
        (
            demand.name,
            travel_text(period.cost, settings.length_unit),
            amount_text(cost, settings),
            digits_text(period.moved) if period.moved else "–",
            amount_text(period.move_cost, settings) if period.moved else "–",
        )
        for demand, period, cost in zip(project.named_demands, plan.periods, costs, strict=True)
    ]


def moves(project: Project, plan: LayoutPlan) -> list[list[PlannedMove]]:
    """The moves that are made before each period."""
    layouts, found = layouts_of(project, plan), []
    baseline = project.named_baseline
    sources = [] if baseline is None else _spots(project.today, project.layout_of(baseline))
    moved = project.evaluate(layouts[0]).moved
    for period, (demand, after) in enumerate(zip(project.named_demands, layouts, strict=True)):
        if period:
            moved = project.placement.shifts(layouts[period - 1], after) != 0
        targets = _spots(project, after)
        found.append(
            [
                PlannedMove(demand.name, project.machines[each].name, sources[each], targets[each])
                for each in after.order
                if moved[each]
            ]
        )
        sources = targets
    return found


def _spots(project: Project, layout: Layout) -> list[str]:
    placement = project.placement
    if placement.track.stations:
        return track_words.place_names(placement, layout)
    spots = [number_text(each, project.settings.length_unit) for each in layout.positions.tolist()]
    if placement.has_both_sides:
        return [f"{spot} {side}" for spot, side in zip(spots, layout.sides, strict=True)]
    return spots


def failure_text(project: Project, plan: LayoutPlan) -> str:
    """Why there is no plan."""
    failure = plan.failure
    if plan.status is not Status.INFEASIBLE:
        return "No plan was found before the search ended. There may still be one."
    if failure is None or plan.failed_period is None:
        if project.active_rules or project.goal.has_limits:
            return "No plan meets the rules and limits."
    elif failure.conflict:
        return no_layout_text(project, failure)
    elif unmet := unmet_limit_text(project, failure):
        return f"{project.named_demands[plan.failed_period].name}: {unmet}"
    return f"No plan is possible: {NO_FIT}."
