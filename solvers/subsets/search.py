"""The recursion as a method: the optimum under any rules, or the rules that allow no layout."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from solvers.conditions import Condition
from solvers.exact.simple_bounds import neighbour_bound
from solvers.general.interim import improve
from solvers.layout import Layout
from solvers.ruled.conflicts import settle_rules
from solvers.run import Halted, Run
from solvers.subsets.completions import completions_of
from solvers.subsets.prefixes import ROUNDING, PrefixSearch

# From this size on the table takes long enough for a first layout to be worth having.
SLOW_MACHINES = 18
FIRST_ROUNDS = 60


def search(run: Run) -> None:
    """Returns with a proof or a minimal conflict, unless the run is halted first."""
    run.raise_bound(neighbour_bound(run.problem))
    if run.problem.size >= SLOW_MACHINES:
        improve(run, FIRST_ROUNDS)
    with suppress(Halted):
        prefixes = _search_under(run, run.problem.conditions)
        for layout in _layouts(run, prefixes, fully=False):
            run.offer_layout(layout)
        if run.layout is None:
            settle_rules(run.problem, partial(_layout_obeying, run), run.receive)
        if not run.conflict:
            run.raise_bound(prefixes.bound * (1 - 2 * ROUNDING))
            for layout in _layouts(run, prefixes, fully=True):
                run.offer_layout(layout)
            run.raise_bound(prefixes.bound * (1 - 2 * ROUNDING))


def _search_under(run: Run, conditions: Sequence[Condition]) -> PrefixSearch:
    completions = completions_of(run.problem, conditions)
    if not completions.fill(lambda: run.halted):
        raise Halted
    return PrefixSearch(completions, conditions)


def _layouts(run: Run, prefixes: PrefixSearch, *, fully: bool) -> Iterator[Layout]:
    placement = run.problem.placement
    for moves in prefixes.better_orders(lambda: run.halted, fully=fully):
        steps = np.flatnonzero(moves < placement.size)
        spots = [placement.spot_of_place(step) or 0.0 for step in steps.tolist()]
        yield placement.layout(moves[steps], spots)


def _layout_obeying(run: Run, indices: list[int]) -> Layout | None:
    prefixes = _search_under(run, [run.problem.conditions[index] for index in indices])
    for fully in (False, True):
        for layout in _layouts(run, prefixes, fully=fully):
            return layout
    if run.halted:
        raise Halted
    return None
