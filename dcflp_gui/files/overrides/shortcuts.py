"""The options for shortcuts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.flags import HelpSection, Option
from dcflp_gui.files.floor import layer_named
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.overrides.track import NONE, STRETCH
from dcflp_gui.project.floor.from_drawing import layer_shortcuts
from dcflp_gui.project.project import Project
from dcflp_gui.project.shortcuts import with_shortcuts
from solvers import InputError, Shortcut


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
        given = [self.shortcut] if isinstance(self.shortcut, str) else self.shortcut or []
        shortcuts = [_shortcut(each) for each in given if each != NONE]
        if self.shortcut_layer is not None:
            underlay = project.floor.underlay
            if underlay is None or underlay.drawing is None or project.floor_path is None:
                raise InputError("--shortcut-layer needs a drawing: give it with --floor")
            try:
                layer = layer_named(underlay.drawing, self.shortcut_layer, "--shortcut-layer")
                shortcuts += layer_shortcuts(project, layer.name)
            except InputError as error:
                raise InputError(f"{options.given('floor') or underlay.name}: {error}") from None
        return with_shortcuts(project, shortcuts) if given or shortcuts else project


def _shortcut(given: Any) -> Shortcut:
    try:
        if isinstance(given, str):
            ends, _, rest = given.rpartition(":")
            match = STRETCH.fullmatch(ends)
            start, end, length = map(float, (*match.groups()[:2], rest) if match else ())
        else:
            start, end, length = map(float, given)
    except (TypeError, ValueError):
        raise InputError(
            f"--shortcut is {given!r}: write it as FROM-TO:LENGTH, such as 20-80:22"
        ) from None
    return Shortcut(start, end, length)
