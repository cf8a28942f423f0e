"""The flows, routings and demands of a project as the content of its file, and back."""

import base64
import math
import zlib
from typing import Any

import numpy as np

from dcflp_gui.files.project_schema import PackedFlows, StoredDemand, StoredProject, StoredRouting
from dcflp_gui.files.stored_names import Names, each_entry
from dcflp_gui.project.demands import (
    NamedDemand,
    check_demand_count,
    check_flow_count,
    trips_of,
)
from dcflp_gui.project.parts import Routing, check_number
from dcflp_gui.project.project import Project
from solvers import InputError
from solvers.model.numbers import Floats

# Up to a dense plant of 200 machines, flows are listed one a line. Nobody reads more than that.
MAX_LISTED_FLOWS = 40_000
BYTES_A_NUMBER = 8


def stored_traffic(project: Project) -> dict[str, Any]:
    """The first demand has the keys of a plain project, and each further one has them again."""
    names, (first, *others) = project.names, project.named_demands
    keys = _stored_flows(first, names)
    if others:
        keys["demands"] = [StoredDemand(name=first.name, weight=first.weight)] + [
            StoredDemand(name=each.name, weight=each.weight, **_stored_flows(each, names))
            for each in others
        ]
    return keys


def with_stored_demands(project: Project, stored: StoredProject, names: Names) -> Project:
    """`project` has the flows of the first."""
    if not stored.demands:
        return project
    check_demand_count(len(names), len(stored.demands))
    counts: list[int] = []

    def read(entry: StoredDemand) -> NamedDemand:
        if not counts and (entry.flows or entry.packed_flows or entry.routings):
            raise InputError("the first demand's flows and routings are the project's own")
        own = project
        if counts:
            own = Project(project.machines, read_flows(entry, names), read_routings(entry, names))
        direct = trips_of(own.direct_flows)
        counts.append(len(direct.amounts))
        check_flow_count(sum(counts))
        return NamedDemand(entry.name, entry.weight, direct, own.routings)

    return project.with_demands(each_entry("demands", stored.demands, read))


def _stored_flows(demand: NamedDemand, names: list[str]) -> dict[str, Any]:
    keys: dict[str, Any] = {"routings": [_stored_routing(each, names) for each in demand.routings]}
    if len(demand.direct.amounts) > MAX_LISTED_FLOWS:
        return keys | {"packed_flows": _pack(demand.direct_flows(len(names)))}
    flows = zip(*(column.tolist() for column in demand.direct), strict=True)
    return keys | {"flows": [(names[i], names[j], amount) for i, j, amount in flows]}


def read_routings(stored: StoredProject | StoredDemand, names: Names) -> tuple[Routing, ...]:
    return each_entry("routings", stored.routings or (), lambda entry: _routing(entry, names))


def _stored_routing(routing: Routing, names: list[str]) -> StoredRouting:
    return StoredRouting(
        product=routing.product,
        quantity=routing.quantity,
        load_size=routing.load_size,
        steps=[names[machine] for machine in routing.steps],
    )


def _routing(stored: StoredRouting, names: Names) -> Routing:
    steps = tuple(map(names.__getitem__, stored.steps))
    return Routing(stored.product, stored.quantity, stored.load_size, steps)


def read_flows(stored: StoredProject | StoredDemand, names: Names) -> Floats:
    """Amounts for one pair add up. Each is checked first, or a sum would hide a negative one."""
    size = len(names)
    flows = _unpack(stored.packed_flows, size) if stored.packed_flows else np.zeros((size, size))
    if not (good := (flows >= 0) & (flows < math.inf)).all():
        row, column = divmod(int(good.argmin()), size)
        what = f"packed_flows: the flow from {list(names)[row]} to {list(names)[column]}"
        check_number(what, float(flows[row, column]), zero_allowed=True)

    def add(flow: tuple[str, str, float]) -> None:
        source, target, amount = flow
        if not 0 <= amount < math.inf:
            check_number(f"the flow from {source} to {target}", amount, zero_allowed=True)
        flows[names[source], names[target]] += amount

    with np.errstate(over="ignore"):  # The project refuses such a sum.
        each_entry("flows", stored.flows or (), add)
    return flows


def _pack(flows: Floats) -> PackedFlows:
    """Exact, and at most 43 MB. Like bytes of all numbers stand together, as they pack better."""
    planes = np.ascontiguousarray(flows, dtype="<f8").view(np.uint8).reshape(-1, BYTES_A_NUMBER).T
    data = base64.b64encode(zlib.compress(planes.tobytes(), level=1)).decode()
    return PackedFlows(encoding="float64-planes-zlib-base64", data=data)


def _unpack(packed: PackedFlows, size: int) -> Floats:
    expected = size * size * BYTES_A_NUMBER
    unpacker = zlib.decompressobj()
    try:
        planes = unpacker.decompress(base64.b64decode(packed.data, validate=True), expected + 1)
    except (ValueError, zlib.error):
        raise InputError("packed_flows: the data cannot be unpacked") from None
    if len(planes) != expected or not unpacker.eof:
        raise InputError(f"packed_flows: the data is not that of {size} x {size} flows")
    numbers = np.frombuffer(planes, dtype=np.uint8).reshape(BYTES_A_NUMBER, -1).T.copy()
    return numbers.view("<f8").astype(np.float64, copy=False).reshape(size, size)
