"""Placement rules as linear rows in the ordering variables, with the origin first.

A variable ``x[i, j]`` is 1 if i has a lower place than j. Every variable of a rule's rows has
one of the rule's machines in it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import inf

from solvers.conditions import Condition, Measure
from solvers.problem import Problem
from solvers.rules import Rule

Terms = list[tuple[int, int, float]]
Inequality = tuple[Terms, float, float]


@dataclass(frozen=True)
class Row:
    """``low <= sum(weight * x[i, j]) <= high``, over pairs with i < j and without the origin."""

    weights: dict[tuple[int, int], float]
    low: float
    high: float


def rule_rows(problem: Problem, rules: Iterable[Rule]) -> list[Row]:
    """Rows that every layout obeying `rules` meets, and that others miss beyond a tolerance."""
    return [
        _row(problem.origin, terms, low, high)
        for rule in rules
        for terms, low, high in _inequalities(problem, rule.condition(problem.placement))
    ]


def _inequalities(problem: Problem, condition: Condition) -> Iterator[Inequality]:
    if condition.range.measure is Measure.POSITION:
        return _of_positions(problem, condition)
    if condition.other is not None and condition.range.lap:
        return _of_neighbours(problem, condition.machine, condition.other, condition.range.outside)
    return _of_places(problem, condition)


def _of_places(problem: Problem, condition: Condition) -> Iterator[Inequality]:
    machine, other, wanted = condition
    if other is not None:
        yield [(machine, other, 1.0)], 1.0, 1.0
    elif not wanted.covers(0, problem.size - 1):
        earlier = [(k, machine, 1.0) for k in range(problem.size) if k != machine]
        yield earlier, wanted.low, wanted.high


def _of_neighbours(
    problem: Problem, first: int, second: int, either_way: bool
) -> Iterator[Inequality]:
    """A row for each other machine, which is far tighter than one row on the two places."""

    def is_between(machine: int, sign: float = 1.0) -> Terms:
        """2 if clockwise from `first` one meets `machine` before `second`, and else 1."""
        return [(first, machine, sign), (machine, second, sign), (second, first, sign)]

    others = [machine for machine in range(problem.size) if machine not in (first, second)]
    for other in others:
        anchor = problem.origin if problem.origin not in (first, second) else others[0]
        if not either_way:
            yield is_between(other), 1.0, 1.0
        elif other != anchor:
            # All the other machines are on the same side, whichever that is.
            yield is_between(other) + is_between(anchor, -1.0), 0.0, 0.0


def _of_positions(problem: Problem, condition: Condition) -> Iterator[Inequality]:
    machine, other, wanted = condition
    lengths: list[float] = problem.lengths.tolist()
    if other is None and machine == problem.origin:
        yield [], 0.0 if wanted.contains(0.0) else 1.0, inf
        return
    first, second = (problem.origin, machine) if other is None else (machine, other)
    # Once more the rules' own tolerance, so that rounding here never excludes a good layout.
    slack = wanted.slack
    low, high = wanted.low, wanted.high
    if wanted.outside:
        nearest = (lengths[first] + lengths[second]) / 2 - slack
        can_be_low, can_be_high = low >= nearest, high <= wanted.lap - nearest
        if can_be_low and can_be_high:
            return  # No row holds both ends of the loop. The rule is checked on each layout.
        low, high = (-inf, low) if can_be_low else (high, inf)

    def start_of(machine: int, sign: float) -> Terms:
        return [(k, machine, sign * lengths[k]) for k in range(problem.size) if k != machine]

    terms = [*start_of(second, 1.0), *start_of(first, -1.0), (second, first, wanted.lap)]
    rest = (lengths[second] - lengths[first]) / 2
    yield terms, (low - rest - slack if low > 0 else -inf), high - rest + slack


def _row(origin: int, terms: Terms, low: float, high: float) -> Row:
    weights: dict[tuple[int, int], float] = defaultdict(float)
    constant = 0.0
    for earlier, later, weight in terms:
        if earlier == origin:
            constant += weight
        elif later == origin:
            continue
        elif earlier < later:
            weights[earlier, later] += weight
        else:
            constant += weight
            weights[later, earlier] -= weight
    kept = {pair: weight for pair, weight in weights.items() if weight}
    return Row(kept, low - constant, high - constant)
