"""The thesis's integer program (3.5), stated in PuLP.

The origin is first. For two other machines i < j, the binary ``x_i_j`` is 1 if i comes before j;
in these names, machines count from 1. Goals and limits add the maxima of `GoalForms`, and a binary
``moved_i`` without which machine i must stand where the baseline has it. The number of
vehicles is written in binary digits: ``vehicles_4`` stands for four of them.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations

import numpy as np
import pulp

from solvers.loop.exact.side_rows import GoalForms, LinearForm, RuleRow, rule_rows
from solvers.model.goal import IDLE_WORKLOAD
from solvers.model.numbers import Floats, Longs
from solvers.model.ordering import Ordering, reduce_to_ordering
from solvers.model.problem import Problem

Pair = tuple[int, int]
Terms = list[tuple[pulp.LpVariable, float]]


class IntegerProgram:
    """The variables, to which a caller adds the objective and the rows that it needs.

    With `named`, only pairs with one of those machines get a variable: enough to state rules
    about them, as the order of the rest within a gap does not matter to these.
    """

    def __init__(self, problem: Problem, named: Collection[int] | None = None) -> None:
        self.problem = problem
        self.machines = [machine for machine in range(problem.size) if machine != problem.origin]
        self.named = [machine for machine in self.machines if named is None or machine in named]
        pairs = {(min(i, j), max(i, j)) for i in self.named for j in self.machines if i != j}
        self.pairs = sorted(pairs)
        self.model = pulp.LpProblem("loop_layout", pulp.LpMinimize)
        self.variables = {
            (i, j): self.model.add_variable(f"x_{i + 1}_{j + 1}", cat=pulp.LpBinary)
            for i, j in self.pairs
        }
        self.others: list[pulp.LpVariable] = []
        self.rows: list[pulp.LpConstraint] = []

    def state_goal(self, ordering: Ordering, ceiling: float = math.inf) -> float:
        """The goal's value, constant included, and its limits. Returns the objective's noise.

        Layouts whose value is above `ceiling` may be cut off.
        """
        problem = self.problem
        forms = GoalForms(problem, ordering, problem.origin, ceiling)
        for name, high in forms.maxima:
            self.others.append(self.model.add_variable(name, 0, high if high < math.inf else None))
        columns = [*self.variables.values(), *self.others]

        def stated(form: LinearForm) -> tuple[Terms, float]:
            """Taken from y in [-1, 1] to x = (y + 1) / 2."""
            of_pairs = form.weights * (form.columns < forms.pair_count)
            both = zip(form.columns.tolist(), (form.weights + of_pairs).tolist(), strict=True)
            terms = [(columns[column], weight) for column, weight in both]
            return terms, form.constant - math.fsum(of_pairs.tolist())

        for form in forms.rows:
            terms, constant = stated(form)
            self._constrain(terms, -math.inf, -constant)
        fleet = self._fleet() if forms.workloads else []
        for form in forms.workloads:
            terms, constant = stated(form)
            terms += [(digit, -count) for digit, count in fleet]
            self._constrain(terms, -math.inf, IDLE_WORKLOAD + form.noise - constant)
        terms, constant = stated(forms.objective)
        terms += [(digit, problem.goal.prices.vehicle * count) for digit, count in fleet]
        if problem.goal.counts_moves:
            moves = [self._moved(machine) for machine in range(problem.size)]
            if problem.goal.max_moves is not None:
                self._constrain([(move, 1.0) for move in moves], -math.inf, problem.goal.max_moves)
            if problem.goal.name == "money":
                terms += zip(moves, problem.move_costs.tolist(), strict=True)
        # With a weight of 0, a variable that is in no row still appears in a file.
        weights = dict.fromkeys(columns, 0.0) | dict(terms)
        self.model.setObjective(pulp.LpAffineExpression(weights, constant=constant))
        return forms.objective.noise + max((form.noise for form in forms.rows), default=0.0)

    def add_row(self, row: RuleRow) -> None:
        """Add a row over the ordering variables."""
        terms = [(self.variables[pair], weight) for pair, weight in row.weights.items()]
        self._constrain(terms, row.low, row.high)

    def _constrain(self, terms: Terms, low: float, high: float) -> None:
        for sense, limit in ((pulp.LpConstraintGE, low), (pulp.LpConstraintLE, high)):
            if math.isfinite(limit):
                constraint = pulp.LpConstraint(pulp.LpAffineExpression(terms), sense, rhs=limit)
                self.model.addConstraint(constraint, f"row_{len(self.rows) + 1}")
                self.rows.append(constraint)

    def _fleet(self) -> Terms:
        """Binary digits for the number of vehicles: enough for each load to take a whole lap."""
        problem, vehicles = self.problem, self.problem.goal.vehicles
        assert vehicles is not None
        trips = max(demand.total for demand in problem.each_demand)
        most = math.ceil(vehicles.workload(trips * problem.loop_length, trips))
        counts = [2**digit for digit in range(most.bit_length())]
        digits = [self.model.add_variable(f"vehicles_{each}", cat=pulp.LpBinary) for each in counts]
        self.others += digits
        return list(zip(digits, map(float, counts), strict=True))

    def _moved(self, machine: int) -> pulp.LpVariable:
        problem, lengths = self.problem, self.problem.lengths.tolist()
        lap, home = problem.loop_length, float(problem.homes[machine]) % problem.loop_length
        moved = self.model.add_variable(f"moved_{machine + 1}", cat=pulp.LpBinary)
        self.others.append(moved)
        if machine == problem.origin or math.isnan(home):
            is_away = math.isnan(home) or min(home, lap - home) > problem.placement.slack
            self._constrain([(moved, 1.0)], float(is_away), math.inf)
            return moved
        # Its position is `base` plus the terms: the lengths of the machines before it.
        terms = [(self.variables[k, machine], lengths[k]) for k in self.machines if k < machine]
        terms += [(self.variables[machine, k], -lengths[k]) for k in self.machines if k > machine]
        nearest = (lengths[problem.origin] + lengths[machine]) / 2
        base = nearest + math.fsum(lengths[k] for k in self.machines if k > machine)
        self._constrain([*terms, (moved, min(home + nearest - lap, 0.0))], -math.inf, home - base)
        self._constrain([*terms, (moved, max(home - nearest, 0.0))], home - base, math.inf)
        return moved

    def forbid_cycle(self, first: int, second: int, third: int) -> None:
        """One side of a 3-cycle inequality (3.1): first, second, third, first cannot be."""
        weights: dict[Pair, float] = {}
        for earlier, later in ((first, second), (second, third), (third, first)):
            weights[min(earlier, later), max(earlier, later)] = 1.0 if earlier < later else -1.0
        self.add_row(RuleRow(weights, -math.inf, 2.0 - list(weights.values()).count(-1.0)))

    def forbid_all_cycles(self) -> None:
        """Add every 3-cycle inequality that the variables can state."""
        unnamed = sorted(set(self.machines) - set(self.named))
        triples: list[Iterable[int]] = list(combinations(self.named, 3))
        triples += [(*pair, other) for pair in combinations(self.named, 2) for other in unnamed]
        for first, second, third in triples:
            self.forbid_cycle(first, second, third)
            self.forbid_cycle(first, third, second)

    def forbid_point(self, values: Floats) -> None:
        """Add a no-good cut, which only these values of the ordering variables break."""
        ones = np.rint(values) == 1
        weights = {pair: 1.0 if one else -1.0 for pair, one in zip(self.pairs, ones, strict=True)}
        self.add_row(RuleRow(weights, -math.inf, float(ones.sum()) - 1))

    def values_of(self, order: Sequence[int]) -> Floats:
        """The value of each ordering variable in this order."""
        places = np.argsort(order)
        return np.array([places[i] < places[j] for i, j in self.pairs], dtype=np.float64)

    def precedences(self, values: Floats) -> Floats:
        """The matrix of how far each machine comes before each other; 0 with no variable."""
        matrix = np.zeros((self.problem.size, self.problem.size))
        earlier, later = np.array(self.pairs, dtype=np.int64).reshape(-1, 2).T
        matrix[earlier, later], matrix[later, earlier] = values, 1 - values
        return matrix

    def order_of(self, values: Floats) -> Longs:
        """The layout that these values stand for; if they stand for none, one that is near."""
        keys = self.precedences(values)[self.named].sum(axis=0)
        keys[self.named] += 0.5
        keys[self.problem.origin] = -1
        return np.argsort(keys, kind="stable")


def full_program(problem: Problem) -> IntegerProgram:
    """With goal, limits and rules: about a third of the machines cubed in rows."""
    program = IntegerProgram(problem)
    program.state_goal(reduce_to_ordering(problem))
    program.forbid_all_cycles()
    for row in rule_rows(problem, problem.rules):
        program.add_row(row)
    return program
