"""The blocks of a report as strips across the page, each of which stays whole."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.reports.content import (
    ACCENT,
    FAINT_INK,
    INK,
    RULE,
    TINT,
    TONE_INKS,
    TONE_TINTS,
    Callout,
    Panels,
    Tile,
    Tone,
)
from dcflp_gui.reports.paper.text import Style, Text
from dcflp_gui.reports.pictures import Picture

GAP = 10.0
PADDING = 12.0
BODY_PIXELS = 12
LARGEST_FIGURE_PIXELS, SMALLEST_FIGURE_PIXELS = 23, 11


@dataclass(frozen=True)
class Strip:
    """`draw` paints from (0, 0). `above` is space that is dropped at the top of a page.

    A strip that `leads` stays on one page with the next. If a page starts with this strip,
    `heading` is repeated above it, and `continues` names its section in the margin.
    """

    height: float
    draw: Callable[[QPainter], None]
    above: float = 0.0
    leads: bool = False
    heading: "Strip | None" = None
    continues: str = ""


def text_strip(text: str, style: Style, width: float, above: float, most_lines: int = 12) -> Strip:
    lines = Text(text, style, width, most_lines)
    return Strip(lines.height, lambda painter: lines.draw(painter, 0, 0), above, leads=True)


def heading_strip(number: int, title: str, width: float) -> Strip:
    style = Style(17, bold=True)
    figure = Text(str(number), replace(style, ink=ACCENT), 12 * (len(str(number)) + 1))
    name = Text(title, style, width)

    def draw(painter: QPainter) -> None:
        figure.draw(painter, 0, 0)
        name.draw(painter, figure.width, 0)
        painter.fillRect(QRectF(0, name.height + 3, width, 1.2), strokes.colour(ACCENT))

    return Strip(name.height + 4, draw, above=3 * GAP, leads=True)


def picture_strip(picture: Picture, width: float, height: float) -> Strip:
    return Strip(height, lambda painter: picture.paint(painter, QRectF(0, 0, width, height)), GAP)


def callout_strip(callout: Callout, width: float) -> Strip:
    ink, inner = TONE_INKS[callout.tone], width - 2 * PADDING - 4
    title = Text(callout.title, Style(BODY_PIXELS + 1, ink, bold=True), inner, most_lines=2)
    text = Text(callout.text, Style(BODY_PIXELS), inner, most_lines=4)
    height = title.height + text.height + 16

    def draw(painter: QPainter) -> None:
        painter.fillRect(QRectF(0, 0, width, height), strokes.colour(TONE_TINTS[callout.tone]))
        painter.fillRect(QRectF(0, 0, 4, height), strokes.colour(ink))
        title.draw(painter, PADDING + 4, 8)
        text.draw(painter, PADDING + 4, 8 + title.height)

    return Strip(height, draw, above=GAP)


def tiles_strip(tiles: Sequence[Tile], width: float) -> Strip:
    each = (width - GAP * (len(tiles) - 1)) / len(tiles)
    inner = each - 2 * PADDING
    # One size for all, the largest in which no figure has to break.
    fitting = (
        pixels
        for pixels in range(LARGEST_FIGURE_PIXELS, SMALLEST_FIGURE_PIXELS, -1)
        if all(Style(pixels, bold=True).width(tile.value) <= inner for tile in tiles)
    )
    pixels, small = next(fitting, SMALLEST_FIGURE_PIXELS), Style(11, FAINT_INK)
    stacks = [
        (
            Text(tile.label, small, inner, most_lines=1),
            Text(tile.value, Style(pixels, _figure_ink(tile.tone), bold=True), inner, most_lines=2),
            Text(tile.detail, small, inner, most_lines=3),
        )
        for tile in tiles
    ]
    height = max(sum(text.height for text in stack) for stack in stacks) + 2 * GAP

    def draw(painter: QPainter) -> None:
        for place, stack in enumerate(stacks):
            left, top = place * (each + GAP), GAP
            strokes.fill_with(painter, TINT)
            painter.drawRoundedRect(QRectF(left, 0, each, height), 4, 4)
            for text in stack:
                text.draw(painter, left + PADDING, top)
                top += text.height

    return Strip(height, draw, above=1.6 * GAP)


def panels_strip(block: Panels, width: float) -> Strip:
    panels = block.panels
    each = (width - GAP * (len(panels) - 1)) / len(panels)
    inner, size = each - 2 * PADDING, panels[0].picture.size
    titles = [Text(panel.title, Style(BODY_PIXELS, bold=True), inner, 2) for panel in panels]
    details = [Text(panel.detail, Style(11, FAINT_INK), inner, 2) for panel in panels]
    top = GAP + max(text.height for text in titles) + max(text.height for text in details)
    drawn = (each - 4) * size.height() / size.width()

    def draw(painter: QPainter) -> None:
        for place, (panel, title, detail) in enumerate(zip(panels, titles, details, strict=True)):
            left = place * (each + GAP)
            title.draw(painter, left + PADDING, 8)
            detail.draw(painter, left + PADDING, 8 + title.height)
            panel.picture.paint(painter, QRectF(left + 2, top, each - 4, drawn))
            strokes.stroke_with(painter, RULE)
            painter.drawRoundedRect(QRectF(left, 0, each, top + drawn + 4), 4, 4)

    return Strip(top + drawn + 4, draw, above=1.2 * GAP)


def _figure_ink(tone: Tone) -> str:
    return INK if tone is Tone.PLAIN else TONE_INKS[tone]
