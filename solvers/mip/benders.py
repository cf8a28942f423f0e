"""The search in the child process: CP-SAT proposes structures, and linear programs settle them.

A structure is the values of the integer variables, such as the order and the sides. The rounded
program is a relaxation, so its bound is proven. Each structure that it finds gets its best real
positions, and is then cut off with all others that share the reason for its value (a combinatorial
Benders cut). That closes whatever gap the rounding leaves.
"""

import math
import time
from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from solvers.conflicts import NothingFitsError, settle_rules
from solvers.mip.arrangement import Arrangement, counts_distances
from solvers.mip.backends import (
    BEST_FIRST,
    DEPTH_FIRST,
    LP_BRANCHING,
    LP_BRANCHING_STEPS,
    WITHOUT_LP,
    Minimization,
    Polished,
    polish,
    search_with_cp_sat,
    search_with_scip,
)
from solvers.mip.figures import Figures
from solvers.mip.program import Linear, total
from solvers.mip.rules import Rules
from solvers.model.goal import Goal
from solvers.model.hall import Today
from solvers.model.layout import Layout
from solvers.model.numbers import PROOF_TOLERANCE, Floats, Longs
from solvers.model.problem import Problem
from solvers.model.rules import Rule
from solvers.model.track import SIDES
from solvers.runtime.run import SAME_VALUE, Halted, Run

Send = Callable[[str, Any], None]
# Strict rows are met by so many slacks, since positions within one count as equal.
STRICT_SLACKS = 2
# On an exact grid, CP-SAT soon catches up with a linear program's value, and a restart would lose
# more. It may bring this many solutions that are no better.
PATIENCE = 8
SHRINKING_STEPS = 7
# The bound is raised only this near to a structure whose layout collides.
UNSETTLED_GAP = 5e-5


def work(
    send: Send,
    problem: Problem,
    start: Layout | None,
    is_best_first: bool = False,
    deadline: float = math.inf,
) -> None:
    """From a start, send better layouts and bounds, up to a proof or the `deadline` of `time.time`.

    With no start, send a first layout, a conflict, or the machine for which there is "no room".
    """
    if start is None:
        with suppress(Halted):
            try:
                settle_rules(problem, partial(_layout_obeying, problem), send)
            except NothingFitsError:
                _find_machine_without_room(problem, send)
        return
    search = BendersSearch(problem, send, start, deadline)
    search.prove(is_best_first)
    has_ties = problem.goal.name in ("money", "regret") and search.arrangement.is_small
    if search.run.proven and has_ties:
        BendersSearch(problem, send, search.run.layout, deadline).break_ties()


def _layout_obeying(problem: Problem, indices: list[int]) -> Layout | None:
    """One that fits and obeys the rules with these indices, or None if there is none."""
    chosen = [problem.rules[index] for index in indices if problem.rules[index].kind != "origin"]
    rules, flows = (Rule("origin", problem.origin), *chosen), np.zeros_like(problem.flows)
    search = BendersSearch(replace(problem, flows=flows, rules=rules, goal=Goal(), demands=()))
    if not search.prove():
        raise Halted
    return search.run.layout


def _find_machine_without_room(problem: Problem, send: Send) -> None:
    """Send the largest machine that the larger ones leave no room, and where those stand.

    They stand ever better, as it is given as much of its length as they can make room for.
    """
    hall = problem.hall
    sizes = problem.lengths * (1.0 if hall is None else hall.depths)
    machines, shares = np.argsort(-sizes, kind="stable"), np.ones(problem.size)

    def fails(count: int) -> bool:
        return _layout_of(problem, machines[:count], shares[:count]) is None

    count = bisect_left(range(problem.size), True, lo=1, key=fails) - 1
    low, high = 0.0, 1.0
    for share in range(SHRINKING_STEPS + 1) if count else ():
        shares[count] = (low + high) / 2
        taken = count + bool(share)
        layout = _layout_of(problem, machines[:taken], shares[:taken])
        if layout is not None:
            where = layout.positions[:count].tolist(), layout.inside[:count].tolist()
            send("no room", [int(machines[count]), machines[:count].tolist(), *where])
        if share:
            low, high = (low, shares[count]) if layout is None else (shares[count], high)


def _layout_of(problem: Problem, machines: Longs, shares: Floats) -> Layout | None:
    """A layout of only these machines, each with this share of its length."""
    hall, lengths = problem.hall, problem.lengths[machines]
    if hall is None:
        lengths = lengths * shares
    else:
        today, own = hall.today, hall.lengths[machines] * shares
        if today is not None:
            homes = np.where(shares == 1, today.layout.positions[machines], np.nan)
            layout = Layout((), homes, today.layout.inside[machines])
            today = Today(layout, today.footprints[machines], today.are_drawn[machines], today.new)
        lengths = lengths - hall.lengths[machines] + own
        hall = replace(hall, lengths=own, depths=hall.depths[machines], today=today)
    track = replace(problem.track, length=problem.loop_length)
    sides = [SIDES[each] for each in problem.placement.inside[machines].tolist()]
    flows = np.zeros((len(machines), len(machines)))
    return _layout_obeying(Problem(lengths, flows, track=track, sides=sides, hall=hall), [])


class BendersSearch:
    """Offers layouts and bounds to the child's own `run`, and sends them on."""

    def __init__(
        self,
        problem: Problem,
        send: Send = lambda kind, value: None,
        start: Layout | None = None,
        deadline: float = math.inf,
    ) -> None:
        self.run = run = Run(problem, time_limit=deadline - time.time(), seed=0, threads=1)
        run.offer_layout(start)
        self._send, self.arrangement = send, Arrangement(problem)
        rules = Rules(self.arrangement)
        for condition in problem.conditions:
            rules.obey(condition)
        self.figures, self.program = Figures(self.arrangement), self.arrangement.program
        # What the evaluation's tolerances can take off the value of a layout.
        self._lost = run.allowance / 2
        self._cuts: list[tuple[Polished, list[float]]] = []
        # The least bound of a structure that was cut off without a layout as good as that.
        self._unsettled = math.inf
        self._misses = 0

    def prove(self, is_best_first: bool = False) -> bool:
        """Search until the run is proven or has no layout. False if neither can be shown."""
        run, settings = self.run, BEST_FIRST if is_best_first else DEPTH_FIRST
        settings = settings if counts_distances(run.problem) else WITHOUT_LP
        self._raise_bound(0.0)
        while not run.over:
            target, self._misses = self._target, 0
            if target < math.inf:
                for part in self.figures.parts:
                    self.program.imply(target - part)
            while self._cuts:
                self._cut_off(*self._cuts.pop())

            def raise_bound(bound: float, most: float = target) -> None:
                self._raise_bound(min(bound, most))

            if not self._search(self.figures.value, self._take, raise_bound, settings):
                self._raise_bound(target)
                break
        return run.proven or self._unsettled == math.inf

    def break_ties(self) -> None:
        """Look for less travel among the layouts with the run's value."""
        run, program, travel = self.run, self.program, self.figures.travel
        for part in self.figures.parts:
            program.require(run.value - part, give=SAME_VALUE * (run.value + run.objective.offset))

        def target() -> float:
            return run.cost * (1 - PROOF_TOLERANCE)

        def take(values: list[float]) -> bool:
            self._settle(values, travel, target)
            return True

        program.imply(target() - travel)
        self._search(travel, take, lambda _: None, DEPTH_FIRST)

    def _search(
        self,
        objective: Linear,
        take: Callable[[list[float]], bool],
        raise_bound: Callable[[float], None],
        settings: str,
    ) -> bool:
        self.program.lay_grids()
        arrangement, seconds = self.arrangement, max(self.run.seconds_left, 0.0)
        branching = arrangement.branching() if arrangement.is_small else []
        task = Minimization(self.program, objective, branching, seconds, take, raise_bound)
        if arrangement.is_small and self.figures.leaves_slivers:
            return search_with_scip(task)
        if arrangement.suits_propagation:
            # Where the literals settle all positions, CP-SAT's own choice among them is better.
            task = task._replace(branching=[]) if arrangement.grid.is_discrete else task
            settings = WITHOUT_LP
        is_coarse = arrangement.length <= LP_BRANCHING_STEPS * arrangement.grid.step
        if settings == DEPTH_FIRST and is_coarse and not branching:
            settings += f" {LP_BRANCHING}"
        return search_with_cp_sat(task, settings)

    @property
    def _target(self) -> float:
        """If the program has no solution of this value or less, the search is over."""
        run = self.run
        proof = run.cutoff + self._lost + PROOF_TOLERANCE * (run.value + run.objective.offset) / 8
        return min(proof, self._unsettled * (1 - UNSETTLED_GAP))

    def _take(self, values: list[float]) -> bool:
        """Settle a solution. False if the search should start afresh, with more rows."""
        before, values = self.run.value, self.arrangement.with_neighbours(values)
        polished = self._settle(values, self.figures.value, lambda: self._target)
        if polished.bound < self._target:
            layout = polished.values and self.arrangement.layout(polished.values)
            if not (layout and self.arrangement.forbid_faults(layout)):
                self._unsettled = max(polished.bound, 0.0)
                self._cuts.append((polished, values))
            return False
        self._cuts.append((polished, values))
        self._misses += self.run.value == before
        patience = PATIENCE if self.arrangement.grid.is_exact else 1
        return not self.run.proven and self._misses < patience

    def _settle(
        self, values: list[float], objective: Linear, target: Callable[[], float]
    ) -> Polished:
        """Offer the best layout of this structure, if that can beat the `target`.

        The evaluation's tolerance is used only where nothing else fits, and strict rows are taken
        strictly only where that matters.
        """
        give, polished = 0.0, polish(self.program, objective, values)
        if polished.values is None:
            give, polished = 0.5, polish(self.program, objective, values, give=0.5)
        self._offer(polished, target())
        if polished.bound < target():
            gap = STRICT_SLACKS * self.arrangement.slack
            polished = polish(self.program, objective, values, gap, give)
            self._offer(polished, target())
        return polished

    def _offer(self, polished: Polished, target: float) -> None:
        if polished.values is not None and polished.bound < target:
            layout = self.arrangement.layout(polished.values)
            if self.run.offer_layout(layout):
                where = layout.positions_in_order.tolist(), layout.sides_in_order
                self._send("positions", [layout.order, *where])

    def _cut_off(self, polished: Polished, held: list[float]) -> None:
        """Require that a variable of the support leaves its value."""
        escapes = []
        for index, direction in polished.support.items():
            escapes.append(literal := self.program.variable())
            change = Linear(-held[index], {index: 1.0}) * direction
            self.program.imply(change - 1, literal)
        self.program.imply(total(escapes) - 1)

    def _raise_bound(self, bound: float) -> None:
        run = self.run
        bound -= self._lost
        if bound < math.inf:
            run.raise_bound(bound := max(min(bound, run.value), 0.0))
            self._send("bound", bound)
