"""Turning any entity of a drawing into plain lines and texts, with ezdxf's drawing add-on."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from ezdxf.addons.drawing import config
from ezdxf.addons.drawing.frontend import UniversalFrontend
from ezdxf.addons.drawing.pipeline import RenderPipeline2d
from ezdxf.addons.drawing.properties import Properties, RenderContext
from ezdxf.addons.drawing.recorder import Recorder
from ezdxf.document import Drawing as Document
from ezdxf.entities.mtext import MText
from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode
from ezdxf.math import Vec3
from ezdxf.path import from_vertices

from dcflp_gui.files.exporters.monitor import Cancelled
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.floor.outlines import MOST_IN_ALL, PlacedBlock, find_outlines
from dcflp_gui.files.floor.polylines import MOST_FIT_POINTS, PIECE_TYPES, TrackPieces
from dcflp_gui.project.floor.floor import MAX_POINTS, POINT_TYPE, Layer, Outline, Span, UnderlayText
from solvers import InputError
from solvers.model.numbers import LARGEST_NUMBER
from solvers.model.path import Points

MAX_ENTITIES = 250_000
# What is in a block counts each time that the block is placed.
LIMITS = {"entities": MAX_ENTITIES, "points": MAX_POINTS, "letters of text": 10_000_000}
DEEPEST_BLOCK = 40
LONGEST_TEXT = 200
# A curve becomes straight pieces that stray from it by no more than this share of its size.
FLATNESS = 0.002
_BREAK = complex("nan")
# The entities that place a block, each with the attribute that names it.
_BLOCK_NAMES = {
    "INSERT": "name",
    "DIMENSION": "geometry",
    "ARC_DIMENSION": "geometry",
    "LARGE_RADIAL_DIMENSION": "geometry",
    "ACAD_TABLE": "geometry",
}
# Their arrows and contents may be blocks.
_LEADERS = ("LEADER", "MLEADER", "MULTILEADER")
_PLAIN = config.Configuration(
    line_policy=config.LinePolicy.SOLID,
    hatch_policy=config.HatchPolicy.SHOW_OUTLINE,
    image_policy=config.ImagePolicy.IGNORE,
    circle_approximation_count=32,
)


def over_limit(what: str) -> InputError:
    """The refusal of a drawing that has too many of one of the `LIMITS`."""
    return InputError(
        f"with its blocks and arrays taken apart, the drawing has more than the limit of "
        f"{LIMITS[what]:,} {what}. Save a copy with only the layers and the part that you need"
    )


class _Size(Counter[str]):
    """How much has been traced of each of the `LIMITS`."""

    def add(self, what: str, count: int) -> None:
        self[what] += count
        if self[what] > LIMITS[what]:
            raise over_limit(what)


class _Lines(Recorder):
    """A backend that keeps the outline of everything, by layer. `spans` has each line in turn."""

    def __init__(self, size: _Size) -> None:
        super().__init__()
        self.points: dict[str, list[complex]] = defaultdict(list)
        self.spans: list[Span] = []
        self._size = size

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
        own = self.points[properties.layer]
        self.spans.append(Span(properties.layer, len(own), len(own) + len(line) + 1))
        own += [*line, _BREAK]
        self._size.add("points", len(line) + 1)


class _Pipeline(RenderPipeline2d):
    """Keeps texts as texts: as outlines, they would outweigh all the rest."""

    def __init__(self, lines: _Lines) -> None:
        super().__init__(lines)
        self.texts: dict[str, list[UnderlayText]] = defaultdict(list)

    def draw_text(
        self, text: str, transform: Any, properties: Any, cap_height: float, dxftype: str = "TEXT"
    ) -> None:
        at, up = transform.transform(Vec3()), transform.transform_direction(Vec3(0, cap_height))
        words = _words(text)
        if words and at.magnitude + up.magnitude <= LARGEST_NUMBER:
            self.texts[properties.layer].append(
                UnderlayText(words, complex(at.x, at.y), complex(up.y, -up.x))
            )


def _words(text: str) -> str:
    return " ".join(_unescaped(text).split())[:LONGEST_TEXT]


def _unescaped(text: str) -> str:
    """Before R2007, a letter that the drawing's code page lacks is written as its number."""
    return decode_mif_to_unicode(decode_dxf_unicode(text)).encode(errors="replace").decode()


class _Frontend(UniversalFrontend):
    """Traces entities within the `LIMITS`, and counts the `failures` of those that it cannot."""

    def __init__(self, document: Document, context: RenderContext, feedback: Feedback) -> None:
        self._document, self._feedback = document, feedback
        self.size, self.failures = _Size(), 0
        self._lines = _Lines(self.size)
        self._pipeline = _Pipeline(self._lines)
        super().__init__(context, self._pipeline, _PLAIN)

    def draw_entity(self, entity: Any, properties: Properties) -> None:
        self._feedback.advance()
        try:
            self._trace(entity, properties)
        except (InputError, Cancelled, MemoryError):
            raise
        except Exception:  # One odd entity must not cost the whole plan.
            self.failures += 1

    def draw_curve_entity(self, entity: Any, properties: Properties) -> None:
        is_fitted = entity.dxftype() == "SPLINE" and not entity.control_point_count()
        if is_fitted and entity.fit_point_count() > MOST_FIT_POINTS:
            path = from_vertices(entity.fit_points, close=entity.closed)
            self.pipeline.draw_path(path, properties)
        else:
            super().draw_curve_entity(entity, properties)

    def _trace(self, entity: Any, properties: Properties) -> None:
        if isinstance(entity, MText):
            self.size.add("letters of text", len(entity.text))
        elif entity.dxf.hasattr("text"):
            self.size.add("letters of text", len(entity.dxf.text))
        super().draw_entity(entity, properties)


class _SizeCheck(_Frontend):
    """Refuses at once a small file that would unfold beyond the `LIMITS`.

    It traces each block only once, and multiplies what that gave by the number of its copies.
    """

    def __init__(self, document: Document, context: RenderContext, feedback: Feedback) -> None:
        super().__init__(document, context, feedback)
        self._block_sizes: dict[str, Counter[str]] = {}
        self._depth = 0

    def check(self) -> None:
        """What is outside blocks is left to the tracing itself, as the file's size limits it."""
        for entity in self._document.modelspace():
            if entity.dxftype() in _BLOCK_NAMES or entity.dxftype() in _LEADERS:
                self.draw_entities([entity])
            else:
                self.size.add("entities", 1)

    def override_properties(self, entity: Any, properties: Properties) -> None:
        """What is invisible is copied with its block all the same."""
        properties.is_visible = True

    def _trace(self, entity: Any, properties: Properties) -> None:
        kind = entity.dxftype()
        if kind not in _BLOCK_NAMES:
            self.size.add("entities", 1)
            super()._trace(entity, properties)
            return
        copies, before = 1, Counter(self.size)
        if kind == "INSERT":
            if entity.mcount > 1:  # It leaves out the rows or columns that have no spacing.
                copies = max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1)
            if self._depth or copies > 1:
                self.draw_entities(entity.attribs)
        self._add_block(entity.dxf.get(_BLOCK_NAMES[kind], "").lower())
        for what, count in (self.size - before).items():
            self.size.add(what, (copies - 1) * count)

    def _add_block(self, name: str) -> None:
        if name in self._block_sizes:
            for what, count in self._block_sizes[name].items():
                self.size.add(what, count)
            return
        if self._depth >= DEEPEST_BLOCK:
            raise InputError(
                "the drawing has a block that contains itself, or blocks nested too deeply"
            )
        before, block = Counter(self.size), self._document.blocks.get(name)
        self._depth += 1
        self.draw_entities(block or ())
        self._depth -= 1
        if not block or all(entity.dxftype() in _BLOCK_NAMES for entity in block):
            self.size.add("entities", 1)  # Placing a block is work, even if it draws nothing.
        self._block_sizes[name] = self.size - before


class Tracer(_Frontend):
    """Traces a whole drawing, with its `hidden_layers`, which are switched off or frozen.

    `pieces` collects what could be part of a track, and `images` names the files that the drawing
    would show.
    """

    def __init__(self, document: Document, feedback: Feedback) -> None:
        self.pieces = TrackPieces()
        self._blocks: list[tuple[int, PlacedBlock]] = []
        self._labels: dict[complex, str] = {}
        self._depth = 0
        self.images: list[str] = []
        self.hidden_layers: set[str] = set()
        self._frozen_layers: set[str] = set()
        self._frozen_parent = ""
        self._spellings: dict[str, str] = {}
        for layer in document.layers:
            name = self._layer_name(layer.dxf.name)
            if layer.is_frozen():
                self._frozen_layers.add(name)
            if layer.is_frozen() or layer.is_off():
                self.hidden_layers.add(name)
            layer.on()
            layer.thaw()
        super().__init__(document, RenderContext(document), feedback)

    def trace(self) -> None:
        space = self._document.modelspace()
        self.ctx.set_current_layout(space)
        _SizeCheck(self._document, self.ctx, self._feedback).check()
        for entity in self._feedback.through(space, len(space)):
            self.draw_entities([entity])
            self._lines.spans.clear()

    def _layer_name(self, written: str) -> str:
        """CAD programs ignore letter case, so a layer keeps the spelling that comes first."""
        name = _unescaped(written)
        return self._spellings.setdefault(name.lower(), name)

    def _trace(self, entity: Any, properties: Properties) -> None:
        kind, outer = entity.dxftype(), self._frozen_parent
        # Freezing a block's layer hides all that is in the block, so all of it goes on that layer.
        properties.layer = outer or self._layer_name(properties.layer)
        if kind == "IMAGE" and entity.image_def is not None:
            self.images.append(entity.image_def.dxf.filename)
        if kind in PIECE_TYPES:
            self.pieces.add(entity, properties.layer)
        if kind in ("TEXT", "MTEXT"):
            self._note_label(entity)
        if kind in ("IMAGE", "XLINE", "RAY", "WIPEOUT"):
            return
        if properties.layer in self._frozen_layers:
            self._frozen_parent = properties.layer
        try:
            if kind == "INSERT":
                self._trace_block(entity, properties)
            else:
                super()._trace(entity, properties)
        finally:
            self._frozen_parent = outer

    def _note_label(self, entity: Any) -> None:
        """Keep a whole text at the point that it is aligned by, which is in what it names."""
        at = entity.dxf.insert
        if entity.dxftype() == "TEXT":
            _, first, second = entity.get_placement()
            at = entity.ocs().to_wcs(first if second is None else first.lerp(second))
        lines = map(_words, entity.plain_text().splitlines())
        if (text := "\n".join(filter(None, lines))) and at.magnitude <= LARGEST_NUMBER:
            self._labels[complex(at.x, at.y)] = text[:LONGEST_TEXT]

    def _trace_block(self, insert: Any, properties: Properties) -> None:
        """Trace each copy of a block, and note what it has drawn on each layer."""
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            first = len(self._lines.spans)
            self._depth += 1
            try:
                super()._trace(copy, properties)
            finally:
                self._depth -= 1
            spans: dict[str, Span] = {}
            for span in self._lines.spans[first:]:
                spans[span.layer] = spans.get(span.layer, span)._replace(stop=span.stop)
            attributes = [(each.dxf.tag, _words(each.plain_text())) for each in copy.attribs]
            name = _words(copy.dxf.name)
            block = PlacedBlock(properties.layer, name, attributes, list(spans.values()))
            self._blocks.append((self._depth, block))

    def outlines(self) -> tuple[Outline, ...]:
        """What could be machines. Of very many blocks, the outermost and the rarest count."""
        counts = Counter(block.layer for _, block in self._blocks)
        self._blocks.sort(key=lambda each: (each[0], counts[each[1].layer]))
        blocks = [block for _, block in self._blocks[: 2 * MOST_IN_ALL]]
        return find_outlines(self._points, blocks, self._labels)

    @cached_property
    def _points(self) -> dict[str, Points]:
        points = {name: np.array(each) for name, each in self._lines.points.items()}
        return {
            name: np.where(np.abs(each) <= LARGEST_NUMBER, each, _BREAK)
            for name, each in points.items()
        }

    def layers(self) -> tuple[tuple[Layer, ...], complex]:
        """The layers, sorted by name, and the point from which their coordinates count."""
        points, texts = self._points, self._pipeline.texts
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
