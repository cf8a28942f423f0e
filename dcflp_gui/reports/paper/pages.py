"""Which strip goes on which page."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.reports.content import (
    ACCENT,
    FAINT_INK,
    Block,
    Callout,
    Panels,
    Paragraph,
    Report,
    Table,
)
from dcflp_gui.reports.paper import strips
from dcflp_gui.reports.paper.strips import BODY_PIXELS, GAP, Strip
from dcflp_gui.reports.paper.table import table_strips
from dcflp_gui.reports.paper.text import Style

# Strips are kept together only as long as that leaves no more than this share of a page empty.
LONGEST_GROUP = 0.6

Page = list[tuple[float, Strip]]


def set_pages(report: Report, width: float, height: float, monitor: ProgressMonitor) -> list[Page]:
    """For each page, its strips with the distance of each from the top."""
    body = []
    for number, section in enumerate(monitor.each(report.sections), start=1):
        body.append(strips.heading_strip(number, section.title, width))
        name = f"{section.title}, continued"
        for block in section.blocks:
            body += [replace(each, continues=name) for each in _block_strips(block, width, monitor)]
    return [*paginate(_first_page(report, width, height), height), *paginate(body, height)]


def paginate(body: Sequence[Strip], height: float) -> list[Page]:
    pages: list[Page] = [[]]
    top = 0.0
    for group in _groups(body, LONGEST_GROUP * height):
        if pages[-1] and top + _extent(group) > height:
            pages.append([])
            top = 0.0
            if group[0].heading is not None:
                group = [replace(group[0].heading, continues=group[0].continues), *group]
        for strip in group:
            top += strip.above if pages[-1] else 0.0
            pages[-1].append((top, strip))
            top += strip.height
    return pages


def _groups(body: Sequence[Strip], longest: float) -> Iterator[list[Strip]]:
    group: list[Strip] = []
    for strip in body:
        # Headings stay with their first row, however tall that is.
        opens_table = bool(group) and group[-1].heading is None and strip.heading is not None
        if (
            group
            and not opens_table
            and (not group[-1].leads or _extent([*group, strip]) > longest)
        ):
            yield group
            group = []
        group.append(strip)
    yield group


def _extent(group: Sequence[Strip]) -> float:
    return sum(strip.above + strip.height for strip in group)


def _first_page(report: Report, width: float, height: float) -> list[Strip]:
    """The drawing takes the room that the words leave."""
    decision = report.decision
    above = [
        strips.text_strip("LAYOUT REPORT", Style(11, ACCENT, bold=True), width, 0),
        strips.text_strip(report.title, Style(30, bold=True), width, 0, most_lines=2),
        strips.text_strip(report.subtitle, Style(BODY_PIXELS, FAINT_INK), width, 0, most_lines=1),
        strips.text_strip(decision.headline, Style(18), width, 2 * GAP, most_lines=3),
        strips.tiles_strip(decision.tiles, width),
    ]
    standing, *others = (strips.callout_strip(each, width) for each in decision.callouts)
    room = height - _extent([*above, standing, *others]) - GAP - 1
    picture = strips.picture_strip(decision.picture, width, min(max(room, width / 3), width))
    return [*above, standing, picture, *others]


def _block_strips(block: Block, width: float, monitor: ProgressMonitor) -> list[Strip]:
    match block:
        case Paragraph():
            return [strips.text_strip(block.text, Style(BODY_PIXELS), width, 1.2 * GAP)]
        case Callout():
            return [strips.callout_strip(block, width)]
        case Panels():
            return [strips.panels_strip(block, width)]
        case Table():
            return table_strips(block, width, monitor)
