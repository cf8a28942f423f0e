"""OR-Tools' solvers for a `Program`: CP-SAT for its rounded rows, SCIP and GLOP for real ones.

Only a child process may import this module, since OR-Tools clashes with highspy.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from ortools.linear_solver import pywraplp

# `cp_model`, which wraps this module, takes a second to import pandas.
from ortools.sat.python import cp_model_helper as cp_sat

from solvers.errors import SolverError
from solvers.mip.program import ROUNDING, Linear, Program, Row, total

# These programs gain less from a long presolve, symmetries and simplified clauses than they cost.
CP_SAT_SETTINGS = (
    "num_workers: 1 absolute_gap_limit: 0 catch_sigint_signal: false "
    "max_presolve_iterations: 1 symmetry_level: 0 use_sat_inprocessing: false"
)
# A small tree is searched in half the time without cuts. A wholly fixed search is a little faster
# still, but can take minutes on a fine grid.
BRANCHING_SETTINGS = "search_branching: PARTIAL_FIXED_SEARCH cut_level: 0 cp_model_probing_level: 0"
# Bounds come from propagation and learned clauses alone, or also from the linear relaxation. A
# proof comes soonest depth first, but the bound rises sooner if the best node is taken first.
WITHOUT_LP = "linearization_level: 0"
DEPTH_FIRST = "linearization_level: 2"
BEST_FIRST = "linearization_level: 2 optimize_with_lb_tree_search: true"
# Letting the relaxation choose the branches halves a proof. But it may slide machines along the
# track a step at a time, which takes minutes on a grid with far more steps than these.
LP_BRANCHING, LP_BRANCHING_STEPS = "search_branching: LP_SEARCH", 2**10
SCIP_SETTINGS = """
numerics/feastol = 1e-9
numerics/dualfeastol = 1e-9
separating/maxrounds = 0
separating/maxroundsroot = 0
presolving/maxrestarts = 0
branching/pscost/priority = 100000
"""
# SCIP takes values within 1e-9 as equal, so its objective is scaled to a range of this size.
SCIP_RANGE = 1e5
# In shares of a row's range. A strict row is met by 1e-11 of the track, which GLOP must notice.
GLOP_SETTINGS = (
    "primal_feasibility_tolerance: 1e-13 dual_feasibility_tolerance: 1e-12 "
    "use_preprocessing: false use_scaling: false"
)


class Minimization(NamedTuple):
    """Make the `objective` least, and branch first on the literals in `branching`, if any.

    Each better solution goes to `take`, until that is false, and each bound to `raise_bound`.
    """

    program: Program
    objective: Linear
    branching: list[Linear]
    seconds: float
    take: Callable[[list[float]], bool]
    raise_bound: Callable[[float], None]


def search_with_cp_sat(task: Minimization, settings: str) -> bool:
    """Search the rounded program. False if it has no solution."""
    program, solver, parameters = task.program, cp_sat.SolveWrapper(), cp_sat.SatParameters()
    model, objective = _rounded_model(program), program.rounded(task.objective * -1)
    model.objective.vars.extend(list(objective.coefficients))
    model.objective.coeffs.extend([-each for each in objective.coefficients.values()])
    parameters.merge_text_format(f"{CP_SAT_SETTINGS} {settings}")
    parameters.max_time_in_seconds = task.seconds
    if task.branching:
        parameters.merge_text_format(BRANCHING_SETTINGS)
        literals = [at for each in task.branching for at in each.terms]
        literals += [at for at, each in enumerate(program.variables) if not each.grid]
        # Rides come before positions, or a layout would be tried at each step along the track.
        continuous = [at for at, each in enumerate(program.variables) if each.grid][::-1]
        for variables, choice in ((literals, "MAX_VALUE"), (continuous, "LOWER_HALF")):
            strategy = model.search_strategy.add()
            strategy.merge_text_format(f"domain_reduction_strategy: SELECT_{choice}")
            strategy.variables.extend(variables)
    steps = [grid.step if grid else 1.0 for _, grid in program.variables]

    class Solutions(cp_sat.SolutionCallback):  # type: ignore[misc]
        def OnSolutionCallback(self) -> None:
            both = zip(self.Response().solution, steps, strict=True)
            if not task.take([whole * step for whole, step in both]):
                solver.stop_search()

    def take_bound(whole: float) -> None:
        task.raise_bound(whole * objective.unit - objective.rest)

    solver.set_parameters(parameters)
    solver.add_solution_callback(solutions := Solutions())
    solver.add_best_bound_callback(take_bound)
    response = solver.solve(model)
    solver.clear_solution_callback(solutions)
    if response.status == cp_sat.CpSolverStatus.MODEL_INVALID:
        raise SolverError(f"CP-SAT refused the program: {response.solution_info}")
    if response.status == cp_sat.CpSolverStatus.OPTIMAL:
        take_bound(response.inner_objective_lower_bound)
    return bool(response.status != cp_sat.CpSolverStatus.INFEASIBLE)


def _rounded_model(program: Program) -> cp_sat.CpModelProto:
    model = cp_sat.CpModelProto()
    for index in range(len(program.variables)):
        model.variables.add().domain.extend([0, program.steps_of(index)])
    for row in program.rows:
        coefficients, least = program.rounded_row(row)
        added = model.constraints.add()
        added.enforcement_literal.extend([at if on else ~at for at, on in row.when.items()])
        linear = added.linear
        linear.vars.extend(list(coefficients))
        linear.coeffs.extend(list(coefficients.values()))
        linear.domain.extend([least, 2**63 - 1])
    for intervals in program.disjoint:
        first = len(model.constraints)
        for interval in intervals:
            added, (start, size) = model.constraints.add(), program.rounded_interval(interval)
            literal = interval.is_present.terms.items()
            added.enforcement_literal.extend([at if sign > 0 else ~at for at, sign in literal])
            added.interval.size.offset = size
            for end, offset in ((added.interval.start, start), (added.interval.end, start + size)):
                end.vars.extend(list(interval.centre.terms))
                end.coeffs.append(1)
                end.offset = offset
        indices = list(range(first, len(model.constraints)))
        model.constraints.add().no_overlap.intervals.extend(indices)
    return model


def search_with_scip(task: Minimization) -> bool:
    """Search the real program in floating point. False if it has no solution.

    This is for programs whose rounded rows leave thin slivers. SCIP speaks only when it has ended.
    """
    program, solver = task.program, pywraplp.Solver.CreateSolver("SCIP")
    spans = [high if grid else 1.0 for high, grid in program.variables]
    columns = [solver.Var(0, 1 if grid else high, not grid, "") for high, grid in program.variables]
    for priority, literal in enumerate(task.branching[::-1], 1):
        for at in literal.terms:
            columns[at].SetBranchingPriority(priority)

    def state(line: pywraplp.Constraint | pywraplp.Objective, of: Linear, size: float) -> float:
        unit = max((abs(each) * spans[at] for at, each in of.terms.items()), default=0.0) / size
        for at, each in of.terms.items():
            line.SetCoefficient(columns[at], each * spans[at] / (unit or 1.0))
        return unit or 1.0

    for row in program.rows:
        unmet = (Linear(on, {at: -1.0 if on else 1.0}) for at, on in row.when.items())
        surplus = row.surplus - total(unmet) * min(program.range_of(row.surplus)[0], 0.0)
        line = solver.Constraint()
        line.SetLb(-surplus.constant / state(line, surplus, 1.0))
    unit = state(solver.Objective(), task.objective, SCIP_RANGE)
    solver.SetSolverSpecificParametersAsString(SCIP_SETTINGS)
    if task.seconds < math.inf:
        solver.SetTimeLimit(1 + math.floor(1000 * task.seconds))
    settings = pywraplp.MPSolverParameters()
    settings.SetDoubleParam(settings.RELATIVE_MIP_GAP, 0.0)
    status = solver.Solve(settings)
    if status in (solver.OPTIMAL, solver.FEASIBLE):
        task.take([at.solution_value() * span for at, span in zip(columns, spans, strict=True)])
        task.raise_bound(solver.Objective().BestBound() * unit + task.objective.constant)
    elif status not in (solver.INFEASIBLE, solver.NOT_SOLVED):
        raise SolverError(f"SCIP ended with the status {status}")
    return bool(status != solver.INFEASIBLE)


class Polished(NamedTuple):
    """The best `values` with the integer variables held, or None if there are none.

    The objective is at least `bound` in every solution in which no variable of the `support` has
    left its value in the direction given there, 1 or -1.
    """

    values: list[float] | None
    bound: float
    support: dict[int, int]


def polish(
    program: Program, objective: Linear, held: list[float], gap: float = 0.0, give: float = 0.0
) -> Polished:
    """Solve the linear program that is left with the integer variables as in `held`.

    Strict rows must be met by `gap`, and the others may use this share of their `give`.
    """
    rows = [
        row._replace(surplus=row.surplus + (-gap if row.is_strict else give * row.give))
        for row in program.rows
        if not row.is_implied and all(held[at] == on for at, on in row.when.items())
    ]
    values, duals = _solve_linear(program, rows, objective, held)
    if values is not None:
        return Polished(values, *_lagrangian(program, rows, duals, objective, held))
    _, duals = _solve_linear(program, rows, None, held)
    shortfall, support = _lagrangian(program, rows, duals, Linear(), held)
    return Polished(None, math.inf if shortfall > 0 else -math.inf, support)


def _solve_linear(
    program: Program, rows: list[Row], objective: Linear | None, held: list[float]
) -> tuple[list[float] | None, dict[int, float]]:
    """The values, and the duals by row. With no objective, the largest shortfall is made least."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.SetSolverSpecificParametersAsString(GLOP_SETTINGS)
    # Each column is a share of its variable's range, so that all numbers are near 1.
    spans = {at: high for at, (high, grid) in enumerate(program.variables) if grid}
    start = [0.0 if at in spans else each for at, each in enumerate(held)]
    columns = {at: solver.NumVar(0.0, 1.0, "") for at in spans}
    shortfall = solver.NumVar(0.0, solver.infinity() if objective is None else 0.0, "")

    def state(line: pywraplp.Constraint | pywraplp.Objective, expression: Linear) -> float:
        terms = {at: each * spans[at] for at, each in expression.terms.items() if at in spans}
        scale = max(map(abs, terms.values()), default=0.0) or 1.0
        for at, each in terms.items():
            line.SetCoefficient(columns[at], each / scale)
        line.SetCoefficient(shortfall, 1.0)
        return scale

    lines = {}
    for number, row in enumerate(rows):
        is_constant = not any(at in spans for at in row.surplus.terms)
        if not is_constant or row.surplus.at(start) < -row.give:
            line = solver.Constraint()
            lines[number] = line, (scale := state(line, row.surplus))
            line.SetLb(-row.surplus.at(start) / scale)
    unit = state(solver.Objective(), objective or Linear())
    if solver.Solve() != solver.OPTIMAL:
        return None, {}
    for at, column in columns.items():
        start[at] = column.solution_value() * spans[at]
    duals = {number: line.dual_value() * unit / scale for number, (line, scale) in lines.items()}
    return start, {number: dual for number, dual in duals.items() if dual > 0}


def _lagrangian(
    program: Program, rows: list[Row], duals: dict[int, float], objective: Linear, held: list[float]
) -> tuple[float, dict[int, int]]:
    """The bound that any positive duals prove, and the integer variables on which it rests."""
    parts = [objective, *(rows[number].surplus * -dual for number, dual in duals.items())]
    reduced = total(parts)
    noise = ROUNDING * sum(max(map(abs, program.range_of(part))) for part in parts)
    support = {at: -1 if on else 1 for number in duals for at, on in rows[number].when.items()}
    bound = reduced.constant - noise / 16
    for at, cost in reduced.terms.items():
        high, grid = program.variables[at]
        value = 0.0 if cost > 0 else high
        if grid is None and abs(cost * (held[at] - value)) > noise:
            value, support[at] = held[at], -1 if cost > 0 else 1
        bound += cost * value
    return bound, support
