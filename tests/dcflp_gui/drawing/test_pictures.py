import itertools
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from PySide6.QtCore import QBuffer, QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.arrows import move_arrows
from dcflp_gui.drawing.frames import fit_frame
from dcflp_gui.drawing.geometry import Shape, Spans, shorter_way
from dcflp_gui.drawing.labels import along_line
from dcflp_gui.drawing.painter import draw_layout
from dcflp_gui.drawing.palette import LIGHT, machine_colours, with_moves_marked
from dcflp_gui.drawing.plant import DrawingStyle, DrawnPlant
from dcflp_gui.drawing.plots import timeline
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.files.project_file import read_project
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.resource_files import resource_path
from solvers.model.hall import coordinates
from tests.dcflp_gui import floor_cases

pytestmark = pytest.mark.usefixtures("qapp")

AREA = QRectF(0, 0, 900, 640)
STEMS = ["Saw", "Gear hobber", "Five-axis machining centre with pallet changer, hall B"]


def plant_of(size, seed=0):
    generator = np.random.default_rng(seed)
    machines = tuple(
        Machine(f"{generator.choice(STEMS)} {number}", float(generator.choice([0.3, 1, 2, 9])))
        for number in range(size)
    )
    return Project(machines, generator.random((size, size)))


def scene_of(project, shape=Shape.CIRCLE, selected=(), area=AREA):
    plant = DrawnPlant(project, DrawingStyle(shape=shape))
    return Scene.of(plant, fit_frame(plant, area), project.layout, selected)


def drawn_texts(project, area=AREA):
    buffer, generator = QBuffer(), QSvgGenerator()
    generator.setOutputDevice(buffer)
    with QPainter(generator) as painter:
        draw_layout(painter, area, DrawnPlant(project, DrawingStyle()), project.layout)
    texts = ElementTree.fromstring(bytes(buffer.data().data())).iterfind(".//{*}text")
    return {text.text for text in texts}


def name_boxes(scene):
    """The ink of a line of type takes about three quarters of its height."""
    names, places = scene.labels
    for machine, middle, direction in zip(
        places.machines, places.middles, places.directions, strict=True
    ):
        corner = complex(names.widths[machine], 0.75 * names.height) / 2
        corners = np.array([corner, corner.conjugate(), -corner, -corner.conjugate()])
        yield strokes.polygon(middle + direction * corners)


@pytest.mark.parametrize("area", [AREA, QRectF(0, 0, 690, 370)])
@pytest.mark.parametrize("shape", Shape)
@pytest.mark.parametrize("size", [1, 2, 4, 9, 20, 30, 40, 100, 500])
def test_names_neither_collide_nor_leave_the_picture(size, shape, area):
    for seed in range(3):
        boxes = list(name_boxes(scene_of(plant_of(size, seed), shape, area=area)))
        assert len(boxes) >= min(size, 40 if area is AREA else 20)
        assert all(area.contains(box.boundingRect()) for box in boxes)
        assert not any(one.intersects(other) for one, other in itertools.combinations(boxes, 2))


def test_where_names_are_left_out_the_selected_one_is_not_and_none_strays():
    scene = scene_of(plant_of(500), Shape.RACETRACK, selected=[123])
    names, places = scene.labels
    assert 123 in places.machines
    feet = np.array([scene.track.locate(foot)[0] for foot in places.feet])
    slides = shorter_way(feet - scene.spans.centres[places.machines]) * scene.track.length
    assert np.abs(slides).max() <= 2 * names.height


def test_names_beside_a_row_make_room_within_its_length():
    centres, sizes = np.array([1.0, 2, 3, 99]), np.array([20.0, 10, 30, 20])
    machines, places = along_line(centres, sizes, 100, np.arange(4))
    assert (machines.tolist(), places.tolist()) == ([0, 1, 2, 3], [10, 25, 45, 90])


def test_heavier_flows_get_wider_arrows_that_end_at_their_targets():
    machines = tuple(Machine(name) for name in "ABC")
    scene = scene_of(Project(machines, np.array([[0, 0, 10.0], [5, 0, 0], [0, 0, 0]])))
    assert scene.arrows.widths[0] == pytest.approx(2 * scene.arrows.widths[1])
    tips = [scene.track.locate(tip)[0] for tip in scene.arrows.heads[:, 0]]
    assert shorter_way(tips - scene.spans.centres[[2, 0]]) == pytest.approx(0, abs=0.02)


def test_machines_take_their_own_colour_or_their_group_s():
    machines = (Machine("A", colour="#123456"), Machine("B", group="Cells"), Machine("C"))
    project, image = (
        Project(machines, np.zeros((3, 3))),
        QImage(900, 640, QImage.Format.Format_RGB32),
    )
    with QPainter(image) as painter:
        draw_layout(painter, AREA, DrawnPlant(project, DrawingStyle()), project.layout)
    track = scene_of(project, area=AREA.adjusted(0, 0, 0, -40)).track
    points = track.points(np.array([0, 1, 2]) / 3 + 0.05, 15)
    found = [image.pixelColor(strokes.to_point(point).toPoint()).name() for point in points]
    assert found == ["#123456", LIGHT.series[0], LIGHT.machine]


@pytest.mark.parametrize("kind", ["loop", "row"])
@pytest.mark.parametrize("flow", [0.0, 1.0])
def test_names_reach_a_vector_picture_as_the_text_that_they_are(kind, flow):
    names = ["<b>Saw</b>", "A & B", "=1+1", "旋盤"]
    project = Project(tuple(map(Machine, names)), np.full((4, 4), flow), track=TrackSettings(kind))
    assert set(names) <= drawn_texts(project)


def test_the_legend_counts_the_groups_that_it_has_no_room_for():
    machines = tuple(Machine(f"M{number}", group=f"Department {number}") for number in range(30))
    texts = drawn_texts(Project(machines, np.ones((30, 30))))
    shown = sum(text.startswith("Department") for text in texts)
    assert f"and {30 - shown} more" in texts


def on_both_sides(size, kind="loop", placement="free"):
    project = plant_of(size)
    machines = tuple(
        replace(each, name=f"Machine {k}", side="inside" if k % 2 else "")
        for k, each in enumerate(project.machines)
    )
    track = TrackSettings(kind, placement, 0.7 * float(project.lengths.sum()), sides="both")
    return Project(machines, project.direct_flows, track=track)


def shape_of(points):
    return shapely.polygons(coordinates(points))


def painted(project, **style):
    image = QImage(900, 640, QImage.Format.Format_RGB32)
    image.fill(LIGHT.paper)
    with QPainter(image) as painter:
        plant = DrawnPlant(project, DrawingStyle(**style))
        return draw_layout(painter, AREA, plant, project.layout), image


@pytest.mark.parametrize("size", [2, 9, 24, 200])
@pytest.mark.parametrize(("kind", "shape"), [("row", Shape.CIRCLE), *(("loop", s) for s in Shape)])
def test_on_both_sides_machines_and_names_keep_to_their_side_and_apart(kind, shape, size):
    scene = scene_of(on_both_sides(size, kind), shape)
    places, boxes = scene.labels[1], list(name_boxes(scene))
    assert len(boxes) >= min(size, 50)
    assert all(AREA.contains(box.boundingRect()) for box in boxes)
    assert not any(one.intersects(other) for one, other in itertools.combinations(boxes, 2))
    assert list(map(scene.is_inside, scene.middles)) == scene.layout.inside.tolist()
    assert (
        list(map(scene.is_inside, places.middles)) == scene.layout.inside[places.machines].tolist()
    )


def test_a_corridor_fills_the_picture_with_its_longer_side():
    scene = scene_of(on_both_sides(9, "row", "packed"))
    assert (scene.spans.starts.min(), scene.spans.ends.max()) == pytest.approx((0, 1))


def test_a_stretch_that_is_blocked_on_one_side_is_drawn_only_there():
    project = on_both_sides(4)
    track = replace(project.track, blocked=((0.0, 0.5, "inside"), (1.0, 1.5)))
    scene = scene_of(replace(project, track=track))
    outlines = scene.blocked_outlines(scene.plant.blocked)
    assert sorted(scene.is_inside(each.mean()) for each in outlines) == [False, True, True]


def test_a_timeline_has_the_inside_on_top_and_a_corridor_across_its_whole_width():
    machines = (Machine("A", 2.0), Machine("B", 1.0, side="inside"))
    project = Project(machines, np.zeros((2, 2)), track=TrackSettings("row"))
    strips = [timeline.PeriodStrip(0, "Q1", project.layout, None, "", "")]
    row, left = timeline.strip_area(AREA, 0), timeline.NAME_WIDTH + 20
    right = AREA.right() - timeline.FIGURE_WIDTH - 20
    points = [QPointF(x, y) for y in (row.top() + 3, row.bottom() - 3) for x in (left, right)]
    assert [timeline.machine_at(AREA, project, strips, at) for at in points] == [1, None, 0, 0]


def with_moves(project, positions):
    today = replace(project, layouts=(project.kept("Today"),), baseline="Today")
    return today.with_layout(project.placement.layout_at(positions, project.layout.inside))


def test_on_a_floor_an_arrow_leads_from_the_old_outline_to_each_machine_that_moves():
    today = floor_cases.plant(floor_cases.drawn(floor_cases.RECTANGLE))
    project = with_moves(today, np.array([5.0, 70.0, 40.0]))
    scene = scene_of(project)
    assert scene.moved == scene.traced == [1]
    assert (
        shape_of(scene.old_outlines[0]).hausdorff_distance(shape_of(scene_of(today).blocks[1]))
        < 1e-6
    )
    arrows = move_arrows(scene.old_outlines, [scene.blocks[1]], scene.frame.centre)
    ends = (scene.old_outlines[0], arrows.curves[0, 0]), (scene.blocks[1], arrows.heads[0, 0])
    for outline, end in ends:
        assert shape_of(outline).exterior.distance(shapely.Point(end.real, end.imag)) < 1e-6
    assert {"Moves (1)", "From its old place"} <= drawn_texts(project)
    assert not {"Moves (1)", "From its old place"} & drawn_texts(today)


@pytest.fixture(scope="module")
def crowded_shop():
    """The shop with ten machines moved, to where a search has put them."""
    shop = read_project(resource_path("examples", "shop.dcflp"))
    moves = {
        "Mill-turn": 8.576990817,
        "Weld": 12.826990817,
        "VMC 2": 16.326990817,
        "Broach": 28.3539816,
        "Drill": 37.403981634,
        "Surf grinder": 40.403981634,
        "Washer": 49.6039816,
        "Cyl grinder": 53.6039816,
        "Deburr": 42.3539816,
        "Marking": 60.3539816,
    }
    positions, inside = shop.layout.positions.copy(), shop.layout.inside.copy()
    for name, position in moves.items():
        positions[shop.names.index(name)] = position
        inside[shop.names.index(name)] = name not in ("Deburr", "Marking")
    return shop.with_layout(shop.placement.layout_at(positions, inside))


@pytest.mark.parametrize("width", range(520, 921, 40))
def test_each_machine_of_the_shop_has_its_name_and_the_legend_is_whole(crowded_shop, width):
    area = QRectF(0, 0, width, 0.75 * width)
    boxes = list(name_boxes(scene_of(crowded_shop, area=area)))
    assert len(boxes) == 24
    assert all(area.contains(box.boundingRect()) for box in boxes)
    assert not any(one.intersects(other) for one, other in itertools.combinations(boxes, 2))
    assert {*crowded_shop.names, "From its old place", "Pinned"} <= drawn_texts(crowded_shop, area)


def test_no_arrow_of_a_move_shows_through_a_name(crowded_shop):
    """Under a name lies paper or a pale machine, so only an arrow could be purple."""
    machines = tuple(replace(each, colour=LIGHT.ink) for each in crowded_shop.machines)
    scene, image = painted(replace(crowded_shop, machines=machines))
    arrows = move_arrows(
        scene.old_outlines, [scene.blocks[each] for each in scene.traced], scene.frame.centre
    )
    boxes = list(name_boxes(scene))
    crossings = [
        image.pixelColor(int(at.real), int(at.imag))
        for at in arrows.sampled(200).ravel()
        if any(box.containsPoint(strokes.to_point(at), Qt.FillRule.OddEvenFill) for box in boxes)
    ]
    assert crossings and all(ink.red() <= ink.green() for ink in crossings)


def test_machines_that_move_have_the_colour_of_moves():
    marked = with_moves_marked(plant_of(2), np.array([0.0, 1.5]), LIGHT)
    assert machine_colours(marked, LIGHT) == [LIGHT.staying, LIGHT.move]


def test_where_many_machines_move_all_are_marked_and_only_the_selected_one_is_traced():
    today = on_both_sides(40)
    path = floor_cases.drawn([2 * at for at in floor_cases.RECTANGLE])
    today = floor_cases.with_new_path(today, path)
    scene = scene_of(with_moves(today, today.layout.positions + 1), selected=[7])
    assert (len(scene.moved), scene.traced) == (40, [7])


@pytest.mark.parametrize("radius", [0.0, 0.5])
@pytest.mark.parametrize("corners", [floor_cases.L_SHAPE, (0, 30, 12 + 8j, 30 + 22j, 25j)])
def test_at_convex_and_concave_corners_the_lane_and_its_band_have_no_stray_parts(corners, radius):
    """All machines stand on the first leg, so the band has one width round the other corners."""
    track = replace(floor_cases.drawn(corners, radius=radius), width=3.0)
    scene, image = painted(floor_cases.plant(track, (5, 12, 20)))
    outer, inner = (shapely.linearrings(coordinates(ring)) for ring in scene.frame.lane)
    assert outer.is_simple and inner.is_simple
    line = shapely.linearrings(coordinates(scene.track.outline)).simplify(0.01)
    half = scene.frame.lane_width / 2
    band = line.buffer(half * scene.stretches.loads[-1] / scene.stretches.peak, join_style="mitre")
    core, hull = band.buffer(-1.5), band.buffer(1.5)
    for corner in scene.frame.view.pixels(np.array(corners[1:], dtype=complex)):
        for x, y in itertools.product(range(-30, 31, 2), repeat=2):
            at = shapely.Point(int(corner.real) + x + 0.5, int(corner.imag) + y + 0.5)
            ink = image.pixelColor(int(at.x), int(at.y)).name()
            assert hull.contains(at) or ink != LIGHT.load
            assert not core.contains(at) or ink not in (LIGHT.lane, LIGHT.paper)


def test_a_blocked_stretch_round_a_sharp_corner_has_a_simple_outline():
    scene = scene_of(floor_cases.plant(floor_cases.drawn(floor_cases.L_SHAPE)))
    corners = np.array([40, 75, 140]) / 140
    for side in (-1.0, 0.0, 1.0):
        spans = Spans(corners, np.full(3, 0.03), np.full(3, side))
        assert all(shape_of(each).is_valid for each in scene.blocked_outlines(spans))
