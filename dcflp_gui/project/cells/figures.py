"""The figures of each cell and of the main track, and how good each is known to be."""

from dataclasses import dataclass

from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import percent_text
from solvers.model.goal import PEAK_TOLERANCE
from solvers.model.layout import Layout
from solvers.model.numbers import without_noise
from solvers.model.track import TrackKind
from solvers.result import relative_gap

SAME_COST = 1e-12
PROVEN = "Proven optimal"


@dataclass(frozen=True)
class TrackFigures:
    """`index` is that in the plant's `tracks`, and `position` that of a cell's gate.

    The main track has no `machines`, `frontage` or `position`.
    """

    index: int
    name: str
    kind: TrackKind
    length: float
    cost: float
    peak_load: float
    lower_bound: float | None
    verdict: str
    machines: tuple[int, ...] = ()
    frontage: float | None = None
    position: float | None = None


def track_figures(project: Project, layout: Layout) -> list[TrackFigures]:
    """The cells in the order of the main track, and then that. Empty with no cells."""
    plant, run = project.cell_plant, project.valid_run
    if plant is None:
        return []
    layouts, costs = plant.layouts_of(layout), plant.costs(layout, project.demand)
    loads = [
        [part.placement.peak(part.layout, part.demand) for part in plant.parts(layout, demand)]
        for demand in project.each_demand
    ]
    peaks = list(map(max, zip(*loads, strict=True)))
    bounds = run.bounds if run and len(run.bounds) == len(costs) else (None,) * len(costs)
    rules = [project.rules[index].rule for index in project.broken_rules(layout)]
    offenders = {int(plant.cell_of[machine]) for rule in rules for machine in rule.machines}
    limit = project.taken_goal.max_peak

    def verdict(index: int) -> str:
        if index in offenders:
            return "Breaks a rule"
        if limit is not None and peaks[index] > limit * (1 + PEAK_TOLERANCE):
            return "Breaks the limit"
        if project.taken_goal.name == "peak":
            return "Has the peak" if peaks[index] == max(peaks) else "Below the peak"
        gap = relative_gap(costs[index], bounds[index])
        if gap is None:
            return "Not proven" if run else "Not optimized"
        return PROVEN if gap <= SAME_COST else f"Gap {percent_text(gap, at_most=True)}"

    found = []
    for index in (*layouts[-1].order, len(plant.cells)):
        track, is_cell = plant.tracks[index], index < len(plant.cells)
        found.append(
            TrackFigures(
                index,
                plant.titles[index],
                track.kind,
                without_noise(track.length),
                costs[index],
                peaks[index],
                bounds[index],
                verdict(index),
                tuple(plant.machines_of(index, layouts[index].order).tolist()) if is_cell else (),
                float(plant.main.lengths[index]) if is_cell else None,
                float(layouts[-1].positions[index]) if is_cell else None,
            )
        )
    return found


def transfers(project: Project) -> float:
    """The flow that goes from one cell to another."""
    plant = project.cell_plant
    return without_noise(plant.demands_of(project.demand)[-1].total) if plant else 0.0
