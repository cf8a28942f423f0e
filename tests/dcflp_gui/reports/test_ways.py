"""Feed points and shortcuts in the report and in the drawing for CAD."""

from dataclasses import replace

import ezdxf
import numpy as np
import pytest

from dcflp_gui.files.project_file import read_project
from dcflp_gui.project.shortcuts import with_shortcut_proposed, with_shortcuts
from dcflp_gui.project.wording import names_text
from dcflp_gui.reports.tables import ReportTable
from dcflp_gui.resource_files import resource_path
from solvers import Shortcut
from tests.dcflp_gui.floor_cases import RECTANGLE, drawn, plant
from tests.dcflp_gui.reports.conftest import written_section
from tests.dcflp_gui.reports.test_tracks import text_of


@pytest.fixture
def shop():
    project = with_shortcuts(plant(drawn(RECTANGLE)), [Shortcut(24, 92, 32, (24 + 8j,))])
    saw, mill, lathe = project.machines
    return replace(project, machines=(saw, replace(mill, infeed=-3, outfeed=2), lathe))


def outlines(path, layer):
    found = ezdxf.readfile(path).modelspace().query(f'LWPOLYLINE[layer=="{layer}"]')
    return [np.array(each.get_points("xy")) @ [1, 1j] for each in found]


def test_the_input_data_lists_shortcuts_only_where_there_are_any(shop):
    def rows(project):
        tables = (
            each for each in written_section(project, "data") if isinstance(each, ReportTable)
        )
        return [list(each.rows) for each in tables if "Shortcut" in each.fields[0].heading]

    assert rows(plant(drawn(RECTANGLE))) == []
    assert rows(with_shortcut_proposed(shop, Shortcut(60, 70, 10))) == [
        [("24", "92", "32", "built"), ("60", "70", "10", "proposed")]
    ]


def test_the_first_page_names_a_shortcut_that_must_be_built(shop, exported):
    text = text_of(exported(with_shortcut_proposed(shop, Shortcut(60, 70, 10)), ".html"))
    assert "This layout needs a shortcut of 10 m from 60 m to 70 m along the track." in text


def test_on_a_floor_the_dxf_has_them_in_the_halls_coordinates(shop, exported):
    path = exported(shop, ".dxf")
    assert outlines(path, "SHORTCUTS") == [pytest.approx([24, 24 + 8j, 8j])]
    (infeed,), (outfeed,) = outlines(path, "INFEEDS"), outlines(path, "OUTFEEDS")
    # The Mill is at 15, with its front at y = -0.5. A mark's second corner is its tip.
    assert (infeed[1].real, outfeed[1].real) == pytest.approx((12, 17))
    assert infeed[1].imag < -0.5 < outfeed[1].imag


def test_with_no_floor_the_dxf_has_them_on_the_circle(shop, exported):
    path = exported(replace(shop, floor=replace(shop.floor, track=None)), ".dxf")
    (shortcut,), (infeed,) = outlines(path, "SHORTCUTS"), outlines(path, "INFEEDS")
    points = np.append(shortcut, infeed[[0, 2]].mean())
    # Clockwise from the top.
    assert points == pytest.approx(50j / np.pi * np.exp(-2j * np.pi * np.array([0.24, 0.92, 0.12])))


def test_a_plain_plants_dxf_has_no_layers_for_them(as_is, exported):
    layers = {each.dxf.name for each in ezdxf.readfile(exported(as_is, ".dxf")).layers}
    assert layers.isdisjoint({"SHORTCUTS", "INFEEDS", "OUTFEEDS"})


def test_the_first_page_of_a_floor_names_what_moves_and_what_today_costs(exported):
    """Four machines slide by a millimetre."""
    shop = read_project(resource_path("examples", "shop.dcflp"))
    layout = shop.layout
    positions = layout.positions.copy()
    positions[:4] += 0.001
    moved = shop.with_layout(shop.placement.layout_at(positions, layout.inside))
    text = text_of(exported(moved, ".html"))
    assert f"What moves {names_text(shop.names[:4])}." in text
    assert "today 260,880" in text
    assert "No clearance is set, so neighbours may touch." in text
