"""The PDF is read with pypdf, and the HTML with the standard library's parser."""

import re
from dataclasses import replace
from html.parser import HTMLParser

import pypdf
import pytest

from dcflp_gui.reports.options import ExportOptions, Paper
from dcflp_gui.reports.paper.copyable import with_copyable_text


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
    return [page.extract_text().replace("\n", " ") for page in pypdf.PdfReader(path).pages]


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
    assert "drive 5.4 % further" in first


def test_both_formats_have_every_section(report_text, optimized):
    text = report_text(optimized)
    parts = ("Before and after", "3.2 back", "5,569", "The flows that cost most", "lower estimate")
    for part in (*parts, "121,683.2 m, proven optimal", "without the loop's rules", "Seed"):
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
    assert "12.1 % less loaded travel than “As listed”" in text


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


def test_names_stay_text(report_text, oddly_named):
    text = report_text(oddly_named)
    # The computer may have no Chinese font.
    assert all(name in text for name in oddly_named.names if name != "旋盤")
    assert "<script>R & D</script>" in text


def test_the_web_page_takes_no_markup_from_names_and_needs_no_network(exported, oddly_named):
    path = exported(oddly_named, ".html")
    page = WebPage(path)
    assert not {"b", "r", "script", "img"} & set(page.tags)
    assert page.tags.count("svg") == 5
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
    assert "Place before" in pages[2] and "The machines in order, continued" in pages[2]
    for place, machine in enumerate(project.order, start=1):
        assert f" {place} {project.names[machine]} " in pages[1] + pages[2] + pages[3]


def test_copied_characters_are_the_usual_ones_and_glyph_numbers_stay():
    table = b"beginbfrange\n<0009> <000B> [<0009> <2F2F> <0041>]\nendbfrange"
    assert with_copyable_text(table) == table.replace(b"[<0009> <2F2F>", b"[<0020> <5DE5>")
