"""The thesis's integer program (3.5), stated in PuLP.

The origin is first. For two other machines i < j, the binary ``x_i_j`` is 1 if i comes before j;
in these names, machines count from 1.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations

import numpy as np
import pulp

from solvers.arrays import Floats, Longs
from solvers.exact.rule_rows import Row, rule_rows
from solvers.ordering import Ordering, reduce_to_ordering
from solvers.problem import Problem

Pair = tuple[int, int]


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
        self.rows: list[pulp.LpConstraint] = []

    def set_objective(self, ordering: Ordering) -> None:
        """The layout's cost, constant included."""
        weights = [float(ordering.skew[pair]) for pair in self.pairs]
        # The origin's own pairs add nothing: its row of the skew matrix sums to zero.
        constant = ordering.mean_cost - math.fsum(weights) / 2
        terms = zip(self.variables.values(), weights, strict=True)
        self.model.setObjective(pulp.LpAffineExpression(terms, constant=constant))

    def add_row(self, row: Row) -> None:
        terms = [(self.variables[pair], weight) for pair, weight in row.weights.items()]
        for sense, limit in ((pulp.LpConstraintGE, row.low), (pulp.LpConstraintLE, row.high)):
            if math.isfinite(limit):
                constraint = pulp.LpConstraint(pulp.LpAffineExpression(terms), sense, rhs=limit)
                self.model.addConstraint(constraint, f"row_{len(self.rows) + 1}")
                self.rows.append(constraint)

    def forbid_cycle(self, first: int, second: int, third: int) -> None:
        """One side of a 3-cycle inequality (3.1): first, second, third, first cannot be."""
        weights: dict[Pair, float] = {}
        for earlier, later in ((first, second), (second, third), (third, first)):
            weights[min(earlier, later), max(earlier, later)] = 1.0 if earlier < later else -1.0
        self.add_row(Row(weights, -math.inf, 2.0 - list(weights.values()).count(-1.0)))

    def forbid_all_cycles(self) -> None:
        unnamed = sorted(set(self.machines) - set(self.named))
        triples: list[Iterable[int]] = list(combinations(self.named, 3))
        triples += [(*pair, other) for pair in combinations(self.named, 2) for other in unnamed]
        for first, second, third in triples:
            self.forbid_cycle(first, second, third)
            self.forbid_cycle(first, third, second)

    def forbid_point(self, values: Floats) -> None:
        ones = np.rint(values) == 1
        weights = {pair: 1.0 if one else -1.0 for pair, one in zip(self.pairs, ones, strict=True)}
        self.add_row(Row(weights, -math.inf, float(ones.sum()) - 1))

    def values_of(self, order: Sequence[int]) -> Floats:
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
    """The whole program, with its rules: about a third of the machines cubed in rows."""
    program = IntegerProgram(problem)
    program.set_objective(reduce_to_ordering(problem))
    program.forbid_all_cycles()
    for row in rule_rows(problem, problem.rules):
        program.add_row(row)
    return program
