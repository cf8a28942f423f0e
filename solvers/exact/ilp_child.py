"""The integer program's solution, in the child process: 3-cycle rows are added as violated.

Each program on the way lacks some rows, so it is a relaxation and its bound holds. The first
whose optimum is a layout ends the search, unless HiGHS's tolerances have flattered that layout:
then it is excluded, and the search goes on.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.exact.highs_bridge import Bridge
from solvers.exact.ilp_model import IntegerProgram
from solvers.exact.rule_rows import rule_rows
from solvers.problem import Problem
from solvers.run import Run

# HiGHS's tolerances are absolute, about 1e-6. With a usual value scaled to this, they lie far
# below the share of the cost that a proof may ignore, and `MARGIN` covers them.
SCALED_COST = 1e8
MARGIN = 1e-4
VIOLATION = 1e-6
# Rows added a round, for each variable. More makes each solve slow, and fewer makes many rounds.
ROWS_A_VARIABLE = 2
# Before branching, rows this close to tight go in too: branching would soon violate them.
NEARLY_TIGHT = -0.3


def work(
    send: Callable[[str, Any], None], problem: Problem, start: tuple[int, ...], seed: int
) -> None:
    _Search(send, problem, start, seed).solve()


def _checked(values: Floats | None) -> Floats:
    if values is None:
        raise RuntimeError("HiGHS finds no solution, though the starting layout is one")
    return values


class _Search:
    def __init__(
        self, send: Callable[[str, Any], None], problem: Problem, start: tuple[int, ...], seed: int
    ) -> None:
        self.send = send
        self.run = Run(problem, time_limit=np.inf, seed=seed, threads=1)
        self.run.offer(start)
        self.program = IntegerProgram(problem)
        size = self.run.value + self.run.objective.offset
        self.noise = self.program.state_goal(self.run.ordering, size or 1.0)
        for row in rule_rows(problem, problem.rules):
            self.program.add_row(row)
        if problem.goal.name == "travel":
            size = self.run.ordering.mean_cost
        self.scale = SCALED_COST / (size or 1.0)
        self.bridge = Bridge(self.program, self.scale, seed)
        self.forbidden = np.zeros((problem.size,) * 3, dtype=bool)
        self.bound = -np.inf
        self.has_excluded = False

    def solve(self) -> None:
        highs = self.bridge.highs
        while True:
            values = _checked(self.bridge.solve())
            self._report_bound(highs.getInfo().objective_function_value if len(values) else 0.0)
            self._report_layout(values)
            if not self._forbid_cycles(values, VIOLATION):
                break
        self._forbid_cycles(values, NEARLY_TIGHT)
        self.bridge.require_integers()
        found: list[Floats] = []

        def on_solution(event: Any) -> None:
            found.append(np.array(event.data_out.mip_solution)[: len(self.program.pairs)])
            self._report_layout(found[-1])

        highs.cbMipImprovingSolution += on_solution
        highs.cbMipInterrupt += lambda event: self._report_bound(event.data_out.mip_dual_bound)
        while len(values):
            best = self.bridge.solve(self.program.values_of(self.run.order or ()))
            if best is None and self.has_excluded:
                self.send("bound", self.run.value)
                return
            values = _checked(best)
            self._report_layout(values)
            self._report_bound(highs.getInfo().mip_dual_bound)
            if not sum(self._forbid_cycles(point, 0.5) for point in [*found, values]):
                if self._is_settled_by(values):
                    return
                self.program.forbid_point(values)
                self.has_excluded = True
            found.clear()

    def _is_settled_by(self, values: Floats) -> bool:
        problem = self.run.problem
        if problem.goal.is_plain:
            return not problem.broken_rules(self.program.order_of(values))
        return self.bound > self.run.cutoff

    def _report_layout(self, values: Floats) -> None:
        if self.run.offer(self.program.order_of(values)):
            self.send("order", self.run.order)

    def _report_bound(self, scaled: float) -> None:
        constant = self.program.model.objective.constant
        bound = constant + (scaled - MARGIN) / self.scale - self.noise
        bound = min(bound, self.run.value) if bound < np.inf else -np.inf
        if self.bound < bound:
            self.bound = bound
            self.send("bound", bound)

    def _forbid_cycles(self, values: Floats, threshold: float) -> int:
        """Add the rows that `values` exceed by more than `threshold`, worst first; count them."""
        before = self.program.precedences(values)
        excess = before[:, :, None] + before[None, :, :] + before.T[:, None, :] - 2
        first, second, third = np.nonzero((excess > threshold) & ~self.forbidden)
        cycles = np.stack([first, second, third])[:, (first < second) & (first < third)]
        if threshold < 0:
            # A triple that is already in order is tight too, but there are too many of those.
            fractional = (before > VIOLATION) & (before < 1 - VIOLATION)
            first, second, third = cycles
            cycles = cycles[:, fractional[first, second] | fractional[second, third]]
        cycles = self.run.generator(len(self.program.rows)).permutation(cycles, axis=1)
        worst = np.argsort(-excess[tuple(cycles)].round(6), kind="stable")
        chosen = cycles[:, worst[: ROWS_A_VARIABLE * len(values)]]
        self.forbidden[tuple(chosen)] = True
        for cycle in chosen.T.tolist():
            self.program.forbid_cycle(*cycle)
        return int(chosen.shape[1])
