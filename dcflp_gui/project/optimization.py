"""Optimizing a project, and keeping a record of the run in it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from dcflp_gui.project.comparison import Change
from dcflp_gui.project.goals import MEASURES, unmet_limit_text
from dcflp_gui.project.parts import free_name
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import RunRecord
from dcflp_gui.project.verdict import Grade, verdict
from dcflp_gui.project.wording import NO_FIT, names_text, percent_text
from dcflp_gui.version import __version__
from solvers import METHODS, InputError, Progress, Result, Status, solve
from solvers.conflicts import NoRoomError, lack_of_room
from solvers.model.layout import Layout
from solvers.solve import problem_for

# Enough to prove the optimum of a usual plant, and to come very close to that of a large one.
PRICING_SECONDS = 5.0
NONE_FOUND = "No layout was found before the search ended. There may still be one."
MOST_RULES_NAMED = 12


@dataclass(frozen=True)
class RunSettings:
    """How to optimize: the arguments of `solvers.solve` that do not come from the project."""

    method: str = "auto"
    time_limit: float = 30.0
    seed: int = 0
    threads: int | None = None
    relaxation: str = "strong"
    from_current_layout: bool = True
    certify: bool = False
    checkpoint: Path | None = None
    scheduler: str | None = None


def solve_project(
    project: Project,
    settings: RunSettings,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """Solve the project's problem, starting from its current layout unless the settings say not."""
    layout, has_start = project.layout, settings.from_current_layout
    try:
        return solve(
            project.problem(),
            settings.method,
            settings.time_limit,
            settings.seed,
            settings.threads,
            start=layout.order if has_start else None,
            start_positions=layout.positions_in_order if has_start else None,
            start_sides=layout.sides_in_order if has_start else None,
            progress=progress,
            stop=stop,
            relaxation=settings.relaxation,
            certify=settings.certify,
            checkpoint=settings.checkpoint,
            scheduler=settings.scheduler,
        )
    except NoRoomError as error:
        raise InputError(error.worded(project.naming)) from None


def no_layout_text(project: Project, result: Result) -> str:
    """Why a run has no layout: a limit, rules in conflict, too little room, or too little time."""
    if unmet := unmet_limit_text(project, result):
        return unmet
    if result.status is not Status.INFEASIBLE:
        return NONE_FOUND
    if not result.conflict:
        return f"{NO_FIT.capitalize()}."
    problem = replace(project, goal=project.goal.plain()).problem()
    rules = [f"“{project.rule_text(problem.rules[index])}”" for index in result.conflict]
    which = "these rules together:" if rules[1:] else "the rule"
    text = f"No layout obeys {which} {names_text(rules, MOST_RULES_NAMED)}."
    if lack := lack_of_room(problem, result.conflict, project.naming):
        text += f" The cause: {lack}."
    if rules[1:] and result.conflict_is_minimal:
        text += " Without any one of them, the others can be met."
    return text


def with_hand_layout_kept(project: Project, *, may_be_baseline: bool = True) -> Project:
    """Before a search replaces a layout that was made by hand, keep that under a name.

    It becomes the baseline if all that the project has for one is the order of the machine list.
    After an optimization it does not: it may be the optimum with a small change.
    """
    layout = project.layout
    is_listed = project.has_machine_list and layout == project.layout_of(project.listed)
    if not project.is_by_hand or is_listed or any(map(project.is_current, project.layouts)):
        return project
    name = free_name("By hand", (each.name for each in project.layouts), 1)
    kept = replace(project, layouts=(*project.layouts, project.named(name, layout)))
    is_only_typed = project.listed.positions is None and project.last_run is None
    lacks_baseline = project.baseline is None and (is_only_typed or not project.has_machine_list)
    has_clash = any(each.is_clash for each in project.placement.misfits(layout))
    return (
        replace(kept, baseline=name)
        if may_be_baseline and lacks_baseline and not has_clash
        else kept
    )


def kept_text(project: Project) -> str:
    """What `with_hand_layout_kept` has done to this project."""
    name = project.layouts[-1].name
    role = ", and is now the baseline" if project.baseline == name else ""
    return f"The layout that was made by hand is kept as “{name}”{role}."


def unable_methods(project: Project) -> dict[str, str]:
    """By name, why a method cannot take the project. Empty if it is no problem to solve at all."""
    try:
        problem = project.problem()
    except InputError:
        return {}
    causes = {}
    for name in METHODS:
        try:
            problem_for(problem, name)
        except InputError as error:
            causes[name] = str(error)
    return causes


def record_run(project: Project, result: Result, settings: RunSettings) -> Project:
    """The project with the result of `solve_project` as its current layout.

    `project` is the one that was solved, with the layout that the run started from.
    An earlier run's bound for the same data still holds, so the better of the two is kept.
    """
    if result.order is None or result.cost is None:
        return project
    earlier = project.valid_run
    took_fallback = result.goal is not None and result.goal == project.stated_goal.fallback
    if earlier and (earlier.least_costs, earlier.took_fallback) != (
        result.least_costs,
        took_fallback,
    ):
        earlier = None
    bounds = [result.lower_bound, earlier.lower_bound if earlier else None]
    record = RunRecord(
        method=result.method,
        time_limit=settings.time_limit,
        seed=settings.seed,
        threads=settings.threads,
        relaxation=settings.relaxation,
        version=__version__,
        seconds=result.seconds,
        cost=result.cost,
        lower_bound=max((bound for bound in bounds if bound is not None), default=None),
        fingerprint=project.fingerprint,
        start=project.order if settings.from_current_layout else (),
        value=None if result.value == result.cost else result.value,
        least_costs=result.least_costs,
        least_is_proven=result.least_is_proven,
        bounds=_bounds_by_track(project, result, earlier),
        took_fallback=took_fallback,
    )
    solved = replace(project.with_layout(layout_found(project, result)), last_run=record)
    return solved.reusing(project)


def _bounds_by_track(
    project: Project, result: Result, earlier: RunRecord | None
) -> tuple[float | None, ...]:
    """A bound on the travel of each cell and the main track. A proven one is that travel."""
    plant = project.cell_plant
    if plant is None or project.taken_goal.name != "travel" or not result.parts:
        return ()
    costs = plant.costs(layout_found(project, result), project.demand)
    before = (
        earlier.bounds if earlier and len(earlier.bounds) == len(costs) else [None] * len(costs)
    )
    rivals = (
        (cost if part.status is Status.OPTIMAL else part.lower_bound, bound)
        for part, cost, bound in zip(result.parts, costs, before, strict=True)
    )
    return tuple(max((each for each in two if each is not None), default=None) for two in rivals)


def layout_found(project: Project, standing: Progress | Result) -> Layout:
    """The layout that a run of this project has found. It must have found one."""
    assert standing.order is not None
    return project.placement.layout(standing.order, standing.positions, standing.sides)


@dataclass(frozen=True)
class RulePrice:
    """What the rules cost. `change` goes from the best value without them to that with them.

    `proven` is true if both values are optimal.
    """

    change: Change
    proven: bool

    def text(self, project: Project) -> str:
        """What the rules cost, as a sentence, in the units of the project's goal."""
        change, measure = self.change, MEASURES[project.taken_goal.name]
        if not change.saved and self.proven:
            return "The rules cost nothing: without them, no layout is better."
        if not change.saved:
            return "What the rules cost is not known: without them, no better layout was found."
        both = "both are proven optimal" if self.proven else "these are the best layouts found"
        cost, after, before = (
            measure.text(project, each) for each in (-change.saved, change.after, change.before)
        )
        share = "" if measure.is_share else f" ({percent_text(change.share)})"
        return (
            f"The rules cost {cost} of {measure.noun}{share}: {after} with them against "
            f"{before} without; {both}."
        )


def price_rules(
    project: Project,
    time_limit: float = PRICING_SECONDS,
    *,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> RulePrice | None:
    """Solve again without the rules. None with no rules, or if the layout is not optimized."""
    standing = verdict(project, project.layout)
    if not project.active_rules or not standing.optimized:
        return None
    free = replace(project, rules=(), goal=project.taken_goal)
    settings = RunSettings("auto", time_limit, 0, threads)
    result = solve_project(free, settings, progress, stop)
    assert result.cost is not None  # Without rules, the start is a layout.
    # Both regrets are then measured from the same optima.
    free = record_run(free, result, settings)
    proven = standing.grade is Grade.OPTIMAL and result.status == Status.OPTIMAL
    return RulePrice(Change(free.evaluate().value, free.evaluate(project.layout).value), proven)
