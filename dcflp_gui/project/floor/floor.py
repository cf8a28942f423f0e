"""All that a project holds of its floor."""

import math
from dataclasses import dataclass

from dcflp_gui.project.floor.drawn_track import DrawnTrack, check_points
from dcflp_gui.project.floor.underlay import Underlay
from dcflp_gui.project.parts import check_number
from dcflp_gui.project.path import TrackPath
from solvers import InputError, Track
from solvers.model.track import TRACK_KINDS

MAX_OBSTACLES = 5000
# A track is the drawn one if their lengths differ by less than this share.
SAME_LENGTH = 1e-6


@dataclass(frozen=True)
class Obstacle:
    """Where no machine may stand: an area if it is `closed`, and else a line, such as a wall."""

    name: str
    points: tuple[complex, ...]
    closed: bool = True

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("an obstacle needs a name")
        check_points(self.points, self.name)
        if len(set(self.points)) < 2 + self.closed:
            raise InputError(f"{self.name} has too few corners")


@dataclass(frozen=True)
class Floor:
    """Without a `grid`, its step follows the zoom. A `plan_scale` of 200 adds a sheet at 1:200."""

    track: DrawnTrack | None = None
    underlay: Underlay | None = None
    obstacles: tuple[Obstacle, ...] = ()
    grid: float | None = None
    plan_scale: float | None = None

    def __post_init__(self) -> None:
        for what, value in (("the grid's step", self.grid), ("the plan's scale", self.plan_scale)):
            if value is not None:
                check_number(what, value, zero_allowed=False)
        if len(self.obstacles) > MAX_OBSTACLES:
            count = f"{len(self.obstacles):,} obstacles"
            raise InputError(f"{count} are more than the limit of {MAX_OBSTACLES:,}")

    def __bool__(self) -> bool:
        return bool(self.track or self.underlay or self.obstacles)

    def path_of(self, track: Track) -> TrackPath | None:
        """Where this track runs. None if none is drawn, or if the drawn one cannot be it."""
        if self.track is None or self.mismatch(track):
            return None
        return self.track.path if TRACK_KINDS[track.kind].closed else self.track.cut_open

    def own_measure(self, length_unit: str) -> tuple[float, str]:
        """What turns a point of the floor into one of its CAD drawing, and that drawing's unit."""
        if self.underlay is None or (drawing := self.underlay.drawing) is None:
            return 1.0, length_unit
        return 1 / self.underlay.scale, drawing.unit

    def mismatch(self, track: Track) -> str | None:
        """Why the drawn track, if there is one, cannot be this one."""
        if self.track is None:
            return None
        if TRACK_KINDS[track.kind].closed and not self.track.closed:
            return "the path on the floor is open, and a loop needs a closed one"
        length = self.track.path.length
        if not math.isclose(track.length or 0.0, length, rel_tol=SAME_LENGTH):
            return f"the track is as long as its path on the floor, which is {length:.8g}"
        return None
