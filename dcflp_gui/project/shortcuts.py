"""Shortcuts: adding one along a line on the floor, and finding where a new one would save most."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dcflp_gui.project.between_tracks import DIGITS
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text, percent_text, travel_text
from solvers import InputError, Shortcut
from solvers.model.hall import Shapes, coordinates, shortcut_path
from solvers.model.numbers import Flags, Floats, checked_number
from solvers.model.path import Points, TrackPath, Vertex

# A line meets the track if it ends within this many half widths of its middle.
MEETING_REACH = 1.1
# A suggestion's ends are among so many even positions, and so many that the layout singles out.
EVEN_ENDS, SPECIAL_ENDS = 120, 180
# Only the heaviest trips rank the candidates. Each suggestion's saving then counts all trips.
MOST_TRIPS_RANKED = 1000
# Two suggestions differ by more than this share of the loop, at one end at least.
DISTINCT_SHARE = 0.05
SUGGESTIONS = 5
CANDIDATES_A_SLICE = 2000
SUGGESTION_HEADINGS = ("From", "To", "Length", "Travel saved", "Share")
NO_SUGGESTION = "There is no room for a straight shortcut that would save travel in this layout."


def with_shortcuts(project: Project, shortcuts: Iterable[Shortcut]) -> Project:
    """The project with these shortcuts in place of its own. No machine moves."""
    return replace(project, track=replace(project.track, shortcuts=tuple(dict.fromkeys(shortcuts))))


def with_shortcut_proposed(project: Project, shortcut: Shortcut) -> Project:
    """One more shortcut, which the baseline does not get even if it is "As listed"."""
    return with_shortcuts(project.with_listed_kept(), (*project.track.shortcuts, shortcut))


def way_back(shortcut: Shortcut) -> Shortcut:
    """The same aisle in the other direction."""
    return Shortcut(shortcut.end, shortcut.start, shortcut.length, shortcut.via[::-1])


def line_length(project: Project, shortcut: Shortcut) -> float:
    """The length of a shortcut's line on the floor, or else straight across a circle."""
    return _tidy(shortcut_path(_path_of(project), shortcut).length)


def _path_of(project: Project) -> TrackPath:
    """The track's path on the floor, or else a circle of its length."""
    diameter = complex(project.placement.length / np.pi)
    return project.floor_path or TrackPath(((0j, 1.0), (diameter, 1.0)), closed=True)


def shortcut_along(project: Project, corners: Sequence[Vertex]) -> Shortcut:
    """The shortcut along a line on the floor.

    A line that ends at the track's edge runs on to its middle.
    """
    path, drawn, unit = project.floor_path, project.floor.track, project.settings.length_unit
    assert path is not None and drawn is not None
    line = TrackPath(tuple(corners), closed=False)
    points, length, positions = line.outline.tolist(), line.length, []
    for at in (corners[0][0], corners[-1][0]):
        share, offset = path.locate(at)
        if abs(offset) > MEETING_REACH * drawn.width / 2:
            own = at * project.floor.own_measure(unit)[0]
            miss = number_text(float(f"{abs(offset) - drawn.width / 2:.3g}"), unit)
            raise InputError(
                f"a shortcut misses the track by {miss}: it ends at x = {own.real:.8g}, "
                f"y = {own.imag:.8g}. Draw it from track to track"
            )
        positions.append(_tidy(share * path.length) % project.placement.length)
        length += abs(offset)
    route = [
        path.point(positions[0] / path.length),
        *points,
        path.point(positions[1] / path.length),
    ]
    return Shortcut(positions[0], positions[1], _tidy(length), _bends(route, drawn.width / 1000))


def _bends(route: list[complex], tolerance: float) -> tuple[complex, ...]:
    """The points between its ends at which a line really bends."""
    import shapely

    simple = shapely.simplify(shapely.linestrings(coordinates(np.array(route))), tolerance)
    return tuple((shapely.get_coordinates(simple) @ [1, 1j]).round(6).tolist()[1:-1])


class Suggestion(NamedTuple):
    """A new shortcut, and the loaded travel that it would save in the current layout."""

    shortcut: Shortcut
    saving: float


def suggestion_row(project: Project, suggestion: Suggestion) -> tuple[str, ...]:
    """A row under `SUGGESTION_HEADINGS`."""
    (shortcut, saving), unit = suggestion, project.settings.length_unit
    digits = 4 - int(np.log10(project.placement.length))
    lengths = (shortcut.start, shortcut.end, shortcut.length)
    share = percent_text(saving / project.evaluate().travel)
    return (
        *(number_text(round(each, digits), unit) for each in lengths),
        travel_text(saving, unit),
        share,
    )


def takes_shortcuts(project: Project) -> bool:
    """Whether the track is a one-way loop with a length."""
    return project.placement.has_positions and not project.placement.kind.two_way


def suggested_shortcuts(
    project: Project, length: float | None = None, should_stop: Callable[[], bool] = lambda: False
) -> list[Suggestion]:
    """Where a new shortcut would save most, from the best one down.

    On a floor each is straight, and clear of obstacles and machines. With no floor each has the
    given `length`, or else runs straight across the loop as if that were a circle.
    """
    if not takes_shortcuts(project):
        raise InputError("shortcuts need a one-way loop with a length")
    if not project.flows.any():
        raise InputError("there are no flows, so no shortcut would save anything")
    placement, ends = project.placement, _possible_ends(project)
    lap, path = placement.length, project.floor_path
    points = _path_of(project).points(ends / lap)
    lengths = np.abs(points[:, None] - points)
    if path is None and length is not None:
        lengths = np.full_like(
            lengths, checked_number("the shortcut's length", length, zero_allowed=False)
        )
    savings = _savings(project, ends, lengths, should_stop)
    np.fill_diagonal(savings, 0.0)
    ranking = np.argsort(-savings, axis=None, kind="stable")[: np.count_nonzero(savings)]
    found: list[Shortcut] = []
    for first in range(0, len(ranking), CANDIDATES_A_SLICE):
        if len(found) == SUGGESTIONS or should_stop():
            break
        froms, tos = np.unravel_index(ranking[first : first + CANDIDATES_A_SLICE], savings.shape)
        is_clear = _are_clear(project, points[froms], points[tos])
        for one, other in zip(froms[is_clear], tos[is_clear], strict=True):
            shortcut = Shortcut(ends[one], ends[other], _tidy(lengths[one, other]))
            if len(found) < SUGGESTIONS and all(_differ(shortcut, each, lap) for each in found):
                found.append(shortcut)
    before = project.evaluate().travel
    built = (with_shortcuts(project, (*project.track.shortcuts, each)) for each in found)
    saved = (before - each.placement.travel(project.layout, project.demand) for each in built)
    return sorted(map(Suggestion, found, saved), key=lambda each: -each.saving)


def _possible_ends(project: Project) -> Floats:
    """The busiest feed points, on a floor the spots just beside machines, and even positions."""
    placement, layout, flows = project.placement, project.layout, project.flows
    special = list(placement.feed_points(layout))
    if project.hall is not None:
        reach = (project.hall.lengths + project.hall.clearance + project.hall.width) / 2
        special += [layout.positions - reach, layout.positions + reach]
    busiest_first = np.argsort(-(flows.sum(axis=0) + flows.sum(axis=1)), kind="stable")
    chosen = np.array(special).T[busiest_first].ravel()[:SPECIAL_ENDS]
    even = np.linspace(0, placement.length, EVEN_ENDS, endpoint=False)
    even = even.round(3 - int(np.log10(placement.length)))
    return placement.ways.distinct(np.append(chosen, even))[0]


def _savings(
    project: Project, ends: Floats, lengths: Floats, should_stop: Callable[[], bool]
) -> Floats:
    """The travel that a shortcut from each of the ends to each other would save."""
    placement, (sources, targets, amounts) = project.placement, project.demand.trips
    infeeds, outfeeds = placement.feed_points(project.layout)
    rides = placement.ways.rides(outfeeds[sources], infeeds[targets])
    savings = np.zeros_like(lengths)
    for trip in np.argsort(-amounts * rides)[:MOST_TRIPS_RANKED].tolist():
        if should_stop():
            break
        there = placement.ways.rides(outfeeds[sources[trip]], ends)
        onwards = placement.ways.rides(ends, infeeds[targets[trip]])
        gains = rides[trip] - there[:, None] - lengths - onwards
        savings += amounts[trip] * np.where(gains > placement.slack, gains, 0.0)
    return savings


def _are_clear(project: Project, starts: Points, ends: Points) -> Flags:
    """Which straight aisles meet no obstacle and no machine, and the track only at their ends."""
    is_clear, hall = np.ones(len(starts), dtype=np.bool_), project.hall
    if hall is None:
        return is_clear
    import shapely

    headings = (ends - starts) / np.abs(ends - starts)
    across = 1j * headings * (hall.width / 2 - hall.margin / 2)
    corners = np.stack([starts - across, ends - across, ends + across, starts + across], axis=1)
    aisles = Shapes.of_rectangles(corners).geometries
    machines = Shapes.of_rectangles(project.footprints().corners(clearance=hall.clearance))
    is_clear[machines.tree.query(aisles, "intersects")[0]] = False
    aisle, fixture = hall.fixtures.tree.query(aisles, "intersects")
    is_clear[aisle[fixture < len(hall.obstacles)]] = False
    inset = headings * np.minimum(hall.width / 2, np.abs(ends - starts) / 4)
    middles = shapely.linestrings(coordinates(np.stack([starts + inset, ends - inset], axis=1)))
    is_clear &= ~shapely.intersects(middles, shapely.linestrings(coordinates(hall.path.outline)))
    return is_clear


def _differ(one: Shortcut, other: Shortcut, lap: float) -> bool:
    apart = np.abs([one.start - other.start, one.end - other.end])
    return bool(np.minimum(apart, lap - apart).max() > DISTINCT_SHARE * lap)


def _tidy(length: float) -> float:
    return float(f"{length:.{DIGITS + 3}g}")
