"""The open nodes of a search tree, shared by its threads."""

import heapq
import itertools
import math
import threading
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Floats
from solvers.exact.cycle_lp import CycleLp, Indices, Signs

# Above this the search goes depth first, which frees nodes as fast as it makes them.
MEMORY_BYTES = 400 * 2**20
NODE_OVERHEAD_BYTES = 1000
WAIT_SECONDS = 0.005


@dataclass(frozen=True)
class WarmStart:
    """Where a parent's projections had got to. Single precision is plenty for a start."""

    centres: NDArray[np.float32]
    rows: Indices
    multipliers: NDArray[np.float32]
    side_multipliers: Floats

    @classmethod
    def of(cls, lp: CycleLp) -> "WarmStart":
        count = lp.row_count[0]
        return cls(
            lp.centres.astype(np.float32),
            lp.rows[:count].copy(),
            lp.multipliers[:count].astype(np.float32),
            lp.side_multipliers.copy(),
        )

    def load_into(self, lp: CycleLp) -> None:
        count = lp.row_count[0] = len(self.rows)
        lp.centres[:] = self.centres
        lp.rows[:count] = self.rows
        lp.multipliers[:count] = self.multipliers
        lp.side_multipliers[:] = self.side_multipliers


@dataclass(eq=False, frozen=True, slots=True)
class Node:
    """The layouts that agree with `fixed` and have `sign` in `column`; none is below `bound`.

    The column's value in the parent was `distance` away. The root has no sign.
    """

    bound: float
    distance: float = 0.0
    column: int = 0
    sign: int = 0
    fixed: Signs = field(kw_only=True)
    warm: WarmStart = field(kw_only=True)

    @property
    def bytes(self) -> int:
        """Half of what it shares with its sibling: 16 bytes a row and 5 a column."""
        return NODE_OVERHEAD_BYTES + (16 * len(self.warm.rows) + 5 * len(self.fixed)) // 2


class OpenNodes:
    """Hands out the node of lowest bound, so that the global bound rises, while memory lasts.

    A node stays counted from `take` until `replace`, so `lowest_bound` holds at every moment.
    """

    def __init__(self, root: Node) -> None:
        # Tuples compare far faster than nodes would, and the other threads wait meanwhile.
        self._heap = [(root.bound, root.distance, 0, root)]
        self._serials = itertools.count(1)
        self._stack: list[Node] = []
        self._in_work: dict[int, float] = {}
        self._bytes = root.bytes
        self._changed = threading.Condition(threading.Lock())

    @property
    def overfull(self) -> bool:
        """Even the depth-first part has grown large: new nodes should share a warm start."""
        return self._bytes > 1.5 * MEMORY_BYTES

    def take(self) -> Node | None:
        """A node to work on, or None if none has come up after a short wait."""
        with self._changed:
            if not (self._heap or self._stack):
                self._changed.wait(WAIT_SECONDS)
                if not (self._heap or self._stack):
                    return None
            node = self._stack.pop() if self._stack else heapq.heappop(self._heap)[-1]
            self._bytes -= node.bytes
            self._in_work[id(node)] = node.bound
            return node

    def note_bound(self, node: Node, bound: float) -> None:
        with self._changed:
            self._in_work[id(node)] = max(bound, node.bound)

    def replace(self, node: Node, children: list[Node]) -> None:
        with self._changed:
            for child in children:
                self._bytes += child.bytes
                if self._stack or self._bytes > MEMORY_BYTES:
                    self._stack.append(child)
                else:
                    entry = (child.bound, child.distance, next(self._serials), child)
                    heapq.heappush(self._heap, entry)
            del self._in_work[id(node)]
            self._changed.notify(len(children))

    def lowest_bound(self) -> float:
        """Infinite once no node is left."""
        with self._changed:
            best = self._heap[0][0] if self._heap else math.inf
            return min([best, *[node.bound for node in self._stack], *self._in_work.values()])
