"""A plant of cells, as the terminal shows it."""

from collections.abc import Sequence

from dcflp_gui.cli import terminal
from dcflp_gui.project.cells.finding import (
    GROUPING_HEADINGS,
    Grouping,
    grouping_figures,
)
from dcflp_gui.project.cells.standings import standings
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text, travel_text


def print_cells(project: Project) -> None:
    """The machines of each cell from its gate, and then the figures of each track."""
    layout, names, unit = project.layout, project.names, project.settings.length_unit
    tracks, loads = standings(project, layout), project.evaluate(layout).loads[layout.places]
    rows = [
        (
            cell.name if place == 1 else "",
            str(place),
            names[machine],
            number_text(layout.positions[machine]),
            number_text(loads[machine]),
        )
        for cell in tracks
        for place, machine in enumerate(cell.machines, start=1)
    ]
    terminal.answer_table([("Cell", "Place", "Machine", "Centre", "Load after"), *rows], "<><>>")
    terminal.answer()
    rows = [
        (
            track.name,
            track.kind.label,
            "" if track.position is None else number_text(track.position),
            travel_text(track.cost, unit),
            track.verdict,
        )
        for track in tracks
    ]
    terminal.answer_table([("Track", "Kind", "Gate at", "Loaded travel", "Result"), *rows], "<<>><")
    terminal.answer()


def print_groupings(groupings: Sequence[Grouping]) -> None:
    """A row for each number of cells."""
    rows = [grouping_figures(each.project) for each in groupings]
    terminal.answer()
    terminal.answer_table([GROUPING_HEADINGS, *rows], ">" * len(GROUPING_HEADINGS))
    if len(rows) > 1:
        terminal.answer("The smaller numbers of cells had a shorter search.")
