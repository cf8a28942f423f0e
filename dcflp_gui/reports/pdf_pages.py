"""Pagination of the PDF: which strip goes on which page.

QTextDocument cannot do this. It can force a page break but not forbid one, so it cuts table rows
in two, parts a drawing from its caption, and leaves headings alone at the foot of a page.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise

from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.summary import Note
from dcflp_gui.reports.content import (
    ACCENT,
    FAINT_INK,
    Block,
    Panels,
    Paragraph,
    Report,
    ReportTable,
)
from dcflp_gui.reports.pdf_blocks import (
    BODY_PIXELS,
    GAP,
    Strip,
    Style,
    callout_strips,
    heading_strip,
    panels_strip,
    picture_strip,
    table_strips,
    text_strips,
    tiles_strip,
)

# Strips are kept together only as long as that leaves no more than this share of a page empty.
LONGEST_GROUP = 0.6
# A page that is emptier than this takes over strips from the page before.
LEAST_FILL = 0.3
# The first page's drawing is at least this tall for its width. Remarks make way for it.
FLATTEST_DRAWING = 0.6
# If the decision leaves less height than the first of these shares of the width, the drawing moves
# to a later page, and there has the second.
LEAST_DRAWING, MOVED_DRAWING = 0.45, 0.9

Group = list[Strip]
Page = list[tuple[float, Strip]]


def set_pages(report: Report, width: float, height: float, monitor: ProgressMonitor) -> list[Page]:
    """For each page, its strips with the distance of each from the top."""
    body = []
    for number, section in enumerate(monitor.each(report.sections), start=1):
        body.append(heading_strip(number, section.title, width))
        name = f"{section.title}, continued"
        for block in section.blocks:
            body += [replace(each, continues=name) for each in _block_strips(block, width, monitor)]
    return _with_first_page(report, body, width, height)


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


def _with_first_page(report: Report, body: list[Strip], width: float, height: float) -> list[Page]:
    """All pages. On the first, the drawing takes the room that the decision leaves.

    What does not fit there goes in front of the `body`.
    """
    decision = report.decision
    above = [
        *text_strips("LAYOUT REPORT", Style(11, ACCENT, bold=True), width, 0),
        *text_strips(report.title, Style(30, bold=True), width, 0, most_lines=2),
        *text_strips(report.subtitle, Style(BODY_PIXELS, FAINT_INK), width, 0, most_lines=1),
        *text_strips(decision.headline, Style(18), width, 2 * GAP),
        tiles_strip(decision.tiles, width),
        *_remark_strips(decision.beside_tiles, width),
    ]
    below = _remark_strips(decision.callouts, width)
    room = height - _extent(above) - GAP - 1
    if room < LEAST_DRAWING * width:
        picture = picture_strip(decision.picture, width, MOVED_DRAWING * width)
        return paginate([*above, *below, picture, *body], height)
    later: list[Strip] = []
    while below and room - _extent(below) < FLATTEST_DRAWING * width:
        later.insert(0, below.pop())
    picture = picture_strip(decision.picture, width, min(room - _extent(below), width))
    return [_placed([*above, picture, *below]), *paginate([*later, *body], height)]


def _remark_strips(callouts: Sequence[Note], width: float) -> list[Strip]:
    return [
        replace(strip, continues="The decision, continued")
        for callout in callouts
        for strip in callout_strips(callout, width)
    ]


def _block_strips(block: Block, width: float, monitor: ProgressMonitor) -> list[Strip]:
    match block:
        case Paragraph():
            return text_strips(block.text, Style(BODY_PIXELS), width, 1.2 * GAP)
        case Note():
            return callout_strips(block, width)
        case Panels():
            return [panels_strip(block, width)]
        case ReportTable():
            return table_strips(block, width, monitor)
