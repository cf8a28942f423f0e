"""The demand: what moves between the machines."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints


class Trips(NamedTuple):
    """The flows that are not zero."""

    sources: Ints
    targets: Ints
    amounts: Floats


@dataclass(frozen=True, eq=False)
class Demand:
    """``flows[i, j]`` goes from machine i to machine j. It is checked, and never changed."""

    flows: Floats

    @cached_property
    def trips(self) -> Trips:
        sources, targets = (each.astype(np.int32) for each in np.nonzero(self.flows))
        return Trips(sources, targets, self.flows[sources, targets])

    @cached_property
    def total(self) -> float:
        return float(self.trips.amounts.sum())

    @property
    def traffic(self) -> Floats:
        """The flow between each two machines, both ways together."""
        return self.flows + self.flows.T
