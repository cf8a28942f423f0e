"""The options for the track, its stations and shortcuts, and the cells."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, ClassVar

from dcflp_gui.files.feedback import Feedback, errors_at
from dcflp_gui.files.flags import HelpSection, Option, as_list
from dcflp_gui.files.floor import layer_named
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.importing.choosing import read_side_table
from dcflp_gui.importing.tables.kinds.track import with_listed_cells
from dcflp_gui.importing.tables.table import Context
from dcflp_gui.project.cells.changes import with_cells
from dcflp_gui.project.cells.settings import named_cells
from dcflp_gui.project.floor.from_drawing import layer_shortcuts
from dcflp_gui.project.project import Project
from dcflp_gui.project.shortcuts import with_shortcuts
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.track_settings import TrackSettings
from solvers import InputError, Shortcut
from solvers.model.numbers import checked_number
from solvers.model.placements import FreeTrack, Packed, Stations
from solvers.model.track import SIDES_IN_USE, TRACK_KINDS, Stretch

_NUMBER = r"\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"
_STRETCH = re.compile(f"{_NUMBER}[-–]{_NUMBER}(?::\\s*([a-zA-Z]+)\\s*)?")

NONE = "none"


@dataclass(frozen=True)
class TrackOptions:
    """A blocked stretch is a pair, or text such as ``12-14.5`` or ``12-14.5:inside``."""

    section: ClassVar = HelpSection.TRACK

    track_kind: Annotated[
        str | None, Option("A one-way loop, a two-way loop, or a row.", "|".join(TRACK_KINDS))
    ] = None
    track_length: Annotated[
        float | None, Option("Free track of this length; with stations, the loop's length.", "L")
    ] = None
    blocked: Annotated[
        Sequence[str | Stretch] | None,
        Option("Free track where no machine may stand.", "FROM-TO[:SIDE]", repeatable=True),
    ] = None
    stations: Annotated[
        int | str | os.PathLike[str] | None,
        Option("So many even stations, or a table of stations.", "N|FILE"),
    ] = None
    sides: Annotated[
        str | None,
        Option("Machines in single file, or on both sides.  [default: as today]", "one|both"),
    ] = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        track = project.track
        if options.given("shortcut") or options.given("shortcut_layer"):
            track = replace(track, shortcuts=())  # Those options replace them afterwards.
        changes: dict[str, Any] = {}
        if self.track_length is not None:
            length = checked_number("--track-length", self.track_length, zero_allowed=False)
            changes["length"] = length
            if track.placement == Packed.name:
                changes["placement"] = FreeTrack.name
        if self.stations is not None:
            stations = _stations(self.stations, project, feedback, options)
            changes |= {"placement": Stations.name, **stations}
        if self.blocked:
            changes["blocked"] = tuple(map(_stretch, as_list(self.blocked)))
        if self.track_kind is not None:
            changes["kind"] = self.track_kind
        if self.sides is not None:
            if self.sides not in SIDES_IN_USE:
                raise InputError(f"--sides is {self.sides!r}: write {' or '.join(SIDES_IN_USE)}")
            changes["sides"] = self.sides
        if changes.keys() == {"kind"}:
            return with_track(project, track.as_kind(changes["kind"]))
        return with_track(project, self._checked(track, changes))

    def _checked(self, track: TrackSettings, changes: dict[str, Any]) -> TrackSettings:
        placement = changes.get("placement", track.placement)
        if self.blocked and placement == Packed.name:
            raise InputError("--blocked is for free track: give its length with --track-length")
        if self.blocked and placement == Stations.name:
            raise InputError("--blocked is for free track. With stations, leave a station out")
        if self.stations is not None and track.placement == Packed.name:
            changes.setdefault("length", None)  # One that the project has kept is not in use.
        try:
            changed = replace(track, **changes)
        except InputError as error:
            advice = ". Give it with --track-length" if "needs its length" in str(error) else ""
            raise InputError(f"{error}{advice}") from None
        if self.blocked:
            replace(changed.track, blocked=changed.blocked)  # As typed, none may wrap on a row.
        return changed


def _stretch(given: str | Stretch) -> Stretch:
    try:
        match = _STRETCH.fullmatch(given) if isinstance(given, str) else None
        parts: Any = match.groups() if match else () if isinstance(given, str) else given
        start, end, side = parts if len(parts) == 3 else [*parts, ""]
        return (float(start), float(end), str(side).lower()) if side else (float(start), float(end))
    except (TypeError, ValueError):
        raise InputError(f"--blocked is {given!r}: write it as FROM-TO, such as 12-14.5") from None


def _stations(
    given: int | str | os.PathLike[str],
    project: Project,
    feedback: Feedback,
    options: ImportOptions,
) -> dict[str, Any]:
    if not isinstance(given, os.PathLike) and re.fullmatch(r"\s*[-+]?\d{1,9}\s*", str(given)):
        return {"station_count": int(str(given))}
    if not (path := Path(str(given))).exists():
        raise InputError(f"--stations is '{given}': that is neither a whole number nor a file")
    context = Context(options, feedback, project=project)
    return {"station_count": None, "stations": read_side_table(path, "stations", context)}


@dataclass(frozen=True)
class ShortcutOptions:
    """A shortcut is its start, end and length, or text such as ``20-80:22``.

    Together, these options replace the shortcuts that the project has.
    """

    section: ClassVar = HelpSection.TRACK

    shortcut: Annotated[
        str | Sequence[str | tuple[float, float, float]] | None,
        Option("A one-way link across the loop, or none.", "FROM-TO:LENGTH", repeatable=True),
    ] = None
    shortcut_layer: Annotated[
        str | None, Option("The layer of --floor on which each line is a shortcut.", "NAME")
    ] = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        given = as_list(self.shortcut)
        shortcuts = [_shortcut(each) for each in given if each != NONE]
        if self.shortcut_layer is not None:
            underlay = project.floor.underlay
            if underlay is None or underlay.drawing is None or project.floor_path is None:
                raise InputError("--shortcut-layer needs a drawing: give it with --floor")
            with errors_at(options.given("floor") or underlay.name):
                layer = layer_named(underlay.drawing, self.shortcut_layer, "--shortcut-layer")
                shortcuts += layer_shortcuts(project, layer.name)
        return with_shortcuts(project, shortcuts) if given or shortcuts else project


def _shortcut(given: Any) -> Shortcut:
    try:
        if isinstance(given, str):
            ends, _, rest = given.rpartition(":")
            match = _STRETCH.fullmatch(ends)
            start, end, length = map(float, (*match.groups()[:2], rest) if match else ())
        else:
            start, end, length = map(float, given)
    except (TypeError, ValueError):
        raise InputError(
            f"--shortcut is {given!r}: write it as FROM-TO:LENGTH, such as 20-80:22"
        ) from None
    return Shortcut(start, end, length)


@dataclass(frozen=True)
class CellOptions:
    """`cells` is a kind of track, a table of cells, or ``none`` for one track."""

    section: ClassVar = HelpSection.CELLS

    cells: Annotated[
        str | os.PathLike[str] | None,
        Option("Use the machine list's Cell column: all of a kind, or a table.", "KIND|FILE|none"),
    ] = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        if self.cells is None:
            return project
        if self.cells == NONE:
            return with_cells(project, ())
        if self.cells not in TRACK_KINDS and not Path(self.cells).exists():
            raise InputError(
                f"--cells is '{self.cells}': that is neither a kind of track "
                f"({', '.join(TRACK_KINDS)}) nor a file"
            )
        if not (named := named_cells(project.machines)):
            raise InputError(
                "--cells needs each machine's cell, in a column Cell of the machine list, and "
                "none was found. To have the cells chosen, use dcflp split"
            )
        if self.cells in TRACK_KINDS:
            cells = [replace(cell, kind=str(self.cells)) for cell in project.cells or named]
            return with_cells(project, cells)
        path, context = Path(self.cells), Context(options, feedback, project=project)
        return with_listed_cells(project, read_side_table(path, "cells", context), path.name)
