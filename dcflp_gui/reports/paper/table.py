"""A table as strips: a row never breaks, and the headings come again on each page."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.reports.content import BAR, FAINT_INK, RULE, TINT, TONE_INKS, Field, Table, Tone
from dcflp_gui.reports.paper.strips import GAP, Strip
from dcflp_gui.reports.paper.text import Style, Text

SIDE_PADDING, TOP_PADDING = 7.0, 2.2
BAR_WIDTH, BAR_HEIGHT = 76.0, 8.0
# No page holds fewer rows of a table than this, and a short table does not break at all.
FEWEST_ROWS = 3
WHOLE_UP_TO_ROWS = 12
# Text columns are not squeezed below this to keep numbers on one line.
NARROWEST_TEXT = 70.0


def table_strips(table: Table, width: float, monitor: ProgressMonitor) -> list[Strip]:
    plain, head = Style(11), Style(10, FAINT_INK, bold=True)
    flagged = Style(11, TONE_INKS[Tone.WARNING])
    fields, rows = table.fields, table.rows
    widths = _widths(fields, width, plain, head)

    def texts(cells: Sequence[str], style: Style) -> list[Text]:
        return [
            Text(cell, style, column - _beside(field))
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
    """Headings break first, then the widest text, and numbers last."""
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


def _height(cells: Sequence[Text]) -> float:
    return max(cell.height for cell in cells) + 2 * TOP_PADDING


def _draw_headings(
    fields: Sequence[Field], headings: Sequence[Text], height: float, painter: QPainter
) -> None:
    widths = [text.width + _beside(field) for text, field in zip(headings, fields, strict=True)]
    painter.fillRect(QRectF(0, 0, sum(widths), height), strokes.colour(TINT))
    left = 0.0
    for field, text, width in zip(fields, headings, widths, strict=True):
        top = height - text.height - TOP_PADDING - 2
        text.draw(painter, left + SIDE_PADDING, top, right=field.is_number)
        left += width


def _draw_row(fields: Sequence[Field], cells: Sequence[Text], row: int, painter: QPainter) -> None:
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
