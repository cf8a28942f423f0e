import itertools
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QBuffer, QRectF
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.frames import fit_frame
from dcflp_gui.drawing.geometry import Shape, shorter_way
from dcflp_gui.drawing.labels import along_line
from dcflp_gui.drawing.painter import draw_layout
from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.drawing.plant import DrawingStyle, DrawnPlant
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_settings import TrackSettings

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


def drawn_texts(project):
    buffer, generator = QBuffer(), QSvgGenerator()
    generator.setOutputDevice(buffer)
    with QPainter(generator) as painter:
        draw_layout(painter, AREA, DrawnPlant(project, DrawingStyle()), project.layout)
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
    slides = shorter_way(places.feet - scene.spans.centres[places.machines]) * scene.track.length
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
