"""Hands a PuLP program to HiGHS, and keeps the two in step as rows are added.

PuLP's own bridge has no warm start, and calls a run that was cut short optimal.
"""

import highspy
import numpy as np

from solvers.arrays import Floats
from solvers.exact.ilp_model import IntegerProgram

Status = highspy.HighsModelStatus

# HiGHS loses weights that are far below a row's largest. Such a row is loosened to stay valid.
WIDE_SPREAD, WIDE_SLACK = 1e6, 1e-5


class Bridge:
    """The objective, if the program has one, goes over times `scale` and without its constant.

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
