"""Pagination of the PDF: which strip goes on which page.

QTextDocument cannot do this. It can force a page break but not forbid one, so it cuts table rows
in two, parts a drawing from its caption, and leaves headings alone at the foot of a page.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, groupby, pairwise
from operator import itemgetter

from PySide6.QtCore import QRectF

from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.summary import Note
from dcflp_gui.reports.content import (
    ACCENT,
    FAINT_INK,
    Block,
    FactList,
    Panels,
    Paragraph,
    Report,
    Signatures,
    Subheading,
)
from dcflp_gui.reports.pdf_blocks import (
    BODY_PIXELS,
    GAP,
    Strip,
    Style,
    callout_strips,
    fact_strips,
    heading_strip,
    panels_strip,
    signatures_strip,
    table_strips,
    text_strips,
    tiles_strip,
)
from dcflp_gui.reports.tables import ReportTable

# Strips are kept together only as long as that leaves no more than this share of a page empty.
LONGEST_GROUP = 0.6
# A page that is emptier than this takes over strips from the page before.
LEAST_FILL = 0.3

Group = list[Strip]
Page = list[tuple[float, Strip]]


def set_pages(
    report: Report, areas: Mapping[bool, QRectF], monitor: ProgressMonitor
) -> list[tuple[bool, Page]]:
    """For each page, whether it is in landscape, and its strips with their distances from the top.

    `areas` has the part of a page within the margins, by whether it is in landscape.
    """
    strips = [(False, each) for each in _opening(report, areas[False].width(), monitor)]
    for number, section in enumerate(monitor.each(report.sections), start=1):
        is_landscape = section.is_landscape
        width = areas[is_landscape].width()
        own = _strips(section.title, section.blocks, width, monitor)
        strips += [
            (is_landscape, each) for each in (heading_strip(number, section.title, width), *own)
        ]
    return [
        (is_landscape, page)
        for is_landscape, run in groupby(strips, itemgetter(0))
        for page in paginate([strip for _, strip in run], areas[is_landscape].height())
    ]


def paginate(body: Sequence[Strip], height: float) -> list[Page]:
    """Share the strips out among pages. Each is filled, but none is left nearly empty."""
    pages: list[list[Group]] = [[]]
    for group in _groups(body, LONGEST_GROUP * height):
        if pages[-1] and _fill([*pages[-1], group]) > height:
            pages.append([])
        pages[-1].append(group)
    for page, before in pairwise(reversed(pages)):
        while (
            _fill(page) < LEAST_FILL * height <= _fill(before[:-1])
            and _fill([before[-1], *page]) <= height
        ):
            page.insert(0, before.pop())
    return [_placed(_strips_of(page)) for page in pages]


def _groups(body: Sequence[Strip], longest: float) -> Iterator[Group]:
    group: Group = []
    for strip in body:
        # Headings and what introduces a drawing or a table stay with it, however tall it is.
        opens = all(each.leads and each.heading is None for each in group)
        if not opens and (not group[-1].leads or _extent([*group, strip]) > longest):
            yield group
            group = []
        group.append(strip)
    yield group


def _strips_of(page: Sequence[Group]) -> list[Strip]:
    """The strips of a page. One that starts within a table has the table's headings on top."""
    shown = list(chain.from_iterable(page))
    if shown and shown[0].heading is not None:
        shown.insert(0, replace(shown[0].heading, continues=shown[0].continues))
    return shown


def _fill(page: Sequence[Group]) -> float:
    shown = _strips_of(page)
    return _extent(shown) - shown[0].above if shown else 0.0


def _placed(shown: Sequence[Strip]) -> Page:
    page: Page = []
    top = -shown[0].above
    for strip in shown:
        page.append((top + strip.above, strip))
        top += strip.above + strip.height
    return page


def _extent(group: Sequence[Strip]) -> float:
    return sum(strip.above + strip.height for strip in group)


def _opening(report: Report, width: float, monitor: ProgressMonitor) -> list[Strip]:
    return [
        *text_strips("LAYOUT REPORT", Style(11, ACCENT, bold=True), width, 0),
        *text_strips(report.title, Style(30, bold=True), width, 0, most_lines=2),
        *text_strips(report.subtitle, Style(BODY_PIXELS, FAINT_INK), width, 0, most_lines=3),
        *text_strips(report.recommendation, Style(18), width, 1.6 * GAP),
        tiles_strip(report.tiles, width),
        *_strips("The decision", report.opening, width, monitor),
    ]


def _strips(
    title: str, blocks: Sequence[Block], width: float, monitor: ProgressMonitor
) -> list[Strip]:
    return [
        replace(strip, continues=f"{title} (continued)")
        for block in blocks
        for strip in _block_strips(block, width, monitor)
    ]


def _block_strips(block: Block, width: float, monitor: ProgressMonitor) -> list[Strip]:
    match block:
        case Paragraph():
            return text_strips(block.text, Style(BODY_PIXELS), width, 1.2 * GAP)
        case Subheading():
            return text_strips(block.text, Style(BODY_PIXELS + 1, bold=True), width, 2 * GAP)
        case FactList():
            return fact_strips(block, width)
        case Signatures():
            return [signatures_strip(block, width)]
        case Note():
            return callout_strips(block, width)
        case Panels():
            return [panels_strip(block, width)]
        case ReportTable():
            return table_strips(block, width, monitor)
