"""The part of a proof that is still to do, in a form that can be saved, split and sent away."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Floats, Longs


class OpenProof(NamedTuple):
    """If a layout beats `order`, then a best one lies in one of these subtrees.

    `tree` is the module whose ``new_tree(run)`` can take them up. Each has a row in `bounds`, in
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
        """With only these subtrees."""
        return self._replace(
            bounds=self.bounds[rows], fixed=self.fixed[rows], branches=self.branches[rows]
        )

    def joined(self, others: Sequence["OpenProof"]) -> "OpenProof":
        """With the subtrees of the others too."""
        parts = [self, *others]
        return self._replace(
            bounds=np.concatenate([each.bounds for each in parts]),
            fixed=np.concatenate([each.fixed for each in parts]),
            branches=np.concatenate([each.branches for each in parts]),
        )
