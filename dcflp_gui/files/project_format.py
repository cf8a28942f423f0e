"""Where a project file differs from the project's dataclasses. See docs/file-format.md.

Every field of `Project`, and of the dataclasses that it holds, is saved under its own name. The
tables `TYPES` and `FORMS` at the end of this module list the exceptions.
"""

import base64
import math
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

import numpy as np
from pydantic import (
    AfterValidator,
    PlainSerializer,
    ValidationError,
    ValidationInfo,
)
from pydantic_core import PydanticSerializationError

from dcflp_gui.files.feedback import errors_at
from dcflp_gui.files.limits import decompressed
from dcflp_gui.files.project_flows import (
    ListedFlows,
    MachineIndices,
    PackedFlows,
    StoredDemand,
    flow_matrix,
    stored_demand,
    with_stored_demands,
)
from dcflp_gui.files.project_migrations import FORMAT_VERSION, Document
from dcflp_gui.files.project_schema import AnyFloat, Form, Schema, Values, first_fault
from dcflp_gui.project.demand_table import valid_optima
from dcflp_gui.project.floor.floor import (
    MAX_POINTS,
    POINT_TYPE,
    Drawing,
    Floor,
    Layer,
    Outline,
    Underlay,
)
from dcflp_gui.project.layouts import Centres, Configuration, NamedLayout
from dcflp_gui.project.parts import Machine, PlacementRule, Routing
from dcflp_gui.project.plans import valid_record
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import Fleet, RunRecord, Simulation, Sizing, Uncertainty
from dcflp_gui.project.simulation import valid_simulation
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.trade_offs import valid_records
from solvers import InputError, Rule, Shortcut, Station
from solvers.model.hall import check_points
from solvers.model.path import Vertex
from solvers.model.placements import Packed
from solvers.model.track import MAX_BLOCKED, MAX_STATIONS

HEADER = {"format": "dcflp", "format_version": FORMAT_VERSION}
# These keys come first and last in the file, so that a reader finds the short parts at the top.
FIRST_KEYS = ("settings", "vehicles", "machines")
LAST_KEYS = ("rules", "routings", "flows", "packed_flows", "demands", "floor")


@dataclass
class FileContext:
    """What the parts of one file share: `names` while it is written, the rest while it is read.

    `placement` is how machines stand on the project's track.
    """

    placement: str = Packed.name
    names: list[str] = field(default_factory=list)
    indices: MachineIndices = field(default_factory=MachineIndices)
    room_for_lines: int = MAX_POINTS * POINT_TYPE.itemsize


def from_document(document: Document) -> Project:
    """The project in a JSON object of the present version.

    Raises an `InputError` with the place and cause of the first fault.
    """
    keys = {key: value for key, value in document.items() if key not in HEADER}
    track = keys.get("track")
    context = FileContext(str(track.get("placement"))) if isinstance(track, dict) else FileContext()
    try:
        project: Project = SCHEMA.read(keys, context)
    except ValidationError as error:
        raise InputError(first_fault(error)) from None
    return project


def to_document(project: Project, place: str) -> Document:
    """All that the project holds, as a JSON object of the present version."""
    try:
        keys = SCHEMA.write(project, FileContext(project.track.placement, project.names))
    except PydanticSerializationError as error:
        raise InputError(f"{place}: {str(error).rpartition('Error: ')[2]}") from error
    first, last = (
        {key: keys.pop(key) for key in group if key in keys} for group in (FIRST_KEYS, LAST_KEYS)
    )
    return {**HEADER, **first, **keys, **last}


def without_stale_results(project: Project) -> Project:
    """The project without the results whose data has changed, and without settled assumptions."""
    return replace(
        project,
        assumptions=project.standing_assumptions,
        optima=tuple(filter(None, valid_optima(project))) if project.optima else (),
        plan=valid_record(project),
        simulation=valid_simulation(project),
        trade_offs=tuple(valid_records(project)),
    )


def _converted(
    stored: Any, read: Callable[[Any, FileContext], Any], write: Callable[[Any, FileContext], Any]
) -> Any:
    """A type that has the type `stored` in the file."""
    return Annotated[
        stored,
        AfterValidator(lambda value, info: read(value, info.context)),
        PlainSerializer(lambda value, info: write(value, info.context)),
    ]


# The project refers to a machine by its index, and the file by its name.


def _note_names(machines: tuple[Machine, ...], info: ValidationInfo) -> tuple[Machine, ...]:
    """`machines` is the first field of a project, so it is read before all that refers to it."""
    # A project of the machines alone refuses a name that stands twice, before it is looked up.
    names = Project(machines, np.zeros((len(machines), len(machines)))).names
    context: Any = info.context
    context.indices.update((name, index) for index, name in enumerate(names))
    return machines


def _read_machines(names: list[str], context: FileContext) -> tuple[int, ...]:
    return tuple(map(context.indices.__getitem__, names))


def _write_machines(machines: Sequence[int], context: FileContext) -> list[str]:
    return [context.names[machine] for machine in machines]


def _read_order(names: list[str], context: FileContext) -> tuple[int, ...]:
    if len(names) != len(context.indices) or set(names) != context.indices.keys():
        raise InputError("a layout must list each machine once")
    return _read_machines(names, context)


MachineName = _converted(
    str, lambda name, context: context.indices[name], lambda index, context: context.names[index]
)
MachineNames = _converted(list[str], _read_machines, _write_machines)
Order = _converted(list[str], _read_order, _write_machines)
OrderOrEmpty = _converted(
    list[str], lambda names, context: _read_order(names, context) if names else (), _write_machines
)


def _write_run(run: RunRecord, context: FileContext) -> Values:
    # An import may have added machines since, which the start does not place.
    return {} if len(run.start or ()) in (0, len(context.names)) else {"start": None}


# The project keeps a layout's centres and sides by machine, and the file lists them in its order.


@dataclass(frozen=True)
class StoredPositions:
    """A layout's centres, under the way in which machines stand on its track."""

    free: Centres | None = None
    stations: Centres | None = None


def _placement(configuration: Configuration | None, context: FileContext) -> str:
    return context.placement if configuration is None else configuration.track.placement


def _with_positions_by_machine(values: Values, context: FileContext) -> Values:
    stored, order = vars(values.get("positions") or StoredPositions()), values.get("order", ())
    if any(len(each) != len(order) for each in stored.values() if each is not None):
        raise InputError("positions: there must be one for each name of the order")
    centres = stored.get(_placement(values.get("configuration"), context))
    places = sorted(range(len(order)), key=order.__getitem__)
    if sides := values.get("sides"):
        if len(sides) != len(order):
            raise InputError("sides: there must be one for each name of the order")
        values = values | {"sides": tuple(sides[place] for place in places)}
    return values | {"positions": tuple(centres[place] for place in places) if centres else None}


def _write_positions(layout: NamedLayout | Project, context: FileContext) -> Values:
    placement = _placement(layout.configuration, context)
    sides = layout.sides and tuple(layout.sides[machine] for machine in layout.order)
    if layout.positions is None or placement == Packed.name:
        return {"positions": None, "sides": sides}
    centres = tuple(layout.positions[machine] for machine in layout.order)
    return {"positions": StoredPositions(**{placement: centres}), "sides": sides}


def _read_stretch(entries: list[Any], _context: FileContext) -> Any:
    if len(entries) not in (2, 3) or not all(type(each) in (int, float) for each in entries[:2]):
        raise InputError("a blocked stretch is two numbers, and then its side if it has one")
    return (*map(float, entries[:2]), *entries[2:])


def _read_track(values: Values, _context: FileContext) -> TrackSettings:
    """The limits hold for stations and stretches that the placement does not use, too."""
    stations, blocked = values.get("stations", ()), values.get("blocked", ())
    if len(stations) > MAX_STATIONS or len(blocked) > MAX_BLOCKED:
        raise InputError(
            f"there can be {MAX_STATIONS:,} stations and {MAX_BLOCKED:,} blocked stretches"
        )
    return TrackSettings(**values)


# A point is x and y. A corner has a third number, its bulge, if an arc follows it.


def _read_point(numbers: list[float], _context: FileContext) -> complex:
    if len(numbers) != 2:
        raise InputError("a point is two numbers, x and y")
    check_points([point := complex(*numbers)], "it")
    return point


def _read_corner(numbers: list[float], context: FileContext) -> Vertex:
    if len(numbers) == 3:
        return _read_point(numbers[:2], context), numbers[2]
    return _read_point(numbers, context), 0.0


def _write_corner(corner: Vertex, _context: FileContext) -> list[float]:
    at, bulge = corner
    return [at.real, at.imag, bulge] if bulge else [at.real, at.imag]


# An underlay has a drawing, whose lines are compressed, or a picture. Bytes are written in Base64.


def _read_base64(text: str, _context: FileContext) -> bytes:
    try:
        return base64.b64decode(text, validate=True)
    except ValueError:
        raise InputError("the data is not base64") from None


def _read_layer(values: Values, context: FileContext) -> Layer:
    with errors_at(f"the lines of the layer '{values['name']}'"):
        packed = decompressed(values["packed"], context.room_for_lines)
        if len(packed) % POINT_TYPE.itemsize:
            raise InputError("the data is cut short")
    context.room_for_lines -= len(packed)
    values["packed"] = packed
    return Layer(**values)


def _read_underlay(values: Values, _context: FileContext) -> Underlay:
    drawing, picture = values.pop("drawing", None), values.pop("picture", None)
    if (drawing is None) == (picture is None):
        raise InputError("an underlay has either a drawing or a picture")
    if drawing is not None:
        return Underlay(plan=drawing, **values)
    from dcflp_gui.files.floor.pictures import stored_bitmap

    return Underlay(plan=stored_bitmap(picture), **values)


def _write_underlay(underlay: Underlay, _context: FileContext) -> Values:
    plan = underlay.plan
    return {"drawing": plan} if isinstance(plan, Drawing) else {"picture": plan.content}


# The first demand has the keys of a plain project, and each further one has them again.


def _read_project(values: Values, context: FileContext) -> Project:
    listed, packed = values.pop("flows", None), values.pop("packed_flows", None)
    demands = values.pop("demands", None)
    flows = flow_matrix(listed, packed, context.indices)
    project = Project(direct_flows=flows, **_with_positions_by_machine(values, context))
    if demands:
        project = with_stored_demands(project, demands, context.indices)
    if "is_by_hand" in values:
        return project
    return replace(project, is_by_hand=_is_by_hand(project))


def _write_project(project: Project, context: FileContext) -> Values:
    first, *others = (stored_demand(each, context.names) for each in project.named_demands)
    layouts = tuple(
        replace(
            each,
            configuration=None
            if each.configuration == project.configuration
            else each.configuration,
            sides=None if each.sides == project.current_sides else each.sides,
        )
        for each in project.layouts
    )
    return _write_positions(project, context) | {
        "layouts": layouts,
        "routings": first.routings,
        "flows": first.flows,
        "packed_flows": first.packed_flows,
        "demands": (StoredDemand(first.name, first.weight), *others) if others else None,
    }


def _is_by_hand(project: Project) -> bool:
    """For a file that does not say: the layout is none that a list or a run has given."""
    if project.last_run is None:
        return bool(project.machines) and not project.is_current(project.listed)
    run = project.valid_run
    return run is not None and not math.isclose(project.evaluate().travel, run.cost)


_Stretch: Any = _converted(list[Any], _read_stretch, lambda stretch, _: list(stretch))
_NumbersByName = _converted(
    dict[str, float],
    lambda numbers, _: tuple(numbers.items()),
    lambda pairs, _: dict(pairs),
)

# The types that JSON lacks, wherever they stand.
TYPES = {
    complex: _converted(list[float], _read_point, lambda at, _: [at.real, at.imag]),
    Vertex: _converted(list[float], _read_corner, _write_corner),
    bytes: _converted(str, _read_base64, lambda data, _: base64.b64encode(data).decode()),
}

# The classes whose objects differ from their fields. `Form` explains the entries.
FORMS: dict[type, Form] = {
    Project: Form(
        types={
            "machines": Annotated[tuple[Machine, ...], AfterValidator(_note_names)],
            "order": OrderOrEmpty,
            "positions": StoredPositions | None,
            "kept_origin": MachineName,
            "flows": ListedFlows,
            "packed_flows": PackedFlows | None,
            "demands": tuple[StoredDemand, ...] | None,
        },
        keys={"kept_origin": "origin", "is_by_hand": "by_hand"},
        unsaved=("direct_flows", "demands"),
        required=("machines",),
        sparse=(
            *("track", "floor", "cells", "kept_origin", "goal", "assumptions"),
            *("simulation", "optima", "trade_offs", "sources", "report"),
        ),
        read=_read_project,
        write=_write_project,
    ),
    Machine: Form(sparse=("station", "cell", "side", "held", "work_centre")),
    Routing: Form(types={"steps": MachineNames}, sparse=("pinned",)),
    Rule: Form(types={"machine": MachineName, "other": MachineName | None}),
    PlacementRule: Form(inline="rule"),
    TrackSettings: Form(
        types={"blocked": tuple[_Stretch, ...]},
        sparse=("shortcuts", "is_reversed"),
        read=_read_track,
    ),
    Shortcut: Form(sparse=("via",)),
    Station: Form(sparse=("side",)),
    NamedLayout: Form(
        types={"order": Order, "positions": StoredPositions | None},
        read=lambda values, context: NamedLayout(**_with_positions_by_machine(values, context)),
        write=_write_positions,
    ),
    Configuration: Form(sparse=("cells", "machine_cells")),
    RunRecord: Form(
        types={"start": OrderOrEmpty | None, "time_limit": AnyFloat},
        sparse=("least_costs", "least_is_proven", "bounds", "took_fallback"),
        write=_write_run,
    ),
    Uncertainty: Form(types={"products": _NumbersByName}),
    Simulation: Form(inline="settings"),
    Sizing: Form(types={"bottleneck": MachineName | None}),
    Fleet: Form(inline="shares"),
    Floor: Form(keys={"track": "path"}),
    Underlay: Form(
        types={"drawing": Drawing | None, "picture": bytes | None},
        unsaved=("plan",),
        sparse=("track_layer", "machine_layer", "machine_outlines"),
        read=_read_underlay,
        write=_write_underlay,
    ),
    Drawing: Form(sparse=("outlines",)),
    Outline: Form(sparse=("attributes", "texts", "block", "elsewhere", "is_round")),
    Layer: Form(
        keys={"packed": "lines"},
        read=_read_layer,
        write=lambda layer, _: {"packed": zlib.compress(layer.packed, 1)},
    ),
}
SCHEMA = Schema(Project, TYPES, FORMS)
