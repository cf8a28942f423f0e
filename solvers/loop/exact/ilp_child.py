"""The integer program's solution, in the child process: 3-cycle rows are added as violated.

Each program on the way lacks some rows, so it is a relaxation and its bound holds. The first
whose optimum is a layout ends the search, unless HiGHS's tolerances have flattered that layout:
then it is excluded, and the search goes on.

Hands a PuLP program to HiGHS, and keeps the two in step as rows are added.
PuLP's own bridge has no warm start, and calls a run that was cut short optimal.
"""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from solvers.loop.exact.ilp_model import IntegerProgram
from solvers.loop.exact.side_rows import rule_rows
from solvers.model.numbers import Floats
from solvers.model.problem import Problem
from solvers.runtime.run import Run

Status = highspy.HighsModelStatus

# HiGHS loses weights that are far below a row's largest. Such a row is loosened to stay valid.
WIDE_SPREAD, WIDE_SLACK = 1e6, 1e-5

# HiGHS's tolerances are absolute, about 1e-6. With a usual value scaled to this, they lie far
# below the share of the cost that a proof may ignore, and `MARGIN` covers them.
SCALED_COST = 1e8
MARGIN = 1e-4
VIOLATION = 1e-6
# Rows added a round, for each variable. More makes each solve slow, and fewer makes many rounds.
ROWS_A_VARIABLE = 2
# Before branching, rows this close to tight go in too: branching would soon violate them.
NEARLY_TIGHT = -0.3


class Bridge:
    """The program as HiGHS holds it, with its objective times `scale` and without its constant.

    Each variable goes over in units of its upper bound. Values are those of the pairs alone.
    """

    def __init__(self, program: IntegerProgram, scale: float = 1.0, seed: int = 0) -> None:
        self.program = program
        self.highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "random_seed": seed % 2**31}
        for name, value in {**options, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}.items():
            self.highs.setOptionValue(name, value)
        variables = [*program.variables.values(), *program.others]
        self._columns = {variable.name: column for column, variable in enumerate(variables)}
        self._units = {variable.name: variable.upBound or 1.0 for variable in variables}
        self._all = np.arange(len(variables), dtype=np.int32)
        self._pairs = self._all[: len(program.variables)]
        self._integers = self._all[[variable.isInteger() for variable in variables]]
        self._rows_passed = 0
        self._contradicted = False
        objective = program.model.objective or {}
        costs = np.array([scale * objective.get(variable, 0.0) for variable in variables])
        costs *= list(self._units.values())
        self.highs.addVars(len(variables), np.zeros(len(variables)), np.ones(len(variables)))
        self.highs.changeColsCost(len(variables), self._all, costs)

    def require_integers(self) -> None:
        kinds = np.full(len(self._integers), highspy.HighsVarType.kInteger)
        self.highs.changeColsIntegrality(len(self._integers), self._integers, kinds)

    def solve(self, start: Floats | None = None) -> Floats | None:
        """The optimal values, or None if there are none. Any other end is an error."""
        self._pass_rows()
        if self._contradicted:
            return None
        if not len(self._all):
            return np.zeros(0)
        if start is not None:
            self.highs.setSolution(len(self._pairs), self._pairs, start)
        self.highs.run()
        status = self.highs.getModelStatus()
        if status == Status.kInfeasible:
            return None
        if status != Status.kOptimal:
            raise RuntimeError(f"HiGHS ended with '{self.highs.modelStatusToString(status)}'")
        return np.array(self.highs.getSolution().col_value)[self._pairs]

    def _pass_rows(self) -> None:
        lows, highs, starts = [], [], []
        columns: list[int] = []
        weights: list[float] = []
        for row in self.program.rows[self._rows_passed :]:
            # In units of its largest weight, a row is judged alike whatever the length unit is.
            terms = {each.name: weight * self._units[each.name] for each, weight in row.items()}
            sizes = [abs(weight) for weight in terms.values() if weight]
            unit = max(sizes, default=0.0)
            if not unit:
                self._contradicted |= not row.valid()
                continue
            low, high = row.getLb(), row.getUb()
            slack = WIDE_SLACK if unit > WIDE_SPREAD * min(sizes) else 0.0
            lows.append(-np.inf if low is None else low / unit - slack)
            highs.append(np.inf if high is None else high / unit + slack)
            starts.append(len(columns))
            columns += [self._columns[name] for name in terms]
            weights += [weight / unit for weight in terms.values()]
        self._rows_passed = len(self.program.rows)
        if lows:
            self.highs.addRows(len(lows), lows, highs, len(columns), starts, columns, weights)


def work(
    send: Callable[[str, Any], None], problem: Problem, start: tuple[int, ...], seed: int
) -> None:
    """Solve the integer program, and send its layouts and bounds. This runs in the child."""
    _RowGeneration(send, problem, start, seed).solve()


def _checked(values: Floats | None) -> Floats:
    if values is None:
        raise RuntimeError("HiGHS finds no solution, though the starting layout is one")
    return values


class _RowGeneration:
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
