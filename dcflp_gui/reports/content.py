"""What a report is made of. PDF and HTML are two ways of setting these same blocks."""

from collections.abc import Sequence
from dataclasses import dataclass

from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.project.summary import Note, Tone
from dcflp_gui.reports.pictures import Picture

INK, FAINT_INK, ACCENT, BAR = LIGHT.ink, LIGHT.faint_ink, LIGHT.machine, LIGHT.load
RULE, TINT = "#dde3ea", "#f3f6f9"
TONE_INKS = {Tone.PLAIN: ACCENT, Tone.GOOD: LIGHT.gain, Tone.WARNING: LIGHT.warning}
TONE_TINTS = {Tone.PLAIN: TINT, Tone.GOOD: "#e9f5f0", Tone.WARNING: "#fdf1e9"}


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Tile:
    """A figure in large type."""

    label: str
    value: str
    detail: str
    tone: Tone = Tone.PLAIN


@dataclass(frozen=True)
class Panel:
    title: str
    detail: str
    picture: Picture


@dataclass(frozen=True)
class Panels:
    """Drawings side by side, all of one size."""

    panels: Sequence[Panel]


@dataclass(frozen=True)
class Field:
    """A column of a table. `bars` are shares of the longest bar, drawn beside the cells."""

    heading: str
    cells: Sequence[str]
    is_number: bool = False
    bars: Sequence[float] = ()


@dataclass(frozen=True)
class ReportTable:
    """Rows whose indices are in `flagged` are set in the warning colour."""

    fields: Sequence[Field]
    flagged: frozenset[int] = frozenset()

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(field.cells for field in self.fields), strict=True))


Block = Paragraph | Note | Panels | ReportTable


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Decision:
    """The first page. `beside_tiles` qualifies their figures, and must stand right under them."""

    headline: str
    tiles: Sequence[Tile]
    beside_tiles: Sequence[Note]
    picture: Picture
    callouts: Sequence[Note]


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    decision: Decision
    sections: Sequence[Section]
