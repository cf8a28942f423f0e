"""Type sizes and the filling of pages, as a PDF reader finds them."""

import math
import re
from dataclasses import replace

import numpy as np
import pypdf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dcflp_gui import generate
from dcflp_gui.drawing.geometry import Shape
from dcflp_gui.files.exporters.tables import rows_of, stretch_columns
from dcflp_gui.project.parts import Assumption, Machine, PlacementRule
from dcflp_gui.project.project import Project
from dcflp_gui.reports.formats import ExportOptions, Paper
from dcflp_gui.reports.pdf_blocks import Strip, Style, text_strips
from dcflp_gui.reports.pdf_pages import LEAST_FILL, paginate
from dcflp_gui.reports.sections import alternatives
from solvers import Rule, Vehicles
from tests.dcflp_gui.reports.conftest import with_sections

# The running heads and the footer lie outside these margins, in points.
TOP_MARGIN, BOTTOM_MARGIN = 42, 54


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    for name in ("SMALL_PLANT_SECONDS", "LARGE_PLANT_SECONDS"):
        monkeypatch.setattr(alternatives, name, 0.05)
    monkeypatch.setattr(alternatives, "TRADE_OFF_SECONDS", 0.2)


def written(page):
    """Each piece of text with its size in points, and its height above the foot of the page."""
    pieces = []

    def note(text, page_matrix, text_matrix, font, size):
        if text.strip():
            a, b, c, d, _, height = pypdf.mult(text_matrix, page_matrix)
            pieces.append((text.strip(), size * math.sqrt(abs(a * d - b * c)), height))

    page.extract_text(visitor_text=note)
    return pieces


def rearranged(size):
    project = generate("plant", size)
    return project.with_order(tuple(np.random.default_rng(size).permutation(size).tolist()))


def with_everything(project):
    """Long names and title, vehicles, and rules that the layout and the baseline break."""
    machines = (
        replace(each, name=f"Horizontal five-axis machining centre {each.name}")
        for each in project.machines
    )
    rules = (Rule("before", 1, 2), Rule("before", 2, 1), Rule("fixed", 3), Rule("next", 3, 1))
    return replace(
        project,
        machines=tuple(machines),
        rules=tuple(map(PlacementRule, rules)),
        vehicles=Vehicles(1, 20, 20, 160, 0.85),
        settings=replace(project.settings, title="The plant in the old north hall " * 3, price=0.5),
    )


def without_baseline(project):
    return replace(project, has_machine_list=False)


@pytest.mark.parametrize(
    ("size", "change", "options"),
    [
        (4, replace, ExportOptions(Paper.A4)),
        (4, with_everything, ExportOptions(Paper.LETTER)),
        (9, with_everything, ExportOptions(Paper.A4, Shape.RACETRACK)),
        (9, without_baseline, ExportOptions(Paper.LETTER)),
        (60, replace, ExportOptions(Paper.A4)),
        (60, with_everything, ExportOptions(Paper.LETTER)),
        (200, replace, ExportOptions(Paper.LETTER)),
    ],
)
def test_no_type_is_under_seven_points_and_no_page_is_a_stub(exported, size, change, options):
    project = with_sections(change(rearranged(size)), "all")
    for page in pypdf.PdfReader(exported(project, ".pdf", options)).pages:
        pieces, top = written(page), float(page.mediabox.height) - TOP_MARGIN
        assert min(points for _, points, _ in pieces) >= 7
        body = [(text, height) for text, _, height in pieces if BOTTOM_MARGIN < height < top]
        assert top - min(height for _, height in body) > 0.25 * (top - BOTTOM_MARGIN)
        texts = [text for text, _ in body]
        if any(text.endswith("Method") for text in texts[:2]):
            assert any(text.endswith("Input data") for text in texts)


@pytest.mark.parametrize(("count", "paper"), [(6, Paper.A4), (30, Paper.LETTER), (150, Paper.A4)])
def test_every_assumption_is_printed_whole_and_within_the_margins(exported, as_is, count, paper):
    """Six take a few lines, thirty half a page, and 150 fill three pages."""
    sentences = [
        f"Product {number} has no quantity in the routings, so it is taken to make a trip a month."
        for number in range(count)
    ]
    project = replace(as_is, assumptions=tuple(map(Assumption, sentences)))
    pages = pypdf.PdfReader(exported(project, ".pdf", ExportOptions(paper))).pages
    bodies = []
    for page in pages:
        top = float(page.mediabox.height) - TOP_MARGIN
        body = [text for text, _, height in written(page) if BOTTOM_MARGIN < height < top]
        bodies.append(" ".join(body))
    assert "This rests on assumptions" in bodies[0]
    assert " ".join(sentences) in " ".join(bodies)
    assert "Gear hobber" in " ".join(bodies).split("Approved by")[1]


def test_a_paragraph_longer_than_a_page_goes_on_on_the_next(qapp):
    """Each of the 100 words needs a line of 1.42 * 12 pixels."""
    pages = paginate(text_strips("Furnace " * 100, Style(12), 70, 0), 500)
    heights = [sum(strip.height for _, strip in page) for page in pages]
    assert sum(heights) == pytest.approx(1704)
    assert max(heights) <= 500


def test_the_sizes_are_read_as_they_were_set(exported, as_is):
    """The title has 30 pixels of 1/96 inch."""
    first = pypdf.PdfReader(exported(as_is, ".pdf")).pages[0]
    assert max(points for _, points, _ in written(first)) == pytest.approx(22.5, rel=0.01)


@pytest.mark.parametrize("paper", Paper)
def test_before_and_after_name_each_of_sixty_machines(exported, paper):
    project = rearranged(60)
    reader = pypdf.PdfReader(exported(project, ".pdf", ExportOptions(paper)))
    text = " ".join(page.extract_text() for page in reader.pages)
    drawings, _ = re.split("The moves, in sequence", text, maxsplit=1)
    before, after = drawings.split("After: this layout")
    assert [name for name in project.names if name not in before or name not in after] == []


@given(st.lists(st.integers(10, 60), min_size=20, max_size=120))
def test_rows_of_any_height_keep_their_order_and_leave_no_stub(heights):
    heading = Strip(20, print, leads=True)
    rows = [Strip(height, print, heading=heading) for height in heights]
    pages = paginate([heading, *rows], 400)
    assert [strip.height for page in pages for _, strip in page[1:]] == heights
    for page in pages:
        top, last = page[-1]
        assert page[0][1].leads
        assert top + last.height <= 400
        assert len(pages) == 1 or top + last.height >= LEAST_FILL * 400


def five_machines(*flows):
    matrix = np.zeros((5, 5))
    for source, target, flow in flows:
        matrix[source, target] = flow
    return Project(tuple(Machine(name, 2) for name in "ABCDE"), matrix)


@pytest.mark.parametrize(
    ("flows", "rows"),
    [
        ([(3, 1, 5)], [("B", "D", 4, 0, 0), ("D", "B", 6, 5, 30)]),
        ([(0, 2, 5), (2, 0, 5)], [("A", "A", 10, 5, 50)]),
        # In binary, 0.1 + 0.2 is not 0.3.
        ([(0, 1, 0.3), (1, 2, 0.1 + 0.2)], [("A", "C", 4, 0.3, 1.2), ("C", "A", 6, 0, 0)]),
    ],
)
def test_stretches_of_equal_load_are_merged_also_across_the_origin(flows, rows):
    assert rows_of(stretch_columns(five_machines(*flows), merged=True)) == rows
