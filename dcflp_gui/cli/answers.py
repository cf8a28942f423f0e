"""A layout and a run's result as the commands print them: as tables, or as JSON."""

from collections.abc import Sequence
from typing import Any

from dcflp_gui.cli import terminal
from dcflp_gui.project.cells.search import GROUPING_HEADINGS, Grouping, grouping_figures
from dcflp_gui.project.cells.tracks import TrackFigures, track_figures
from dcflp_gui.project.goals import value_text
from dcflp_gui.project.optimization import layout_found
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Summary
from dcflp_gui.project.track_words import place_heading, place_names, shows_sides
from dcflp_gui.project.wording import number_text, travel_text
from dcflp_gui.reports.tables import aligned, own_heading
from solvers import Result
from solvers.model.layout import Layout

Facts = Sequence[tuple[str, str]]

Json = dict[str, Any]
_LAYOUT_KEYS = ("order", "positions", "cost", "peak_load", "moved")


def print_cells(project: Project) -> None:
    """Print the machines of each cell, starting at its gate, and the figures of each track."""
    layout, names, unit = project.layout, project.names, project.settings.length_unit
    tracks, loads = track_figures(project, layout), project.evaluate(layout).loads[layout.places]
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
    """Print a table with a row for each number of cells."""
    rows = [grouping_figures(each.project) for each in groupings]
    terminal.answer()
    terminal.answer_table([GROUPING_HEADINGS, *rows], ">" * len(GROUPING_HEADINGS))
    if len(rows) > 1:
        terminal.answer("The smaller numbers of cells had a shorter search.")


def print_layout(project: Project, facts: Facts) -> None:
    """The current layout as a table, then its figures and the command's own `facts`."""
    (print_cells if project.cells else _print_places)(project)
    summary = Summary(project)
    lines = [("Goal", summary.goal)]
    lines += [(figure.label, figure.line) for figure in summary.figures]
    lines += [("Warning", note.text) for note in summary.warnings]
    if summary.comparison is not None and summary.comparison.remedy is not None:
        run = project.valid_run
        method = " --method auto" if run is not None and run.method != "auto" else ""
        lines.append(("Remedy", f"solve with --max-peak {summary.comparison.remedy:.12g}{method}"))
    lines += [*facts, *(("Assumed", text) for text in summary.assumptions)]
    lines.append(("Note", summary.advice))
    terminal.answer_facts([(label, text) for label, text in lines if text])
    if summary.comparison is not None and summary.verdict.optimized:
        terminal.answer()
        terminal.answer(summary.recommendation)


def run_facts(project: Project, result: Result) -> Facts:
    """The lines on the run that found the project's layout."""
    facts = [("Result", Summary(project).verdict.text)]
    if result.lower_bound is not None and result.gap:
        facts.append(("Lower bound", value_text(project, result.lower_bound)))
    return [*facts, ("Method", f"{result.method}, {result.seconds:.2f} s")]


def _print_places(project: Project) -> None:
    layout, placement, names = project.layout, project.placement, project.names
    places = place_names(placement, layout)
    centres = aligned(layout.positions_in_order.tolist(), project.settings.length_unit)
    loads = aligned(project.evaluate(layout).loads.tolist())
    headings = (place_heading(placement), "Machine", "Centre", "Load after")
    table = [
        tuple(own_heading(project, heading) for heading in headings),
        *(
            (places[machine], names[machine], centre, load)
            for machine, centre, load in zip(layout.order, centres, loads, strict=True)
        ),
    ]
    alignment = "><>>"
    if shows_sides(project):
        both = zip(table, ("Side", *layout.sides_in_order), strict=True)
        table, alignment = [(*row[:2], side, *row[2:]) for row, side in both], "><<>>"
    terminal.answer_table(table, alignment)
    terminal.answer()


def layout_json(project: Project, layout: Layout, order: Sequence[int] | None = None) -> Json:
    """A layout with its figures. The machines are listed from place 1, or in this `order`."""
    machines = list(layout.order if order is None else order)
    evaluation = project.evaluate(layout)
    values = (
        [project.machines[machine].name for machine in machines],
        layout.positions[machines].tolist(),
        evaluation.travel,
        evaluation.peak,
        evaluation.moves,
    )
    answer: Json = dict(zip(_LAYOUT_KEYS, values, strict=True)) | _premises(project)
    if project.placement.has_both_sides:
        sides = layout.sides
        answer["sides"] = [sides[machine] for machine in machines]
    if project.demands:
        costs = evaluation.travel_by_demand
        answer["costs"] = dict(zip(project.demands.names, costs, strict=True))
    if project.floor_path is not None:
        answer |= _floor_json(project, layout, machines)
    if tracks := track_figures(project, layout):
        answer["cells"] = [_cell_json(project, layout, cell) for cell in tracks[:-1]]
        answer["between_cells"] = tracks[-1].cost
    return answer


def _premises(project: Project) -> Json:
    baseline = project.baseline_evaluation
    return {
        "baseline_cost": None if baseline is None else baseline.travel,
        "assumptions": [each.text for each in project.standing_assumptions],
    }


def _floor_json(project: Project, layout: Layout, machines: list[int]) -> Json:
    prints = project.footprints(layout)
    middles = (prints.middles[machines] * project.floor.own_measure("")[0]).round(6) + 0.0
    return {
        "x": middles.real.tolist(),
        "y": middles.imag.tolist(),
        "rotation": prints.rotations[machines].tolist(),
        "collisions": [each.text for each in project.evaluate(layout).collisions],
    }


def _cell_json(project: Project, layout: Layout, cell: TrackFigures) -> Json:
    return {
        "name": cell.name,
        "kind": cell.kind.name,
        "position": cell.position,
        "frontage": cell.frontage,
        "order": [project.machines[machine].name for machine in cell.machines],
        "positions": layout.positions[list(cell.machines)].tolist(),
        "cost": cell.cost,
        "lower_bound": cell.lower_bound,
    }


def result_json(project: Project, result: Result) -> Json:
    """A run's result. If it found no layout, the layout's keys are there all the same, as null."""
    solved = project
    if result.order is not None:
        layout = layout_found(project, result)
        found, solved = layout_json(project, layout), project.with_layout(layout)
    else:
        found = dict.fromkeys(_LAYOUT_KEYS) | _premises(project)
        if project.demands:
            found["costs"] = None
        if project.placement.has_both_sides:
            found["sides"] = None
        if project.cells:
            found["cells"] = found["between_cells"] = None
    if result.least_peak is not None or result.least_moves is not None:
        found |= {
            "least_peak": result.least_peak,
            "least_moves": result.least_moves,
            "least_is_proven": result.least_is_proven,
        }
    return found | {
        "cost": result.cost,
        "goal": (result.goal or project.taken_goal).name,
        "value": result.value,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "status": str(result.status),
        "method": result.method,
        "seconds": result.seconds,
        "loop_length": solved.track_length,
    }
