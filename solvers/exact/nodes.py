"""The open nodes of a search tree, shared by its threads."""

import heapq
import itertools
import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# Above this the search goes depth first, which frees nodes as fast as it makes them.
MEMORY_BYTES = 400 * 2**20
NODE_OVERHEAD_BYTES = 1000
WAIT_SECONDS = 0.005
# No thread takes more than this part of the open nodes at once.
PLENTY = 4


class Node(NamedTuple):
    """The layouts that agree with `fixed` and have `sign` in `column`; none is below `bound`.

    The column's value in the parent was `distance` away. That is 0 where `warm`, a tuple of arrays,
    is no parent's state: at the root, which has no sign, and in a proof that was taken up.
    """

    bound: float
    distance: float
    column: int
    sign: int
    fixed: NDArray[np.int8]
    warm: Any


class OpenNodes:
    """Hands out the node of lowest bound, so that the global bound rises, while memory lasts.

    A node stays counted from `take` until `replace`, so `lowest_bound` holds at every moment.
    """

    def __init__(
        self, nodes: list[Node], bytes_of: Callable[[Node], int], *, depth_first: bool = False
    ) -> None:
        self._most_bytes = 0 if depth_first else MEMORY_BYTES
        # Tuples compare far faster than nodes would, and the other threads wait meanwhile.
        self._serials = itertools.count()
        self._heap = sorted((each.bound, 0.0, next(self._serials), each) for each in nodes)
        self._stack: list[Node] = []
        self._in_work: dict[int, Node] = {}
        self._bytes_of = bytes_of
        self._bytes = sum(NODE_OVERHEAD_BYTES + bytes_of(node) for node in nodes)
        self._changed = threading.Condition(threading.Lock())

    def __len__(self) -> int:
        with self._changed:
            return len(self._heap) + len(self._stack) + len(self._in_work)

    @property
    def is_depth_first(self) -> bool:
        return bool(self._stack)

    @property
    def overfull(self) -> bool:
        """Even the depth-first part has grown large: new nodes should share a warm start."""
        return self._bytes > 1.5 * MEMORY_BYTES

    def take(self, count: int = 1) -> list[Node]:
        """`count` nodes if there are plenty, or else one; none if none comes up in a short wait."""
        with self._changed:
            if not (self._heap or self._stack):
                self._changed.wait(WAIT_SECONDS)
            waiting, nodes = len(self._heap) + len(self._stack), []
            for _ in range(count if waiting >= PLENTY * count else min(waiting, 1)):
                nodes.append(self._stack.pop() if self._stack else heapq.heappop(self._heap)[-1])
                self._bytes -= NODE_OVERHEAD_BYTES + self._bytes_of(nodes[-1])
                self._in_work[id(nodes[-1])] = nodes[-1]
            return nodes

    def note_bound(self, node: Node, bound: float) -> None:
        with self._changed:
            self._in_work[id(node)] = node._replace(bound=max(bound, node.bound))

    def replace(self, nodes: list[Node], children: list[Node]) -> None:
        with self._changed:
            for child in children:
                self._bytes += NODE_OVERHEAD_BYTES + self._bytes_of(child)
                if self._stack or self._bytes > self._most_bytes:
                    self._stack.append(child)
                else:
                    entry = (child.bound, child.distance, next(self._serials), child)
                    heapq.heappush(self._heap, entry)
            for node in nodes:
                del self._in_work[id(node)]
            self._changed.notify(len(children))

    def lowest_bound(self) -> float:
        """Infinite once no node is left."""
        with self._changed:
            best = self._heap[0][0] if self._heap else math.inf
            return min([best, *[node.bound for node in (*self._stack, *self._in_work.values())]])

    def all(self) -> list[Node]:
        """Those that wait, and those that are being worked on."""
        with self._changed:
            return [*(entry[-1] for entry in self._heap), *self._stack, *self._in_work.values()]
