"""Today's layout from a drawing. The loop is 30 by 14, anticlockwise from 0, and 2 wide."""

import cmath
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Matrix44

from dcflp_gui.drawing.floor.underlay import without_machines
from dcflp_gui.editing.commands import import_project
from dcflp_gui.editing.document import Document
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.importing.loading import read_input
from dcflp_gui.overrides import options_from_keywords
from dcflp_gui.project.floor import changes, from_drawing
from dcflp_gui.resource_files import resource_path
from solvers import InputError

# Name, centre, length, depth and turn. The Mill faces the Saw, and the Lathe is set back and askew.
STANDING = [("Saw", 10 - 2j, 4, 2, 0), ("Mill", 10 + 2.5j, 6, 3, 0), ("Lathe 1", 34 + 7j, 3, 2, 80)]
LISTED = "Machine,Length (m),Depth (m)\nSaw,4,2\nMill,6,3\nLathe 1,3,2\n"
ON = {"layer": "PLANT"}


def corners(centre, length, depth, turn):
    signs = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
    local = (signs.real * length + 1j * signs.imag * depth) / 2
    return centre + local * cmath.rect(1, np.radians(turn))


def pairs(points):
    return [(at.real, at.imag) for at in points]


def block(document, name, centre, length, depth, turn):
    """Its base point is a corner, and it has a part inside and a zone on another layer."""
    own, middle = document.blocks.new(name), complex(length, depth) / 2
    own.add_lwpolyline(pairs(corners(middle, length, depth, 0)), close=True)
    own.add_circle((0.5, 0.5), 0.2)
    zone = pairs(corners(middle + 0.5, length + 2, depth, 0))
    own.add_lwpolyline(zone, close=True, dxfattribs={"layer": "ZONES"})
    at = pairs(corners(centre, length, depth, turn))[0]
    return document.modelspace().add_blockref(name, at, ON | {"rotation": turn})


def by_attribute(document, name, *shape):
    placed = block(document, f"EQ{len(document.blocks)}", *shape)
    placed.add_attrib("MAKER", "Mill", placed.dxf.insert, {"height": 0.2})
    placed.add_attrib("NAME", f" {name.upper()}", placed.dxf.insert, {"height": 0.2})


def by_text(document, name, centre, *shape):
    """The text is on another layer, and wider than the machine."""
    space = document.modelspace()
    space.add_lwpolyline(pairs(corners(centre, *shape)), close=True, dxfattribs=ON)
    text = space.add_text(name, height=1.5, dxfattribs={"layer": "NAMES"})
    text.set_placement((centre.real, centre.imag), align=TextEntityAlignment.MIDDLE_CENTER)


def of_loose_lines(document, name, centre, *shape):
    """The name has a frame of its own, and a second line."""
    space = document.modelspace()
    space.add_lwpolyline(pairs(corners(centre, *shape)), close=True, dxfattribs=ON).explode()
    space.add_lwpolyline(pairs(corners(centre, 1, 1, 0)), close=True, dxfattribs=ON)
    looks = {"insert": (centre.real, centre.imag), "char_height": 0.2}
    space.add_mtext(rf"{{\C1;{name}}}\Pbuilt 1998", ON | looks)


def within_a_border(document, name, *shape):
    by_text(document, name, *shape)
    border = pairs(corners(10, 9, 10, 0))
    document.modelspace().add_lwpolyline(border, close=True, dxfattribs=ON)


@pytest.fixture
def load(tmp_path):
    def loaded(draw=by_text, standing=STANDING, listed=LISTED, turn=0.0, **flags):
        """It is drawn in metres, and saved in millimetres: turned, and then far from zero."""
        document = ezdxf.new(units=4)
        loop = [(0, 0), (30, 0), (30, 14), (0, 14)]
        document.modelspace().add_lwpolyline(loop, close=True, dxfattribs={"layer": "TRACK"})
        for machine in standing:
            draw(document, *machine)
        moved = Matrix44.z_rotate(turn) @ Matrix44.translate(4e6 * turn, 5e6 * turn, 0)
        for entity in document.modelspace():
            entity.transform(moved @ Matrix44.scale(1000))
        document.saveas(tmp_path / "hall.dxf")
        moves = "From,To,Trips\nSaw,Mill,5\nMill,Saw,7\nMill,Lathe 1,3\n"
        (tmp_path / "moves.csv").write_text(moves)
        (tmp_path / "machines.csv").write_text(listed or "")
        usual = {"floor": tmp_path / "hall.dxf", "machine_layer": "plant", "track_width": 2}
        usual["machines"] = listed and tmp_path / "machines.csv"
        return read_input(tmp_path / "moves.csv", options_from_keywords(**usual | flags))

    return loaded


def covers(project, machine, shape, turn=0.0):
    """Whether its footprint has these corners, in any order."""
    wanted = corners(*shape) * cmath.rect(1, turn) + turn * (4e6 + 5e6j)
    own = project.footprints().corners()[machine]
    return np.abs(own[:, None] - wanted).min(axis=0).max() < 1e-5


@pytest.mark.parametrize(("turn", "listed"), [(0, LISTED), (0.61, None)])
@pytest.mark.parametrize("draw", [by_attribute, block, by_text, of_loose_lines, within_a_border])
def test_each_machine_has_the_place_side_and_size_of_its_outline(load, draw, turn, listed):
    loaded = load(draw, listed=listed, turn=turn)
    project = loaded.project
    assert not loaded.warnings
    assert project.layout.positions == pytest.approx([10, 10, 37])
    assert list(project.layout.sides) == ["outside", "inside", "outside"]
    assert all(covers(project, index, each[1:], turn) for index, each in enumerate(STANDING))
    # Across the aisle loads ride 0 both ways, and from the Mill to the Lathe 27.
    assert project.baseline_evaluation.travel == pytest.approx(3 * 27)
    assert project.evaluate().can_be_built
    assert not project.standing_assumptions and not project.floor.obstacles


def test_machines_that_face_each_other_to_a_hair_have_one_position(load):
    project = load(standing=[("Saw", 10.0003 - 2j, 4, 2, 0), *STANDING[1:]]).project
    assert project.evaluate().travel == pytest.approx(3 * 27)
    assert covers(project, 0, (10.0003 - 2j, 4, 2, 0))


def test_machines_may_overlap_stand_end_on_and_on_a_corner(load):
    standing = [
        ("Saw", 10 - 3j, 4, 2, 90),
        ("Mill", 12 - 5j, 6, 3, 0),
        ("Lathe 1", 32 - 2j, 3, 2, 45),
    ]
    project = load(by_attribute, standing).project
    assert project.layout.positions == pytest.approx([10, 12, 30])
    assert all(covers(project, index, each[1:]) for index, each in enumerate(standing))
    assert project.evaluate().can_be_built


def test_options_that_need_a_baseline_find_the_drawings(load):
    assert load(listed=None, max_moves=1).project.problem().goal.max_moves == 1
    assert load(baseline="none").project.named_baseline is None


def test_an_outline_that_is_not_listed_is_an_obstacle(load):
    loaded = load(standing=[*STANDING, ("Old press", 20 - 2j, 4, 2, 0)])
    assert [each.name for each in loaded.project.floor.obstacles] == ["Old press"]
    assert loaded.warnings == ("Only in the drawing, and left as obstacles: Old press.",)


def test_a_machine_that_is_not_drawn_is_an_assumption_of_every_summary(load):
    loaded = load(standing=STANDING[:2])
    assert "Only in the machine list: Lathe 1" in loaded.warnings[0]
    assert "does not show Lathe 1" in loaded.project.standing_assumptions[0].text


def test_names_that_are_left_on_both_sides_must_be_paired(load):
    standing = [*STANDING[:2], ("Lathe I", *STANDING[2][1:])]
    with pytest.raises(InputError, match=r"list: Lathe 1.*--machine-pair.*Did you mean 'Lathe I'"):
        load(standing=standing)
    project = load(standing=standing, machine_pair="lathe 1=Lathe I").project
    assert (project.machines[2].position, project.floor.obstacles) == (37, ())
    project = load(standing=standing, machine_pair=["Lathe 1="]).project
    assert (project.machines[2].position, len(project.floor.obstacles)) == (None, 1)


def test_two_outlines_of_one_name_are_not_guessed_between(load):
    with pytest.raises(InputError, match=r"list: Saw\. Only in the drawing: Saw 1 and Saw 2"):
        load(standing=[*STANDING, ("Saw", 20 - 2j, 4, 2, 0)])


def test_reversing_and_another_unit_leave_the_machines_in_their_outlines(load):
    project = load(listed=None).project
    for turned in (load(reverse=True).project, changes.with_path_reversed(project)):
        assert turned.layout.positions == pytest.approx([78, 78, 51])
        assert turned.baseline_evaluation.travel == pytest.approx(3 * 61)
        assert covers(turned, 2, STANDING[2][1:])
    grown = from_drawing.with_unit(project, "cm")
    assert grown.layout.positions == pytest.approx([100, 100, 370])
    assert covers(grown, 2, (340 + 70j, 30, 20, 80))


@pytest.mark.parametrize("draw", [by_attribute, by_text, of_loose_lines])
def test_nothing_of_todays_machines_is_left_in_the_underlay(load, draw):
    underlay = load(draw).project.floor.underlay
    layers = without_machines(underlay.drawing, underlay.outlines)
    assert [each.name for each in layers if each.packed or each.texts] == ["TRACK"]


def test_the_project_keeps_the_outlines(load, tmp_path):
    write_project(project := load(by_attribute).project, tmp_path / "plant.dcflp")
    assert read_project(tmp_path / "plant.dcflp") == project


WITH_X_AND_Y = (
    "Machine,Length (m),Depth (m),X,Y\nSaw,4,2,10000,-2000\nMill,6,3,10000,2500\n"
    "Lathe 1,3,2,34000,7000\n"
)


def test_x_and_y_place_the_machines_whether_the_list_or_the_floor_comes_first(load, tmp_path):
    together = load(listed=WITH_X_AND_Y, machine_layer=None).project
    alone = load(listed=WITH_X_AND_Y, floor=None, machine_layer=None, track_width=None)
    assert "X and Y, which place the machines only once" in alone.warnings[0]
    write_project(alone.project, saved := tmp_path / "plant.dcflp")
    floor_later = read_input(saved, options_from_keywords(floor=tmp_path / "hall.dxf")).project
    write_project(
        load(standing=[(name, at + 3, *rest) for name, at, *rest in STANDING]).project, saved
    )
    (tmp_path / "new.csv").write_text(WITH_X_AND_Y)
    list_later = read_input(saved, options_from_keywords(machines=tmp_path / "new.csv")).project
    for project in (together, floor_later, list_later):
        assert project.layout.positions == pytest.approx([10, 10, 37])
        assert project.baseline_evaluation.travel == pytest.approx(3 * 27)
        assert covers(project, 2, (34 + 7j, 3, 2, 90))


@pytest.mark.parametrize(("turn", "cause"), [(0, "on one spot"), (0.61, "far from the track")])
def test_x_and_y_in_another_unit_are_refused(load, turn, cause):
    in_metres = WITH_X_AND_Y.replace("000", "").replace("2500", "2.5")
    with pytest.raises(InputError, match=f"{cause}. They must be the drawing's coordinates, in mm"):
        load(listed=in_metres, turn=turn, machine_layer=None)


def test_the_floor_keeps_its_true_size_when_the_lengths_come_in_another_unit(load):
    project = changes.with_length_unit(load(listed=None, machine_layer=None).project, "mm")
    assert (project.floor_path.length, project.floor.track.width) == pytest.approx((88_000, 2000))
    assert project.floor.underlay.scale == pytest.approx(1)


def test_the_window_shows_the_places_that_an_import_brings(load, tmp_path, qapp):
    write_project(load().project, saved := tmp_path / "plant.dcflp")
    (tmp_path / "new.csv").write_text(WITH_X_AND_Y.replace("34000,7000", "34000,9000"))
    imported = read_input(saved, options_from_keywords(machines=tmp_path / "new.csv")).project
    document = Document(read_project(saved))
    import_project(document, imported, document.project, "Import")
    assert document.project.layout.positions == pytest.approx([10, 10, 39])


def test_opening_a_project_changes_nothing_of_it(load, tmp_path):
    project = replace(load(standing=STANDING[:2]).project, assumptions=())
    write_project(project, tmp_path / "plant.dcflp")
    assert read_input(tmp_path / "plant.dcflp", options_from_keywords()).project == project


def test_the_shop_has_todays_travel():
    def example(name):
        return resource_path("examples", name)

    options = options_from_keywords(
        machines=example("shop-machines.csv"),
        floor=example("shop.dxf"),
        floor_layer="AISLE",
        machine_layer="EQUIPMENT",
    )
    loaded = read_input(example("shop-routings.csv"), options)
    assert loaded.project.baseline_evaluation.travel == pytest.approx(7_246_676.0, abs=0.1)
    saved = read_project(example("shop.dcflp"))
    assert saved.evaluate().travel == pytest.approx(7_246_676.0, abs=0.1)
    assert saved.evaluate().can_be_built
    assert "leave 2.4 m free" in loaded.warnings[0]
