"""Branch and bound on pairs of machines, whatever bounds a node. Threads can share one tree."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

from solvers.errors import InputError
from solvers.exact.nodes import Node, OpenNodes
from solvers.exact.open_proof import OpenProof
from solvers.run import Run

Workspace = TypeVar("Workspace")


class SearchTree(ABC, Generic[Workspace]):
    """The search for a layout better than the incumbent, which the run must already have.

    A subclass supplies the relaxation, of which each thread has a workspace, and counts its bounds
    in units of its own. It must number its columns alike for equal problems, so that a proof can
    be taken up in another process. `gains` and `trials` are its pseudo-costs: for each direction
    and column, the summed rise of the bound, and how often that was seen.
    """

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
        """Then its bound stands still, however near the proof is."""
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
        """What is left to do. Other threads may go on working meanwhile."""
        # The nodes come first: those that are gone were pruned by this incumbent, or a worse one.
        nodes, order = self._open.all(), self.run.order
        assert order is not None
        fixed = np.array([node.fixed for node in nodes], dtype=np.int8)
        return OpenProof(
            type(self).__module__,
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
        """Half of what it shares with its sibling."""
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
