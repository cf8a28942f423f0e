"""The recursion as a method: the optimum under any rules, or the rules that allow no layout."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from solvers.bounds import neighbour_bound
from solvers.conflicts import settle_rules
from solvers.general.interim import improve
from solvers.model.layout import Layout
from solvers.model.problem import Problem
from solvers.model.rules import Condition
from solvers.runtime.run import Halted, Run
from solvers.subsets.prefixes import ROUNDING, PrefixSearch
from solvers.subsets.tables import Criteria, Steps, criteria_of, steps_on, travel_alone

# From this size on the table takes long enough for a first layout to be worth having.
SLOW_MACHINES = 18
FIRST_ROUNDS = 30


def search(run: Run) -> None:
    """Returns with a proof or a minimal conflict, unless the run is halted first."""
    problem, objective = run.problem, run.objective
    run.raise_travel_bound(neighbour_bound(problem))
    if problem.size >= SLOW_MACHINES:
        improve(run, FIRST_ROUNDS)
    with suppress(Halted):
        prefixes = _search_under(run, problem.conditions, criteria_of)
        # With few ties the second quick pass sees them all, and their table is never needed.
        for fully in (False, False, True):
            if prefixes.has_ended:
                return
            if fully:
                prefixes.fill_ties(lambda: run.halted)
            prefixes.best = run.value + objective.offset, run.cost
            for layout in prefixes.better_layouts(lambda: run.halted, fully=fully):
                run.offer_layout(layout)
            if run.layout is None:
                settle_rules(problem, partial(_layout_obeying, run), run.receive)
            if run.conflict:
                return
            bound = prefixes.bound * (1 - 2 * ROUNDING) - objective.offset
            # Travel is a sum of positive terms, but loads and empty travel lose digits.
            run.raise_bound(bound if problem.goal.name == "travel" else bound - objective.noise)


def _search_under(
    run: Run, conditions: Sequence[Condition], criteria: Callable[[Problem, Steps], Criteria]
) -> PrefixSearch:
    steps = steps_on(run.problem.placement, conditions)
    wanted = criteria(run.problem, steps)
    for index, resource in enumerate(wanted.resources):
        if index == wanted.tie:
            resource.leave_unfilled(steps)
        elif not resource.fill(steps, lambda: run.halted):
            raise Halted
    return PrefixSearch(steps, wanted, conditions)


def _layout_obeying(run: Run, indices: list[int]) -> Layout | None:
    conditions = [run.problem.conditions[index] for index in indices]
    prefixes = _search_under(run, conditions, travel_alone)
    for fully in (False, True):
        for layout in prefixes.better_layouts(lambda: run.halted, fully=fully):
            return layout
    if run.halted:
        raise Halted
    return None
