"""Placement rules as linear rows in the ordering variables, with the origin first.

A variable ``x[i, j]`` is 1 if i has a lower place than j. Every variable of a rule's rows has
one of the rule's machines in it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import inf

from solvers.problem import Problem
from solvers.rules import DISTANCE_TOLERANCE, Rule

Terms = list[tuple[int, int, float]]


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
        for terms, low, high in _conditions(problem, rule)
    ]


def _conditions(problem: Problem, rule: Rule) -> Iterator[tuple[Terms, float, float]]:
    first, second = rule.machines[0], rule.machines[-1]
    origin, value = problem.origin, rule.value or 0.0
    lengths: list[float] = problem.lengths.tolist()
    loop_length = problem.loop_length
    # Wider than the rules' own tolerance, so that rounding here never excludes a good layout.
    slack = 2 * DISTANCE_TOLERANCE * loop_length
    others = [machine for machine in range(problem.size) if machine not in rule.machines]

    def start_of(machine: int, sign: float) -> Terms:
        return [(k, machine, sign * lengths[k]) for k in range(problem.size) if k != machine]

    def is_between(machine: int) -> Terms:
        """2 if clockwise from `first` one meets `machine` before `second`, and else 1."""
        return [(first, machine, 1.0), (machine, second, 1.0), (second, first, 1.0)]

    match rule.kind:
        case "position":
            yield [(other, first, 1.0) for other in others], value - 1, value - 1
        case "at" if first == origin:
            yield [], min(value, loop_length - value) - lengths[origin] / 2 - slack, inf
        case "at":
            spot = value + lengths[origin] / 2
            yield start_of(first, 1.0), spot - lengths[first] - slack, spot + slack
        case "before":
            yield [(first, second, 1.0)], 1.0, 1.0
        case "next":
            for other in others:
                yield is_between(other), 1.0, 1.0
        case "adjacent":
            # All the other machines are on the same side, whichever that is.
            anchor = origin if origin in others else next(iter(others), None)
            for other in others:
                if anchor is not None and other != anchor:
                    opposite = [(i, j, -weight) for i, j, weight in is_between(anchor)]
                    yield is_between(other) + opposite, 0.0, 0.0
        case "apart" | "within":
            terms = [*start_of(second, 1.0), *start_of(first, -1.0), (second, first, loop_length)]
            rest = (lengths[second] - lengths[first]) / 2
            low, high = (value, loop_length - value) if rule.kind == "apart" else (-inf, value)
            yield terms, low - rest - slack, high - rest + slack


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
