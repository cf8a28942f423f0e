import math
from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui.project.floor import changes
from dcflp_gui.project.floor.collisions import collisions, footprints
from dcflp_gui.project.floor.drawn_track import DrawnTrack
from dcflp_gui.project.floor.floor import Obstacle
from dcflp_gui.project.floor.tight_spots import with_tight_spots_blocked
from dcflp_gui.project.parts import PlacementRule
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.verdict import verdict
from solvers import InputError, Rule
from tests.dcflp_gui.floor_cases import L_SHAPE, RECTANGLE, column, drawn, plant


def middles(project, layout=None):
    return footprints(project, (layout or project.layout).positions).middles


def texts(project, layout=None):
    return [each.text for each in collisions(project, layout or project.layout)]


@pytest.mark.parametrize(
    ("points", "closed", "radius", "length"),
    [
        (RECTANGLE, True, 0, 100),
        (RECTANGLE, True, 3, 100 - 4 * 6 + 6 * math.pi),
        (L_SHAPE, True, 2, 140 - 6 * 4 + 6 * math.pi),
        # The short sides hold a radius of 10 at most.
        (RECTANGLE, True, 50, 20 + 20 * math.pi),
        (RECTANGLE, False, 3, 80 - 2 * 6 + 3 * math.pi),
        ((0, 10, 20), False, 3, 20),
    ],
)
def test_each_right_angle_trades_two_radii_for_a_quarter_circle(points, closed, radius, length):
    track = drawn(points, closed=closed, radius=radius)
    for each in (track, track.reversed(), replace(track, start=7 + 1j), replace(track, start=30j)):
        assert each.path.length == pytest.approx(length, rel=1e-12)


@pytest.mark.parametrize(
    ("points", "closed", "cause"),
    [
        ((0, 10 + 10j, 10, 10j), True, "crosses itself at x = 5, y = 5"),
        ((0, 10, 10 + 5j, 4 + 5j, 4 - 5j), False, "crosses itself at x = 4, y = 0"),
        ((0, 9 + 3j, 3 + 1j), False, "crosses itself"),
        ((0, 10), True, "needs three corners"),
        ((3, 3), False, "an open one two"),
    ],
)
def test_a_path_that_is_no_track_is_refused(points, closed, cause):
    with pytest.raises(InputError, match=cause):
        drawn(points, closed=closed)


@pytest.mark.parametrize("way", [1, -1])
def test_machines_face_the_track_from_their_side_whichever_way_it_runs(way):
    """The track is 1 wide, so a front is 0.5 from its middle."""
    points = RECTANGLE if way == 1 else (30, 0, 20j, 30 + 20j)
    project = plant(drawn(points), (15, 65, 90), ("", "inside", ""))
    prints = footprints(project, project.layout.positions)
    assert prints.middles[:2] == pytest.approx([15 - 1.5j, 15 + 18j])
    assert prints.transfers[:2] == pytest.approx([15 - 0.5j, 15 + 19.5j])
    assert prints.rotations.tolist() == [180, 180, 90 if way == 1 else 270]


def test_machines_collide_with_each_other_the_track_and_obstacles():
    inside = ("inside", "inside", "")
    assert texts(plant(drawn(RECTANGLE), (5, 10, 14), inside)) == []
    assert texts(plant(drawn(RECTANGLE), (27.4, 33.6, 60), inside)) == ["Saw collides with Mill"]
    assert texts(plant(drawn(RECTANGLE), (29, 40, 60), inside)) == ["Saw collides with the track"]
    project = plant(
        drawn(RECTANGLE), obstacles=[column(15 - 3.9j), column(5 - 3j, name="Touching")]
    )
    assert texts(project) == ["Mill collides with Column"]
    assert verdict(project, project.layout).text == "Not optimized; 1 collision"


def test_an_outline_round_the_whole_track_is_a_wall():
    wall = Obstacle("Wall", (-3 - 3j, 33 - 3j, 33 + 23j, -3 + 23j))
    assert texts(plant(drawn(RECTANGLE), obstacles=[wall])) == ["Mill collides with Wall"]


def test_within_a_wide_bend_a_machine_stands_back_from_the_track():
    circle = DrawnTrack.through([(20, 1.0), (-20, 1.0)], closed=True, width=1.0)
    project = plant(circle, sides=["inside"] * 3)
    assert texts(project) == []
    fronts = footprints(project, project.layout.positions).corners()[:, :2]
    assert np.abs(fronts) == pytest.approx(19.5)


def test_a_column_blocks_its_own_width_and_a_corner_no_more_than_it_must():
    project = with_tight_spots_blocked(plant(drawn(RECTANGLE), obstacles=[column(15 - 3j)]))
    assert project.track.blocked == ((14.5, 15.5),)
    inner = with_tight_spots_blocked(plant(drawn(RECTANGLE), sides=("", "inside", "")))
    # Half the track's width before the corner; after it, that and the Mill's depth.
    assert inner.track.blocked[0] == (29.5, 33.5)


@pytest.mark.parametrize("seed", range(8))
def test_no_layout_that_keeps_off_the_tight_spots_collides(seed):
    random = np.random.default_rng(seed)
    points = np.array(L_SHAPE) + (seed % 2) * (random.uniform(-3, 3, (6, 2)) @ [1, 1j])
    track = drawn(points, closed=bool(seed % 5), radius=(0, 1.5, 4)[seed % 3])
    columns = track.path.points(random.random(5), random.uniform(-4, 4, 5)).tolist()
    sides = random.choice(["inside", "outside"], 3).tolist()
    project = with_tight_spots_blocked(plant(track, sides=sides, obstacles=map(column, columns)))
    tried = 0
    for _ in range(250):
        positions = random.uniform(0, 100) + random.uniform(0, 30, 3)
        layout = project.placement.layout_at(positions % project.placement.length)
        if not project.evaluate(layout).misfits:
            tried += 1
            assert texts(project, layout) == []
    assert tried >= 5


def test_a_fixed_machine_keeps_its_place_and_its_depth_does_not_count():
    project = plant(drawn(RECTANGLE), obstacles=[column(15 - 2j), column(25 - 3.5j)])
    project = replace(project, rules=(PlacementRule(Rule("fixed", 1, value=15.0)),))
    assert with_tight_spots_blocked(project).track.blocked == ()


def test_blocking_that_leaves_no_room_is_refused():
    with pytest.raises(InputError, match="too tight for a depth of 3 m"):
        with_tight_spots_blocked(plant(drawn((0, 7, 7 + 2j, 2j)), (2, 8, 13), ["inside"] * 3))


@pytest.mark.parametrize("stations", [None, 20])
@pytest.mark.parametrize("closed", [True, False])
def test_all_stays_where_it_is_on_the_floor_when_the_path_is_reversed_or_changed(closed, stations):
    project = plant(drawn(L_SHAPE, closed=closed), (5, 15, 48))
    standing = {"placement": "stations", "station_count": stations} if stations else {}
    project = with_track(project, replace(project.track, blocked=((20.0, 24.0),), **standing))
    docked = (replace(each, station=at) for each, at in zip(project.machines, "239", strict=True))
    project = replace(project, machines=tuple(docked), order=())
    rule = Rule("fixed", 1, value=float(project.layout.positions[1]))
    project = replace(project, rules=(PlacementRule(rule),))
    track = project.floor.track
    longer = replace(track, corners=(*track.corners[:-1], (-5 + 30j, 0.0)))
    for changed in (
        changes.with_path_reversed(project),
        changes.with_changed_path(project, replace(track, start=30 + 0j)),
        changes.with_changed_path(project, longer),
    ):
        assert middles(changed) == pytest.approx(middles(project))
        assert middles(changed, changed.baseline_layout) == pytest.approx(middles(project))
        assert changed.rules[0].rule.value == pytest.approx(changed.layout.positions[1])
        ends = changed.floor_path.points(np.array(changed.track.blocked) / changed.track.length)
        assert sorted(ends.real.ravel()) == pytest.approx([20, 24])


def test_machines_that_a_shorter_leg_pushes_together_make_room():
    project = plant(drawn(RECTANGLE), (22, 27, 40))
    changed = changes.with_changed_path(project, drawn((0, 20, 20 + 20j, 20j)))
    assert (changed.order, changed.evaluate().misfits) == (project.order, [])


def test_a_row_on_a_closed_path_is_cut_at_its_start_and_a_packed_track_puts_the_path_aside():
    project = plant(drawn(RECTANGLE, radius=2))
    row = with_track(project, project.track.as_kind("row"))
    assert middles(row) == pytest.approx(middles(project))
    packed = with_track(project, replace(project.track, placement="packed"))
    assert packed.floor_path is None
    assert with_track(packed, project.track).floor_path == project.floor_path
