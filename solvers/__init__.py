"""Solvers for the Directed Circular Facility Layout Problem.

The names in ``__all__`` are the public interface. Submodules are internal and may change.
"""

from solvers.errors import InputError, SolverError
from solvers.methods import METHODS
from solvers.problem import Problem
from solvers.result import Progress, Result, Status
from solvers.rules import Rule
from solvers.solve import row_cost, solve, solve_row
from solvers.track import Station, Track

__all__ = [
    "METHODS",
    "InputError",
    "Problem",
    "Progress",
    "Result",
    "Rule",
    "SolverError",
    "Station",
    "Status",
    "Track",
    "row_cost",
    "solve",
    "solve_row",
]
