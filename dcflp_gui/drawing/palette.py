"""The colours of the pictures and plots, as ``#rrggbb``.

Hues that must be told apart follow the Okabe-Ito and Tol sets, which stay distinct under the
common kinds of colour blindness. No meaning rests on red against green.
"""

from dataclasses import dataclass, replace

from dcflp_gui.project.project import Project
from solvers.model.numbers import Floats


@dataclass(frozen=True)
class Palette:
    paper: str
    ink: str
    faint_ink: str
    lane: str
    load: str
    heat: str
    machine: str
    staying: str
    move: str
    flow: str
    outgoing: str
    incoming: str
    selection: str
    gain: str
    warning: str
    series: tuple[str, ...]


LIGHT = Palette(
    paper="#ffffff",
    ink="#1c2733",
    faint_ink="#64707d",
    lane="#edf0f4",
    load="#f6cd7c",
    heat="#e69f00",
    machine="#34597f",
    staying="#b4bfcb",
    move="#a0209b",
    flow="#4f86b5",
    outgoing="#d55e00",
    incoming="#0072b2",
    selection="#1e9be9",
    gain="#007a5a",
    warning="#c23b00",
    series=(
        *("#0072b2", "#cc6677", "#44aa99", "#7766bb", "#88ccee"),
        *("#999933", "#aa4499", "#117733", "#882255", "#e69f00"),
    ),
)

DARK = Palette(
    paper="#1b2027",
    ink="#e6ebf1",
    faint_ink="#97a3b0",
    lane="#2a313b",
    load="#8f6b25",
    heat="#e69f00",
    machine="#6f9bc7",
    staying="#414b58",
    move="#f29bea",
    flow="#6fa8d8",
    outgoing="#ff9440",
    incoming="#56b4e9",
    selection="#8fd3ff",
    gain="#3fd0a4",
    warning="#ff8552",
    series=(
        *("#56b4e9", "#ee8899", "#44bb99", "#9d92e8", "#bbcc33"),
        *("#99ddff", "#cc79c7", "#bbbbbb", "#eedd88", "#ee8866"),
    ),
)


def group_colours(project: Project, palette: Palette) -> dict[str, str]:
    groups = dict.fromkeys(machine.group for machine in project.machines if machine.group)
    return {group: palette.series[rank % len(palette.series)] for rank, group in enumerate(groups)}


def machine_colours(project: Project, palette: Palette) -> list[str]:
    """Each machine's own colour, or else that of its group."""
    groups = group_colours(project, palette)
    return [
        machine.colour or groups.get(machine.group, palette.machine) for machine in project.machines
    ]


def with_moves_marked(project: Project, shifts: Floats, palette: Palette) -> Project:
    """The project in colours that make the machines which move stand out from the others."""
    machines = tuple(
        replace(machine, group="", colour=palette.move if shift else palette.staying)
        for machine, shift in zip(project.machines, shifts, strict=True)
    )
    return replace(project, machines=machines)
