"""One track of a plant of cells as a project of its own, to be drawn and edited as any other."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from dcflp_gui.project.cells.settings import NamedPlant
from dcflp_gui.project.demands import MeanRouting, NamedDemand, trips_of
from dcflp_gui.project.parts import Machine, PlacementRule, Routing, unique_name
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.work_centres import NO_WORK_CENTRES, WorkCentres
from solvers.model.cells import GATE, GATE_LENGTH, PlantLayout
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.placements import Packed, Placement


class GatedTrack(Packed):
    """Machine 0 is the gate. It has no place, and rules do not see it between two machines."""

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
        """None, since the whole plant has shared its trips out already."""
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
    """Several machines become one, and the trips between those drop out."""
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
