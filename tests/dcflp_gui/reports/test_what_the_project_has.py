"""The report shows the project's own trade-off and assumptions."""

from dataclasses import replace

import pypdf

from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.parts import Assumption
from dcflp_gui.project.trade_offs import AXES, explore, kept_curve, records_with
from dcflp_gui.reports.formats import ExportOptions
from dcflp_gui.reports.report import compose
from dcflp_gui.reports.sections import alternatives
from tests.dcflp_gui.reports.conftest import optimize

MOVES = AXES["moves"]


def test_a_saved_trade_off_is_shown_with_no_new_search(optimized, tmp_path, monkeypatch):
    project = optimized
    for axis in AXES.values():
        curve = explore(project, axis, RunSettings())
        project = replace(project, trade_offs=records_with(project, curve))
    write_project(project, tmp_path / "a.dcflp")
    project = read_project(tmp_path / "a.dcflp")
    monkeypatch.delattr(alternatives, "explore")
    section = compose(project, ExportOptions(), ProgressMonitor()).sections[-1]
    rows = [(row[0], row[1], row[-1]) for row in section.blocks[-1].rows]
    assert rows == [
        ("0", "173,606 m", "Proven"),
        ("2", "162,651 m", "Proven"),
        ("6", "152,675 m", "Proven"),
    ]


def test_no_point_is_worse_than_a_layout_of_the_project(as_is, optimized):
    """A search with no time finds nothing but the baseline."""
    poor = explore(as_is, MOVES, RunSettings(), stop=lambda: True)
    assert poor.points[-1].travel > 152675
    kept = as_is.named("Found earlier", optimized.layout)
    project = replace(as_is, layouts=(*as_is.layouts, kept), trade_offs=records_with(as_is, poor))
    anew = explore(project, MOVES, RunSettings(), stop=lambda: True)
    for curve in (kept_curve(project, MOVES), anew):
        assert (curve.points[-1].figure, curve.points[-1].travel) == (6, 152675)


def test_assumptions_are_on_the_first_page(optimized, exported):
    project = replace(optimized, assumptions=(Assumption("Shaft has no quantity."),))
    first_page = pypdf.PdfReader(exported(project, ".pdf")).pages[0].extract_text()
    assert "Shaft has no quantity." in " ".join(first_page.split())


def test_a_report_about_money_says_what_travel_is_and_which_period_it_is_for(exported):
    pages = pypdf.PdfReader(exported(optimize(read_project(GEARBOX.path)), ".pdf")).pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert "Loaded travel Each flow times the distance" in text
    assert "Loaded travel 173,606 m per month." in text
    assert "The figures are per month." in text and "at 85 % availability" in text
