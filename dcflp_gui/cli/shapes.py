"""The --shape option: a one-way loop, or a straight row with two-way travel."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.input_options import read_plant
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.track_settings import TrackSettings
from solvers import InputError


class PlantShape(StrEnum):
    LOOP = "loop"
    ROW = "row"


ShapeOption = Annotated[
    PlantShape, typer.Option(help="row is a packed row without the rules. See also --track-kind.")
]


def read_row_plant(file: Path, options: ImportOptions) -> Project:
    """The packed row of the plant's machines, with no rules."""
    project = read_plant(file, options, two_way=True)
    if project.cells:
        raise InputError(
            "--shape row is a single row, and this plant has cells. For a straight main track use "
            "--track-kind row, and for one row add --cells none"
        )
    if project.active_rules:
        terminal.tell("Note: The row is computed without the loop's rules.")
    if project.track.track.length is not None:
        terminal.tell("Note: --shape row is a packed row. For this track, use --track-kind row.")
    if not project.taken_goal.is_plain:
        cause = "--shape row has the least travel, with no limits. For a goal, use --track-kind row"
        if any(options.given(flag) is not None for flag in ("goal", "max_peak", "max_moves")):
            raise InputError(cause)
        terminal.tell(f"Note: {cause}.")
    row = with_track(replace(project, rules=(), goal=project.goal.plain()), TrackSettings("row"))
    # From the origin on, also where the loop is the listed order, turned.
    return row.with_order(project.order)
