"""The tracks of a plant of cells: the figures of each, and each as a project of its own.

As a project, a cell or the main track is drawn and edited like any other plant.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from dcflp_gui.project.cells.settings import NamedPlant
from dcflp_gui.project.demands import MeanRouting, NamedDemand, trips_of
from dcflp_gui.project.parts import Machine, PlacementRule, Routing, unique_name
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.verdict import SAME_COST
from dcflp_gui.project.wording import percent_text
from dcflp_gui.project.work_centres import NO_WORK_CENTRES, WorkCentres
from solvers.model.cells import GATE, GATE_LENGTH, PlantLayout
from solvers.model.goal import PEAK_TOLERANCE
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs, without_noise
from solvers.model.placements import Packed, Placement
from solvers.model.track import TrackKind
from solvers.result import relative_gap


class GatedTrack(Packed):
    """The track of one cell. Machine 0 is its gate, which has no place and which rules ignore."""

    counts_from_origin = False

    def track_for(self, machines: Sequence[int]) -> tuple[Placement, int]:
        return Packed(self.track, self.lengths[1:], 0), max(machines[0] - 1, 0)

    def _lined_up(self, machines: Longs, inside: Flags) -> Layout:
        layout = super()._lined_up(machines, inside)
        places = layout.places - (layout.places >= layout.places[GATE])
        return PlantLayout(layout.order, layout.positions, inside, (), places)


class CellProject(Project):
    """One cell as a project. Its first machine is the gate, for all flows of other cells."""

    @cached_property
    def lengths(self) -> Floats:
        clearance = self.settings.clearance
        return np.array([0.0, *(machine.length + clearance for machine in self.machines[1:])])

    @cached_property
    def work_centres(self) -> WorkCentres:
        """A cell has no work centres, since the whole plant has shared out their trips."""
        return NO_WORK_CENTRES

    def regrouped(self, machines: Sequence[Machine]) -> Self:
        return replace(self, machines=tuple(machines))

    @cached_property
    def placement(self) -> Placement:
        return GatedTrack(self.track.track, self.lengths, GATE, feeds=self.feeds)


def track_project(project: Project, index: int, layout: Layout) -> Project:
    """One of the plant's `tracks` as a project. On the main track, the cells are the machines."""
    plant = project.cell_plant
    assert plant is not None
    order, settings = plant.layouts_of(layout)[index].order, project.settings
    blank = np.zeros((len(order), len(order)))
    if index == len(plant.cells):
        # The last may be the cell of the strays, whose name the user may have given to another.
        *others, last = (cell.name for cell in plant.cells)
        names, targets = [*others, unique_name(last, others)], plant.cell_of
        cells = tuple(map(Machine, names, plant.main.lengths.tolist()))
        settings = replace(settings, clearance=0.0)
        bare = Project(cells, blank, order=order, settings=settings, track=project.track)
    else:
        own = [project.machines[machine] for machine in plant.members[index].tolist()]
        gate = Machine(unique_name("Gate", [machine.name for machine in own]), GATE_LENGTH)
        bare = CellProject(
            (gate, *own),
            blank,
            rules=tuple(rules_in(project, plant, index).values()),
            order=order,
            settings=settings,
            track=TrackSettings(plant.cells[index].kind),
        )
        targets = np.where(plant.cell_of == index, plant.numbers, GATE)
    goal = project.taken_goal if project.goal_lack is None else project.goal.plain()
    demands = [_on_track(project, each, targets, len(order)) for each in project.named_demands]
    bare = replace(bare, has_machine_list=False, goal=goal, vehicles=project.vehicles)
    shown = project.demands.shown if project.demands else None
    return bare.with_demands(demands, shown).showing(shown, project.demands.products)


def rules_in(project: Project, plant: NamedPlant, cell: int) -> dict[int, PlacementRule]:
    """The rules within this cell, renumbered for its own project, by their indices in the whole."""
    numbers = plant.numbers.tolist()
    return {
        index: replace(project.rules[index], rule=rule).renumbered(numbers)
        for index, rule in enumerate(project.stated_rules)
        if all(plant.cell_of[machine] == cell for machine in rule.machines)
    }


def _on_track(project: Project, demand: NamedDemand, targets: Longs, size: int) -> NamedDemand:
    """The demand as one track sees it, with each machine replaced by its entry in `targets`.

    Several machines may become one, and the trips between those drop out.
    """
    sources, ends, amounts = demand.direct
    flows = np.zeros((size, size))
    np.add.at(flows, (targets[sources], targets[ends]), amounts)
    np.fill_diagonal(flows, 0.0)
    numbers, routings = targets.tolist(), []
    for routing in demand.routings:
        for part in _between_machines(routing, project.work_centres):
            steps = tuple(numbers[step] for step in part.steps)
            # A product that passes by stays, with no steps, so that it can still be drawn alone.
            steps = steps if len(set(steps)) > 1 else ()
            routings.append(replace(part, steps=steps, pinned=frozenset()))
    return replace(demand, direct=trips_of(flows), routings=tuple(routings))


def _between_machines(routing: Routing, centres: WorkCentres) -> list[Routing]:
    """The routing itself or, if it goes to a work centre, one for each of its legs."""
    if min(centres.stops(routing), default=0) >= 0:
        return [routing]
    product, trips = routing.product, routing.trips
    return [
        MeanRouting(product, share * trips, None, (source, target), mean_trips=share * trips)
        for source, target, share in centres.legs_of(routing)
    ]


@dataclass(frozen=True)
class TrackFigures:
    """The figures of one cell, or of the main track.

    `index` counts in the plant's `tracks`, and `position` is where a cell's gate stands on the main
    track. The main track has no `machines`, `frontage` or `position`.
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
    """The figures of the cells along the main track, and last its own. Empty with no cells."""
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
        return "Proven optimal" if gap <= SAME_COST else f"Gap {percent_text(gap, at_most=True)}"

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
