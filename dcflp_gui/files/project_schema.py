"""The keys of a project file and their types. See docs/file-format.md.

These classes are the format: a change here changes users' files. They know nothing of the
project's own classes, which `project_conversion` turns them into.
"""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    FiniteFloat,
    Strict,
    ValidationError,
    model_validator,
)

MAX_KEYS_OF_AN_OBJECT = 100_000


def first_fault(error: ValidationError) -> str:
    """The place and the cause of the first fault that pydantic found."""
    first = error.errors(include_url=False, include_input=False)[0]
    steps = (f"entry {step + 1}" if isinstance(step, int) else step for step in first["loc"])
    cause = "Input should be an object" if first["type"] == "model_type" else first["msg"]
    return ": ".join(filter(None, (", ".join(steps), cause.removeprefix("Value error, "))))


def _check_key_count(value: Any) -> Any:
    """pydantic would keep an error for each wrong key, which takes far more memory than the key."""
    if isinstance(value, dict) and len(value) > MAX_KEYS_OF_AN_OBJECT:
        raise ValueError(f"it has more than {MAX_KEYS_OF_AN_OBJECT:,} keys")
    return value


_Entry = TypeVar("_Entry")
# For the same reason, the check of a list ends at its first wrong entry.
Listed = Annotated[list[_Entry], Field(fail_fast=True)]
StoredFlow = Annotated[tuple[str, str, float], Strict(False)]


class _Stored(BaseModel):
    # An unknown key is refused, because the next save would silently drop it. With a least
    # length, pydantic looks into each text, and refuses half a surrogate pair.
    model_config = ConfigDict(extra="forbid", strict=True, str_min_length=0)
    _has_few_keys = model_validator(mode="before")(_check_key_count)


class StoredSettings(_Stored):
    title: str = ""
    length_unit: str = "m"
    flow_unit: str = "trips"
    period: str = ""
    clearance: float = 0.0
    price: float | None = None
    currency: str = ""


class StoredVehicles(_Stored):
    speed: float
    pick_up_seconds: float
    set_down_seconds: float
    period_hours: float
    availability: float


class StoredMachine(_Stored):
    name: str
    length: float = 1.0
    group: str = ""
    colour: str = ""
    note: str = ""
    position: float | None = None
    station: str | None = None
    move_cost: float | None = None
    cell: str | None = None
    depth: float | None = None
    side: str | None = None
    held: bool | None = None


class StoredCell(_Stored):
    name: str
    kind: str = "loop"
    frontage: float | None = None


class StoredStation(_Stored):
    name: str = ""
    position: float
    max_length: float | None = None


class StoredTrack(_Stored):
    kind: str = "loop"
    placement: str = "packed"
    length: float | None = None
    blocked: Listed[Listed[float]] = []
    station_count: int | None = None
    proposed_length: FiniteFloat | None = None
    stations: Listed[StoredStation] = []


class StoredPath(_Stored):
    """A corner is x and y, and a bulge if an arc follows it."""

    corners: Listed[Listed[FiniteFloat]]
    closed: bool
    width: float
    radius: float = 0.0
    start: Listed[float] | None = None
    left_handed: bool = False


class StoredObstacle(_Stored):
    name: str
    points: Listed[Listed[float]]
    closed: bool = True


class StoredText(_Stored):
    text: str
    at: Listed[float]
    along: Listed[float]


class StoredLayer(_Stored):
    name: str
    lines: str
    texts: Listed[StoredText] = []


class StoredPolyline(_Stored):
    layer: str
    corners: Listed[Listed[FiniteFloat]]
    closed: bool
    width: FiniteFloat = 0.0


class StoredDrawing(_Stored):
    unit: str = ""
    middle: Listed[float]
    layers: Listed[StoredLayer]
    polylines: Listed[StoredPolyline] = []


class StoredUnderlay(_Stored):
    name: str
    scale: float
    opacity: float = 0.6
    is_shown: bool = True
    hidden_layers: Listed[str] = []
    drawing: StoredDrawing | None = None
    picture: str | None = None


class StoredFloor(_Stored):
    path: StoredPath | None = None
    obstacles: Listed[StoredObstacle] = []
    grid: float | None = None
    plan_scale: float | None = None
    underlay: StoredUnderlay | None = None


class StoredPositions(_Stored):
    """Each list has a centre for each name of the layout's order."""

    free: Listed[FiniteFloat | None] | None = None
    stations: Listed[FiniteFloat | None] | None = None
    left_end: str | None = None


class StoredLayout(_Stored):
    name: str
    order: Listed[str]
    positions: StoredPositions | None = None


class StoredRun(_Stored):
    method: str
    time_limit: float
    seed: int
    threads: int | None = None
    relaxation: str
    version: str
    seconds: float
    cost: FiniteFloat
    lower_bound: FiniteFloat | None = None
    fingerprint: str
    start: Listed[str] | None = None
    value: FiniteFloat | None = None
    least_costs: Listed[FiniteFloat] | None = None
    least_is_proven: bool | None = None
    bounds: Listed[FiniteFloat | None] | None = None
    took_fallback: bool | None = None


class StoredGoal(_Stored):
    name: str = "auto"
    max_peak: float | None = None
    max_moves: int | None = None
    horizon: float | None = None
    move_cost: float | None = None
    driven_price: float | None = None
    vehicle_price: float | None = None


class StoredRule(_Stored):
    kind: str
    machine: str
    other: str | None = None
    value: float | None = None
    enabled: bool = True


class StoredRouting(_Stored):
    product: str
    quantity: float
    load_size: float | None = None
    steps: Listed[str]


class StoredEstimate(_Stored):
    value: FiniteFloat
    margin: FiniteFloat | None = None


class StoredFleet(_Stored):
    vehicles: int
    keeps_up: bool
    capacity: StoredEstimate
    mean_wait: StoredEstimate
    wait_95: StoredEstimate
    delivered: FiniteFloat
    loaded_travel: FiniteFloat
    loaded: FiniteFloat
    empty: FiniteFloat
    handling: FiniteFloat
    blocked: FiniteFloat
    longest_queues: Listed[int]
    runs: int
    hours: FiniteFloat
    demand: int | None = None


class StoredSizing(_Stored):
    fingerprint: str
    lower_estimate: int
    least: int | None = None
    least_for_wait: int | None = None
    bottleneck: str | None = None
    is_complete: bool
    knee: int | None = None
    max_wait: FiniteFloat | None = None
    for_mean: bool = False
    fleets: Listed[StoredFleet] = []
    by_demand: Listed[StoredFleet] = []


class StoredSimulation(_Stored):
    vehicles: int | None = None
    max_wait: float = 300.0
    peak_factor: float = 1.0
    even_calls: bool = False
    loads_per_vehicle: int = 1
    min_distance: float = 0.0
    sidings: bool = False
    seed: int = 1
    time_limit: float = 20.0
    for_demand: str | None = None
    layout: StoredSizing | None = None
    baseline: StoredSizing | None = None


class PackedFlows(_Stored):
    encoding: Literal["float64-planes-zlib-base64"]
    data: str


class StoredDemand(_Stored):
    name: str
    weight: float = 1.0
    routings: Listed[StoredRouting] | None = None
    flows: Listed[StoredFlow] | None = None
    packed_flows: PackedFlows | None = None


class StoredOptimum(_Stored):
    fingerprint: str
    layout: StoredLayout
    lower_bound: FiniteFloat | None = None


class StoredPlan(_Stored):
    fingerprint: str
    layouts: Listed[StoredLayout]
    lower_bound: FiniteFloat | None = None
    never_move: FiniteFloat | None = None
    move_once: FiniteFloat | None = None


class StoredTradeOff(_Stored):
    against: str
    fingerprint: str
    layouts: Listed[StoredLayout]
    lower_bounds: Listed[FiniteFloat | None]
    complete: bool


class StoredUncertainty(_Stored):
    percent: float = 20.0
    products: Annotated[dict[str, float], BeforeValidator(_check_key_count)] = {}
    draws: int = 2000
    seed: int = 1


class StoredAssumption(_Stored):
    text: str
    about: str = "flows"
    names: Listed[str] = []


class StoredProject(_Stored):
    format: Literal["dcflp"] = "dcflp"
    format_version: int
    settings: StoredSettings = StoredSettings()
    vehicles: StoredVehicles | None = None
    machines: Listed[StoredMachine]
    has_machine_list: bool = True
    track: StoredTrack | None = None
    cells: Listed[StoredCell] | None = None
    order: Listed[str] = []
    positions: StoredPositions | None = None
    by_hand: bool | None = None
    origin: str | None = None
    layouts: Listed[StoredLayout] = []
    baseline: str | None = None
    goal: StoredGoal | None = None
    assumptions: Listed[StoredAssumption] | None = None
    last_run: StoredRun | None = None
    simulation: StoredSimulation | None = None
    optima: Listed[StoredOptimum] | None = None
    plan: StoredPlan | None = None
    trade_offs: Listed[StoredTradeOff] | None = None
    uncertainty: StoredUncertainty | None = None
    rules: Listed[StoredRule] = []
    routings: Listed[StoredRouting] = []
    flows: Listed[StoredFlow] = []
    packed_flows: PackedFlows | None = None
    demands: Listed[StoredDemand] | None = None
    floor: StoredFloor | None = None
