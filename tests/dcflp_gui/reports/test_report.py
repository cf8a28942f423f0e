"""The PDF is read with PDFium and pypdf, and the HTML with the standard library's parser."""

import re
from dataclasses import replace
from html.parser import HTMLParser

import pypdf
import pypdfium2
import pytest

from dcflp_gui.project.parts import PlacementRule
from dcflp_gui.reports.formats import ExportOptions, Paper
from dcflp_gui.reports.pdf import with_copyable_text
from dcflp_gui.reports.sections import inputs
from solvers import Rule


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
    def read(project):
        path = exported(project, request.param)
        return " ".join(pages_of(path) if request.param == ".pdf" else WebPage(path).pieces)

    return read


def test_the_first_page_answers_the_decision(exported, optimized):
    """173,606 - 152,675 = 20,931 m, at 0.02 € a metre."""
    first = pages_of(exported(optimized, ".pdf"))[0]
    for part in ("152,675 m", "12.1 %", "20,931 m", "418.62 €", "Proven optimal", "Gear hobber"):
        assert part in first


def test_the_warning_follows_each_statement_of_the_saving(report_text, optimized):
    text = " ".join(report_text(optimized).split())
    assert text.index("418.62") < text.index("drive 5.4 % further") < text.index("Proven optimal")
    assert "152,675 m, 12.1 % less, but vehicles would drive 5.4 % further" in text


def test_money_without_currency_or_period_says_what_it_is(report_text, optimized):
    settings = replace(optimized.settings, currency="", period="")
    text = report_text(replace(optimized, settings=settings))
    assert "418.62 currency units per period of the flows" in text


def test_a_fixed_machine_is_listed_with_the_rules(report_text, optimized):
    rules = (PlacementRule(Rule("fixed", 3)), PlacementRule(Rule("fixed", 1, value=3.25)))
    text = " ".join(report_text(replace(optimized, rules=rules)).split())
    assert "Mill stays where the baseline has it fixed broken met" in text
    assert "Saw stays at 3.25 m fixed met met" in text


def test_both_formats_have_every_section(report_text, optimized):
    text = report_text(optimized)
    parts = ("Before and after", "3.2 back", "5,569", "The flows that cost most", "lower estimate")
    for part in (*parts, "121,683 m, proven optimal", "A two-way loop needs", "Seed"):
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
    assert "The rules cost 33,181 m" in report_text(optimized_under_rules)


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
    assert f"The run started from {words}" in report_text(project)


def test_a_start_too_long_for_a_sentence_is_a_column(report_text, optimized, monkeypatch):
    """The saw sends and receives 1,513 trips, costs 400 € to move, and stood third."""
    monkeypatch.setattr(inputs, "LONGEST_START", 20)
    run = replace(optimized.last_run, start=(0, 2, 1, 3, 4, 5, 6, 7, 8))
    text = "".join(report_text(replace(optimized, last_run=run)).split())
    assert "under“Startingplace”" in text and "Saw2.51,5131,513Cutting4003" in text


def test_names_stay_text(report_text, oddly_named):
    text = report_text(oddly_named)
    # The computer may have no Chinese font.
    assert all(name in text for name in oddly_named.names if name != "旋盤")
    assert "<script>R & D</script>" in text


def test_the_web_page_takes_no_markup_from_names_and_needs_no_network(exported, oddly_named):
    path = exported(oddly_named, ".html")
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
    project = random_plant(70)
    pages = pages_of(exported(project, ".pdf"))
    assert all(f"Page {n} of {len(pages)}" in page for n, page in enumerate(pages, start=1))
    continued = [page for page in pages if "The machines in order, continued" in page]
    assert continued and all("Place before" in page for page in continued)
    table = " ".join(page for page in pages if "Place before" in page)
    for place, machine in enumerate(project.order, start=1):
        assert f" {place} {project.names[machine]} " in table


def test_copied_characters_are_the_usual_ones_and_glyph_numbers_stay():
    table = b"beginbfrange\n<0009> <000B> [<0009> <2F2F> <0041>]\nendbfrange"
    assert with_copyable_text(table) == table.replace(b"[<0009> <2F2F>", b"[<0020> <5DE5>")


def test_the_report_gives_the_payback_the_trade_offs_and_the_steps(exported, as_is):
    """Swapping Lathe and Mill costs 900 + 1,200 €, and saves 10,955 m at 0.02 €."""
    first, *others = pages_of(exported(as_is.with_order((0, 1, 3, 2, 4, 5, 6, 7, 8)), ".pdf"))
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
