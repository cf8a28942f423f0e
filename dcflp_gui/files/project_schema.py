"""The content of a project file, and its conversion from and to a project.

The file refers to machines by name, so that a person can read and edit it. The plain parts of a
project are stored under the names of their fields: renaming one needs a new format version.
"""

import base64
import zlib
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict

from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.project.parts import (
    Layout,
    Machine,
    PlacementRule,
    Routing,
    RunRecord,
    Settings,
    Vehicles,
)
from dcflp_gui.project.project import Project
from solvers import InputError, Rule
from solvers.arrays import Floats

# Up to a dense plant of 200 machines, flows are listed one a line. Nobody reads more than that.
MAX_LISTED_FLOWS = 40_000
BYTES_A_NUMBER = 8


class _Stored(BaseModel):
    # An unknown key is refused, because the next save would silently drop it.
    model_config = ConfigDict(extra="forbid", strict=True)


class StoredRouting(_Stored):
    product: str
    quantity: float
    load_size: float | None = None
    steps: list[str]


class StoredRule(_Stored):
    kind: str
    machine: str
    other: str | None = None
    value: float | None = None
    enabled: bool = True


class StoredLayout(_Stored):
    name: str
    order: list[str]


class PackedFlows(_Stored):
    encoding: Literal["float64-planes-zlib-base64"]
    data: str


class StoredProject(_Stored):
    format: Literal["dcflp"] = "dcflp"
    format_version: int
    settings: Settings = Settings()
    vehicles: Vehicles | None = None
    machines: list[Machine]
    has_machine_list: bool = True
    order: list[str] = []
    layouts: list[StoredLayout] = []
    baseline: str | None = None
    last_run: RunRecord | None = None
    rules: list[StoredRule] = []
    routings: list[StoredRouting] = []
    flows: list[tuple[str, str, float]] = []
    packed_flows: PackedFlows | None = None


def to_stored(project: Project, format_version: int) -> StoredProject:
    names, flows = project.names, project.direct_flows
    packed = np.count_nonzero(flows) > MAX_LISTED_FLOWS
    pairs = [] if packed else np.argwhere(flows).tolist()
    return StoredProject(
        format_version=format_version,
        settings=project.settings,
        vehicles=project.vehicles,
        machines=list(project.machines),
        has_machine_list=project.has_machine_list,
        order=[names[machine] for machine in project.order],
        layouts=[
            StoredLayout(name=layout.name, order=[names[machine] for machine in layout.order])
            for layout in project.layouts
        ],
        baseline=project.baseline,
        last_run=project.last_run,
        rules=[
            StoredRule(
                kind=entry.rule.kind,
                machine=names[entry.rule.machine],
                other=None if entry.rule.other is None else names[entry.rule.other],
                value=entry.rule.value,
                enabled=entry.enabled,
            )
            for entry in project.rules
        ],
        routings=[
            StoredRouting(
                product=routing.product,
                quantity=routing.quantity,
                load_size=routing.load_size,
                steps=[names[machine] for machine in routing.steps],
            )
            for routing in project.routings
        ],
        flows=[(names[i], names[j], float(flows[i, j])) for i, j in pairs],
        packed_flows=_pack(flows) if packed else None,
    )


def from_stored(stored: StoredProject) -> Project:
    size = len(stored.machines)
    check_machine_count(size, "machines")
    indices = {machine.name: index for index, machine in enumerate(stored.machines)}

    def index(name: str, place: str) -> int:
        if name not in indices:
            raise InputError(f"{place}: '{name}' is not one of the machines")
        return indices[name]

    def order(names: list[str], place: str) -> tuple[int, ...]:
        if sorted(names) != sorted(machine.name for machine in stored.machines):
            raise InputError(f"{place}: a layout must list each machine once")
        return tuple(indices[name] for name in names)

    def rule(entry: StoredRule) -> PlacementRule:
        other = None if entry.other is None else index(entry.other, "rules")
        first = index(entry.machine, "rules")
        return PlacementRule(Rule(entry.kind, first, other, entry.value), entry.enabled)

    def routing(entry: StoredRouting) -> Routing:
        steps = tuple(index(name, "routings") for name in entry.steps)
        return Routing(entry.product, entry.quantity, entry.load_size, steps)

    flows = _unpack(stored.packed_flows, size) if stored.packed_flows else np.zeros((size, size))
    for source, target, amount in stored.flows:
        flows[index(source, "flows"), index(target, "flows")] += amount
    return Project(
        machines=tuple(stored.machines),
        direct_flows=flows,
        routings=tuple(map(routing, stored.routings)),
        rules=tuple(map(rule, stored.rules)),
        order=order(stored.order, "order") if stored.order else (),
        layouts=tuple(Layout(kept.name, order(kept.order, "layouts")) for kept in stored.layouts),
        baseline=stored.baseline,
        settings=stored.settings,
        vehicles=stored.vehicles,
        last_run=stored.last_run,
        has_machine_list=stored.has_machine_list,
    )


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
