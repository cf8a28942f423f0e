"""Solvers for the Directed Circular Facility Layout Problem.

The names in ``__all__`` are the public interface. Submodules are internal and may change.
"""

from solvers.errors import InputError, SolverError
from solvers.methods import METHODS
from solvers.problem import Problem
from solvers.result import Progress, Result, Status
from solvers.row.cost import row_cost
from solvers.row.solve import solve_row
from solvers.rules import Rule
from solvers.solve import solve

__all__ = [
    "METHODS",
    "InputError",
    "Problem",
    "Progress",
    "Result",
    "Rule",
    "SolverError",
    "Status",
    "row_cost",
    "solve",
    "solve_row",
]
