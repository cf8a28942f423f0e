"""A report's text, drawings and tables as strips across a PDF's page, each of which stays whole.

Lengths are in pixels of 1/96 inch, as in the drawings.
"""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial

from PySide6.QtCore import QPointF, QRectF, QTextBoundaryFinder
from PySide6.QtGui import QFont, QFontMetricsF, QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.files.exporters.captions import one_line
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.summary import Note, Tone
from dcflp_gui.reports.content import (
    ACCENT,
    BAR,
    FAINT_INK,
    INK,
    RULE,
    SIGNATURE_HINT,
    TINT,
    TONE_INKS,
    TONE_TINTS,
    FactList,
    Panels,
    Signatures,
    Tile,
)
from dcflp_gui.reports.tables import Field, ReportTable

LINE_SPACING = 1.42
# A paragraph or a callout with more lines than this may go on on the next page.
LINES_A_STRIP = 12
UNIT_SIGNS = {"%", "€", "$", "£", "m", "mm", "ft", "s"}

GAP = 10.0
PADDING = 12.0
BODY_PIXELS = 12
LARGEST_FIGURE_PIXELS, SMALLEST_FIGURE_PIXELS = 23, 11
LABEL_WIDTH, SIGNATURE_HEIGHT = 106.0, 50.0

SIDE_PADDING, TOP_PADDING = 7.0, 2.2
BAR_WIDTH, BAR_HEIGHT = 76.0, 8.0
# No page holds fewer rows of a table than this, and a short table does not break at all.
FEWEST_ROWS = 3
WHOLE_UP_TO_ROWS = 12
# Text columns are not squeezed below this to keep numbers on one line.
NARROWEST_TEXT = 70.0


@dataclass(frozen=True)
class Style:
    pixels: int
    ink: str = INK
    bold: bool = False

    @cached_property
    def font(self) -> QFont:
        return strokes.font(self.pixels, bold=self.bold)

    @cached_property
    def metrics(self) -> QFontMetricsF:
        return QFontMetricsF(self.font)

    @property
    def line_height(self) -> float:
        return LINE_SPACING * self.pixels

    def width(self, text: str) -> float:
        return self.metrics.horizontalAdvance(text)


class WrappedText:
    """A text broken into lines of this width. What exceeds `most_lines` is cut off."""

    def __init__(self, text: str, style: Style, width: float, most_lines: int | None = 30) -> None:
        self.style, self.width = style, width
        self.lines = _broken(one_line(text), style, width, most_lines)

    @property
    def height(self) -> float:
        return len(self.lines) * self.style.line_height

    def parts(self) -> list["WrappedText"]:
        """The same lines, in parts that are short enough for a strip."""
        parts = []
        for first in range(0, len(self.lines), LINES_A_STRIP):
            part = copy(self)
            part.lines = self.lines[first : first + LINES_A_STRIP]
            parts.append(part)
        return parts

    def draw(self, painter: QPainter, left: float, top: float, *, right: bool = False) -> None:
        style = self.style
        painter.setFont(style.font)
        painter.setPen(strokes.colour(style.ink))
        baseline = top + style.line_height / 2 + strokes.baseline_drop(style.metrics)
        for line in self.lines:
            indent = self.width - style.width(line) if right else 0.0
            painter.drawText(QPointF(left + indent, baseline), line)
            baseline += style.line_height


def _broken(text: str, style: Style, width: float, most_lines: int | None) -> list[str]:
    if style.width(text) <= width:
        return [text]
    lines = [""]
    for word in _words(text):
        fits = style.width(word.rstrip()) <= width
        for piece in [word] if fits else _pieces(word, QTextBoundaryFinder.BoundaryType.Grapheme):
            if lines[-1] and style.width((lines[-1] + piece).rstrip()) > width:
                if len(lines) == most_lines:
                    last = strokes.shortened(lines[-1] + "…", style.metrics, width)
                    return [*(line.strip() for line in lines[:-1]), last]
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]


def _words(text: str) -> list[str]:
    """What stays on one line: a word, or a number with the sign of its unit."""
    words: list[str] = []
    for piece in _pieces(text, QTextBoundaryFinder.BoundaryType.Line):
        if words and words[-1][-2:-1].isdigit() and piece.rstrip(" .,:") in UNIT_SIGNS:
            words[-1] += piece
        else:
            words.append(piece)
    return words


def _pieces(text: str, kind: QTextBoundaryFinder.BoundaryType) -> list[str]:
    """Split a text where Qt says that its script may break. Qt counts in UTF-16."""
    finder, units = QTextBoundaryFinder(kind, text), text.encode("utf-16-le", "replace")
    pieces, start = [], 0
    while (end := finder.toNextBoundary()) > 0:
        pieces.append(units[2 * start : 2 * end].decode("utf-16-le"))
        start = end
    return pieces


@dataclass(frozen=True)
class Strip:
    """A part of a page that is never split. `draw` paints it from (0, 0).

    `above` is space that is dropped at the top of a page. A strip that `leads` stays on one page
    with the next. If a page starts with this strip, `heading` is repeated above it, and `continues`
    names its section in the margin.
    """

    height: float
    draw: Callable[[QPainter], None]
    above: float = 0.0
    leads: bool = False
    heading: "Strip | None" = None
    continues: str = ""


def text_strips(
    text: str, style: Style, width: float, above: float, most_lines: int | None = None
) -> list[Strip]:
    """A paragraph of any length. Its end stays on one page with what follows."""
    parts = WrappedText(text, style, width, most_lines).parts()
    strips = [Strip(part.height, partial(part.draw, left=0, top=0)) for part in parts]
    strips[0] = replace(strips[0], above=above)
    strips[-1] = replace(strips[-1], leads=True)
    return strips


def heading_strip(number: int, title: str, width: float) -> Strip:
    style = Style(17, bold=True)
    figure = WrappedText(str(number), replace(style, ink=ACCENT), 12 * (len(str(number)) + 1))
    name = WrappedText(title, style, width)

    def draw(painter: QPainter) -> None:
        figure.draw(painter, 0, 0)
        name.draw(painter, figure.width, 0)
        painter.fillRect(QRectF(0, name.height + 3, width, 1.2), strokes.colour(ACCENT))

    return Strip(name.height + 4, draw, above=3 * GAP, leads=True)


def fact_strips(facts: FactList, width: float) -> list[Strip]:
    """Texts of any length, each with its label beside the first line."""

    def strip(label: str, part: WrappedText, above: float) -> Strip:
        name = WrappedText(label, Style(BODY_PIXELS, bold=True), LABEL_WIDTH)

        def draw(painter: QPainter) -> None:
            name.draw(painter, 0, 0)
            part.draw(painter, LABEL_WIDTH, 0)

        return Strip(part.height, draw, above)

    strips = []
    for label, text in facts.rows:
        first, *rest = WrappedText(text, Style(BODY_PIXELS), width - LABEL_WIDTH, None).parts()
        strips.append(strip(label, first, 0.6 * GAP if label else 0))
        strips += [strip("", part, 0) for part in rest]
    return [replace(strips[0], above=1.4 * GAP), *strips[1:]]


def signatures_strip(block: Signatures, width: float) -> Strip:
    pitch = (width + 2 * GAP) / len(block.signers)
    each, small = pitch - 2 * GAP, Style(11, FAINT_INK)
    roles = [WrappedText(f"{role} {name}", Style(11), each, 3) for role, name in block.signers]
    hint = WrappedText(SIGNATURE_HINT, small, each)

    def draw(painter: QPainter) -> None:
        for place, role in enumerate(roles):
            left = place * pitch
            painter.fillRect(QRectF(left, SIGNATURE_HEIGHT, each, 0.8), strokes.colour(INK))
            role.draw(painter, left, SIGNATURE_HEIGHT + 3)
            hint.draw(painter, left, SIGNATURE_HEIGHT + 3 + role.height)

    return Strip(SIGNATURE_HEIGHT + 3 + max(role.height for role in roles) + hint.height, draw)


def callout_strips(callout: Note, width: float) -> list[Strip]:
    """A tinted box with a title and a text of any length."""
    ink, inner = TONE_INKS[callout.tone], width - 2 * PADDING - 4
    title = WrappedText(callout.title, Style(BODY_PIXELS + 1, ink, bold=True), inner, most_lines=2)
    parts = WrappedText(callout.text, Style(BODY_PIXELS), inner, most_lines=None).parts()

    def strip(part: WrappedText) -> Strip:
        is_first, is_last = part is parts[0], part is parts[-1]
        top = 8 + title.height if is_first else 0
        height = top + part.height + (8 if is_last else 0)
        # The tint reaches under the next part, or PDF readers would show a seam between them.
        tinted = height if is_last else height + 1

        def draw(painter: QPainter) -> None:
            painter.fillRect(QRectF(0, 0, width, tinted), strokes.colour(TONE_TINTS[callout.tone]))
            painter.fillRect(QRectF(0, 0, 4, tinted), strokes.colour(ink))
            if is_first:
                title.draw(painter, PADDING + 4, 8)
            part.draw(painter, PADDING + 4, top)

        return Strip(height, draw, above=GAP if is_first else 0)

    return [strip(part) for part in parts]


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
            WrappedText(tile.label, small, inner, most_lines=1),
            WrappedText(
                tile.value, Style(pixels, _figure_ink(tile.tone), bold=True), inner, most_lines=2
            ),
            WrappedText(tile.detail, small, inner, most_lines=3),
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
    titles = [WrappedText(panel.title, Style(BODY_PIXELS, bold=True), inner, 2) for panel in panels]
    details = [WrappedText(panel.detail, Style(11, FAINT_INK), inner, 2) for panel in panels]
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


def table_strips(table: ReportTable, width: float, monitor: ProgressMonitor) -> list[Strip]:
    """A strip for the headings and one for each row, so that a row never breaks."""
    plain, head = Style(11), Style(10, FAINT_INK, bold=True)
    flagged = Style(11, TONE_INKS[Tone.WARNING])
    fields, rows = table.fields, table.rows
    widths = _widths(fields, width, plain, head)

    def texts(cells: Sequence[str], style: Style) -> list[WrappedText]:
        return [
            WrappedText(cell, style, column - _beside(field))
            for cell, column, field in zip(cells, widths, fields, strict=True)
        ]

    headings = texts([field.heading for field in fields], head)
    height = _height(headings) + 4
    heading = Strip(height, partial(_draw_headings, fields, headings, height), GAP, leads=True)
    strips = [heading]
    for index, row in enumerate(rows):
        monitor.check()
        cells = texts(row, flagged if index in table.flagged else plain)
        following = len(rows) - 1 - index
        stays = len(rows) <= WHOLE_UP_TO_ROWS or index < FEWEST_ROWS - 1 or following < FEWEST_ROWS
        draw = partial(_draw_row, fields, cells, index)
        strips.append(Strip(_height(cells), draw, 0, stays and following > 0, heading))
    return strips


def _beside(field: Field) -> float:
    """What a column takes besides its text."""
    return 2 * SIDE_PADDING + (BAR_WIDTH + SIDE_PADDING if field.bars else 0.0)


def _widths(fields: Sequence[Field], width: float, plain: Style, head: Style) -> list[float]:
    """The widths of the columns. Headings break first, then the widest text, and numbers last."""
    spare = width - sum(map(_beside, fields))
    cells = [max(map(plain.width, set(field.cells))) + 1 for field in fields]
    words = [max(map(head.width, field.heading.split()), default=0) + 1 for field in fields]
    least = list(map(max, cells, words))
    if sum(least) <= spare:
        wanted = [
            max(0.0, head.width(f.heading) + 1 - w) for f, w in zip(fields, least, strict=True)
        ]
        granted = min(1.0, (spare - sum(least)) / (sum(wanted) or 1.0))
        texts = [base + granted * more for base, more in zip(least, wanted, strict=True)]
        texts = [text + (spare - sum(texts)) / len(fields) for text in texts]
    else:
        rigid = [field.is_number for field in fields]
        numbers = sum(base for base, fixed in zip(least, rigid, strict=True) if fixed)
        if spare - numbers < NARROWEST_TEXT * rigid.count(False):
            rigid, numbers = [False] * len(fields), 0.0
        loose = [base for base, fixed in zip(least, rigid, strict=True) if not fixed]
        cap = _level(loose, spare - numbers)
        texts = [
            base if fixed else min(base, cap) for base, fixed in zip(least, rigid, strict=True)
        ]
    return [text + _beside(field) for text, field in zip(texts, fields, strict=True)]


def _level(widths: list[float], room: float) -> float:
    """The width to which the widest must be cut, so that all add up to `room`."""
    for rank, width in enumerate(sorted(widths)):
        if width * (len(widths) - rank) > room:
            return room / (len(widths) - rank)
        room -= width
    return max(widths)


def _height(cells: Sequence[WrappedText]) -> float:
    return max(cell.height for cell in cells) + 2 * TOP_PADDING


def _draw_headings(
    fields: Sequence[Field], headings: Sequence[WrappedText], height: float, painter: QPainter
) -> None:
    widths = [text.width + _beside(field) for text, field in zip(headings, fields, strict=True)]
    painter.fillRect(QRectF(0, 0, sum(widths), height), strokes.colour(TINT))
    left = 0.0
    for field, text, width in zip(fields, headings, widths, strict=True):
        top = height - text.height - TOP_PADDING - 2
        text.draw(painter, left + SIDE_PADDING, top, right=field.is_number)
        left += width


def _draw_row(
    fields: Sequence[Field], cells: Sequence[WrappedText], row: int, painter: QPainter
) -> None:
    left = 0.0
    for field, text in zip(fields, cells, strict=True):
        text.draw(painter, left + SIDE_PADDING, TOP_PADDING, right=field.is_number)
        if field.bars:
            top = TOP_PADDING + (text.style.line_height - BAR_HEIGHT) / 2
            start = left + text.width + 2 * SIDE_PADDING
            bar = QRectF(start, top, BAR_WIDTH * field.bars[row], BAR_HEIGHT)
            painter.fillRect(bar, strokes.colour(BAR))
        left += text.width + _beside(field)
    painter.fillRect(QRectF(0, _height(cells) - 0.6, left, 0.6), strokes.colour(RULE))
