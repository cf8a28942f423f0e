"""Find a first layout on any track, or a conflict: a set of rules that allows none.

Annealing looks for the layout. With both sides or a hall, the mixed-integer program is searched
too. In single file, a small plant is enumerated. In a large one, a conflict is proven by a
relaxation that leaves out the machines that its rules do not name. What is left is small enough to
search completely: once for its positions, and once for its places alone.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.conflicts import NothingFitsError, lack_of_room, settle_rules
from solvers.general.annealing import Annealer
from solvers.general.enumeration import Enumeration
from solvers.mip.parent import search_in_child
from solvers.model.goal import Goal
from solvers.model.layout import Layout
from solvers.model.placements import placement_on
from solvers.model.problem import Problem
from solvers.model.room import has_room_of_its_own
from solvers.model.rules import Condition, Interval, Quantity, Rule
from solvers.model.track import Track
from solvers.runtime.run import Halted, Run, SideRun
from solvers.sizes import ENUMERATED_MACHINES

# Walks, each twice as long as the last, before it is doubted that there is a layout.
QUICK_WALKS = 2
RANDOM_STREAM = 5_000_000
MOST_NAMED = 12
# A search that has not ended after this many slices refutes nothing.
SLICES = 8
# Places are whole numbers, so any slack below a half is safe.
PLACE_SLACK = 1e-6


def find_layout_or_conflict(run: Run) -> None:
    """Search until the run has a layout, has a conflict, or is halted."""
    problem, annealer = run.problem, Annealer(run, run.generator(RANDOM_STREAM))
    has_own_room = has_room_of_its_own(problem.placement, problem.hall)

    def is_settled() -> bool:
        return run.over or run.layout is not None

    def hardest_first() -> list[int]:
        return list(np.argsort(-annealer.rule_weights, kind="stable").tolist())

    def walk_on() -> None:
        while not is_settled():
            annealer.walk(is_settled)

    if not has_own_room and problem.size > ENUMERATED_MACHINES:
        while not is_settled():
            annealer.walk(is_settled)
            if not is_settled():
                _refute_hardest(run, hardest_first())
        return
    if has_own_room and not is_settled() and (lack := problem.room.lack()):
        raise NothingFitsError(lack)
    for _ in range(QUICK_WALKS):
        if not is_settled():
            annealer.walk(is_settled)
    if is_settled():
        return
    if has_own_room:
        run.in_parallel([partial(search_in_child, run, is_settled), walk_on])
    else:
        run.in_parallel([partial(_enumerate, run, hardest_first()), walk_on])


def _enumerate(run: Run, hardest_first: list[int]) -> None:
    """Search a small plant completely, under ever more of its rules."""

    def layout_obeying(indices: list[int]) -> Layout | None:
        if is_refuted(run.problem, indices, lambda: run.halted):
            return None
        search = Enumeration(run.problem.placement, [run.problem.conditions[i] for i in indices])
        layout = next(search.layouts(lambda: run.halted or run.layout is not None), None)
        if layout is None and not search.has_ended:
            raise Halted
        return layout

    with suppress(Halted):
        settle_rules(run.problem, layout_obeying, run.receive, hardest_first)


def _refute_hardest(run: Run, hardest_first: list[int]) -> None:
    """Look for a conflict among all held machines, and then among ever more of the hard rules."""
    problem = run.problem
    held = [index for index in hardest_first if problem.conditions[index].spot is not None]
    suspects = [held]
    for count in range(1, MOST_NAMED + 1):
        chosen = hardest_first[:count]
        named = {machine for index in chosen for machine in problem.rules[index].machines}
        related = [index for index in hardest_first if named >= set(problem.rules[index].machines)]
        if related not in suspects:
            suspects.append(related)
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
    annealer = Annealer(easier, run.generator(RANDOM_STREAM + 1))
    for _ in range(QUICK_WALKS + 1):
        annealer.walk(lambda: easier.over or easier.layout is not None)
    return easier.layout is not None


def is_refuted(problem: Problem, indices: Sequence[int], halted: Callable[[], bool]) -> bool:
    """True only if no layout obeys these rules. False says nothing."""
    if lack_of_room(problem, indices):
        return True
    conditions = [problem.conditions[index] for index in indices]
    named = list(
        dict.fromkeys([problem.origin, *(m for each in conditions for m in each.machines)])
    )
    if not conditions or len(named) > MOST_NAMED:
        return False
    if not problem.placement.has_origin and all(
        named[0] not in each.machines for each in conditions
    ):
        del named[0]
    for relaxed in (
        _by_places(problem, conditions, named),
        *_by_positions(problem, conditions, named),
    ):
        slices = itertools.count()
        found = next(relaxed.layouts(lambda: halted() or next(slices) >= SLICES), None)  # noqa: B023
        if found is None and relaxed.has_ended:
            return True
    return False


def _renumbered(conditions: Sequence[Condition], named: list[int]) -> list[Condition]:
    return [
        Condition(named.index(machine), None if other is None else named.index(other), wanted)
        for machine, other, wanted, _ in conditions
    ]


def _by_places(problem: Problem, conditions: list[Condition], named: list[int]) -> Enumeration:
    """Machines of length 1 in a row as long as there are places, whose positions are places."""
    if problem.placement.has_origin:
        conditions = [*conditions, Condition(problem.origin, None, Interval(Quantity.PLACE, 0, 0))]
    as_positions = []
    for machine, other, wanted, _ in _renumbered(conditions, named):
        if wanted.measure is Quantity.PLACE:
            centre, slack = 0.5 * (other is None), -PLACE_SLACK if wanted.outside else PLACE_SLACK
            low, high = wanted.low + centre - slack, wanted.high + centre + slack
            moved = Interval(Quantity.POSITION, low, high, wanted.lap, wanted.outside, PLACE_SLACK)
            as_positions.append(Condition(machine, other, moved))
    return Enumeration(placement_on(Track("row", problem.size), np.ones(len(named))), as_positions)


def _by_positions(
    problem: Problem, conditions: list[Condition], named: list[int]
) -> Iterator[Enumeration]:
    """On free track of the same length; and with stations, also on those."""
    placement, lengths = problem.placement, problem.lengths[named]
    free = Track(problem.track.kind, placement.length, problem.track.blocked)
    if not placement.has_positions:
        conditions = [*conditions, *_implied_by_packing(problem, conditions)]
    conditions = _renumbered(conditions, named)
    if problem.track.stations:
        yield Enumeration(placement_on(problem.track, lengths), conditions, total=problem.size)
        # As points, and with no places: those count from the first station, which is gone.
        lengths = np.full(len(named), placement.slack / 4)
        conditions = [each for each in conditions if each.range.measure is Quantity.POSITION]
    yield Enumeration(placement_on(free, lengths), conditions, total=problem.size)


def _implied_by_packing(problem: Problem, conditions: list[Condition]) -> Iterator[Condition]:
    """The origin is at 0, neighbours touch, and a place limits a position."""
    placement, lengths = problem.placement, problem.lengths
    either_way = placement_on(
        replace(problem.track, kind="two-way" if placement.kind.closed else "row"), lengths
    )
    if placement.has_origin:
        yield Rule("fixed", problem.origin, value=0).condition(placement)
    for machine, other, wanted, _ in conditions:
        if wanted.measure is not Quantity.PLACE:
            continue
        if other is not None and (wanted.lap or wanted.high == 1):
            touching = (lengths[machine] + lengths[other]) / 2
            yield Rule("within", machine, other, touching).condition(either_way)
        elif other is None and 0 < wanted.low == wanted.high:
            others, count = np.sort(np.delete(lengths, machine)), int(wanted.low)
            rest = lengths[machine] / 2 - placement.has_origin * lengths[problem.origin] / 2
            low, high = others[:count].sum() + rest, others[-count:].sum() + rest
            slack = placement.slack
            yield Condition(
                machine, None, Interval(Quantity.POSITION, low - slack, high + slack, slack=slack)
            )
