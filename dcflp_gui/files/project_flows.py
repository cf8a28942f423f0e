"""The flows and demands in a project file: a list of flows by name, or a packed matrix."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dcflp_gui.files.feedback import errors_at
from dcflp_gui.files.limits import decompressed
from dcflp_gui.files.project_schema import AnyFloat
from dcflp_gui.project.demands import (
    NamedDemand,
    check_demand_count,
    check_flow_count,
    trips_of,
)
from dcflp_gui.project.parts import Routing
from dcflp_gui.project.project import Project
from solvers import InputError
from solvers.model.numbers import Floats, checked_number

# Up to a dense plant of 200 machines, flows are listed one a line. Nobody reads more than that.
MAX_LISTED_FLOWS = 40_000
BYTES_A_NUMBER = 8

# Each flow is from, to and amount. `flow_matrix` checks the amounts.
ListedFlows = list[tuple[str, str, AnyFloat]]


class MachineIndices(dict[str, int]):
    """The index of each machine, by its name."""

    def __missing__(self, name: str) -> int:
        raise InputError(f"'{name}' is not one of the machines")


@dataclass(frozen=True)
class PackedFlows:
    """The whole matrix of flows. docs/file-format.md explains the encoding."""

    encoding: Literal["float64-planes-zlib-base64"]
    data: bytes


@dataclass(frozen=True)
class StoredDemand:
    """An entry of `demands`. The first has no routings or flows, as those are the project's own."""

    name: str
    weight: float = 1.0
    routings: tuple[Routing, ...] | None = None
    flows: ListedFlows | None = None
    packed_flows: PackedFlows | None = None


def stored_demand(demand: NamedDemand, names: list[str]) -> StoredDemand:
    """The demand with its flows listed or, if they are many, packed."""
    if len(demand.direct.amounts) > MAX_LISTED_FLOWS:
        packed = _pack(demand.direct_flows(len(names)))
        return StoredDemand(demand.name, demand.weight, demand.routings, packed_flows=packed)
    flows = zip(*(column.tolist() for column in demand.direct), strict=True)
    listed = [(names[source], names[target], amount) for source, target, amount in flows]
    return StoredDemand(demand.name, demand.weight, demand.routings, listed)


def with_stored_demands(
    project: Project, entries: Sequence[StoredDemand], indices: MachineIndices
) -> Project:
    """The project with these demands. It already has the flows and routings of the first."""
    check_demand_count(len(indices), len(entries))
    demands: list[NamedDemand] = []
    for number, entry in enumerate(entries, start=1):
        with errors_at(f"demands, entry {number}"):
            if number > 1:
                flows = flow_matrix(entry.flows, entry.packed_flows, indices)
                own = Project(project.machines, flows, entry.routings or ())
            elif entry.flows or entry.packed_flows or entry.routings:
                raise InputError("the first demand's flows and routings are the project's own")
            else:
                own = project
            direct = trips_of(own.direct_flows)
            demands.append(NamedDemand(entry.name, entry.weight, direct, own.routings))
            check_flow_count(sum(len(each.direct.amounts) for each in demands))
    return project.with_demands(demands)


def flow_matrix(
    listed: ListedFlows | None, packed: PackedFlows | None, indices: MachineIndices
) -> Floats:
    """The matrix of the listed and the packed flows together.

    Amounts for one pair add up. Each is checked first, or a sum would hide a negative one.
    """
    size = len(indices)
    flows = _unpack(packed, size) if packed else np.zeros((size, size))
    if not (good := (flows >= 0) & (flows < math.inf)).all():
        row, column = divmod(int(good.argmin()), size)
        what = f"packed_flows: the flow from {list(indices)[row]} to {list(indices)[column]}"
        checked_number(what, float(flows[row, column]), zero_allowed=True)
    with np.errstate(over="ignore"):  # The project refuses such a sum.
        for number, (source, target, amount) in enumerate(listed or (), start=1):
            try:
                if not 0 <= amount < math.inf:
                    checked_number(f"the flow from {source} to {target}", amount, zero_allowed=True)
                flows[indices[source], indices[target]] += amount
            except InputError as error:
                raise InputError(f"flows, entry {number}: {error}") from None
    return flows


def _pack(flows: Floats) -> PackedFlows:
    """Compress the matrix without loss, to at most 43 MB.

    The first bytes of all numbers come first, then the second ones, because that compresses better.
    """
    planes = np.ascontiguousarray(flows, dtype="<f8").view(np.uint8).reshape(-1, BYTES_A_NUMBER).T
    return PackedFlows("float64-planes-zlib-base64", zlib.compress(planes.tobytes(), level=1))


def _unpack(packed: PackedFlows, size: int) -> Floats:
    expected = size * size * BYTES_A_NUMBER
    with errors_at("packed_flows"):
        if len(planes := decompressed(packed.data, expected)) != expected:
            raise InputError(f"the data is not that of {size} x {size} flows")
    numbers = np.frombuffer(planes, dtype=np.uint8).reshape(BYTES_A_NUMBER, -1).T.copy()
    return numbers.view("<f8").astype(np.float64, copy=False).reshape(size, size)
