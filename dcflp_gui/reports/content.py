"""What a report is made of. PDF and HTML are two ways of setting these same blocks."""

from collections.abc import Sequence
from dataclasses import dataclass

from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.project.summary import Note, Tone
from dcflp_gui.reports.pictures import Picture
from dcflp_gui.reports.tables import ReportTable

INK, FAINT_INK, ACCENT, BAR = LIGHT.ink, LIGHT.faint_ink, LIGHT.machine, LIGHT.load
RULE, TINT = "#dde3ea", "#f3f6f9"
TONE_INKS = {Tone.PLAIN: ACCENT, Tone.GOOD: LIGHT.gain, Tone.WARNING: LIGHT.warning}
TONE_TINTS = {Tone.PLAIN: TINT, Tone.GOOD: "#e9f5f0", Tone.WARNING: "#fdf1e9"}
SIGNATURE_HINT = "Date and signature"
# A drawing that is made for more pixels than this gets a page in landscape.
PAGE_WIDTH = 780


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Subheading:
    text: str


@dataclass(frozen=True)
class FactList:
    """Texts, each with a label at its left. One whose label is empty goes on from the last."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Signatures:
    """Lines to sign on, each over its role and the name of who signs, if that is known."""

    signers: Sequence[tuple[str, str]]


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


Block = Paragraph | Subheading | Note | FactList | Signatures | Panels | ReportTable


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]

    @property
    def is_landscape(self) -> bool:
        drawings = (block.panels[0] for block in self.blocks if isinstance(block, Panels))
        return any(each.picture.size.width() > PAGE_WIDTH for each in drawings)


@dataclass(frozen=True)
class Report:
    """The first page has the recommendation, its figures in `tiles`, and the `opening` blocks."""

    title: str
    subtitle: str
    recommendation: str
    tiles: Sequence[Tile]
    opening: Sequence[Block]
    sections: Sequence[Section]
