"""The options that take the track and the obstacles from a DXF drawing."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, ClassVar

from dcflp_gui.files.feedback import Feedback, suggestion
from dcflp_gui.files.flags import HelpSection, Option, flag_of
from dcflp_gui.files.floor import PICTURE_ENDINGS, read_underlay
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.floor import changes
from dcflp_gui.project.floor.floor import Drawing, Polyline
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.units import UNITS, unit_named
from dcflp_gui.project.wording import names_text, number_text
from solvers import InputError
from solvers.model.numbers import checked_number

TRACK_LAYER = "TRACK"
_NEED_THE_FILE = ("floor_layer", "floor_unit", "obstacle_layer")
_NEED_A_PATH = ("track_width", "plan_scale")


@dataclass(frozen=True)
class FloorOptions:
    """These are applied before `TrackOptions`, which then change the track that was drawn."""

    section: ClassVar = HelpSection.FLOOR

    floor: Annotated[
        str | os.PathLike[str] | None,
        Option("A DXF drawing of the hall, with the track as a polyline.", "FILE"),
    ] = None
    floor_layer: Annotated[
        str | None, Option(f"The layer of that polyline, if it is not {TRACK_LAYER}.", "NAME")
    ] = None
    floor_unit: Annotated[
        str | None, Option("The drawing's unit, such as mm or in, if it says none.", "U")
    ] = None
    obstacle_layer: Annotated[
        str | Sequence[str] | None,
        Option("A layer of columns, walls or doors.", "NAME", repeatable=True),
    ] = None
    track_width: Annotated[float | None, Option("The track's width on the floor.", "W")] = None
    plan_scale: Annotated[
        float | None, Option("A PDF gets a sheet with the floor at 1:N.", "N")
    ] = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        if self.floor is not None:
            if options.given("stations") is not None:  # The present ones need not fit the path.
                project = with_track(project, TrackSettings(project.track.kind))
            project = self._on_drawing(project, Path(self.floor), feedback)
        floor = project.floor
        for names, is_met in ((_NEED_THE_FILE, self.floor), (_NEED_A_PATH, floor.track)):
            for name in (name for name in names if getattr(self, name) is not None and not is_met):
                raise InputError(f"{flag_of(name)} needs a drawing: give it with --floor")
        if self.track_width is not None and floor.track is not None:
            width = checked_number("--track-width", self.track_width, zero_allowed=False)
            floor = replace(floor, track=replace(floor.track, width=width))
        if self.plan_scale is not None:
            scale = checked_number("--plan-scale", self.plan_scale, zero_allowed=False)
            floor = replace(floor, plan_scale=scale)
        return project if floor is project.floor else replace(project, floor=floor)

    def _on_drawing(self, project: Project, path: Path, feedback: Feedback) -> Project:
        if path.suffix.lower() in PICTURE_ENDINGS:
            raise InputError(
                f"{path}: --floor takes a DXF. On a picture, draw the track in the window"
            )
        if self.floor_unit is not None and unit_named(str(self.floor_unit)) is None:
            known = ", ".join(unit.name for unit in UNITS)
            raise InputError(f"--floor-unit is '{self.floor_unit}': it must be one of {known}")
        layer, unit = self.floor_layer or TRACK_LAYER, project.settings.length_unit
        underlay = read_underlay(path, project, feedback, unit=self.floor_unit, track_layer=layer)
        drawing, layers = underlay.drawing, self.obstacle_layer or ()
        assert drawing is not None
        if not drawing.unit:
            feedback.warn(
                f"{path} does not say its unit, so it is taken to be that of the machines. "
                "If it is another, use --floor-unit."
            )
        project = replace(project, floor=replace(project.floor, underlay=underlay))
        try:
            for name in [layers] if isinstance(layers, str) else layers:
                _check_layer(drawing, name, "--obstacle-layer")
                project = changes.with_obstacles_of(project, underlay, name)
            drawn = changes.drawn_along(project, _only_polyline(drawing, layer), underlay.scale)
            project = changes.with_new_path(project, drawn)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        feedback.note(
            f"{path}: the track is the {'closed' if drawn.closed else 'open'} path on the layer "
            f"{layer}, {number_text(drawn.path.length, unit)} long."
        )
        return project


def _check_layer(drawing: Drawing, name: str, flag: str) -> None:
    known = [layer.name for layer in drawing.layers]
    if name_key(name) not in map(name_key, known):
        raise InputError(
            f"nothing is on a layer '{name}'. Name one with {flag}: the drawing has "
            f"{names_text(known, 12)}.{suggestion(name, known)}"
        )


def _only_polyline(drawing: Drawing, layer: str) -> Polyline:
    _check_layer(drawing, layer, "--floor-layer")
    own = [each for each in drawing.polylines if name_key(each.layer) == name_key(layer)]
    if not own:
        raise InputError(f"the layer '{layer}' has no polyline, nor lines and arcs that make one")
    if len(own) > 1:
        raise InputError(
            f"the layer '{layer}' has several paths that do not join, and the track must be one. "
            "Give it a layer of its own, or pick it in the window"
        )
    return own[0]
