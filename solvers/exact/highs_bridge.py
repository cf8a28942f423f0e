"""Hands a PuLP program to HiGHS, and keeps the two in step as rows are added.

PuLP's own bridge has no warm start, and calls a run that was cut short optimal.
"""

import highspy
import numpy as np

from solvers.arrays import Floats
from solvers.exact.ilp_model import IntegerProgram

Status = highspy.HighsModelStatus


class Bridge:
    """The objective, if the program has one, goes over times `scale` and without its constant."""

    def __init__(self, program: IntegerProgram, scale: float = 1.0, seed: int = 0) -> None:
        self.program = program
        self.highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "random_seed": seed % 2**31}
        for name, value in {**options, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}.items():
            self.highs.setOptionValue(name, value)
        variables = list(program.variables.values())
        self._columns = {variable.name: column for column, variable in enumerate(variables)}
        self._all = np.arange(len(variables), dtype=np.int32)
        self._rows_passed = 0
        self._contradicted = False
        objective = program.model.objective or {}
        costs = np.array([scale * objective.get(variable, 0.0) for variable in variables])
        self.highs.addVars(len(variables), np.zeros(len(variables)), np.ones(len(variables)))
        self.highs.changeColsCost(len(variables), self._all, costs)

    def require_integers(self) -> None:
        kinds = np.full(len(self._all), highspy.HighsVarType.kInteger)
        self.highs.changeColsIntegrality(len(self._all), self._all, kinds)

    def solve(self, start: Floats | None = None) -> Floats | None:
        """The optimal values, or None if there are none. Any other end is an error."""
        self._pass_rows()
        if self._contradicted:
            return None
        if not len(self._all):
            return np.zeros(0)
        if start is not None:
            self.highs.setSolution(len(self._all), self._all, start)
        self.highs.run()
        status = self.highs.getModelStatus()
        if status == Status.kInfeasible:
            return None
        if status != Status.kOptimal:
            raise RuntimeError(f"HiGHS ended with '{self.highs.modelStatusToString(status)}'")
        return np.array(self.highs.getSolution().col_value)

    def _pass_rows(self) -> None:
        lows, highs, starts = [], [], []
        columns: list[int] = []
        weights: list[float] = []
        for row in self.program.rows[self._rows_passed :]:
            # In units of its largest weight, a row is judged alike whatever the length unit is.
            unit = max(map(abs, row.values()), default=0.0)
            if not unit:
                self._contradicted |= not row.valid()
                continue
            low, high = row.getLb(), row.getUb()
            lows.append(-np.inf if low is None else low / unit)
            highs.append(np.inf if high is None else high / unit)
            starts.append(len(columns))
            columns += [self._columns[variable.name] for variable in row.keys()]  # noqa: SIM118
            weights += [weight / unit for weight in row.values()]
        self._rows_passed = len(self.program.rows)
        if lows:
            self.highs.addRows(len(lows), lows, highs, len(columns), starts, columns, weights)
