"""The tree of a proof as it grows, with no more leaves than its bound needs."""

import threading
from collections.abc import Iterator
from fractions import Fraction

from solvers.certificates.checker import MOST_BYTES, MOST_VALUES

# The rest of the checker's limits is for the data, and for the leaves that are under way.
MOST_LEAF_BYTES = 0.9 * MOST_BYTES
MOST_RECORDS = MOST_VALUES // 4


def leaf_text(unit: str = "1", cycles: bytes = b"", rules: bytes = b"") -> bytes:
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
    """Safe to call from any thread. With no leaf, a record proves that no cost is negative."""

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
