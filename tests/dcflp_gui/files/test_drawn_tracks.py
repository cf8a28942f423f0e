"""Tracks as people draw them. Most are one loop of 30 by 14, with bends of radius 2."""

import cmath
import math
import shutil
import threading
from itertools import pairwise

import ezdxf
import pytest
from ezdxf.addons import odafc
from ezdxf.math import Matrix44

from dcflp_gui.files.exporters.monitor import Cancelled
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.floor import read_underlay
from dcflp_gui.importing.loading import read_input
from dcflp_gui.overrides import options_from_keywords
from dcflp_gui.project.project import Project
from solvers import InputError
from tests.dcflp_gui.floor_cases import hall

ROUND = 2 * 26 + 2 * 10 + 4 * math.pi
BEND = math.tan(math.pi / 8)
STRAIGHTS = [((2, 0), (28, 0)), ((30, 2), (30, 12)), ((28, 14), (2, 14)), ((0, 12), (0, 2))]
BENDS = [((28, 2), 270), ((28, 12), 0), ((2, 12), 90), ((2, 2), 180)]


def straights(space, short=0.0, aside=0.0):
    for start, end in STRAIGHTS:
        one, other = complex(*start), complex(*end)
        way = (other - one) / abs(other - one)
        one, other = one + (short + 1j * aside) * way, other + 1j * aside * way
        space.add_line((one.real, one.imag), (other.real, other.imag))


def bends(space):
    return [space.add_arc(centre, 2, angle, angle + 90) for centre, angle in BENDS]


def loose(space):
    straights(space)
    bends(space)


def rounded(space, grown=0.0):
    low, right, top = -grown, 30 + grown, 14 + grown
    corners = [(2, low, 0), (28, low, BEND), (right, 2, 0), (right, 12, BEND)]
    corners += [(28, top, 0), (2, top, BEND), (low, 12, 0), (low, 2, BEND)]
    return space.add_lwpolyline(corners, "xyb", close=True)


def box(space, grown=0.0, top=None):
    low, right, top = -grown, 30 + grown, 14 + (grown if top is None else top)
    space.add_lwpolyline([(low, low), (right, low), (right, top), (low, top)], close=True)


def small_gaps(space):
    straights(space, short=0.01)
    bends(space)


def ends_that_miss_sideways(space):
    straights(space, short=-0.003, aside=0.002)
    bends(space)


def drawn_twice(space):
    loose(space)
    rounded(space)
    space.add_line((20, 0), (10, 0))
    space.add_line((2, 14.001), (28, 14.001))


def spurs_and_arrows(space):
    loose(space)
    space.add_line((12, 0), (12, -9))
    space.add_line((30, 2), (36, 2))
    space.add_line((15, 16), (15, 9))
    space.add_lwpolyline([(20, 0.3), (20.6, 0), (20, -0.3)])
    space.add_lwpolyline([(6, 0.5), (7, 0), (6, -0.5)], close=True)
    space.add_lwpolyline([(8, 14.2), (8.5, 13.4), (9, 14.2)])
    for start, end in (((22, 0.5), (23, 0)), ((23, 0), (22, -0.5)), ((22, -0.5), (22, 0.5))):
        space.add_line(start, end)
    space.add_circle((29.4, 13.4), 0.5)
    space.add_circle((400, 300), 1)


def spline_bends(space):
    straights(space)
    for arc in bends(space):
        arc.to_spline()


def elliptic_bends(space):
    straights(space)
    for arc in bends(space):
        arc.to_ellipse()


def ellipse_and_a_sign(space):
    space.add_ellipse((0, 0), (20, 0), 0.5)
    space.add_circle((5, 0), 2)


def many_lines(space):
    points = [cmath.rect(12, math.tau * step / 480) for step in range(481)]
    for start, end in pairwise(points):
        space.add_line((start.real, start.imag), (end.real, end.imag))


def corners_that_overshoot(space):
    for start, end in [((-1, 0), (31, 0)), ((30, -1), (30, 15)), ((31, 14), (-1, 14))]:
        space.add_line(start, end)
    space.add_line((0, 15), (0, 0.004))


def two_edges(space):
    rounded(space, 1).explode()
    rounded(space, -1)


def edges_of_other_shapes(space):
    rounded(space, 1)
    box(space, -1)


def edges_of_uneven_width(space):
    box(space, 1, top=2)
    box(space, -1)


def edges_and_a_centre_line(space):
    box(space, 1)
    box(space, -1)
    rounded(space)


def straight_lane(space):
    space.add_lwpolyline([(0, 0), (32, 0), (32, 1.2), (0, 1.2)], close=True)


def bent_lane(space):
    corners = [(9, -1), (21, -1), (21, 12), (19, 12), (19, 1), (0, 1), (0, -1)]
    space.add_lwpolyline(corners, close=True).explode()


def two_sides_of_a_lane(space):
    space.add_lwpolyline([(0, -1), (21, -1), (21, 12)])
    space.add_lwpolyline([(19, 12), (19, 1), (0, 1)])


def row_with_a_spur_and_an_arrow(space):
    space.add_line((0, 0), (15, 0))
    space.add_line((15.002, 0), (32, 0))
    space.add_line((30, 0), (30, 3))
    space.add_line((5, 0), (5, 2))
    space.add_lwpolyline([(0.6, 0.3), (0, 0), (0.6, -0.3)])


@pytest.fixture
def load(tmp_path):
    plant = tmp_path / "plant.csv"
    plant.write_text("Machine,Length (m)\nSaw,3\nMill,4\n\nFrom,To,Trips\nSaw,Mill,5\n")

    def loaded(draw, turn=0.0, units=4, **flags):
        """It is drawn in metres, and saved in millimetres: turned, and then far from zero."""
        document = ezdxf.new(units=units)
        draw(space := document.modelspace())
        moved = Matrix44.z_rotate(turn) @ Matrix44.translate(4e6 * turn, 5e6 * turn, 0)
        for entity in space:
            entity.transform(moved @ Matrix44.scale(1000)).dxf.layer = "TRACK"
        document.saveas(tmp_path / "hall.dxf")
        return read_input(plant, options_from_keywords(floor=tmp_path / "hall.dxf", **flags))

    return loaded


@pytest.mark.parametrize("turn", [0, 0.61])
@pytest.mark.parametrize(
    ("draw", "length", "width", "corners"),
    [
        (loose, ROUND, 1, 8),
        (small_gaps, ROUND, 1, 8),
        (ends_that_miss_sideways, ROUND, 1, 8),
        (drawn_twice, ROUND, 1, 8),
        (spurs_and_arrows, ROUND, 1, 8),
        (spline_bends, ROUND, 1, 8),
        (elliptic_bends, ROUND, 1, 8),
        (ellipse_and_a_sign, 96.8845, 1, None),  # 80 E(0.75), the elliptic integral.
        (many_lines, 480 * 24 * math.sin(math.pi / 480), 1, 480),
        (corners_that_overshoot, 88, 1, 4),
        (two_edges, ROUND, 2, 8),
        (edges_of_other_shapes, 88, 2, 4),
        (edges_of_uneven_width, 89, 3, 4),
        (edges_and_a_centre_line, ROUND, 2, 8),
    ],
)
def test_the_one_loop_is_found(load, draw, turn, length, width, corners):
    track = load(draw, turn).project.floor.track
    assert (track.path.length, track.width) == pytest.approx((length, width), abs=0.015)
    assert track.closed and corners in (None, len(track.corners))


@pytest.mark.parametrize("turn", [0, 0.61])
@pytest.mark.parametrize(
    ("draw", "width"),
    [
        (straight_lane, 1.2),
        (bent_lane, 2),
        (two_sides_of_a_lane, 2),
        (row_with_a_spur_and_an_arrow, 1),
    ],
)
def test_a_row_runs_along_the_middle_of_its_lane(load, draw, turn, width):
    track = load(draw, turn, track_kind="row").project.floor.track
    assert (track.path.length, track.width) == pytest.approx((32, width), abs=0.005)
    assert not track.closed


def test_a_row_may_still_run_round_a_wide_loop(load):
    assert load(box, track_kind="row").project.floor_path.length == 88


@pytest.mark.parametrize(
    ("flags", "after_3", "way"), [({}, 5, "anti"), ({"reverse": True}, 2j, "")]
)
def test_travel_follows_the_first_piece_unless_it_is_reversed(load, flags, after_3, way):
    loaded = load(spurs_and_arrows, **flags)
    path = loaded.project.floor_path
    along = math.pi if flags else 3
    assert path.points([0, along / ROUND]) == pytest.approx([2, after_3])
    assert any(f"runs {way}clockwise" in note and "left out" in note for note in loaded.notes)


def test_a_loose_arc_does_not_decide_the_direction(load):
    def clockwise(space):
        bends(space)
        for start, end in STRAIGHTS:
            space.add_line(end, start)

    assert load(clockwise).project.floor.track.description("m").endswith("runs clockwise")


def wide_gap(space):
    space.add_lwpolyline([(10.25, 0), (30, 0), (30, 14), (0, 14), (0, 0), (10, 0)])
    space.add_circle((15, 7), 4)


def cross_aisle(space):
    box(space)
    space.add_line((10, 0), (10, 14))


def gap_beyond_a_cross_aisle(space):
    space.add_lwpolyline([(0, 6), (0, 0), (30, 0), (30, 14), (0, 14), (0, 6.5)])
    space.add_line((10, 0), (10, 14))


def two_loops(space):
    box(space)
    space.add_circle((50, 7), 7)


def broken_outer_edge(space):
    box(space, -1)
    space.add_lwpolyline([(-1, 3), (-1, -1), (31, -1), (31, 3)])
    space.add_lwpolyline([(-1, 11), (-1, 15), (31, 15), (31, 11)])


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (wide_gap, "a gap of 250 mm at x = 10125, y = 0"),
        (gap_beyond_a_cross_aisle, "a gap of 500 mm at x = 0, y = 6250"),
        (cross_aisle, "several loops"),
        (two_loops, "several loops"),
        (broken_outer_edge, "two edges"),
    ],
)
def test_what_leaves_a_doubt_is_refused_with_its_place(load, draw, cause):
    with pytest.raises(InputError, match=f"on the layer 'TRACK', .*{cause}"):
        load(draw)


@pytest.mark.parametrize("units", [1, 5, 6])
def test_an_absurd_size_is_a_doubt_about_the_unit_that_the_option_settles(load, units):
    with pytest.raises(
        InputError, match=r"for 7 m of machines.*--floor-unit, which is probably mm"
    ):
        load(box, units=units)
    assert load(box, units=units, floor_unit="mm").project.floor_path.length == 88


@pytest.fixture
def dwg(tmp_path):
    (tmp_path / "hall [2].dwg").write_bytes(b"AC1032")
    return tmp_path / "hall [2].dwg"


def test_a_dwg_is_read_through_the_converter(dwg, tmp_path, monkeypatch):
    dxf = hall(tmp_path / "converted.dxf")
    monkeypatch.setattr(odafc, "convert", lambda _, target, version: shutil.copy(dxf, target))
    assert read_underlay(dwg, Project(), Feedback()).box == (-12 - 8j, 42 + 18j)


def test_a_dwg_that_cannot_be_converted_gets_advice(dwg, monkeypatch):
    monkeypatch.setattr(odafc.shutil, "which", lambda _: None)
    monkeypatch.setattr(odafc.platform, "system", lambda: "Linux")
    with pytest.raises(InputError, match=r"ODA File Converter.*not installed. Save it as DXF"):
        read_underlay(dwg, Project(), Feedback())
    monkeypatch.setattr(odafc, "convert", lambda *_, version: None)
    with pytest.raises(InputError, match=r"could not read it. Save it as DXF"):
        read_underlay(dwg, Project(), Feedback())


def test_cancel_does_not_wait_for_the_converter(dwg, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(odafc, "convert", lambda *_, version: released.wait())
    try:
        with pytest.raises(Cancelled):
            read_underlay(dwg, Project(), Feedback(should_stop=lambda: True))
    finally:
        released.set()
