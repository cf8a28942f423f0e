"""The open nodes of a search tree, shared by its threads."""

import heapq
import itertools
import math
import threading

from solvers.exact.visiting import Node

# Above this the search goes depth first, which frees nodes as fast as it makes them.
MEMORY_BYTES = 400 * 2**20
NODE_OVERHEAD_BYTES = 1000
WAIT_SECONDS = 0.005
# No thread takes more than this part of the open nodes at once.
PLENTY = 4


def _bytes_of(node: Node) -> int:
    """Half of what it shares with its sibling: 16 bytes a row and 5 a column."""
    return NODE_OVERHEAD_BYTES + (16 * len(node.warm.rows) + 5 * len(node.fixed)) // 2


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
        self._bytes = _bytes_of(root)
        self._changed = threading.Condition(threading.Lock())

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
                self._bytes -= _bytes_of(nodes[-1])
                self._in_work[id(nodes[-1])] = nodes[-1].bound
            return nodes

    def note_bound(self, node: Node, bound: float) -> None:
        with self._changed:
            self._in_work[id(node)] = max(bound, node.bound)

    def replace(self, nodes: list[Node], children: list[Node]) -> None:
        with self._changed:
            for child in children:
                self._bytes += _bytes_of(child)
                if self._stack or self._bytes > MEMORY_BYTES:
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
            return min([best, *[node.bound for node in self._stack], *self._in_work.values()])
