"""What a user can choose about an export."""

from dataclasses import dataclass
from enum import StrEnum

from dcflp_gui.drawing.track import Shape


class Paper(StrEnum):
    A4 = "a4"
    LETTER = "letter"


@dataclass(frozen=True)
class ExportOptions:
    """Without a `paper`, that of the user's country is taken. `shape` is how the loop is drawn."""

    paper: Paper | None = None
    shape: Shape = Shape.CIRCLE
