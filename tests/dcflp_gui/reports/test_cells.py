"""Reports and exports of a plant of cells."""

from dataclasses import replace
from itertools import pairwise

import ezdxf.bbox
import pytest

from dcflp_gui.importing.loading import ImportOptions, read_input
from dcflp_gui.project.cells.changes import with_cells
from dcflp_gui.project.cells.settings import CellSettings
from tests.dcflp_gui.reports.conftest import optimize, with_sections
from tests.dcflp_gui.reports.test_data_exports import cells
from tests.dcflp_gui.reports.test_tracks import text_of

CELLS = (CellSettings("<b>=In</b>", "row", 6.0), CellSettings("Work", "two-way"), CellSettings("7"))


@pytest.fixture(scope="module")
def plant(as_is):
    homes = zip(as_is.machines, [0, 0, 1, 1, 1, 1, 0, 0, 2], strict=True)
    machines = tuple(replace(machine, cell=CELLS[home].name) for machine, home in homes)
    return optimize(with_cells(replace(as_is, machines=machines), CELLS))


def test_the_report_has_a_part_for_each_cell(exported, plant):
    text = text_of(exported(with_sections(plant, "default", "loads"), ".html"))
    for title in ("Cell: &lt;b&gt;=In&lt;/b&gt;", "Cell: Work", "Cell: 7", "The main track"):
        assert title in text
    assert "Proven optimal for these cells" in text and "with 3 cells" in text


def test_the_workbook_brings_the_cells_back_and_its_loads_add_up(exported, plant):
    path = exported(plant, ".xlsx")
    again = read_input(path, ImportOptions()).project
    assert again.cells == CELLS and again.fingerprint == plant.fingerprint
    _, *rows = cells(path, "Loads")
    assert sum(row[-1] for row in rows) == pytest.approx(plant.last_run.cost)


def test_the_cad_file_has_every_track_side_by_side(exported, plant):
    space = ezdxf.readfile(exported(plant, ".dxf")).modelspace()
    names = [text.dxf.text for text in space.query("TEXT[layer=='NAMES']")]
    assert set(plant.names) <= set(names) and names.count("Gate") == 3
    boxes = [ezdxf.bbox.extents([track]) for track in space.query("*[layer=='TRACK']")]
    assert len(boxes) == 4
    assert all(left.extmax.x < right.extmin.x for left, right in pairwise(boxes))
