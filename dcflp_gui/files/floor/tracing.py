"""Turning any entity of a drawing into plain lines and texts, with ezdxf's drawing add-on."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from ezdxf.addons.drawing import config
from ezdxf.addons.drawing.frontend import UniversalFrontend
from ezdxf.addons.drawing.pipeline import RenderPipeline2d
from ezdxf.addons.drawing.properties import Properties, RenderContext
from ezdxf.addons.drawing.recorder import Recorder
from ezdxf.document import Drawing as Document
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Vec3

from dcflp_gui.files.feedback import Feedback, ImportCancelled
from dcflp_gui.files.floor.polylines import PIECE_TYPES, piece_of
from dcflp_gui.project.floor.underlay import MAX_POINTS, POINT_TYPE, Layer, Polyline, Text
from solvers import InputError
from solvers.numbers import LARGEST_NUMBER

LONGEST_TEXT = 200
# A curve becomes straight pieces that stray from it by no more than this share of its size.
FLATNESS = 0.002
ENTITIES_BETWEEN_CHECKS = 500
_BREAK = complex("nan")
_PLAIN = config.Configuration(
    line_policy=config.LinePolicy.SOLID,
    hatch_policy=config.HatchPolicy.SHOW_OUTLINE,
    image_policy=config.ImagePolicy.IGNORE,
    circle_approximation_count=32,
)


class _Lines(Recorder):
    """A backend that keeps the outline of everything, by layer."""

    def __init__(self) -> None:
        super().__init__()
        self.points: dict[str, list[complex]] = defaultdict(list)
        self.count = 0

    def draw_point(self, pos: Any, properties: Any) -> None:
        """Points are aids to construction."""

    def draw_line(self, start: Any, end: Any, properties: Any) -> None:
        self._add((start, end), properties)

    def draw_solid_lines(self, lines: Iterable[Any], properties: Any) -> None:
        for line in lines:
            self._add(line, properties)

    def draw_path(self, path: Any, properties: Any) -> None:
        for part in path.sub_paths():
            size = part.has_curves and float(np.ptp(part.np_vertices(), axis=0).max())
            self._add(part.flattening(FLATNESS * size, 2) if size else part.vertices(), properties)

    def draw_filled_paths(self, paths: Iterable[Any], properties: Any) -> None:
        for path in paths:
            self.draw_path(path, properties)

    def draw_filled_polygon(self, points: Any, properties: Any) -> None:
        corners = points.vertices()
        self._add([*corners, *corners[:1]], properties)

    def _add(self, vertices: Iterable[Any], properties: Any) -> None:
        line = [complex(vertex.x, vertex.y) for vertex in vertices]
        self.points[properties.layer] += [*line, _BREAK]
        self.count += len(line) + 1
        if self.count > MAX_POINTS:
            raise InputError(f"the drawing's lines have more than {MAX_POINTS:,} points, the limit")


class _Pipeline(RenderPipeline2d):
    """Keeps texts as texts: as outlines, they would outweigh all the rest."""

    def __init__(self, lines: _Lines) -> None:
        super().__init__(lines)
        self.texts: dict[str, list[Text]] = defaultdict(list)

    def draw_text(
        self, text: str, transform: Any, properties: Any, cap_height: float, dxftype: str = "TEXT"
    ) -> None:
        at, up = transform.transform(Vec3()), transform.transform_direction(Vec3(0, cap_height))
        words = " ".join(decode_dxf_unicode(text).split())[:LONGEST_TEXT]
        words = words.encode(errors="replace").decode()
        if words and at.magnitude + up.magnitude <= LARGEST_NUMBER:
            self.texts[properties.layer].append(
                Text(words, complex(at.x, at.y), complex(up.y, -up.x))
            )


class Tracer(UniversalFrontend):
    """`pieces` could be part of a track. `images` are the files that the drawing would show."""

    def __init__(self, document: Document) -> None:
        self._document, self._lines = document, _Lines()
        self._pipeline = _Pipeline(self._lines)
        super().__init__(RenderContext(document), self._pipeline, _PLAIN)
        self.pieces: list[tuple[bool, Polyline]] = []
        self.images: list[str] = []
        self.failures = 0
        self._drawn = 0
        self._check: Callable[[], None] = lambda: None

    def trace(self, feedback: Feedback) -> None:
        space = self._document.modelspace()
        self.ctx.set_current_layout(space)
        self._check = feedback.advance
        for entity in feedback.through(space, len(space)):
            self.draw_entities([entity])

    def draw_entity(self, entity: Any, properties: Properties) -> None:
        self._drawn += 1
        if not self._drawn % ENTITIES_BETWEEN_CHECKS:
            self._check()
        try:
            kind = entity.dxftype()
            if kind == "IMAGE" and entity.image_def is not None:
                self.images.append(entity.image_def.dxf.filename)
            if kind in PIECE_TYPES and (piece := piece_of(entity, properties.layer)):
                self.pieces.append((kind in ("LINE", "ARC"), piece))
            if kind not in ("IMAGE", "XLINE", "RAY", "WIPEOUT"):
                super().draw_entity(entity, properties)
        except (InputError, ImportCancelled, MemoryError):
            raise
        except Exception:  # One odd entity must not cost the whole plan.
            self.failures += 1

    def layers(self) -> tuple[tuple[Layer, ...], complex]:
        """By name, and the point from which they count."""
        points = {name: np.array(each) for name, each in self._lines.points.items()}
        texts = self._pipeline.texts
        spots = np.array([text.at for each in texts.values() for text in each], np.complex128)
        everywhere = np.concatenate([spots, *points.values()])
        everywhere = everywhere[np.abs(everywhere) <= LARGEST_NUMBER]
        if not len(everywhere):
            return (), 0j
        middle = complex(round(np.median(everywhere.real)), round(np.median(everywhere.imag)))
        layers = []
        for name in sorted(points.keys() | texts.keys(), key=str.casefold):
            own = points.get(name, np.zeros(0)) - middle
            packed = np.where(np.abs(own) <= LARGEST_NUMBER, own, _BREAK).astype(POINT_TYPE)
            moved = tuple(text._replace(at=text.at - middle) for text in texts.get(name, ()))
            layers.append(Layer(name, packed.tobytes(), moved))
        return tuple(layers), middle
