"""Solvers for the Directed Circular Facility Layout Problem.

The names in ``__all__`` are the public interface. Submodules are internal and may change.
"""

from solvers.certificates.certify import verify
from solvers.errors import InputError, SolverError
from solvers.grouping.kinds import compare_kinds
from solvers.grouping.split import Split, split
from solvers.methods import METHODS
from solvers.model.cells import Cell
from solvers.model.demand import Demand
from solvers.model.goal import Goal, Vehicles
from solvers.model.problem import Problem
from solvers.model.rules import Rule
from solvers.model.track import Shortcut, Station, Track
from solvers.plans.plan import LayoutPlan
from solvers.plans.search import solve_plan
from solvers.result import Progress, Result, Status
from solvers.solve import solve
from solvers.trade_offs import TradeOff, trade_off

__all__ = [
    "METHODS",
    "Cell",
    "Demand",
    "Goal",
    "InputError",
    "LayoutPlan",
    "Problem",
    "Progress",
    "Result",
    "Rule",
    "Shortcut",
    "SolverError",
    "Split",
    "Station",
    "Status",
    "Track",
    "TradeOff",
    "Vehicles",
    "compare_kinds",
    "solve",
    "solve_plan",
    "split",
    "trade_off",
    "verify",
]
