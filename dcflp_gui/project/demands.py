"""Several demands that share a project's machines: scenarios, or periods in their order."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, count
from typing import Self

import numpy as np

from dcflp_gui.project.parts import Routing, check_unique, name_key
from dcflp_gui.project.wording import names_text
from dcflp_gui.project.work_centres import WorkCentres
from solvers import InputError
from solvers.model.demand import MAX_DEMANDS, Demand, Trips
from solvers.model.numbers import Floats, checked_number, without_noise

# Some methods work on a matrix for each demand, and the project keeps 16 bytes for each flow.
MAX_MACHINES_TIMES_DEMANDS = 50_000
MAX_FLOWS_IN_ALL = 10_000_000
FIRST_NAME = "Base"


def trips_of(flows: Floats) -> Trips:
    """The flows of a matrix as a list of trips, without its diagonal."""
    ends = np.array(np.divmod(np.flatnonzero(flows), max(len(flows), 1)), dtype=np.int32)
    sources, targets = ends[:, ends[0] != ends[1]]
    return Trips(sources, targets, flows[sources, targets])


def _are_same(one: Trips, other: Trips) -> bool:
    return all(np.array_equal(one[column], other[column]) for column in (0, 1, 2))


NO_TRIPS = trips_of(np.zeros((0, 0)))


def check_demand_count(machines: int, demands: int) -> None:
    if demands > MAX_DEMANDS:
        raise InputError(f"{demands:,} demands are more than the limit of {MAX_DEMANDS}")
    if machines * demands > MAX_MACHINES_TIMES_DEMANDS:
        raise InputError(
            f"{demands} demands are too many for {machines:,} machines: machines times demands "
            f"may be at most {MAX_MACHINES_TIMES_DEMANDS:,}"
        )


def check_flow_count(flows: int) -> None:
    if flows > MAX_FLOWS_IN_ALL:
        raise InputError(f"the demands have more than the limit of {MAX_FLOWS_IN_ALL:,} flows")


@dataclass(frozen=True, eq=False)
class NamedDemand:
    """One demand. `direct` has the flows that were typed directly, row by row, with no zeros."""

    name: str
    weight: float = 1.0
    direct: Trips = NO_TRIPS
    routings: tuple[Routing, ...] = ()
    _known: dict[object, Demand] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("a demand needs a name")
        checked_number(f"the weight of {self.name}", self.weight, zero_allowed=True)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, NamedDemand)
            and (self.name, self.weight) == (other.name, other.weight)
            and (self.direct is other.direct or _are_same(self.direct, other.direct))
            and self.routings == other.routings
        )

    def direct_flows(self, size: int) -> Floats:
        """The direct flows as a new matrix for so many machines."""
        flows = np.zeros((size, size))
        flows[self.direct.sources, self.direct.targets] = self.direct.amounts
        return flows

    def demand(self, size: int, centres: WorkCentres) -> Demand:
        """All its flows between so many machines, as the solvers take them."""
        key = size, centres.sharing
        if (known := self._known.get(key)) is None:
            trips = self.direct
            if self.routings:
                trips = trips_of(centres.with_routed(self.direct_flows(size), self.routings))
            known = Demand.of_trips(size, trips, self.weight)
            self._known.clear()
            self._known[key] = known
        return known

    def shared_out(self, stops: Sequence[int], centres: WorkCentres) -> Self:
        """The demand between the machines of `centres`. Its own indices stand for these stops."""
        routings = tuple(
            centres.through(each, [stops[machine] for machine in each.steps])
            for each in self.routings
        )
        direct = trips_of(centres.spread(self.direct_flows(len(stops)), stops))
        return replace(self, direct=direct, routings=routings)

    @cached_property
    def machines_needed(self) -> int:
        """One more than the largest index that it names."""
        steps = max((max(each.steps, default=-1) for each in self.routings), default=-1)
        return 1 + max(steps, *(int(ends.max(initial=-1)) for ends in self.direct[:2]))

    def renumbered(self, targets: Sequence[int]) -> Self:
        """The demand with each machine at its index in `targets`, or left out if that is -1."""
        if list(targets) == list(range(len(targets))):
            return self
        indices = np.array(targets, dtype=np.int32)
        starts, ends = indices[self.direct.sources], indices[self.direct.targets]
        kept = np.flatnonzero((starts >= 0) & (ends >= 0))
        kept = kept[np.lexsort((ends[kept], starts[kept]))]
        routings = tuple(each.renumbered(targets) for each in self.routings)
        direct = Trips(starts[kept], ends[kept], self.direct.amounts[kept])
        return replace(self, direct=direct, routings=routings)


@dataclass(frozen=True)
class Demands:
    """The demands of a project that has several, and which flows are on screen.

    The flows and routings of the one that is `held` are the project's own fields, where they are
    edited as those of a plain project are; its entry here has only its name and weight. It is on
    screen unless the project `shows_mean`. With `products`, only their routings are drawn. What
    is on screen is no part of the data: it is not saved, and changes no figure.
    """

    entries: tuple[NamedDemand, ...] = ()
    held: int = 0
    shows_mean: bool = field(default=False, compare=False)
    products: frozenset[str] = field(default=frozenset(), compare=False)

    def __post_init__(self) -> None:
        check_unique(self.names, "demand")
        if self.entries and not any(entry.weight for entry in self.entries):
            raise InputError("the weights of the demands are all zero: give one a weight")
        check_flow_count(sum(len(entry.direct.amounts) for entry in self.entries))

    def __len__(self) -> int:
        return len(self.entries)

    @property
    def names(self) -> list[str]:
        return [entry.name for entry in self.entries]

    @property
    def shares(self) -> list[float]:
        """The weights, scaled to sum to 1."""
        total = sum(entry.weight for entry in self.entries)
        return [entry.weight / total for entry in self.entries]

    @property
    def shown(self) -> int | None:
        """The index of the demand on screen; None for the mean."""
        return None if self.shows_mean else self.held

    def index(self, name: str) -> int:
        """The index of the demand with this name, in any letter case and spacing."""
        keys = list(map(name_key, self.names))
        if name_key(name) not in keys:
            there = f"There are: {', '.join(self.names)}" if self else "The project has only one"
            raise InputError(f"there is no demand named '{name}'. {there}")
        return keys.index(name_key(name))

    def check(self, size: int) -> None:
        check_demand_count(size, len(self))
        for entry in self.entries:
            if entry.machines_needed > size:
                raise InputError(f"the demand {entry.name} has flows of an unknown machine")

    def renumbered(self, sources: Sequence[int], size_before: int) -> Self:
        """The demands for machines with these former indices, which are negative for new ones."""
        indices = {source: index for index, source in enumerate(sources)}
        targets = [indices.get(source, -1) for source in range(size_before)]
        return replace(self, entries=tuple(entry.renumbered(targets) for entry in self.entries))


def distinct_names(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Make these names of demands unique. An empty one becomes Demand, and a twin is numbered."""
    keys, distinct = set(map(name_key, taken)), []
    for stem in (" ".join(name.split()) or "Demand" for name in names):
        spellings = chain([stem], (f"{stem} ({number})" for number in count(2)))
        distinct.append(next(each for each in spellings if name_key(each) not in keys))
        keys.add(name_key(distinct[-1]))
    return distinct


@dataclass(frozen=True)
class MeanRouting(Routing):
    """A product's mean over the demands. Part loads are rounded up in each, and not again here."""

    mean_trips: float = 0.0

    def __post_init__(self) -> None:
        """A mean may be smaller than any number that can be entered."""

    @property
    def trips(self) -> float:
        return self.mean_trips


def mean_routings(demands: Sequence[NamedDemand], shares: Sequence[float]) -> tuple[Routing, ...]:
    """The routings of the weighted mean of the demands, one for each product and way."""
    sums: dict[tuple[str, float | None, tuple[int, ...], frozenset[int]], tuple[float, float]] = {}
    for demand, share in zip(demands, shares, strict=True):
        for each in demand.routings:
            key = (each.product, each.load_size, each.steps, each.pinned)
            quantity, trips = sums.get(key, (0, 0))
            sums[key] = (quantity + share * each.quantity, trips + share * each.trips)
    return tuple(
        MeanRouting(product, quantity, load_size, steps, pinned, trips)
        for (product, load_size, steps, pinned), (quantity, trips) in sums.items()
    )


def products_of(demands: Iterable[NamedDemand]) -> list[str]:
    """The names of the demands' products, each once and as it is first spelled."""
    names: dict[str, str] = {}
    for routing in (routing for demand in demands for routing in demand.routings):
        names.setdefault(name_key(routing.product), routing.product)
    return list(names.values())


def check_products(names: Iterable[str], products: list[str]) -> None:
    """Refuse a name that is none of the `products`."""
    keys = set(map(name_key, products))
    if unknown := [name for name in names if name_key(name) not in keys]:
        there = f"There are {names_text(products, 8)}" if products else "There are no routings"
        raise InputError(f"there is no product named '{unknown[0]}'. {there}")


def scaled(demand: NamedDemand, factor: float, by_product: Mapping[str, float]) -> NamedDemand:
    """The demand times `factor`, except for the products that have a factor of their own."""
    check_products(by_product, products_of([demand]))
    for what, each in ((demand.name, factor), *by_product.items()):
        checked_number(f"the factor for {what}", each, zero_allowed=True)
    factors = {name_key(product): each for product, each in by_product.items()}
    routings = tuple(
        replace(
            each,
            quantity=without_noise(each.quantity * factors.get(name_key(each.product), factor)),
        )
        for each in demand.routings
    )
    direct = demand.direct._replace(amounts=demand.direct.amounts * factor) if factor else NO_TRIPS
    if len(direct.amounts):
        for extreme in (direct.amounts.min(), direct.amounts.max()):
            checked_number("a scaled flow", float(extreme), zero_allowed=False)
    return replace(demand, direct=direct, routings=routings)
