"""Solvers for the Directed Circular Facility Layout Problem.

The names in ``__all__`` are the public interface. Submodules are internal and may change.
"""

from solvers.cells.cell import Cell
from solvers.cells.kinds import compare_kinds
from solvers.cells.splitting import Split, split
from solvers.certificates.certifying import verify
from solvers.demand import Demand
from solvers.errors import InputError, SolverError
from solvers.goal import Goal, Vehicles
from solvers.methods import METHODS
from solvers.plans.pricing import LayoutPlan
from solvers.plans.search import solve_plan
from solvers.problem import Problem
from solvers.result import Progress, Result, Status
from solvers.rules import Rule
from solvers.solve import solve
from solvers.track import Station, Track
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
