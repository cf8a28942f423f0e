"""The words that depend on the track: where places count from, and which way is forward."""

import math

from dcflp_gui.project.cells.tracks import GatedTrack
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text, number_text
from solvers.model.cells import CellPlant
from solvers.model.layout import Layout
from solvers.model.placements import Placement, Stations


def place_heading(placement: Placement) -> str:
    return "Station" if isinstance(placement, Stations) else "Place"


def place_names(placement: Placement, layout: Layout) -> list[str]:
    """For each machine, by index: the name of its station, or else the number of its place."""
    if isinstance(placement, Stations):
        stations = placement.stations_of(layout).tolist()
        return list(map(placement.track.station_name, stations))
    return [str(place + 1) for place in layout.counted_places.tolist()]


def shows_sides(project: Project) -> bool:
    """Whether it matters on which side of the track a machine stands."""
    return project.placement.has_both_sides or project.floor_path is not None


def stretch_starts(project: Project, layout: Layout) -> list[str]:
    """What is at the start of each of the layout's stretches: Saw and Mill; Furnace, outfeed."""
    placement, names = project.placement, project.names
    if placement.rides_between_centres:
        return [names[machine] for machine in layout.order]
    stretches, ways = project.evaluate(layout).stretches, placement.ways
    there: list[list[str]] = [[] for _ in stretches.starts]
    infeeds, outfeeds = ways.stretch_at(stretches, placement.feed_points(layout)).tolist()
    for machine in layout.order:
        if infeeds[machine] == outfeeds[machine]:
            there[infeeds[machine]].append(names[machine])
        else:
            there[infeeds[machine]].append(f"{names[machine]}, infeed")
            there[outfeeds[machine]].append(f"{names[machine]}, outfeed")
    both = zip(there, stretches.starts.tolist(), strict=True)
    return [names_text(each) or f"Junction at {number_text(at)}" for each, at in both]


def direction(project: Project) -> str:
    """The way in which positions rise. On a floor, that is the way in which the track is drawn."""
    placement, path = project.placement, project.floor_path
    if path is not None and not (path.closed and path.outside == 1j):
        return "anticlockwise" if path.closed else "along the row"
    if isinstance(placement, CellPlant):
        return "forward"
    return "clockwise" if placement.kind.closed else "to the right"


def way(placement: Placement, shift: float, *, on_floor: bool = False) -> str:
    """The word for the direction of a move. On a floor, a row may run any way."""
    is_row = not (on_floor or placement.kind.closed or isinstance(placement, CellPlant))
    back, forward = ("left", "right") if is_row else ("back", "forward")
    return forward if shift > 0 else back


def move_text(project: Project, track: Placement, shift: float, distance: str) -> str:
    """How a machine moves along this track: 4.5 m forward; to the other side; stays."""
    if math.isnan(shift):
        return "to the other side" if project.keeps_positions else "to the new track"
    way_text = way(track, shift, on_floor=bool(project.floor_path))
    return f"{distance} {way_text}" if shift else "stays"


def ride(project: Project) -> str:
    """How the distance of a flow is measured, in words that follow "its"."""
    placement = project.placement
    if isinstance(placement, CellPlant):
        return "distance, which between cells runs through both gates and along the main track"
    kind = placement.kind
    if placement.track.shortcuts:
        return "distance by the shortest way"
    if not kind.closed:
        return "distance along the row"
    return "distance the shorter way round" if kind.two_way else f"{direction(project)} distance"


def zero(project: Project) -> str:
    """Where position 0 is."""
    placement = project.placement
    if isinstance(placement, CellPlant | GatedTrack):
        return "the cell's gate"
    if placement.has_origin and not placement.has_positions:
        return "the origin's centre"
    return "the track's zero" if placement.kind.closed or project.floor_path else "the left end"


def places_text(project: Project) -> str:
    """A sentence on how places are counted."""
    placement = project.placement
    if isinstance(placement, CellPlant):
        return "Places count within the machine's cell, from 1 after the gate."
    if isinstance(placement, Stations):
        noun = project.settings.station_noun
        return f"A place is the number of a {noun}, counted by position from 1."
    if placement.has_origin:
        return f"Places count {direction(project)} from the origin, which has 1."
    return f"Places count from {zero(project) if project.floor_path else 'the left'}, from 1."


def counting_text(project: Project, positions: str) -> str:
    """A sentence on where places and positions count from. `positions` is their noun."""
    placement, origin = project.placement, f"“{project.machines[project.origin].name}”"
    if isinstance(placement, CellPlant):
        return (
            f"Places and {positions} count from the cell's gate: clockwise on a loop, and to the "
            "right on a row."
        )
    if isinstance(placement, Stations):
        return f"{positions.capitalize()} count {direction(project)} from {zero(project)}."
    if not placement.has_origin:
        return f"Places and {positions} count from {zero(project)}."
    if placement.has_positions:
        way = direction(project)
        return f"Places count {way} from {origin}, and {positions} from {zero(project)}."
    return f"Places and {positions} count clockwise from {origin}."


def length_label(placement: Placement) -> str:
    noun = "main track" if isinstance(placement, CellPlant) else placement.kind.noun
    return f"{noun.capitalize()} length"


def drives_laps(placement: Placement) -> bool:
    """Whether the vehicles drive whole laps of one loop, one for each load of the peak."""
    return placement.drives_laps and not isinstance(placement, CellPlant)


def peak_heading(placement: Placement) -> str:
    """The heading of the peak load, which on a one-way loop is also the number of laps."""
    return "Peak load = laps" if drives_laps(placement) else "Peak load"


def driving_text(placement: Placement) -> str:
    """What the estimate of the driven travel rests on."""
    if isinstance(placement, CellPlant):
        return (
            "Vehicles carry one load at a time, and pass through the gates. On each one-way loop "
            "they drive as many laps as its busiest stretch has loads; on other tracks they drive "
            "empty by the shortest ways."
        )
    if placement.track.shortcuts:
        return (
            "Vehicles carry one load at a time. Loaded and empty, they take the shortest ways, "
            "over the shortcuts too."
        )
    if placement.kind.two_way:
        return (
            "Vehicles carry one load at a time, and drive empty by the shortest ways from where "
            "loads end to where others begin. They are taken to pass each other and turn anywhere."
        )
    return (
        "Vehicles drive whole laps with one load at a time, so they drive at least as many laps as "
        "the busiest stretch has loads."
    )
