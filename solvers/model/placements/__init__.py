"""How machines stand on a track: packed, on free track, or on stations."""

from solvers.model.numbers import Flags, Floats
from solvers.model.placements.free import FreeTrack
from solvers.model.placements.placement import Packed, Placement
from solvers.model.placements.stations import Stations
from solvers.model.track import Track

__all__ = ["PLACEMENTS", "FreeTrack", "Packed", "Placement", "Stations", "placement_on"]

PLACEMENTS: dict[str, type[Placement]] = {each.name: each for each in (Packed, FreeTrack, Stations)}


def placement_type(track: Track) -> type[Placement]:
    """The way that machines stand on this track."""
    return Stations if track.stations else Packed if track.length is None else FreeTrack


def placement_on(
    track: Track,
    lengths: Floats,
    origin: int = 0,
    inside: Flags | None = None,
    feeds: Floats | None = None,
) -> Placement:
    """Machines of these lengths on this track, whether or not they fit."""
    return placement_type(track)(track, lengths, origin, inside, feeds)
