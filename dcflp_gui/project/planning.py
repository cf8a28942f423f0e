"""A project's plan: searching for it, keeping it, and changing a period's layout."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dcflp_gui.project.demands import demands_digest
from dcflp_gui.project.goal_settings import Lack
from dcflp_gui.project.outlook import PlanRecord
from dcflp_gui.project.project import Project
from dcflp_gui.project.running import RunSettings
from dcflp_gui.project.wording import counted, exact_text, names_text
from solvers import InputError, LayoutPlan, Problem, Status, solve_plan
from solvers.model.goal import PEAK_TOLERANCE
from solvers.model.layout import Layout
from solvers.plans.plan import SAME_VALUE, periods_of, value_of


def plan_lack(project: Project) -> Lack | None:
    """What keeps a plan from being worked out."""
    if project.cells:
        cause = "a plan does not work with cells, where a machine also moves when its cell does"
        return Lack(cause, "For one track, use --cells none")
    if project.settings.price is None:
        return Lack("a plan needs a price for loaded travel", "Give it with --price")
    if (unknown := np.isnan(project.move_costs)).any():
        names = names_text([project.names[each] for each in np.flatnonzero(unknown)], most=3)
        return Lack(
            f"a plan needs a move cost for {'the machines' if unknown.all() else names}",
            "Give it with --move-cost, or in the machine list's column Move cost",
        )
    return _without_goal(project).goal_lack


def plan_problem(project: Project) -> Problem:
    """With the project's prices and limits, whatever its goal."""
    if lack := plan_lack(project):
        raise lack.refusal
    return _without_goal(project).problem()


def _without_goal(project: Project) -> Project:
    is_travel = project.goal.name == "travel"
    return project if is_travel else replace(project, goal=project.goal.for_travel())


def fingerprint(project: Project) -> str:
    """Of all that a plan depends on: not the goal, the weights or the current layout."""
    goal, baseline = project.goal, project.baseline_layout
    numbers = [
        *(project.origin, project.settings.price, goal.periods, goal.max_peak, goal.max_moves),
        *project.move_costs,
        *(() if baseline is None else baseline.positions),
    ]
    data = repr([None if each is None else float(each) + 0.0 for each in numbers]).encode()
    return project.plant_key(data + demands_digest(project.each_demand, weighted=False))


def search_plan(
    project: Project,
    settings: RunSettings,
    progress: Callable[[LayoutPlan], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> LayoutPlan:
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
    """Of this plan and an earlier one for the same data, the better of each figure is kept."""
    earlier = valid_plan(project)
    plans = [plan for plan in (found, earlier) if plan and plan.periods]
    if not plans:
        return project

    def known(name: str) -> list[float]:
        return [value for plan in plans if (value := getattr(plan, name)) is not None]

    best = min(plans, key=lambda plan: plan.value or 0.0)
    both = zip(project.named_demands, layouts_of(project, best), strict=True)
    record = PlanRecord(
        fingerprint(project),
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
    return record if record and fits and record.fingerprint == fingerprint(project) else None


def valid_plan(project: Project) -> LayoutPlan | None:
    """The same with its figures."""
    if (record := valid_record(project)) is None:
        return None
    problem, bound = plan_problem(project), record.lower_bound
    periods = periods_of(problem, list(map(project.layout_of, record.layouts)))
    value, status = value_of(problem, periods), Status.FEASIBLE
    if value <= (bound or 0.0) * (1 + SAME_VALUE):
        bound, status = value, Status.OPTIMAL
    return LayoutPlan(periods, value, bound, status, 0.0, record.never_move, record.move_once)


def layouts_of(project: Project, plan: LayoutPlan) -> list[Layout]:
    return [project.placement.layout(each.order, each.positions) for each in plan.periods]


def with_period_layout(project: Project, periods: range) -> Project:
    """With the current layout in these periods of the plan, if rules and limits allow that."""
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
                f"{counted(moved, 'machine')} would move before {demand.name}, and the limit is "
                f"{goal.max_moves}"
            )
        if goal.max_peak is not None and period.peak_load > goal.max_peak * (1 + PEAK_TOLERANCE):
            raise InputError(
                f"the peak load in {demand.name} would be {exact_text(period.peak_load)}, and the "
                f"limit is {exact_text(goal.max_peak)}"
            )
    return edited
