"""Outlines and texts in a DXF drawing, from points whose y runs down."""

import cmath
import math
import re
from collections.abc import Iterable

from ezdxf.colors import RGB
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts.layout import Modelspace

from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.project.path import Vertex

# CAD's own stroke fonts have few scripts.
TEXT_STYLE, TEXT_FONT = "DCFLP", "arial.ttf"
# A letter is about this wide for its height.
LETTER_WIDTH = 0.8


def add_outline(
    space: Modelspace, vertices: Iterable[Vertex], layer: str, colour: str = ""
) -> LWPolyline:
    corners = [(*upright(point), -bulge) for point, bulge in vertices]
    outline = space.add_lwpolyline(corners, "xyb", close=True, dxfattribs={"layer": layer})
    tint(outline, colour)
    return outline


def tint(entity: DXFGraphic, colour: str) -> None:
    """The usual colour of machines leaves it with that of its layer."""
    if colour != LIGHT.machine and re.fullmatch("#[0-9a-fA-F]{6}", colour):
        entity.rgb = RGB.from_hex(colour)


def literal(text: str) -> str:
    """DXF would read %%d as a degree sign, ^J as a control code, and an escape as a letter."""
    text = text.replace("%", "%%%") if "%%" in text else text
    return text.replace("^", "^ ").replace("\\U+", "\\U+005CU+")


def add_text(
    space: Modelspace, text: str, layer: str, at: complex, height: float, direction: complex
) -> None:
    """The text runs from `at` along `direction`, and is turned so that it is never upside down."""
    flipped = direction.real < -1e-9
    space.add_text(
        literal(text),
        height=height,
        rotation=math.degrees(cmath.phase(-direction if flipped else direction)),
        dxfattribs={"layer": layer, "style": TEXT_STYLE},
    ).set_placement(
        upright(at),
        align=TextEntityAlignment.MIDDLE_RIGHT if flipped else TextEntityAlignment.MIDDLE_LEFT,
    )


def upright(point: complex) -> tuple[float, float]:
    """A track's y runs down, as on a screen; CAD's runs up."""
    return point.real, -point.imag
