"""The integer program's solution, in the child process: 3-cycle rows are added as violated.

Each program on the way lacks some rows, so it is a relaxation and its bound holds. The first
whose optimum is a layout ends the search.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.exact.highs_bridge import Bridge
from solvers.exact.ilp_model import IntegerProgram
from solvers.exact.rule_rows import rule_rows
from solvers.ordering import reduce_to_ordering
from solvers.problem import Problem
from solvers.run import Run

# HiGHS's tolerances are absolute, about 1e-6. With the mean cost scaled to this, they lie far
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


class _Search:
    def __init__(
        self, send: Callable[[str, Any], None], problem: Problem, start: tuple[int, ...], seed: int
    ) -> None:
        self.send = send
        self.run = Run(problem, time_limit=np.inf, seed=seed, threads=1)
        self.run.offer(start)
        self.ordering = reduce_to_ordering(problem)
        self.program = IntegerProgram(problem)
        self.program.set_objective(self.ordering)
        for row in rule_rows(problem, problem.rules):
            self.program.add_row(row)
        self.scale = SCALED_COST / (self.ordering.mean_cost or 1.0)
        self.bridge = Bridge(self.program, self.scale, seed)
        self.forbidden = np.zeros((problem.size,) * 3, dtype=bool)
        self.bound = -np.inf

    def solve(self) -> None:
        highs = self.bridge.highs
        while True:
            values = self._optimum(None)
            self._report_bound(highs.getInfo().objective_function_value if len(values) else 0.0)
            self._report_layout(values)
            if not self._forbid_cycles(values, VIOLATION):
                break
        self._forbid_cycles(values, NEARLY_TIGHT)
        self.bridge.require_integers()
        found: list[Floats] = []

        def on_solution(event: Any) -> None:
            found.append(np.array(event.data_out.mip_solution))
            self._report_layout(found[-1])

        highs.cbMipImprovingSolution += on_solution
        highs.cbMipInterrupt += lambda event: self._report_bound(event.data_out.mip_dual_bound)
        while len(values):
            values = self._optimum(self.program.values_of(self.run.order or ()))
            self._report_layout(values)
            self._report_bound(highs.getInfo().mip_dual_bound)
            if not sum(self._forbid_cycles(point, 0.5) for point in [*found, values]):
                if not self.run.problem.broken_rules(self.program.order_of(values)):
                    return
                # It misses a rule by less than HiGHS's tolerance.
                self.program.forbid_point(values)
            found.clear()

    def _optimum(self, start: Floats | None) -> Floats:
        values = self.bridge.solve(start)
        if values is None:
            raise RuntimeError("HiGHS finds no solution, though the starting layout is one")
        return values

    def _report_layout(self, values: Floats) -> None:
        if self.run.offer(self.program.order_of(values)):
            self.send("order", self.run.order)

    def _report_bound(self, scaled: float) -> None:
        constant = self.program.model.objective.constant
        bound = constant + (scaled - MARGIN) / self.scale - self.ordering.noise
        if self.bound < bound < np.inf:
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
