import csv
from dataclasses import replace

import ezdxf
import numpy as np
import pypdfium2
import pytest
from PySide6.QtGui import QColor

from dcflp_gui.drawing.floor.painter import TINT
from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.drawing.strokes import blend
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.floor import read_underlay
from dcflp_gui.reports.formats import ExportOptions, export
from dcflp_gui.reports.pdf import plan_sheet
from solvers import InputError
from tests.dcflp_gui.floor_cases import RECTANGLE, column, drawn, hall, plant

pytestmark = pytest.mark.usefixtures("qapp")


@pytest.fixture
def project(tmp_path):
    """On a drawing in millimetres, whose walls are 54 m apart. The Mill stands on a column."""
    project = plant(drawn(RECTANGLE), obstacles=[column(15 - 3j)])
    path = hall(
        tmp_path / "hall.dxf",
        scale=1000,
        units=4,
        more=lambda each: each.modelspace().add_text("Gate <2>", height=900),
    )
    underlay = read_underlay(path, project, Feedback())
    return replace(project, floor=replace(project.floor, underlay=underlay, plan_scale=200.0))


def test_the_table_has_each_middle_in_the_drawings_unit_and_owns_up_to_collisions(
    project, tmp_path
):
    export(project, tmp_path / "layout.csv")
    with (tmp_path / "layout.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [(row["x (mm)"], row["y (mm)"], row["Rotation (°)"]) for row in rows] == [
        ("5000", "-1500", "180"),
        ("15000", "-2000", "180"),
        ("31500", "10000", "270"),
    ]
    assert rows[0]["Layout status"].endswith("1 collision")


def test_the_picture_has_the_underlay_and_the_warning(project, tmp_path):
    export(project, tmp_path / "layout.svg")
    svg = (tmp_path / "layout.svg").read_text(encoding="utf-8")
    assert "Gate &lt;2&gt;" in svg
    assert "Mill collides with Column" in svg


def test_the_report_lists_collisions_and_ends_on_a_sheet_to_scale(project, tmp_path):
    export(project, tmp_path / "report.pdf", ExportOptions())
    pages = list(pypdfium2.PdfDocument(tmp_path / "report.pdf"))
    texts = [page.get_textpage().get_text_range() for page in pages]
    assert "Does not fit the floor" in texts[0]
    assert any("Collisions on the floor" in text for text in texts)
    assert "Scale 1:200 on A4" in texts[-1]
    dots = np.asarray(pages[-1].render(scale=254 / 72, grayscale=True).to_pil())
    inked = np.flatnonzero(dots[len(dots) // 2 + 100] < 230)
    # 54 m at 1:200 are 270 mm, and there are ten dots to the millimetre.
    assert inked[-1] - inked[0] == pytest.approx(2700, abs=4)


@pytest.mark.parametrize(("turn", "is_landscape"), [(1, True), (1j, False)])
def test_before_and_after_each_fill_a_page_that_lies_as_the_floor_does(
    exported, turn, is_landscape
):
    """Only the Lathe moves, and so only it is tinted purple."""
    project = plant(drawn([turn * corner for corner in RECTANGLE]))
    project = project.with_layout(project.placement.layout(range(3), [5, 15, 22]))
    _, *pages, _ = pypdfium2.PdfDocument(exported(project, ".pdf"))
    tint = QColor(blend(LIGHT.paper, LIGHT.move, TINT)).getRgb()[:3]
    for page, title in zip(pages, ("Before", "After"), strict=True):
        text = page.get_textpage().get_text_range()
        assert all(words in text for words in (title, *project.names))
        assert (page.get_width() > page.get_height()) == is_landscape
        dots = np.asarray(page.render().to_pil().convert("RGB"), dtype=int)
        assert (np.abs(dots - tint).max(axis=2) <= 1).sum() > 100


def test_a_scale_that_no_paper_holds_is_refused_with_one_that_fits(project):
    def at(ratio):
        return plan_sheet(replace(project, floor=replace(project.floor, plan_scale=ratio)))

    with pytest.raises(InputError, match=r"larger than A0\. It fits from 1:35"):
        at(20.0)
    assert at(35.0).page.pageSize().name() == "A0"


def test_names_that_cad_forbids_still_give_a_block_each(project, tmp_path):
    names = ("Saw 1/2", "saw 1:2", "*Model_Space")
    pairs = zip(project.machines, names, strict=True)
    machines = tuple(replace(machine, name=name) for machine, name in pairs)
    export(replace(project, machines=machines), tmp_path / "layout.dxf")
    document = ezdxf.readfile(tmp_path / "layout.dxf")
    placed = document.modelspace().query("INSERT")
    assert [each.dxf.name for each in placed] == ["Saw 1-2", "saw 1-2 (2)", "-Model_Space"]
    assert tuple(each.get_attrib_text("NAME") for each in placed) == names
    assert not document.audit().has_errors
    assert document.modelspace().query("*[layer=='COLLISIONS']")
