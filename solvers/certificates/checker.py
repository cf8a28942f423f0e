"""Checks a certificate for a layout on a packed one-way loop, in exact arithmetic.

    python checker.py FILE      # Exit status 0 if it proves its order optimal, and else 2.

Write [a<b] for 1 if machine a comes before b, clockwise from the machine `first`, and else 0. The
cost is linear in these, and so is each row ``low <= sum <= high`` that all layouts meet. Adding
``m * (sum - high)`` for m > 0, or ``m * (sum - low)`` for m < 0, makes no layout dearer. Then let
each undecided pair go its cheaper way: that bounds all layouts of a leaf of the tree.
"""

import gzip
import json
import sys
import zlib
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, combinations
from math import gcd, lcm
from pathlib import Path
from typing import Any

FORMAT = "dcflp-certificate-1"
MOST_BYTES, MOST_VALUES = 500_000_000, 3_000_000
MOST_MACHINES, MOST_RULES, MOST_DIGITS = 500, 2000, 600
SLACK = Fraction(1, 10**11)  # A rule's distance counts as met within this share of the loop.
Row = tuple[list[tuple[int, int, Any]], Any, Any]  # Terms (a, b, weight of [a<b]), low and high.


class Refusal(Exception):
    """The file is no certificate, or does not prove what it says."""


def need(condition: object, complaint: str) -> None:
    if not condition:
        raise Refusal(complaint)


def number(value: Any, what: str) -> Any:
    need(type(value) in (int, Decimal) and value >= 0, f"{what} must be a number from 0")
    _, digits, exponent = Decimal(value).as_tuple()
    need(len(digits) + abs(int(exponent)) <= MOST_DIGITS, f"{what} has too many digits")
    return value if type(value) is int else Fraction(value)


class StatedPlant:
    """The data. An order costs `constant`, plus ``unit * costs[a][b]`` for each a before b."""

    def __init__(self, file: dict[str, Any]) -> None:
        n = self.size = len(file["lengths"])
        need(0 < n <= MOST_MACHINES, f"it must have 1 to {MOST_MACHINES} machines")
        need([len(row) for row in file["flows"]] == [n] * n, f"the flows must be {n} x {n}")
        lengths = [number(length, "a length") for length in file["lengths"]]
        flows = [[number(flow, "a flow") for flow in row] for row in file["flows"]]
        need(all(lengths), "a length is 0")
        per_length = lcm(*(length.denominator for length in lengths))
        per_flow = lcm(*(flow.denominator for row in flows for flow in row))
        whole = [int(length * per_length) for length in lengths]
        flows = [[int(flow * per_flow) for flow in row] for row in flows]
        self.unit, lap = Fraction(1, per_length * per_flow), sum(whole)
        # The centre of b is at length[b] / 2 + the sum of length[a] * [a<b]. A flow from a to b
        # rides centre[b] - centre[a] + lap * [b<a]. So each centre counts inflow - outflow times.
        net = [sum(flows[a][b] - flows[b][a] for a in range(n)) for b in range(n)]
        self.constant = self.unit * sum(whole[b] * net[b] for b in range(n)) / 2
        self.costs = [[whole[a] * net[b] + lap * flows[b][a] for b in range(n)] for a in range(n)]
        self.skew = [[self.costs[a][b] - self.costs[b][a] for b in range(n)] for a in range(n)]
        self.step = self.unit * gcd(*(gcd(*row) for row in self.skew))  # Costs differ by multiples.
        self.first, self.lap = self.machine(file["first"]), Fraction(lap, per_length)
        self.shares = [Fraction(length, lap) for length in whole]
        need(len(file["rules"]) <= MOST_RULES, f"it must have at most {MOST_RULES} rules")
        self.rows = [row for rule in file["rules"] for row in self.rows_of(**rule)]

    def machine(self, index: Any) -> int:
        need(type(index) is int and 0 <= index < self.size, f"there is no machine {index!a:.20}")
        return int(index)

    def rows_of(self, kind: str, machine: int, other: Any = None, value: Any = 0) -> Iterator[Row]:
        """Rows that a layout meets exactly if it obeys the rule. Distances are shares of a lap."""
        a, value = self.machine(machine), number(value, "a rule's value")
        b = self.first if kind in ("position", "at", "fixed") else self.machine(other)
        need(a != b or kind in ("position", "at", "fixed"), "a rule names one machine twice")
        others, share = [k for k in range(self.size) if k not in (a, b)], value / self.lap

        def cycle(k: int, sign: int) -> list[tuple[int, int, int]]:
            return [(a, k, sign), (k, b, sign), (b, a, sign)]  # 2 if k is on the way from a to b.

        if kind == "position":
            yield [(k, a, 1) for k in range(self.size)], value - 1, value - 1
        elif kind == "before":
            yield [(a, b, 1)], 1, 1
        elif kind == "next":
            yield from ((cycle(k, 1), 1, 1) for k in others)
        elif kind == "adjacent":  # All the others are on the same side.
            yield from ((cycle(k, 1) + cycle(others[0], -1), 0, 0) for k in others[1:])
        elif kind == "apart":
            yield self.distance(a, b, share, 1 - share)
        elif kind == "within":
            yield self.distance(a, b, 0, min(share, 1))
        else:
            need(kind in ("at", "fixed"), f"there is no rule {kind!a:.20}")
            reach = self.shares[a] / 2 if kind == "at" else 0
            nearest = (self.shares[a] + self.shares[b]) / 2 - SLACK
            need(a == b or reach - min(share, 1 - share) < nearest, "a spot is too near the origin")
            share -= round(share) if a == b else 0
            yield self.distance(b, a, share - reach, share + reach)

    def distance(self, a: int, b: int, low: Any, high: Any) -> Row:
        """Clockwise from the centre of a to that of b."""
        terms = [(k, b, share) for k, share in enumerate(self.shares)]
        terms += [(k, a, -share) for k, share in enumerate(self.shares)]
        rest = (self.shares[b] - self.shares[a]) / 2
        return [*terms, (b, a, 1)], low - SLACK - rest, high + SLACK - rest

    def cost(self, order: list[int]) -> Fraction | None:
        """None if the order breaks a rule. It may start anywhere on the loop."""
        need(sorted(map(self.machine, order)) == [*range(self.size)], "the order is no layout")
        order = order[order.index(self.first) :] + order[: order.index(self.first)]
        places = {machine: place for place, machine in enumerate(order)}
        for terms, low, high in self.rows:
            if not low <= sum(weight for a, b, weight in terms if places[a] < places[b]) <= high:
                return None
        pairs = sum(self.costs[a][b] for a, b in combinations(order, 2))
        return Fraction(self.constant + self.unit * pairs)

    def is_stepless(self, cost: Fraction) -> bool:
        """Whether the data has so many decimals that its step is lost in the cost."""
        return self.unit < 1 and self.step * 10**12 < cost

    def shape(self, machine: int) -> list[int]:
        """Twins have the same: they gain alike, but for a factor, from passing any machine."""
        divisor = gcd(*self.skew[machine]) or 1
        return [entry // divisor for entry in self.skew[machine]]

    def bound(self, after: list[int], leaf: dict[str, Any]) -> Fraction:
        """No layout costs less that has b after a wherever bit b of ``after[a]`` is set."""
        n, offset = self.size, 0
        added: list[list[Any]] = [[0] * n for _ in range(n)]
        for index, m in multipliers(leaf["cycles"], n**3):  # 1 <= [a<b] + [b<c] + [c<a] <= 2
            a, b, c = index // n // n, index // n % n, index % n
            if not a < b < c:
                raise Refusal("a multiplier belongs to no three machines")
            added[a][b] += m
            added[b][c] += m
            added[c][a] += m
            offset -= 2 * m if m > 0 else m
        for index, m in multipliers(leaf["rules"], len(self.rows)):
            terms, low, high = self.rows[index]
            offset -= m * (high if m > 0 else low)
            for a, b, weight in terms:
                added[a][b] += m * weight
        up, down = (number(leaf["unit"], "a leaf's unit") / self.unit).as_integer_ratio()
        total = 0
        for a, b in combinations(range(n), 2):
            ab = down * self.costs[a][b] + up * added[a][b]
            ba = down * self.costs[b][a] + up * added[b][a]
            total += ab if after[a] >> b & 1 else ba if after[b] >> a & 1 else min(ab, ba)
        return Fraction(self.constant + self.unit * (total + up * offset) / down)


def multipliers(text: str, count: int) -> Iterator[tuple[int, int]]:
    """The text has two whole numbers for each: how far its row's index is on, and its value."""
    need(text.count(" ") < min(2 * count + 1, 10 * MOST_VALUES), "a leaf has too many multipliers")
    numbers = list(map(int, text.split(" "))) if text else []
    indices = list(accumulate(numbers[::2]))
    need(not text or 0 <= min(indices) <= max(indices) < count, "a multiplier belongs to no row")
    return zip(indices, numbers[1::2], strict=True)


def decide(after: list[int], a: int, b: int) -> list[int]:
    """Put a before b. So a and all before it come before b and all after it."""
    later = after[b] | 1 << b
    return [bits | later if k == a or bits >> a & 1 else bits for k, bits in enumerate(after)]


def leaves(plant: StatedPlant, file: dict[str, Any]) -> Iterator[tuple[list[int], Any]]:
    """Each leaf with what is decided on the way to it. Together they hold an optimal layout."""
    root = [0] * plant.size
    root[plant.first] = 2**plant.size - 1 - 2**plant.first
    need(len(file["twins"]) < plant.size and not (file["twins"] and plant.rows), "wrong twins")
    for a, b in (map(plant.machine, pair) for pair in file["twins"]):
        are_twins = plant.first not in (a, b) and plant.shape(a) == plant.shape(b)
        need(a < b and are_twins, f"machines {a} and {b} are no twins")
        root = decide(root, a, b)
    unproven = [root]
    for place, node in enumerate(file["tree"]):
        need(unproven, f"node {place} comes after the end of the tree")
        after = unproven.pop()
        if type(node) is dict:
            yield after, node
            continue
        a, b = map(plant.machine, node)
        is_open = a != b and not (after[a] >> b | after[b] >> a) & 1
        need(is_open, f"node {place} branches on a pair that is decided")
        unproven += [decide(after, b, a), decide(after, a, b)]
    need(not unproven, "the tree lacks a leaf, so it does not cover all layouts")


def check(file: dict[str, Any], watch: Callable[[float], object]) -> tuple[bool, str]:
    need(file["format"] == FORMAT, f"its format is not {FORMAT}")
    plant = StatedPlant(file)
    if (cost := plant.cost(file["order"])) is None:
        raise Refusal("the order breaks a rule")
    error = abs(number(file["cost"], "the cost") - cost)
    need(error <= plant.is_stepless(cost) * cost / 10**15, f"the order costs {shown(cost)}")
    claim, count = number(file["lower_bound"], "the bound"), len(file["tree"]) // 2 + 1
    for place, (after, leaf) in enumerate(leaves(plant, file)):
        watch(place / count)
        bound = max(plant.bound(after, leaf), Fraction(0))
        bound += (cost - bound) % plant.step if plant.step else 0  # Up to a cost that can occur.
        need(bound >= claim, f"leaf {place} proves only {shown(bound)}, not {shown(claim)}")
    return verdict(plant, cost, claim)


def verdict(plant: StatedPlant, cost: Fraction, claim: Fraction) -> tuple[bool, str]:
    optimal = f"the order is optimal{' under its rules' if plant.rows else ''}, at a cost of"
    if claim >= cost or (plant.is_stepless(cost) and claim >= cost - cost / 10**9):
        tolerance = " within 1e-9, as the data has no cost step" if claim < cost else ""
        return True, f"Proven{tolerance}: {optimal} {shown(cost)}."
    return False, f"Only a bound is proven: {shown(claim)}. The order costs {shown(cost)}."


def shown(value: Any) -> str:
    return str(Decimal(value.numerator) / value.denominator)


def read(path: Path) -> Any:
    need(path.stat().st_size <= MOST_BYTES, f"it is larger than {MOST_BYTES:,} bytes")
    with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as stream:
        data = stream.read(MOST_BYTES + 1)
    need(len(data) <= MOST_BYTES, f"unpacked, it is larger than {MOST_BYTES:,} bytes")
    need(data.count(b",") + data.count(b"[") <= MOST_VALUES, "it has too many values")
    return json.loads(data, parse_float=Decimal)


def verify(path: Path, watch: Callable[[float], object] = bool) -> tuple[bool, str, Any]:
    """Whether the file proves its order optimal, a sentence, and its content unless refused."""
    try:
        return *check(file := read(path), watch), file
    except (Refusal, OSError, EOFError, zlib.error) as error:
        return False, f"Refused: {getattr(error, 'strerror', None) or error}.", None
    except KeyError as error:
        return False, f"Refused: it lacks {error}.", None
    except (ValueError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
        return False, f"Refused: it is damaged, or no certificate ({error}).", None


if __name__ == "__main__":
    is_optimal, sentence, _ = verify(Path(sys.argv[1])) if sys.argv[1:] else (False, __doc__, None)
    print(sentence)
    sys.exit(0 if is_optimal else 2)
