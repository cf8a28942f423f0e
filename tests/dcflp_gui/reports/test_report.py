"""The PDF is read with PDFium and pypdf, and the HTML with the standard library's parser."""

import re
from dataclasses import replace
from datetime import date
from html.parser import HTMLParser

import numpy as np
import pypdf
import pypdfium2
import pytest

from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.parts import Machine, PlacementRule, Routing
from dcflp_gui.project.project import Project
from dcflp_gui.project.report_settings import SECTIONS, ReportSettings
from dcflp_gui.project.summary import Summary
from dcflp_gui.reports.formats import ExportOptions, Paper
from dcflp_gui.reports.pdf import with_copyable_text
from dcflp_gui.reports.report import compose, topics
from solvers import Rule
from tests.dcflp_gui.reports.conftest import with_sections


class WebPage(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.pieces = [], [], []
        self.feed(re.sub(r"<style>.*</style>", "", path.read_text("utf-8"), flags=re.DOTALL))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.pieces.append(data)


def pages_of(path):
    with pypdfium2.PdfDocument(path) as pages:
        return [page.get_textpage().get_text_range().replace("\r\n", " ") for page in pages]


@pytest.fixture(params=[".pdf", ".html"])
def report_text(request, exported):
    def read(project, *sections):
        path = exported(with_sections(project, *sections) if sections else project, request.param)
        pieces = pages_of(path) if request.param == ".pdf" else WebPage(path).pieces
        return " ".join(" ".join(pieces).split())

    return read


def test_the_first_page_answers_the_decision(exported, optimized):
    """173,606 - 152,675 = 20,931 m, at 0.02 € a metre."""
    first = pages_of(exported(optimized, ".pdf"))[0]
    for part in ("152,675 m", "12.1 %", "20,931 m", "418.62 €", "Proven optimal", "Gear hobber"):
        assert part in first


def test_the_report_opens_with_the_decision_and_the_lines_to_sign(report_text, optimized):
    report = ReportSettings("Plant planning", "Move in August.\n\nBook <b>the crane</b>.")
    project = replace(optimized, report=report, goal=replace(optimized.goal, horizon=24))
    text = report_text(project)
    parts = (
        f"Plant planning · {date.today().isoformat()}",
        Summary(project).recommendation,
        "Horizon A change must pay back within 24 months.",
        "Assumptions The flows stay as they are given, with 18,077 trips per month in all.",
        "Loaded travel costs 0.02 € for 1 m.",
        "Comment Move in August. Book <b>the crane</b>.",
        "Prepared by Plant planning Date and signature",
        "Approved by Date and signature",
        "Before: As-is",
    )
    places = [text.index(part) for part in parts]
    assert places == sorted(places)


def test_no_author_is_taken_from_the_computer(exported, as_is, monkeypatch):
    for variable in ("USER", "USERNAME", "LOGNAME"):
        monkeypatch.setenv(variable, "login-name")
    path = exported(as_is, ".pdf")
    assert "Prepared by Date and signature" in " ".join(pages_of(path)[0].split())
    assert not pypdf.PdfReader(path).metadata.author


def titles(project):
    return [each.title for each in compose(project, ExportOptions(), ProgressMonitor()).sections]


def test_by_default_it_holds_what_the_decision_needs(qapp, optimized):
    moves, vehicles = "The moves, in sequence", "Vehicles and driven travel"
    assert titles(optimized) == ["The layout", moves, vehicles]
    new_plant = replace(optimized, baseline=None, layouts=(), has_machine_list=False)
    assert titles(new_plant) == ["The layout", "The machines in order", vehicles]
    assert titles(with_sections(optimized, "data", "plan", "moves")) == [moves, "Input data"]
    assert titles(with_sections(optimized)) == []


def test_a_plain_project_is_offered_no_section_on_what_it_lacks(optimized):
    lacking = {"cells", "work-centres", "simulation", "demands", "uncertainty", "plan"}
    lacking |= {"rules", "rule-costs"}
    assert list(topics(optimized)) == [name for name in SECTIONS if name not in lacking]


def test_a_work_centre_shows_each_machine_s_part(report_text):
    """The saw sends 100 trips to the work centre, of which the first lathe takes 70 %."""
    lathes = (Machine("Old", work_centre="3100", share=0.7), Machine("New", work_centre="3100"))
    routings = (Routing("Shaft", 100, None, (0, 1)),)
    text = report_text(Project((Machine("Saw"), *lathes), np.zeros((3, 3)), routings))
    assert "3100 Old 70.0 % 70 0 3100 New 30.0 % 30 0" in text


def test_no_length_is_finer_than_a_millimetre(report_text, as_is):
    machines = tuple(replace(each, length=each.length * 333.337) for each in as_is.machines)
    settings = replace(as_is.settings, length_unit="mm", price=None)
    project = replace(as_is, machines=machines, settings=settings).with_order(as_is.order[::-1])
    text = report_text(project, "default", "places", "loads", "flows", "data")
    assert "a one-way loop of 11,667 mm" in text
    assert re.findall(r"\d{3}\.\d+\b(?! %)", text) == []


def test_the_vehicles_and_their_working_time_have_a_column_each(report_text, as_is):
    text = report_text(as_is)
    assert "Vehicles needed Time at work" in text and "6.1 % 2 93 %" in text


def test_the_warning_follows_each_statement_of_the_saving(report_text, optimized):
    text = " ".join(report_text(optimized).split())
    assert text.index("418.62") < text.index("drive 5.4 % further") < text.index("Proven optimal")
    assert "152,675 m per month, 12.1 % less, but vehicles would drive 5.4 % further" in text


def test_money_without_currency_or_period_says_what_it_is(report_text, optimized):
    settings = replace(optimized.settings, currency="", period="")
    text = report_text(replace(optimized, settings=settings))
    assert "418.62 currency units per period of the flows" in text


def test_a_fixed_machine_is_listed_with_the_rules(report_text, optimized):
    rules = (PlacementRule(Rule("fixed", 3)), PlacementRule(Rule("fixed", 1, value=3.25)))
    text = " ".join(report_text(replace(optimized, rules=rules)).split())
    assert "Mill stays where the baseline has it broken met" in text
    assert "Saw stays at 3.25 m met met" in text


def test_both_formats_have_every_section(report_text, optimized):
    text = report_text(optimized, "all")
    parts = ("Before: As-is", "3.2 back", "5,569", "The flows that cost most", "lower estimate")
    for part in (*parts, "Row 121,683 m 20.3 % less Proven optimal", "Two-way loop", "Seed"):
        assert part in text


def test_a_layout_that_is_not_optimized_says_so(report_text, as_is):
    text = report_text(as_is)
    assert "Not optimized" in text
    assert "Proven optimal" not in text and "saved" not in text


def test_without_a_baseline_no_saving_is_claimed(report_text, optimized):
    text = report_text(replace(optimized, baseline=None, layouts=(), has_machine_list=False))
    assert "no baseline" in text
    assert "saved" not in text and "Before" not in text


def test_the_machine_list_is_the_baseline_of_last_resort(report_text, optimized):
    text = report_text(replace(optimized, baseline=None, layouts=()))
    assert "12.1 % less loaded travel than the listed order" in text


def test_a_worse_layout_is_not_called_a_saving(report_text, as_is):
    text = report_text(as_is.with_order(as_is.order[::-1]))
    assert "Extra travel" in text and "saved" not in text


def test_an_open_gap_is_stated_in_place_of_a_proof(report_text, optimized):
    run = replace(optimized.last_run, lower_bound=0.98 * 152675)
    text = report_text(replace(optimized, last_run=run))
    assert "No layout can be more than 2.0 % better" in text
    assert "Proven optimal" not in text


def test_a_broken_rule_is_named_on_the_first_page(exported, ruled):
    assert "Furnace and Grinder are at least 9 m apart" in pages_of(exported(ruled, ".pdf"))[0]


def test_the_price_of_the_rules_is_given(report_text, optimized_under_rules):
    """185,856 under the rules and 152,675 without, both by enumeration."""
    assert "The rules cost 33,181 m" in report_text(optimized_under_rules, "rule-costs")


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ((4, 5, 6, 7, 8, 0, 1, 2, 3), "“As-is”."),
        ((0, 2, 1, 3, 4, 5, 6, 7, 8), "this order, clockwise: Receiving, Lathe, Saw, Mill,"),
        ((), "no given layout."),
        (None, "a layout that is not recorded."),
    ],
)
def test_the_method_gives_the_starting_layout(report_text, optimized, start, words):
    project = replace(optimized, last_run=replace(optimized.last_run, start=start))
    assert f"The run started from {words}" in report_text(project, "method")


def test_names_stay_text(report_text, oddly_named):
    text = report_text(oddly_named, "all")
    # The computer may have no Chinese font.
    assert all(name in text for name in oddly_named.names if name != "旋盤")
    assert "<script>R & D</script>" in text


def test_the_web_page_takes_no_markup_from_names_and_needs_no_network(exported, oddly_named):
    report = ReportSettings("<b>Planning</b>", "<img src=x>\n<script>1</script>", ("all",))
    path = exported(replace(oddly_named, report=report), ".html")
    page = WebPage(path)
    assert not {"b", "r", "script", "img"} & set(page.tags)
    assert page.tags.count("svg") == page.tags.count("figure") >= 4
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert not re.search(r"url\(|@import", path.read_text("utf-8"))


@pytest.mark.parametrize(("paper", "points"), [(Paper.A4, (595, 842)), (Paper.LETTER, (612, 792))])
def test_pages_have_the_chosen_size_and_no_bitmaps(exported, optimized, paper, points):
    for page in pypdf.PdfReader(exported(optimized, ".pdf", ExportOptions(paper)), True).pages:
        assert (round(page.mediabox.width), round(page.mediabox.height)) == points
        assert not page.images


def test_a_long_table_loses_no_row_and_repeats_its_headings(exported, random_plant):
    project = with_sections(random_plant(70), "places")
    pages = pages_of(exported(project, ".pdf"))
    assert all(f"Page {n} of {len(pages)}" in page for n, page in enumerate(pages, start=1))
    continued = [page for page in pages if "The machines in order (continued)" in page]
    assert continued and all("Place before" in page for page in continued)
    table = " ".join(page for page in pages if "Place before" in page)
    for place, machine in enumerate(project.order, start=1):
        assert f" {place} {project.names[machine]} " in table


def test_copied_characters_are_the_usual_ones_and_glyph_numbers_stay():
    table = b"beginbfrange\n<0009> <000B> [<0009> <2F2F> <0041>]\nendbfrange"
    assert with_copyable_text(table) == table.replace(b"[<0009> <2F2F>", b"[<0020> <5DE5>")


def test_the_report_gives_the_payback_the_trade_offs_and_the_steps(exported, as_is):
    """Swapping Lathe and Mill costs 900 + 1,200 €, and saves 10,955 m at 0.02 €."""
    swapped = with_sections(as_is.with_order((0, 1, 3, 2, 4, 5, 6, 7, 8)), "default", "trade-offs")
    first, *others = pages_of(exported(swapped, ".pdf"))
    assert all(part in first for part in ("219.10 €", "2,100 €", "9.6 months"))
    rest = " ".join(" ".join(others).split())
    assert "Travel against peak load" in rest
    assert "With 2 moves you get 52.3 % of the gain" in rest
    assert "(€) 1 Park Lathe 6.10 parked 900 2 Move Mill 9.95 6.75 1,200 3 Bring back" in rest


def test_a_saving_that_driving_outweighs_is_no_headline(exported, optimized):
    """287 more laps of 35 m at 0.05 € are 502.25 €, against 418.62 € saved."""
    priced = replace(optimized, goal=replace(optimized.goal, driven_price=0.05))
    first = pages_of(exported(priced, ".pdf"))[0]
    assert "does not pay" in first
    assert "83.63 €" in first
    assert "Money saved" not in first
