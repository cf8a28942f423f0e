"""A first layout on any track, or the rules that allow none."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solvers.conflicts import settle_rules
from solvers.general.annealing import SequenceAnnealer
from solvers.general.enumeration import Enumeration
from solvers.general.refuting import MOST_NAMED, is_refuted
from solvers.methods import ENUMERATED_MACHINES
from solvers.model.goal import Goal
from solvers.model.layout import Layout
from solvers.model.rules import Rule
from solvers.runtime.run import Halted, Run, SideRun

# Walks, each twice as long as the last, before it is doubted that there is a layout.
QUICK_WALKS = 2
RANDOM_STREAM = 5_000_000


def find_layout_or_conflict(run: Run) -> None:
    """The run lacks a layout afterwards only if it is over."""
    annealer = SequenceAnnealer(run, run.generator(RANDOM_STREAM))

    def is_settled() -> bool:
        return run.over or run.layout is not None

    def walk_on() -> None:
        while not is_settled():
            annealer.walk(is_settled)
            if not is_settled() and run.problem.size > ENUMERATED_MACHINES:
                _refute_hardest(run, np.argsort(-annealer.rule_weights, kind="stable").tolist())

    def search_completely() -> None:
        def layout_obeying(indices: list[int]) -> Layout | None:
            if is_refuted(run.problem, indices, lambda: run.halted):
                return None
            search = Enumeration(
                run.problem.placement, [run.problem.conditions[i] for i in indices]
            )
            layout = next(search.layouts(lambda: run.halted or run.layout is not None), None)
            if layout is None and not search.has_ended:
                raise Halted
            return layout

        with suppress(Halted):
            settle_rules(run.problem, layout_obeying, run.receive, hardest_first)

    if run.problem.size > ENUMERATED_MACHINES:
        walk_on()
        return
    for _ in range(QUICK_WALKS):
        annealer.walk(is_settled)
    if not is_settled():
        hardest_first = np.argsort(-annealer.rule_weights, kind="stable").tolist()
        run.in_parallel([search_completely, walk_on])


def _refute_hardest(run: Run, hardest_first: list[int]) -> None:
    """Look for a conflict among all held machines, and then among ever more of the hard rules."""
    problem = run.problem
    held = [index for index in hardest_first if problem.conditions[index].spot is not None]
    suspects = [held]
    for count in range(1, MOST_NAMED + 1):
        chosen = hardest_first[:count]
        named = {machine for index in chosen for machine in problem.rules[index].machines}
        related = [index for index in hardest_first if named >= set(problem.rules[index].machines)]
        suspects += [related] * (related not in suspects)
    for conflict in suspects:
        if is_refuted(problem, conflict, lambda: run.halted):
            _shrink(run, conflict)
            return


def _shrink(run: Run, conflict: list[int]) -> None:
    """Drop the rules that the proof does not need, and see that each of the rest is needed."""
    for index in conflict[::-1]:
        rest = [other for other in conflict if other != index]
        if is_refuted(run.problem, rest, lambda: run.halted):
            conflict = rest
    is_minimal = all(_can_be_met(run, [i for i in conflict if i != index]) for index in conflict)
    run.receive("minimal conflict" if is_minimal else "conflict", sorted(conflict))


def _can_be_met(run: Run, indices: Sequence[int]) -> bool:
    """Whether a short search finds a layout under these rules."""
    rules = [run.problem.rules[index] for index in indices]
    rules = [Rule("origin", run.problem.origin), *(rule for rule in rules if rule.kind != "origin")]
    problem = replace(
        run.problem,
        flows=np.zeros_like(run.problem.flows),
        rules=tuple(rules),
        goal=Goal(),
        demands=(),
    )
    easier = SideRun(run, problem, np.inf)
    easier.offer_layout(problem.placement.fitted(range(problem.size)))
    annealer = SequenceAnnealer(easier, run.generator(RANDOM_STREAM + 1))
    for _ in range(QUICK_WALKS + 1):
        annealer.walk(lambda: easier.over or easier.layout is not None)
    return easier.layout is not None
