"""The options that take the track, the obstacles and today's layout from a CAD drawing."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, ClassVar

from dcflp_gui.files.feedback import Feedback, errors_at
from dcflp_gui.files.flags import HelpSection, Option, as_list, flag_of
from dcflp_gui.files.floor import PICTURE_ENDINGS, layer_named, read_underlay
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.importing.floor import with_todays_layout
from dcflp_gui.project.floor import advice, changes, from_drawing
from dcflp_gui.project.floor.drawn_track import DrawnTrack
from dcflp_gui.project.floor.floor import Layer
from dcflp_gui.project.project import Project
from dcflp_gui.project.shortcuts import with_shortcuts
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.units import UNITS, unit_named
from solvers import InputError
from solvers.model.numbers import checked_number
from solvers.model.track import track_kind

TRACK_LAYER = "TRACK"
_NEED_THE_FILE = ("floor_layer", "floor_unit", "obstacle_layer")
_NEED_A_PATH = ("track_width", "plan_scale", "reverse")


@dataclass(frozen=True)
class FloorOptions:
    """These are applied before `TrackOptions`, which then change the track that was drawn."""

    section: ClassVar = HelpSection.FLOOR

    floor: Annotated[
        str | os.PathLike[str] | None,
        Option("A DXF or DWG drawing of the hall, with the track on a layer.", "FILE"),
    ] = None
    floor_layer: Annotated[
        str | None, Option(f"The layer of the track, if it is not {TRACK_LAYER}.", "NAME")
    ] = None
    floor_unit: Annotated[
        str | None,
        Option("The drawing's unit, such as mm or in, if it says none or a wrong one.", "U"),
    ] = None
    obstacle_layer: Annotated[
        str | Sequence[str] | None,
        Option("A layer of columns, walls or doors.", "NAME", repeatable=True),
    ] = None
    reverse: Annotated[
        bool | None, Option("Travel runs against the direction in which the track is drawn.")
    ] = None
    track_width: Annotated[float | None, Option("The track's width on the floor.", "W")] = None
    plan_scale: Annotated[
        float | None, Option("A PDF gets a sheet with the floor at 1:N.", "N")
    ] = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        if self.floor is not None:
            if options.given("stations") is not None:  # The present ones need not fit the path.
                project = with_track(project, TrackSettings(project.track.kind))
            project = self._on_drawing(project, Path(self.floor), feedback, options)
        elif self.reverse and project.floor_path is not None:
            project = changes.with_path_reversed(project)
        floor = project.floor
        for names, is_met in ((_NEED_THE_FILE, self.floor), (_NEED_A_PATH, floor.track)):
            if not is_met and (given := [name for name in names if getattr(self, name)]):
                raise InputError(f"{flag_of(given[0])} needs a drawing: give it with --floor")
        if self.track_width is not None and floor.track is not None:
            width = checked_number("--track-width", self.track_width, zero_allowed=False)
            floor = replace(floor, track=replace(floor.track, width=width))
        if self.plan_scale is not None:
            scale = checked_number("--plan-scale", self.plan_scale, zero_allowed=False)
            floor = replace(floor, plan_scale=scale)
        return project if floor is project.floor else replace(project, floor=floor)

    def _on_drawing(
        self, project: Project, path: Path, feedback: Feedback, options: ImportOptions
    ) -> Project:
        if path.suffix.lower() in PICTURE_ENDINGS:
            raise InputError(
                f"{path}: --floor takes a DXF or DWG. On a picture, draw the track in the window"
            )
        if self.floor_unit is not None and unit_named(str(self.floor_unit)) is None:
            known = ", ".join(unit.name for unit in UNITS)
            raise InputError(f"--floor-unit is '{self.floor_unit}': it must be one of {known}")
        layer, unit = self.floor_layer or TRACK_LAYER, project.settings.length_unit
        underlay = read_underlay(path, project, feedback, unit=self.floor_unit, track_layer=layer)
        drawing = underlay.drawing
        assert drawing is not None
        if not drawing.unit:
            feedback.warn(
                f"{path} does not say its unit, so it is taken to be that of the machines. "
                "If it is another, use --floor-unit."
            )
        project = from_drawing.with_new_underlay(project, underlay)
        if options.given("shortcut") or options.given("shortcut_layer"):
            project = with_shortcuts(project, ())  # Those options replace them afterwards.
        kind = options.given("track_kind") or project.track.kind
        with errors_at(path):
            for name in as_list(self.obstacle_layer):
                taken = layer_named(drawing, name, "--obstacle-layer")
                project = from_drawing.with_obstacle_layer(project, taken.name)
            own = layer_named(drawing, layer, "--floor-layer")
            drawn, remarks = _track_on(project, own, is_loop=track_kind(kind).closed)
            drawn = drawn.reversed() if self.reverse else drawn
            project = changes.with_new_path(project, drawn)
            if self.floor_unit is None and (doubt := advice.doubted_unit(project)):
                raise InputError(
                    f"{doubt[0]}. Give its unit with --floor-unit, which is probably {doubt[1]}"
                )
        about = (f"the track on the layer {own.name} is {drawn.description(unit)}", *remarks)
        feedback.note(f"{path} measures {advice.hall_size(project)}; {'; '.join(about)}.")
        return from_drawing.with_underlay(project, track_layer=own.name)


@dataclass(frozen=True)
class MachineLayerOptions:
    """These are applied once the track is settled, and before anything needs the baseline."""

    section: ClassVar = HelpSection.FLOOR

    machine_layer: Annotated[
        str | None, Option("The layer whose blocks or outlines are today's layout.", "NAME")
    ] = None
    machine_pair: Annotated[
        str | Sequence[str] | None,
        Option(
            "The outline of a machine that it names otherwise.", "MACHINE=LABEL", repeatable=True
        ),
    ] = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        if self.machine_layer is None:
            raise InputError("--machine-pair needs the machines' layer: give --machine-layer")
        underlay = project.floor.underlay
        if underlay is None or underlay.drawing is None:
            raise InputError("--machine-layer needs a drawing: give it with --floor")
        with errors_at(options.given("floor") or underlay.name):
            layer = layer_named(underlay.drawing, self.machine_layer, "--machine-layer")
            return with_todays_layout(project, layer.name, as_list(self.machine_pair), feedback)


def _track_on(project: Project, layer: Layer, *, is_loop: bool) -> tuple[DrawnTrack, Sequence[str]]:
    from dcflp_gui.project.floor.centre_line import NoTrack, OpenPath

    pieces = from_drawing.underlay_of(project)[1].pieces(layer)
    try:
        return from_drawing.track_along(project, pieces, is_loop=is_loop)
    except NoTrack as error:
        remedy = "Give the track a layer of its own, or pick it in the window"
        if isinstance(error, OpenPath):
            remedy = "Close it in the drawing or in the window"
            remedy += ", or use --track-kind row" if is_loop else ""
        raise InputError(f"on the layer '{layer.name}', {error}. {remedy}") from None
