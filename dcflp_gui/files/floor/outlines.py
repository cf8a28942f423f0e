"""The blocks and closed outlines of a drawing that could be machines, with what they are called."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from dcflp_gui.project.floor.floor import Outline, Span
from solvers.model.numbers import LARGEST_NUMBER
from solvers.model.path import Points
from solvers.model.problem import MAX_MACHINES

# The project keeps the largest outlines of each layer, and those of the smallest layers first.
MOST_ON_A_LAYER, MOST_IN_ALL = 2 * MAX_MACHINES, 5 * MAX_MACHINES
# On a layer with more loose lines than this, they are not joined.
MOST_JOINED = 10_000
# A line is closed if its ends miss by less than this share of its length.
NEARLY_CLOSED = 0.005
# Rectangles whose corners differ by less than this share of their size are the same.
SAME_RECTANGLE = 1e-3
_NAME_TAG = re.compile("NAME|NOM|BEZ|MACHINE|MASCHINE|LABEL|TAG", re.IGNORECASE)


class PlacedBlock(NamedTuple):
    """`attributes` are tags with their values, and `spans` all that the block has drawn."""

    layer: str
    name: str
    attributes: list[tuple[str, str]]
    spans: list[Span]


def find_outlines(
    points: Mapping[str, Points], blocks: Sequence[PlacedBlock], labels: Mapping[complex, str]
) -> tuple[Outline, ...]:
    """`points` has the lines of each layer, with a NaN after each. `labels` are texts by spot."""
    by_layer: dict[str, list[tuple[Points, Outline]]] = defaultdict(list)
    for block in blocks:
        attributes = sorted(block.attributes, key=lambda each: not _NAME_TAG.search(each[0]))
        values = tuple(value for _, value in attributes if value)
        parts = {span.layer: points[span.layer][span.start : span.stop] for span in block.spans}
        if parts and block.layer not in parts:
            parts[block.layer] = np.concatenate(list(parts.values()))
        for layer, own in parts.items():
            elsewhere = tuple(span for span in block.spans if span.layer != layer)
            by_layer[layer].append((own, Outline(layer, (), values, (), block.name, elsewhere)))
    for layer, own in points.items():
        by_layer[layer] += [(line, Outline(layer, ())) for line in _closed_lines(own)]
    spots = np.array(list(labels), dtype=np.complex128)
    texts = shapely.STRtree(shapely.points(spots.real, spots.imag)), list(labels.values())
    outlines: list[Outline] = []
    for shapes in sorted(by_layer.values(), key=len):
        # Blocks come first, as each also draws the lines that give its rectangle once more.
        shapes.sort(key=lambda shape: (not shape[1].block, not shape[1].attributes))
        reaches = np.array([np.fmax.reduce(np.abs(own - own[0])) for own, _ in shapes])
        largest = np.argsort(-reaches)[: min(MOST_ON_A_LAYER, MOST_IN_ALL - len(outlines))]
        kept = [shapes[index] for index in np.sort(largest)]
        measured = filter(None, (_measured(*shape) for shape in kept))
        outlines += _labelled(_distinct(list(measured)), *texts)
    return tuple(outlines)


def _closed_lines(points: Points) -> list[Points]:
    """The lines that are closed, and the rings that the others make end to end."""
    parts = np.split(points, np.flatnonzero(np.isnan(points)) + 1)
    closed, loose = list[Points](), list[Points]()
    for line in (part[:-1] for part in parts if len(part) > 2):
        length = np.abs(np.diff(line)).sum() if len(line) > 3 else 0.0
        (closed if abs(line[-1] - line[0]) < NEARLY_CLOSED * length else loose).append(line)
    if not 2 <= len(loose) <= MOST_JOINED:
        return closed
    origin, owners = loose[0][0], np.repeat(np.arange(len(loose)), list(map(len, loose)))
    local = np.concatenate(loose) - origin
    local = np.round(local, 9 - int(np.log10(np.median(np.abs(local)) or 1.0)))
    lines = shapely.normalize(shapely.linestrings(local.real, local.imag, indices=owners))
    rings = shapely.get_exterior_ring(
        shapely.get_parts(shapely.polygonize(list(dict.fromkeys(lines))))
    )
    return closed + [origin + _points(ring) for ring in rings]


def _measured(points: Points, outline: Outline) -> Outline | None:
    """The outline with the smallest rectangle round the points, if they cover any area."""
    if not len(points := points[np.abs(points) <= LARGEST_NUMBER]) > 2:
        return None
    local = points - points[0]
    hull = shapely.convex_hull(shapely.linestrings(local.real, local.imag))
    if hull.area <= 1e-6 * hull.length**2:
        return None
    corners = points[0] + _points(shapely.oriented_envelope(hull))[:4]
    is_round = bool(4 * np.pi * hull.area > 0.98 * hull.length**2)
    return outline._replace(corners=tuple(corners.tolist()), is_round=is_round)


def _distinct(outlines: list[Outline]) -> list[Outline]:
    """The first of those that have one rectangle, unless their attributes differ."""
    centres = np.array([each.centre for each in outlines])
    sizes = np.array([sorted(map(abs, each.sides)) for each in outlines])
    kept = np.ones(len(outlines), dtype=bool)
    for index, outline in enumerate(outlines):
        near = SAME_RECTANGLE * sizes[index, 1]
        for twin in np.flatnonzero(np.abs(centres[:index] - centres[index]) <= near).tolist():
            is_named_alike = outline.attributes in ((), outlines[twin].attributes)
            if is_named_alike and np.abs(sizes[twin] - sizes[index]).max() <= near:
                kept[index] = False
    return [each for each, is_kept in zip(outlines, kept, strict=True) if is_kept]


def _labelled(outlines: list[Outline], spots: Any, texts: Sequence[str]) -> list[Outline]:
    """Each text goes to the outline round it. Of several, it goes to a small and near one."""
    if not outlines:
        return []
    corners = np.array([each.corners for each in outlines])
    boxes = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
    inside, labels = spots.query(boxes, "intersects")
    apart = shapely.distance(shapely.centroid(boxes[inside]), spots.geometries[labels])
    reach = apart + np.abs(corners[inside, 2] - corners[inside, 0]) / 2
    own: dict[int, list[str]] = defaultdict(list)
    by_reach = np.argsort(reach, kind="stable")
    for first in by_reach[np.sort(np.unique(labels[by_reach], return_index=True)[1])].tolist():
        text = texts[labels[first]]
        own[int(inside[first])] += [" ".join(text.split()), *text.splitlines()]
    return [
        each._replace(texts=tuple(dict.fromkeys(own[index]))[:12])
        for index, each in enumerate(outlines)
    ]


def _points(shape: Any) -> Points:
    points: Points = shapely.get_coordinates(shape) @ np.array([1, 1j])
    return points
