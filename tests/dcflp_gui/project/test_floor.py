import math
from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui.project.floor import changes
from dcflp_gui.project.floor.drawn_track import DrawnTrack
from dcflp_gui.project.parts import PlacementRule
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.verdict import verdict
from solvers import InputError, Rule
from solvers.model.hall import Obstacle
from tests.dcflp_gui.floor_cases import L_SHAPE, RECTANGLE, column, drawn, plant


def middles(project, layout=None):
    return project.footprints(layout).middles


def texts(project, layout=None):
    return [each.text for each in project.evaluate(layout).collisions]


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
    prints = project.footprints()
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
    assert verdict(project, project.layout).text == "Does not fit the floor: 1 collision"


def test_an_outline_round_the_whole_track_is_a_wall():
    wall = Obstacle("Wall", (-3 - 3j, 33 - 3j, 33 + 23j, -3 + 23j))
    assert texts(plant(drawn(RECTANGLE), obstacles=[wall])) == ["Mill collides with Wall"]


def test_within_a_wide_bend_a_machine_stands_back_from_the_track():
    circle = DrawnTrack.through([(20, 1.0), (-20, 1.0)], closed=True, width=1.0)
    project = plant(circle, sides=["inside"] * 3)
    assert texts(project) == []
    fronts = project.footprints().corners()[:, :2]
    assert np.abs(fronts) == pytest.approx(19.5)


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
