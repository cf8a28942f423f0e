import io
import json
import math
import struct
import zlib
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
from PIL import Image

from dcflp_gui.files.exporters.monitor import Cancelled
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.floor import cad, page_count, pictures, read_underlay
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.importing.loading import read_input
from dcflp_gui.overrides import options_from_keywords
from dcflp_gui.project.project import Project
from solvers import InputError
from tests.dcflp_gui.floor_cases import STADIUM, STADIUM_LENGTH, hall

MACHINES = "Machine,Length (m),Width (mm),Side\nSaw,4,2000,\nMill,6,3500,Inside\nLathe,2,,out\n"


@pytest.fixture
def load(tmp_path):
    (tmp_path / "moves.csv").write_text("From,To,Trips\nSaw,Mill,5\nMill,Lathe,3\n")

    def loaded(machines=MACHINES, **flags):
        (tmp_path / "machines.csv").write_text(machines)
        options = options_from_keywords(
            machines=tmp_path / "machines.csv", **{"sides": "one"} | flags
        )
        return read_input(tmp_path / "moves.csv", options)

    return loaded


@pytest.fixture
def dxf(tmp_path):
    return tmp_path / "hall.dxf"


def test_depths_and_sides_come_from_the_machine_list(load):
    machines = load().project.machines
    assert [(each.depth, each.side) for each in machines] == [
        (2, ""),
        (3.5, "inside"),
        (None, "outside"),
    ]
    both = load("Machine,Width,Length,Depth\nSaw,9,4,1\nMill,9,6,2\nLathe,9,2,3\n").project
    assert [each.depth for each in both.machines] == [1, 2, 3]


def test_a_bad_depth_stops_an_import_only_on_a_floor(load, dxf):
    machines = MACHINES.replace("3500", "deep")
    assert "depths is not used" in load(machines).warnings[0]
    with pytest.raises(InputError, match="the depth of Mill"):
        load(machines, floor=hall(dxf))


@pytest.mark.parametrize(
    ("drawn", "flags"),
    [
        ({}, {}),
        ({"scale": 1000, "units": 4}, {}),
        ({"scale": 1 / 0.0254, "units": 1}, {}),
        ({"scale": 1000, "units": 4, "at": 4.5e9 + 5.3e9j}, {}),
        ({"scale": 100, "units": 0}, {"floor_unit": "cm"}),
        ({"scale": 1000, "units": 1}, {"floor_unit": "mm"}),
    ],
)
def test_the_polyline_is_the_track_in_any_unit_and_place(load, dxf, drawn, flags):
    loaded = load(floor=hall(dxf, **drawn), sides="one", **flags)
    project, at = loaded.project, drawn.get("at", 0) / 1000
    assert project.placement.length == pytest.approx(STADIUM_LENGTH, rel=1e-9)
    assert not loaded.warnings
    # The Mill's centre is 5 past the Saw's, which is at the first point.
    middle = project.footprints().middles[1]
    assert middle - at == pytest.approx(5 + 2.25j, abs=1e-6)
    low, high = project.floor.underlay.box
    assert (low - at, high - at) == pytest.approx((-12 - 8j, 42 + 18j), abs=1e-4)


@pytest.mark.parametrize("version", ["R12", "R2010"])
def test_a_drawing_with_no_unit_is_taken_in_the_projects_with_a_warning(load, dxf, version):
    loaded = load(floor=hall(dxf, units=0, version=version))
    assert loaded.project.placement.length == pytest.approx(STADIUM_LENGTH)
    assert "--floor-unit" in loaded.warnings[0]


def test_a_track_is_found_in_nested_mirrored_blocks_on_a_frozen_layer(load, dxf):
    def nest(document):
        document.layers.add("Conveyor").freeze()
        document.blocks.new("inner").add_lwpolyline(STADIUM, "xyb", close=True)
        document.blocks.new("outer").add_blockref("inner", (0, 0), {"xscale": -2, "yscale": 2})
        document.modelspace().add_blockref("outer", (100, 0), {"layer": "Conveyor"})

    project = load(floor=hall(dxf, track=None, more=nest), floor_layer="conveyor").project
    assert project.placement.length == pytest.approx(2 * STADIUM_LENGTH)
    assert project.floor_path.box == pytest.approx((30 + 0j, 110 + 20j), abs=0.01)
    assert project.floor.underlay.hidden_layers == {"Conveyor"}


def test_loose_lines_and_arcs_are_joined_also_in_a_binary_file(load, dxf):
    document = ezdxf.new()
    space, layer = document.modelspace(), {"layer": "TRACK"}
    space.add_line((0, 0), (30, 0), layer)
    space.add_line((0, 10), (30, 10), layer)
    space.add_arc((0, 5), 5, 90, 270, dxfattribs=layer)
    space.add_arc((30, 5), 5, 270, 90, dxfattribs=layer)
    document.saveas(dxf, fmt="bin")
    path = load(floor=dxf).project.floor_path
    assert (path.length, path.point(0.1)) == pytest.approx((STADIUM_LENGTH, STADIUM_LENGTH / 10))


def test_other_flags_build_on_the_path(load, dxf):
    flags = {"obstacle_layer": ["columns"]}
    project = load(MACHINES.replace("Inside", ""), floor=hall(dxf), **flags).project
    assert len(project.floor.obstacles) == 1
    assert load(floor=dxf, stations=4, sides="one").project.layout.positions[1] == pytest.approx(
        STADIUM_LENGTH / 4
    )
    row = load(floor=hall(dxf, closed=False), track_kind="row").project
    assert row.floor_path.length == pytest.approx(60 + 5 * math.pi)


def second_track(document):
    document.modelspace().add_circle((60, 0), 9, {"layer": "TRACK"})


def endless_block(document):
    document.blocks.new("loop").add_blockref("loop", (1, 1))
    document.modelspace().add_blockref("loop", (0, 0))


def countless_blocks(document):
    document.blocks.new("level 0").add_line((0, 0), (1, 1))
    for level in range(1, 10):
        block = document.blocks.new(f"level {level}")
        for copy in range(10):
            block.add_blockref(f"level {level - 1}", (copy, 0))
    document.modelspace().add_blockref("level 9", (0, 0))


@pytest.mark.parametrize(
    ("drawn", "flags", "cause"),
    [
        ({"closed": False}, {}, "is open, and a loop needs a closed one.*--track-kind row"),
        ({"scale": 0.1}, {"sides": "one"}, "too short: the machines need 12 m.*--floor-unit"),
        (
            {"track": [(0, 0, 0), (20, 20, 0), (20, 0, 0), (0, 20, 0)]},
            {},
            "crosses itself at x = 10",
        ),
        ({"track": None}, {}, "nothing is on a layer 'TRACK'.*COLUMNS and WALLS"),
        ({"more": second_track}, {}, "several loops"),
        ({"more": endless_block}, {}, "contains itself"),
        ({"more": countless_blocks}, {}, "limit of 250,000 entities"),
        ({}, {"track_length": 80}, "as long as its path"),
        ({}, {"floor_unit": "cubit"}, "must be one of mm"),
    ],
)
def test_a_drawing_that_gives_no_track_is_refused(load, dxf, drawn, flags, cause):
    with pytest.raises(InputError, match=cause):
        load(floor=hall(dxf, **drawn), **flags)


def test_a_damaged_or_too_large_drawing_is_refused(load, dxf):
    whole = hall(dxf).read_bytes()
    line = b"  0\nLINE\n"
    for content, cause in (
        (whole[: len(whole) // 2], "damaged or cut short"),
        (b"no drawing\nEOF\n", "damaged or cut short"),
        (line * (2 * cad.MAX_ENTITIES), "more than the limit"),
    ):
        dxf.write_bytes(content)
        with pytest.raises(InputError, match=f"hall.dxf: .*{cause}"):
            load(floor=dxf)


def test_external_references_are_not_followed(load, dxf, tmp_path):
    def refer(document):
        document.add_xref_def(str(hall(tmp_path / "other.dxf", scale=3)), "Neighbour")
        document.modelspace().add_blockref("Neighbour", (0, 0))
        Image.new("RGB", (8, 8)).save(tmp_path / "scan.png")
        image = document.add_image_def(str(tmp_path / "scan.png"), (8, 8))
        document.modelspace().add_image(image, (0, 0), (500, 500))

    loaded = load(floor=hall(dxf, more=refer))
    assert loaded.project.floor.underlay.box == pytest.approx((-12 - 8j, 42 + 18j))
    assert any("not followed: Neighbour and" in note for note in loaded.notes)


@pytest.mark.parametrize("ending", ["png", "jpg", "pdf", "dxf"])
def test_the_project_keeps_its_floor_without_the_file(load, dxf, tmp_path, ending):
    hall(dxf, more=lambda document: document.modelspace().add_text("Gate 2"))
    project, plan = load(floor=dxf, obstacle_layer="COLUMNS").project, tmp_path / f"hall.{ending}"
    if ending != "dxf":
        Image.new("RGB", (120, 72), "grey").save(plan)
    underlay = read_underlay(plan, project, Feedback())
    assert np.angle(underlay.box[1] - underlay.box[0]) == pytest.approx(0.5, abs=0.06)
    project = replace(project, floor=replace(project.floor, underlay=underlay))
    write_project(project, tmp_path / "plant.dcflp")
    plan.unlink()
    assert read_project(tmp_path / "plant.dcflp") == project


def test_a_project_whose_floor_is_damaged_is_refused(load, dxf, tmp_path):
    path = tmp_path / "plant.dcflp"
    write_project(load(floor=hall(dxf)).project, path)
    content = json.loads(path.read_text())
    content["floor"]["underlay"]["drawing"]["layers"][0]["lines"] = "AAAA"
    path.write_text(json.dumps(content))
    with pytest.raises(InputError, match=r"floor, .*: the lines of the layer 'COLUMNS'"):
        read_project(path)


def png_that_claims(side):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = chunk(b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT" + zlib.compress(b"\0")[:4])


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.png", png_that_claims(10_000), "10,000 by 10,000, which is more than the limit"),
        ("a.png", png_that_claims(90_000), "more than the limit of 80 million"),
        ("a.png", png_that_claims(50), "damaged"),
        ("a.jpg", b"text", "neither PNG nor JPEG"),
        ("a.pdf", b"%PDF-1.4 and no more", "PDF is damaged"),
    ],
    ids=["large", "enormous", "cut short", "text", "pdf"],
)
def test_a_picture_that_cannot_serve_is_refused(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_underlay(tmp_path / name, Project(), Feedback())


def array(space, side, name="A", spacing=(1, 1)):
    return space.add_blockref(name, (0, 0)).grid((side, side), spacing)


def zigzag(count):
    return [(index, index % 2) for index in range(count)]


def array_in_a_dimension(space, block):
    block.add_line((0, 0), (1, 1))
    dimension = space.add_linear_dim((0, 1), (0, 0), (3, 0)).render()
    array(dimension.dimension.get_geometry_block(), 1000)


def array_without_spacing(space, block):
    block.add_line((0, 0), (1, 1))
    array(space, 32_000, spacing=(0, 1))


def array_of_attributes(space, block):
    placed = array(space, 400)
    for _ in range(10):
        placed.add_attrib("NAME", "Saw")


def array_of_long_lines(space, block):
    block.add_lwpolyline(zigzag(4000))
    array(space, 30)


def copies_of_invisible_lines(space, block):
    block.add_lwpolyline(zigzag(4000), dxfattribs={"invisible": 1})
    for _ in range(900):
        space.add_blockref("A", (0, 0))


def array_of_circles(space, block):
    block.add_circle((0, 0), 1)
    array(space, 400)


def array_of_blank_texts(space, block):
    block.add_mtext("\\P" * 1000)
    array(space, 100)


@pytest.mark.parametrize(
    ("fill", "limit"),
    [
        (array_in_a_dimension, "250,000 entities"),
        (array_without_spacing, "250,000 entities"),
        (array_of_attributes, "250,000 entities"),
        (array_of_long_lines, "3,000,000 points"),
        (copies_of_invisible_lines, "3,000,000 points"),
        (array_of_circles, "3,000,000 points"),
        (array_of_blank_texts, "10,000,000 letters"),
    ],
)
def test_a_small_drawing_that_unfolds_too_far_is_refused_before_it_is_traced(dxf, fill, limit):
    hall(dxf, more=lambda document: fill(document.modelspace(), document.blocks.new("A")))
    steps = []
    with pytest.raises(InputError, match=f"hall.dxf: .*the limit of {limit}"):
        read_underlay(dxf, Project(), Feedback(should_stop=lambda: steps.append(1)))
    assert len(steps) < 1000  # Each entity that is traced asks once whether to stop.


def layers_of(path):
    return {each.name: each for each in read_underlay(path, Project(), Feedback()).drawing.layers}


def test_an_array_within_the_limits_is_traced_whole(dxf):
    def fill(document):
        document.blocks.new("A").add_line((0, 0), (0.5, 0))
        array(document.modelspace(), 20)

    assert len(layers_of(hall(dxf, more=fill))["0"].lines()) == 400


def test_a_spline_through_very_many_points_is_traced_through_them(dxf):
    hall(dxf, more=lambda document: document.modelspace().add_spline(zigzag(20_000)))
    assert [len(line) for line in layers_of(dxf)["0"].lines()] == [20_000]


@pytest.mark.parametrize(("state", "obstacles"), [("freeze", 1), ("off", 2)])
def test_a_block_is_hidden_whole_only_on_a_frozen_layer(load, dxf, state, obstacles):
    def fill(document):
        getattr(document.layers.add("Old"), state)()
        document.blocks.new("inner").add_circle((20, 5), 1, {"layer": "COLUMNS"})
        document.blocks.new("outer").add_blockref("inner", (0, 0), {"layer": "WALLS"})
        document.modelspace().add_blockref("outer", (0, 0), {"layer": "OLD"})

    floor = load(floor=hall(dxf, more=fill), obstacle_layer="COLUMNS").project.floor
    assert len(floor.obstacles) == obstacles
    assert floor.underlay.hidden_layers == ({"Old"} if state == "freeze" else set())


@pytest.mark.parametrize("scale", [1, 2])
@pytest.mark.parametrize(
    ("kind", "widths", "attributes"),
    [
        ("lwpolyline", [0, 0, 0, 0], {"const_width": 2}),
        ("lwpolyline", [2, 5, 2, 2], {}),
        ("polyline2d", [2, 5, 2, 2], {}),
        ("polyline2d", [0, 0, 0, 0], {"default_start_width": 2, "default_end_width": 2}),
    ],
)
def test_the_track_is_as_wide_as_most_of_its_polyline(load, dxf, kind, widths, attributes, scale):
    def fill(document):
        corners = [(0, 0), (30, 0), (30, 20), (0, 20)]
        points = [
            (*at, width, width) if width else at for at, width in zip(corners, widths, strict=True)
        ]
        add = getattr(document.blocks.new("A"), f"add_{kind}")
        add(points, "xyse" if any(widths) else "xy", close=True, dxfattribs=attributes)
        document.modelspace().add_blockref("A", (0, 0), {"layer": "TRACK"}).set_scale(scale)

    assert load(floor=hall(dxf, track=None, more=fill)).project.floor.track.width == 2 * scale


def test_a_layer_is_one_whatever_its_letter_case_and_escapes(load, dxf):
    def fill(document):
        document.layers.add("Słupy").off()
        space = document.modelspace()
        space.add_circle((20, 5), 1, {"layer": "Słupy"})
        space.add_circle((25, 5), 1, {"layer": "SŁUPY"})
        space.add_lwpolyline([(0, 0), (30, 0), (30, 10)], dxfattribs={"layer": "Track"})
        space.add_lwpolyline([(30, 10), (0, 10), (0, 0)], dxfattribs={"layer": "TRACK"})

    hall(dxf, track=None, version="R2000", more=fill)
    assert rb"S\U+0142upy" in dxf.read_bytes()
    project = load(floor=dxf, obstacle_layer="Słupy").project
    assert [each.name for each in project.floor.obstacles] == ["Słupy 1", "Słupy 2"]
    assert (project.placement.length, project.floor.underlay.hidden_layers) == (80, {"Słupy"})


def test_a_picture_with_sixteen_bits_keeps_its_greys_when_it_is_reduced(tmp_path, monkeypatch):
    monkeypatch.setattr(pictures, "KEPT_SIDE", 4)
    greys = np.array([[0, 0x4000, 0x8000, 0xFFFF]], np.uint16).repeat(2, 0).repeat(2, 1)
    Image.fromarray(greys).save(tmp_path / "scan.png")
    bitmap = read_underlay(tmp_path / "scan.png", Project(), Feedback()).plan
    kept = np.asarray(Image.open(io.BytesIO(bitmap.content)).convert("L"))
    assert kept.tolist() == [[0, 0x40, 0x80, 0xFF]]


def pdf_of_nested_forms(path, depth):
    """Each form draws the next ten times, and the last a line."""

    def stream(keys, content):
        return f"<<{keys}/Length {len(content)}>>\nstream\n{content}\nendstream"

    def drawing(number):
        return f"/Resources<</XObject<</X {number} 0 R>>>>"

    form = "/Subtype/Form/BBox[0 0 99 99]"
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 99 99]/Contents 4 0 R{drawing(5)}>>",
        stream("", "/X Do"),
        *(stream(form + drawing(6 + level), "/X Do " * 10) for level in range(depth)),
        stream(form, "0 0 m 99 99 l S"),
    ]
    body = "".join(f"{number} 0 obj\n{each}\nendobj\n" for number, each in enumerate(objects, 1))
    path.write_text(f"%PDF-1.4\n{body}trailer<</Root 1 0 R>>\n%%EOF", newline="")
    return path


def test_a_small_pdf_that_unfolds_too_far_is_refused_and_can_be_cancelled(tmp_path):
    path = pdf_of_nested_forms(tmp_path / "a.pdf", 9)
    with pytest.raises(InputError, match=r"a\.pdf: .*which is the limit"):
        read_underlay(path, Project(), Feedback())
    with pytest.raises(Cancelled):
        read_underlay(path, Project(), Feedback(should_stop=lambda: True))


def test_a_pdf_gives_the_page_that_is_asked_for(tmp_path):
    path, feedback = tmp_path / "a.pdf", Feedback()
    Image.new("RGB", (72, 72)).save(
        path, append_images=[Image.new("RGB", (144, 72))], save_all=True
    )
    assert page_count(path, feedback) == 2
    assert read_underlay(path, Project(), feedback, page=2).plan.width == pytest.approx(600, abs=1)
    assert "page 2 of 2" in feedback.notes[0]
    with pytest.raises(InputError, match="no page 3: its last is 2"):
        read_underlay(path, Project(), feedback, page=3)
