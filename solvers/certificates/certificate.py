"""A certificate: the data as exact decimals, the best order, and the tree that bounds all others.

Costs here are exact, and come from the checker's own `StatedPlant`, so the two cannot disagree.
"""

import gzip
import json
import math
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any

from solvers.certificates.checker import (
    FORMAT,
    MOST_BYTES,
    MOST_DIGITS,
    MOST_VALUES,
    StatedPlant,
    verdict,
)
from solvers.model.numbers import PROOF_TOLERANCE, without_noise
from solvers.model.problem import Problem

# The rest of the checker's limits is for the data, and for the leaves that are under way.
MOST_LEAF_BYTES = 0.9 * MOST_BYTES
MOST_RECORDS = MOST_VALUES // 4

# Higher levels take five times as long, for a file that is a tenth smaller.
GZIP_LEVEL = 1
# A bound that is no multiple of a cost step is written with this many digits.
BOUND_DIGITS = 15


def leaf_text(unit: str = "1", cycles: bytes = b"", rules: bytes = b"") -> bytes:
    """A leaf as JSON: the unit of its multipliers, and those of the cycles and the rules."""
    return b'{"unit": %b, "cycles": "%b", "rules": "%b"}' % (unit.encode(), cycles, rules)


class Record:
    """A node. Its `leaf` alone proves the bound `own`; that or its children prove `bound`."""

    __slots__ = ("bound", "children", "leaf", "own", "pair", "parent")

    def __init__(self, parent: "Record | None" = None) -> None:
        self.parent = parent
        self.own = self.bound = Fraction(0)
        self.leaf: bytes | None = None
        self.pair = (0, 0)
        self.children: tuple[Record, ...] = ()


class Records:
    """The tree of records, which any thread may extend.

    A record with no leaf proves only that no cost is negative.
    """

    def __init__(self) -> None:
        self.root = Record()
        self._count = self._bytes = 0
        self._lock = threading.Lock()

    @property
    def is_full(self) -> bool:
        return self._bytes > MOST_LEAF_BYTES or self._count > MOST_RECORDS

    def branch(self, record: Record, a: int, b: int) -> tuple[Record, Record]:
        """The children: with machine a before b, and with b before a."""
        children = Record(record), Record(record)
        with self._lock:
            record.pair, record.children = (a, b), children
            self._count += 2
        return children

    def prove(self, record: Record, bound: Fraction, leaf: bytes) -> None:
        """Keep this leaf if it is the record's best, and drop those above that it makes idle."""
        with self._lock:
            if bound <= record.bound:
                return
            self._set_leaf(record, bound, leaf)
            record.bound = bound
            while (parent := record.parent) is not None:
                bound = min(child.bound for child in parent.children)
                if bound <= parent.bound:
                    return
                self._set_leaf(parent, Fraction(0), None)
                parent.bound, record = bound, parent

    def texts(self, bound: Fraction) -> Iterator[bytes]:
        """The least tree that proves `bound`, each branch followed by its two subtrees."""
        waiting = [self.root]
        while waiting:
            record = waiting.pop()
            if record.own >= bound:
                yield record.leaf or leaf_text()
            else:
                yield b"[%d, %d]" % record.pair
                waiting += record.children[::-1]

    def _set_leaf(self, record: Record, bound: Fraction, leaf: bytes | None) -> None:
        self._bytes += len(leaf or b"") - len(record.leaf or b"")
        record.own, record.leaf = bound, leaf


class Certificate:
    """A proof that a layout is optimal, or of a bound. `write` it, and `verify` the file."""

    def __init__(self, problem: Problem) -> None:
        self._data = _data_of(problem)
        self.plant = StatedPlant(exact_data(problem))
        self.records = Records()
        self.twins: list[list[int]] = []
        self.order: tuple[int, ...] | None = None
        self.cost = Fraction(0)
        self._lock = threading.Lock()

    @property
    def is_optimal(self) -> bool:
        """Whether it proves the order optimal, and not only a bound."""
        return self.records.root.bound > self.cutoff

    @property
    def text(self) -> str:
        """What `verify` will say."""
        return verdict(self.plant, self.cost, self.lower_bound)[1]

    @property
    def lower_bound(self) -> Fraction:
        """What the tree proves of every layout."""
        bound, step = min(self.records.root.bound, self.cost), self.plant.step
        lifted = bound + (self.cost - bound) % step if step else self.cost
        if lifted < self.cost and self.plant.is_stepless(self.cost):
            return Fraction(_decimal(bound, BOUND_DIGITS))
        return lifted

    @property
    def cutoff(self) -> Fraction:
        """Internal: a node whose bound is above this needs no more work."""
        if self.plant.step and self.plant.is_stepless(self.cost):
            return self.cost * (1 - Fraction(PROOF_TOLERANCE))
        return self.cost - self.plant.step if self.plant.step else Fraction(-1)

    def offer(self, order: Sequence[int]) -> Fraction | None:
        """Internal: keep the order if it is the best. Returns its cost, or None against a rule."""
        cost = self.plant.cost(list(order))
        with self._lock:
            if cost is not None and (self.order is None or cost < self.cost):
                self.order, self.cost = tuple(order), cost
        return cost

    def write(
        self, path: str | os.PathLike[str], *, progress: Callable[[float], object] | None = None
    ) -> None:
        """As JSON, gzipped if the name ends in ``.gz``. `progress` gets the share done."""
        lines = self._lines(progress or bool)
        with Path(path).open("wb") as file:
            if Path(path).suffix.lower() != ".gz":
                file.writelines(lines)
                return
            with gzip.GzipFile("", "wb", GZIP_LEVEL, file, mtime=0) as packed:
                packed.writelines(lines)

    def _lines(self, progress: Callable[[float], object]) -> Iterator[bytes]:
        twins = [pair for group in self.twins for pair in pairwise(group)]
        plain = {"format": FORMAT, **self._data, "first": self.plant.first, "order": self.order}
        fields = {key: json.dumps(value) for key, value in plain.items()}
        fields["flows"] = fields["flows"].replace("], ", "],\n ")
        fields["cost"] = f"{_decimal(self.cost):f}"
        fields["lower_bound"] = f"{_decimal(self.lower_bound):f}"
        fields["twins"] = json.dumps(twins)
        yield b"{\n" + "".join(f'"{key}": {text},\n' for key, text in fields.items()).encode()
        yield b'"tree": [\n'
        nodes = list(self.records.texts(min(self.lower_bound, self.records.root.bound)))
        for place, node in enumerate(nodes):
            progress(place / len(nodes))
            yield (b",\n" if place else b"") + node
        yield b"\n]}\n"


def exact_data(problem: Problem) -> dict[str, Any]:
    """The problem as the checker reads it from a certificate."""
    exact = json.loads(json.dumps(_data_of(problem)), parse_float=Decimal)
    return {**exact, "first": problem.origin}


def _data_of(problem: Problem) -> dict[str, Any]:
    rules = [
        {
            "kind": rule.kind,
            "machine": rule.machine,
            **({} if rule.other is None else {"other": rule.other}),
            **({} if rule.value is None else {"value": _plain(rule.value)}),
        }
        for rule in problem.rules
        if rule.kind != "origin"
    ]
    return {
        "lengths": [_plain(length) for length in problem.lengths.tolist()],
        "flows": [[_plain(flow) for flow in row] for row in problem.flows.tolist()],
        "rules": rules,
    }


def _plain(value: float) -> float:
    """The decimal that was meant: a length of 2.1 with a clearance of 0.2 is 2.3."""
    is_whole = value.is_integer() and math.ulp(value) <= 1
    return int(value) if is_whole else without_noise(value)


def _decimal(value: Fraction, digits: int = MOST_DIGITS) -> Decimal:
    return Context(digits, ROUND_FLOOR).divide(value.numerator, value.denominator)
