"""A layout and a run's result as JSON objects."""

from collections.abc import Sequence
from typing import Any

from dcflp_gui.project.cells.figures import TrackFigures, track_figures
from dcflp_gui.project.optimization import layout_found
from dcflp_gui.project.project import Project
from solvers import Result
from solvers.model.layout import Layout

Json = dict[str, Any]
_LAYOUT_KEYS = ("order", "positions", "cost", "peak_load", "moved")


def layout_json(project: Project, layout: Layout, order: Sequence[int] | None = None) -> Json:
    """The machines are listed from place 1, unless they are to be listed in this `order`."""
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
