"""--choose-kinds: each cell gets its best kind of track, and the others are shown."""

from collections.abc import Callable
from dataclasses import replace

from dcflp_gui.cli import terminal
from dcflp_gui.cli.layout_json import Json
from dcflp_gui.cli.progress_display import ProgressDisplay
from dcflp_gui.project.cells.finding import cost_of_kinds, kind_text, with_kinds
from dcflp_gui.project.project import Project
from dcflp_gui.project.running import RunSettings
from dcflp_gui.project.track_comparison import TWO_WAY_CAVEAT
from solvers import Progress
from solvers.cells.kinds import KindCosts
from solvers.model.track import TRACK_KINDS

# Of the time limit. The rest is for the plant with the kinds that were chosen.
CHOOSING_SHARE = 0.6


def choose_cell_kinds(
    project: Project, run: RunSettings, stopped: Callable[[], bool]
) -> tuple[Project, KindCosts]:
    """The project with the best kinds, and what all kinds come to."""
    with ProgressDisplay() as display:

        def show(costs: KindCosts) -> None:
            standing = Progress(None, None, None, costs.seconds, costs.compiling)
            display.show_search(standing, run.time_limit, "comparing the kinds")

        own = replace(run, time_limit=CHOOSING_SHARE * run.time_limit)
        costs = cost_of_kinds(project, own, show, stopped)
    return with_kinds(project, costs, costs.best), costs


def kinds_json(project: Project, costs: KindCosts | None) -> Json:
    """By cell and kind, the travel and its status."""
    if costs is None:
        return {}
    kinds = {
        cell.name: {kind: {"cost": each.cost, "status": each.status} for kind, each in own.items()}
        for cell, own in zip(project.cells, costs.results, strict=True)
    }
    return {"kinds": kinds}


def print_kinds(project: Project, costs: KindCosts | None) -> None:
    """A row for each cell, and a column for each kind."""
    if costs is None:
        return
    rows = [
        (cell.name, *(kind_text(project, results[kind]) for kind in TRACK_KINDS))
        for cell, results in zip(project.cells, costs.results, strict=True)
    ]
    labels = [kind.label for kind in TRACK_KINDS.values()]
    terminal.answer()
    terminal.answer_table([("Cell", *labels), *rows], "<" + ">" * len(labels))
    terminal.answer(TWO_WAY_CAVEAT)
