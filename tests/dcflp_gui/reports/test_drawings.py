import math
from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import ezdxf
import pytest
from ezdxf.path import make_path
from PySide6.QtGui import QImage

from dcflp_gui.drawing.geometry import Shape
from dcflp_gui.drawing.palette import LIGHT, machine_colours
from dcflp_gui.reports.formats import ExportOptions, export


def svg_texts(path):
    return [each.text for each in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def path_length(entity):
    points = list(make_path(entity).flattening(1e-4))
    return sum(first.distance(second) for first, second in pairwise(points))


def test_svg_holds_the_names_as_text(exported, oddly_named):
    assert set(oddly_named.names) <= set(svg_texts(exported(oddly_named, ".svg")))


def test_svg_labels_a_layout_that_is_not_optimized(exported, as_is):
    assert any("Not optimized" in text for text in svg_texts(exported(as_is, ".svg")))


def test_png_shows_the_machines_on_white(exported, optimized):
    image = QImage(str(exported(optimized, ".png")))
    across = {image.pixelColor(x, image.height() // 2).name() for x in range(image.width())}
    assert image.width() >= 1600
    furnace = machine_colours(optimized, LIGHT)[optimized.names.index("Furnace")]
    assert {"#ffffff", furnace} <= across


def test_letters_that_no_font_has_are_reported(qapp, as_is, tmp_path):
    unassigned = replace(as_is.settings, title="Cell \U000e0fff\U0003fff0")
    assert export(as_is, tmp_path / "plain.png") == []
    [notice] = export(replace(as_is, settings=unassigned), tmp_path / "odd.png")
    assert "No font" in notice


@pytest.mark.parametrize("shape", Shape)
def test_dxf_passes_the_audit_and_its_track_has_the_loop_s_length(exported, oddly_named, shape):
    drawing = ezdxf.readfile(exported(oddly_named, ".dxf", ExportOptions(shape=shape)))
    audit, space = drawing.audit(), drawing.modelspace()
    assert not audit.errors and not audit.fixes
    assert drawing.units == ezdxf.units.M
    assert path_length(space.query("*[layer=='TRACK']").first) == pytest.approx(35, rel=1e-3)
    names = [text.plain_text() for text in space.query("TEXT[layer=='NAMES']")]
    assert names == [oddly_named.names[machine] for machine in oddly_named.order]


def test_dxf_machines_are_to_scale_and_run_clockwise(exported, optimized):
    outlines = ezdxf.readfile(exported(optimized, ".dxf")).query("LWPOLYLINE[layer=='MACHINES']")
    radius = 35 / math.tau
    for outline, machine in zip(outlines, optimized.order, strict=True):
        arcs = [
            arc
            for arc in outline.virtual_entities()
            if arc.dxftype() == "ARC" and arc.dxf.radius == pytest.approx(radius)
        ]
        degrees = sum((arc.dxf.end_angle - arc.dxf.start_angle) % 360 for arc in arcs)
        assert math.radians(degrees) * radius == pytest.approx(optimized.machines[machine].length)
    x, y, *_ = outlines[1][0]
    assert x > 0 and y > 0  # The second machine starts to the right of the top.


@pytest.mark.parametrize(("unit", "code"), [("mm", 4), ("Feet", 2), ("inches", 1), ("slots", 0)])
def test_dxf_states_the_project_s_unit(exported, as_is, unit, code):
    project = replace(as_is, settings=replace(as_is.settings, length_unit=unit))
    assert ezdxf.readfile(exported(project, ".dxf")).header["$INSUNITS"] == code


def test_the_warning_is_the_line_under_the_saving(exported, optimized):
    notes = ezdxf.readfile(exported(optimized, ".dxf")).query("TEXT[layer=='NOTES']")
    for lines in (svg_texts(exported(optimized, ".svg")), [note.plain_text() for note in notes]):
        assert "12.1 % less than “As-is”" in lines[1]
        assert lines[2].endswith("vehicles would drive 5.4 % further.")


def test_png_has_a_line_in_the_warning_colour_only_if_vehicles_drive_further(
    exported, optimized, as_is
):
    def warns(project):
        image = QImage(str(exported(project, ".png")))
        heading = {image.pixelColor(x, y).name() for x in range(300) for y in range(160)}
        return LIGHT.warning in heading

    assert warns(optimized) and not warns(as_is)
