"""Branch and bound on pairs of machines, whatever bounds a node. Threads can share one tree."""

import heapq
import itertools
import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from solvers.errors import InputError
from solvers.model.numbers import Floats, Longs
from solvers.runtime.run import Run

# Above this the search goes depth first, which frees nodes as fast as it makes them.
MEMORY_BYTES = 400 * 2**20
NODE_OVERHEAD_BYTES = 1000
WAIT_SECONDS = 0.005
# No thread takes more than this part of the open nodes at once.
PLENTY = 4

Workspace = TypeVar("Workspace")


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
        """The lowest bound of any open node, or infinity once none is left."""
        with self._changed:
            best = self._heap[0][0] if self._heap else math.inf
            return min([best, *[node.bound for node in (*self._stack, *self._in_work.values())]])

    def all(self) -> list[Node]:
        """The nodes that wait, and those that are being worked on."""
        with self._changed:
            return [*(entry[-1] for entry in self._heap), *self._stack, *self._in_work.values()]


class OpenProof(NamedTuple):
    """If a layout beats `order`, then a best one lies in one of these subtrees.

    `tree` is the `file_name` of the tree that can take them up. Each has a row in `bounds`, in
    `fixed`, which has a sign or 0 for each of that tree's columns, and in `branches`, which has one
    more column and its sign.
    """

    tree: str
    order: Longs
    bounds: Floats
    fixed: NDArray[np.int8]
    branches: Longs
    pseudo_costs: Floats

    @property
    def size(self) -> int:
        """The number of subtrees."""
        return len(self.bounds)

    @property
    def bound(self) -> float:
        """The value that no layout in them is below."""
        return float(self.bounds.min(initial=math.inf))

    def part(self, rows: Longs) -> "OpenProof":
        """The same proof with only these subtrees."""
        return self._replace(
            bounds=self.bounds[rows], fixed=self.fixed[rows], branches=self.branches[rows]
        )

    def joined(self, others: Sequence["OpenProof"]) -> "OpenProof":
        """The same proof with the subtrees of the others added."""
        parts = [self, *others]
        return self._replace(
            bounds=np.concatenate([each.bounds for each in parts]),
            fixed=np.concatenate([each.fixed for each in parts]),
            branches=np.concatenate([each.branches for each in parts]),
        )


class SearchTree(ABC, Generic[Workspace]):
    """The search for a layout better than the incumbent, which the run must already have.

    A subclass supplies the relaxation, of which each thread has a workspace, and counts its bounds
    in units of its own. It must number its columns alike for equal problems, so that a proof can
    be taken up in another process. `gains` and `trials` are its pseudo-costs: for each direction
    and column, the summed rise of the bound, and how often that was seen.
    """

    # What a checkpoint calls this kind of tree.
    file_name: str

    def __init__(self, run: Run, root: Node, columns: int) -> None:
        assert run.order is not None
        self.run = run
        self.root_bound: float | None = None
        self.gains, self.trials = np.zeros((2, 2, columns))
        self._root = root
        self._open = OpenNodes([root], self._bytes_of)
        self._spare_workspaces: list[Workspace] = []

    @property
    def bound(self) -> float:
        """The value that no layout is below, by this tree alone."""
        # Read first: a layout found in between would have been in a node that is then gone.
        lowest = self._open.lowest_bound()
        return min(self._to_value(lowest), self.run.value)

    @property
    def open_count(self) -> int:
        """How many subtrees are left."""
        return len(self._open)

    @property
    def is_depth_first(self) -> bool:
        """Whether the tree is searched depth first. Its bound then stands still until the end."""
        return self._open.is_depth_first

    def work(self, should_pause: Callable[[], bool] = lambda: False) -> None:
        """Work on nodes until the run is over or it is time to pause."""
        self.run.follow_tree(self)
        workspace = None
        while not (self._is_over() or should_pause()):
            nodes = self._open.take(self._batch_size())
            if not nodes:
                continue
            if workspace is None:
                workspace = self._borrow_workspace()
            children = self._children(workspace, nodes, should_pause)
            if self._open.overfull:
                children = [child._replace(warm=self._root.warm) for child in children]
            self._open.replace(nodes, children)
            self.run.raise_bound(self.bound)
        if workspace is not None:
            self._spare_workspaces.append(workspace)

    def open_proof(self) -> OpenProof:
        """The subtrees that are still open. Other threads may go on working meanwhile."""
        # The nodes come first: those that are gone were pruned by this incumbent, or a worse one.
        nodes, order = self._open.all(), self.run.order
        assert order is not None
        fixed = np.array([node.fixed for node in nodes], dtype=np.int8)
        return OpenProof(
            self.file_name,
            np.array(order),
            np.array([self._to_value(node.bound) for node in nodes]),
            fixed.reshape(len(nodes), len(self._root.fixed)),
            np.array([(node.column, node.sign) for node in nodes], dtype=np.int64).reshape(-1, 2),
            np.array([self.gains, self.trials]),
        )

    def take_up(self, proof: OpenProof, *, depth_first: bool = False) -> None:
        """Work on this proof's subtrees in place of the tree's own. They start cold."""
        if (proof.fixed.shape[1], proof.pseudo_costs.shape[1:]) != (
            len(self._root.fixed),
            self.gains.shape,
        ):
            raise InputError("the saved tree does not fit this problem; name another checkpoint")
        self.gains[:], self.trials[:] = proof.pseudo_costs
        # The way there and back rounds a bound twice, which may not lift it.
        bounds = proof.bounds - 4 * np.abs(np.spacing(np.nan_to_num(proof.bounds, neginf=0.0)))
        nodes = [
            Node(self._to_own_units(bound), 0.0, column, sign, fixed, self._root.warm)
            for bound, (column, sign), fixed in zip(
                bounds.tolist(), proof.branches.tolist(), proof.fixed, strict=True
            )
        ]
        self._open = OpenNodes(nodes, self._bytes_of, depth_first=depth_first)
        self.run.follow_tree(self)
        self.run.raise_bound(self.bound)

    def _borrow_workspace(self) -> Workspace:
        try:
            return self._spare_workspaces.pop()
        except IndexError:
            return self._new_workspace()

    def _is_over(self) -> bool:
        return self.run.over or not self._open

    def _cutoff(self) -> float:
        return self._to_own_units(self.run.cutoff)

    def _note_bound(self, node: Node, bound: float) -> None:
        """Let the user see the bound of a node that is still being worked on."""
        self._open.note_bound(node, bound)
        self.run.raise_bound(self.bound)

    def _batch_size(self) -> int:
        return 1

    @staticmethod
    def _bytes_of(node: Node) -> int:
        """The memory that a node takes, with half of what it shares with its sibling."""
        return (node.fixed.nbytes + sum(part.nbytes for part in node.warm)) // 2

    @abstractmethod
    def _to_value(self, bound: float) -> float:
        """The bound on the goal's value that follows from a node's."""

    @abstractmethod
    def _to_own_units(self, value: float) -> float:
        """The inverse of `_to_value`."""

    @abstractmethod
    def _new_workspace(self) -> Workspace: ...

    @abstractmethod
    def _children(
        self, workspace: Workspace, nodes: list[Node], should_pause: Callable[[], bool]
    ) -> list[Node]:
        """The nodes that cover whatever in these can still beat the incumbent.

        A node that is cut short, by a pause or the end of the run, is its own child.
        """
