"""The recursion as a method: the optimum under any rules, or the rules that allow no layout."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain

from solvers.arrays import Longs
from solvers.ruled.conflicts import settle_rules
from solvers.rules import Condition
from solvers.run import Halted, Run
from solvers.subsets.completions import Completions
from solvers.subsets.prefixes import ROUNDING, PrefixSearch


def solve_by_subsets(run: Run) -> None:
    """Returns with a proof or a minimal conflict, unless the run is halted first."""
    with suppress(Halted):
        search = _search_under(run, run.problem.conditions)
        for order in search.better_orders(lambda: run.halted, fully=False):
            run.offer(order)
        if run.order is None:
            settle_rules(run.problem, partial(_layout_obeying, run), run.receive)
        if not run.conflict:
            run.raise_bound(search.bound * (1 - 2 * ROUNDING))
            for order in search.better_orders(lambda: run.halted, fully=True):
                run.offer(order)
            run.raise_bound(search.bound * (1 - 2 * ROUNDING))


def _search_under(run: Run, conditions: Sequence[Condition]) -> PrefixSearch:
    problem = run.problem
    completions = Completions(
        problem.lengths, problem.flows, conditions, two_way=False, first=problem.origin
    )
    if not completions.fill(lambda: run.halted):
        raise Halted
    return PrefixSearch(completions, conditions)


def _layout_obeying(run: Run, indices: list[int]) -> Longs | None:
    search = _search_under(run, [run.problem.conditions[index] for index in indices])
    passes: Iterator[Longs] = chain.from_iterable(
        search.better_orders(lambda: run.halted, fully=fully) for fully in (False, True)
    )
    order = next(passes, None)
    if order is None and run.halted:
        raise Halted
    return order
