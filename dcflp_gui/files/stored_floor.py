"""A project's floor as the content of its file, and back."""

import base64
import zlib
from collections.abc import Iterable

from dcflp_gui.files import project_schema as schema
from dcflp_gui.files.stored_names import each_entry
from dcflp_gui.project.floor.drawn_track import DrawnTrack, check_points
from dcflp_gui.project.floor.floor import (
    MAX_POINTS,
    POINT_TYPE,
    Drawing,
    Floor,
    Layer,
    Obstacle,
    Polyline,
    Underlay,
    UnderlayText,
)
from dcflp_gui.project.path import Vertex
from solvers import InputError


def stored_floor(floor: Floor) -> schema.StoredFloor | None:
    if floor == Floor():
        return None
    return schema.StoredFloor(
        path=None if floor.track is None else _stored_path(floor.track),
        obstacles=[
            schema.StoredObstacle(
                name=each.name, points=list(map(_xy, each.points)), closed=each.closed
            )
            for each in floor.obstacles
        ],
        grid=floor.grid,
        plan_scale=floor.plan_scale,
        underlay=None if floor.underlay is None else _stored_underlay(floor.underlay),
    )


def read_floor(stored: schema.StoredFloor | None) -> Floor:
    if stored is None:
        return Floor()
    try:
        return Floor(
            track=None if stored.path is None else _path(stored.path),
            underlay=None if stored.underlay is None else _underlay(stored.underlay),
            obstacles=each_entry(
                "obstacles",
                stored.obstacles,
                lambda each: Obstacle(each.name, tuple(map(_point, each.points)), each.closed),
            ),
            grid=stored.grid,
            plan_scale=stored.plan_scale,
        )
    except InputError as error:
        raise InputError(f"floor: {error}") from None


def _xy(point: complex) -> list[float]:
    return [point.real, point.imag]


def _point(numbers: list[float]) -> complex:
    if len(numbers) != 2:
        raise InputError("a point is two numbers, x and y")
    check_points([point := complex(*numbers)], "it")
    return point


def _stored_corners(corners: Iterable[Vertex]) -> list[list[float]]:
    return [[*_xy(at), bulge] if bulge else _xy(at) for at, bulge in corners]


def _corners(stored: Iterable[list[float]]) -> tuple[Vertex, ...]:
    def corner(numbers: list[float]) -> Vertex:
        numbers = list(numbers)
        return (_point(numbers[:2]), numbers[2]) if len(numbers) == 3 else (_point(numbers), 0.0)

    return each_entry("corners", stored, corner)


def _stored_path(track: DrawnTrack) -> schema.StoredPath:
    return schema.StoredPath(
        corners=_stored_corners(track.corners),
        closed=track.closed,
        width=track.width,
        radius=track.radius,
        start=None if track.start is None else _xy(track.start),
        left_handed=track.left_handed,
    )


def _path(stored: schema.StoredPath) -> DrawnTrack:
    start = None if stored.start is None else _point(stored.start)
    corners = _corners(stored.corners)
    return DrawnTrack(
        corners, stored.closed, stored.width, stored.radius, start, stored.left_handed
    )


def _stored_underlay(underlay: Underlay) -> schema.StoredUnderlay:
    plan = underlay.plan
    return schema.StoredUnderlay(
        name=underlay.name,
        scale=underlay.scale,
        opacity=underlay.opacity,
        is_shown=underlay.is_shown,
        hidden_layers=sorted(underlay.hidden_layers),
        drawing=_stored_drawing(plan) if isinstance(plan, Drawing) else None,
        picture=None if isinstance(plan, Drawing) else base64.b64encode(plan.content).decode(),
    )


def _underlay(stored: schema.StoredUnderlay) -> Underlay:
    looks = stored.scale, stored.opacity, stored.is_shown, frozenset(stored.hidden_layers)
    if stored.drawing is not None and stored.picture is None:
        return Underlay(stored.name, _drawing(stored.drawing), *looks)
    if stored.picture is None or stored.drawing is not None:
        raise InputError("an underlay has either a drawing or a picture")
    from dcflp_gui.files.floor.bitmaps import stored_bitmap

    return Underlay(stored.name, stored_bitmap(_decoded(stored.picture)), *looks)


def _stored_drawing(drawing: Drawing) -> schema.StoredDrawing:
    return schema.StoredDrawing(
        unit=drawing.unit,
        middle=_xy(drawing.middle),
        layers=[
            schema.StoredLayer(
                name=layer.name,
                lines=base64.b64encode(zlib.compress(layer.packed, 1)).decode(),
                texts=[
                    schema.StoredText(text=each.text, at=_xy(each.at), along=_xy(each.along))
                    for each in layer.texts
                ],
            )
            for layer in drawing.layers
        ],
        polylines=[
            schema.StoredPolyline(
                layer=each.layer,
                corners=_stored_corners(each.corners),
                closed=each.closed,
                width=each.width,
            )
            for each in drawing.polylines
        ],
    )


def _drawing(stored: schema.StoredDrawing) -> Drawing:
    layers, room = [], MAX_POINTS * POINT_TYPE.itemsize
    for layer in stored.layers:
        unpacker = zlib.decompressobj()
        try:
            packed = unpacker.decompress(_decoded(layer.lines), room + 1)
        except zlib.error:
            packed = b""
        room -= len(packed)
        if room < 0 or not unpacker.eof or len(packed) % POINT_TYPE.itemsize:
            raise InputError(f"the lines of the layer '{layer.name}' cannot be unpacked")
        texts = tuple(
            UnderlayText(each.text, _point(each.at), _point(each.along)) for each in layer.texts
        )
        layers.append(Layer(layer.name, packed, texts))
    polylines = tuple(
        Polyline(each.layer, _corners(each.corners), each.closed, each.width)
        for each in stored.polylines
    )
    return Drawing(tuple(layers), _point(stored.middle), stored.unit, polylines)


def _decoded(text: str) -> bytes:
    try:
        return base64.b64decode(text, validate=True)
    except ValueError:
        raise InputError("the underlay's data is not base64") from None
