"""The demand: what moves between the machines."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from solvers.errors import InputError
from solvers.model.numbers import (
    LARGEST_NUMBER,
    SMALLEST_NUMBER,
    Floats,
    Ints,
    as_floats,
    checked_number,
)

MAX_DEMANDS = 100


class Trips(NamedTuple):
    """The flows that are not zero."""

    sources: Ints
    targets: Ints
    amounts: Floats


class Demand:
    """One scenario or period: ``flows[i][j]`` goes from machine i to machine j.

    `weight` is what it counts in the mean of several. Only the flows that exist are kept, and the
    diagonal is ignored.
    """

    def __init__(self, flows: ArrayLike, weight: float = 1.0) -> None:
        is_ready = isinstance(flows, np.ndarray) and flows.dtype == np.float64
        matrix = np.asarray(flows) if is_ready else as_floats(flows, "flows")
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"the flows of a demand must be a square matrix, not {matrix.shape}")
        sources, targets = np.divmod(np.flatnonzero(matrix).astype(np.int32), max(len(matrix), 1))
        self._keep(len(matrix), Trips(sources, targets, matrix[sources, targets]), weight)

    @classmethod
    def of_trips(cls, size: int, trips: Trips, weight: float = 1.0) -> Self:
        """Internal: among `size` machines, from flows that name each pair at most once."""
        demand = cls.__new__(cls)
        demand._keep(size, trips, weight)
        return demand

    @property
    def flows(self) -> Floats:
        """A new matrix."""
        flows = np.zeros((self.size, self.size))
        flows[self.trips.sources, self.trips.targets] = self.trips.amounts
        return flows

    @cached_property
    def total(self) -> float:
        """The sum of all flows."""
        return float(self.trips.amounts.sum())

    @cached_property
    def surplus(self) -> Floats:
        """Internal: what each machine sends, less what it receives."""
        sources, targets, amounts = self.trips
        sent, received = (np.bincount(ends, amounts, self.size) for ends in (sources, targets))
        return np.subtract(sent, received, dtype=np.float64)

    @property
    def traffic(self) -> Floats:
        """The flow between each two machines, both ways together."""
        flows = self.flows
        return flows + flows.T

    def _keep(self, size: int, trips: Trips, weight: float) -> None:
        kept = (trips.sources != trips.targets) & (trips.amounts != 0)
        sources, targets, amounts = (column[kept] for column in trips)
        good = (amounts >= SMALLEST_NUMBER) & (amounts <= LARGEST_NUMBER)
        for bad in np.flatnonzero(~good)[:1]:
            place = f"flows[{sources[bad]}][{targets[bad]}]"
            checked_number(place, float(amounts[bad]), zero_allowed=True)
        self.size, self.weight = size, checked_number("a weight", weight, zero_allowed=True)
        self.trips = Trips(
            sources.astype(np.int32), targets.astype(np.int32), amounts.astype(np.float64)
        )


def shares_of(demands: Sequence[Demand]) -> Floats:
    """Their weights, scaled to sum to 1."""
    weights = np.array([demand.weight for demand in demands])
    if not weights.any():
        raise InputError("the weights of the demands are all zero")
    shares: Floats = weights / weights.sum()
    return shares


def mean_flows(demands: Sequence[Demand]) -> Floats:
    """The weighted mean, as a matrix."""
    shares_of(demands)
    flows = np.zeros((demands[0].size,) * 2)
    for demand in demands:
        flows[demand.trips.sources, demand.trips.targets] += demand.weight * demand.trips.amounts
    flows /= sum(demand.weight for demand in demands)
    flows[flows < SMALLEST_NUMBER] = 0.0
    return flows
