"""Dividing a project into cells, and sharing its machines out among them."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from dcflp_gui.project.cells.settings import CellSettings
from dcflp_gui.project.layouts import NamedLayout
from dcflp_gui.project.parts import Machine, name_key
from dcflp_gui.project.project import Project
from solvers.model.layout import turned_to

# In a cell with more joints than this, only so many are priced for the best place.
MOST_JOINTS_PRICED = 48


def with_cells(project: Project, cells: Sequence[CellSettings]) -> Project:
    """Put the current layout into these cells, or on one track if there are none."""
    if not project.machines or bool(cells) == bool(project.cells):
        return replace(project, cells=tuple(cells))
    is_listed = project.baseline is None and project.is_current(project.listed)
    order, origin = project.listed.order if is_listed else project.order, project.origin
    if not cells and project.track.track_kind.closed:
        order, origin = tuple(turned_to(order, origin).tolist()), 0
    return replace(project, cells=tuple(cells), order=order, kept_origin=origin)


def with_assigned(project: Project, machines: Sequence[Machine]) -> Project:
    """Replace the project's machines. One that changes its cell stands last in the new one."""
    both = enumerate(zip(project.machines, machines, strict=True))
    movers = {index for index, (old, new) in both if name_key(old.cell) != name_key(new.cell)}
    if not (project.cells and movers):
        return project.regrouped(machines)

    def with_first_cells(kept: NamedLayout) -> NamedLayout:
        """A machine that has had no cell yet gets its first one in the kept layouts too."""
        own = kept.configuration
        if own is None or own.cells != project.cells:
            return kept
        strays = {index for index in movers if not own.machine_cells[index]}
        cells = tuple(
            machines[index].cell if index in strays else cell
            for index, cell in enumerate(own.machine_cells)
        )
        order = tuple(sorted(kept.order, key=strays.__contains__))
        return replace(kept, order=order, configuration=replace(own, machine_cells=cells))

    return replace(
        project.regrouped(machines),
        order=tuple(sorted(project.order, key=movers.__contains__)),
        layouts=tuple(map(with_first_cells, project.layouts)),
    )


class CellMove:
    """A move of some machines, the `block`, into the cell of this name.

    `rest` has that cell's other machines. A joint is a place for the block: in joint k, so many of
    the rest stand before it.
    """

    def __init__(self, project: Project, block: Collection[int], cell: str) -> None:
        lifted, machines = set(block), list(project.machines)
        for machine in lifted:
            machines[machine] = replace(machines[machine], cell=cell)
        self.block = [machine for machine in project.order if machine in lifted]
        left = {name_key(project.machines[machine].cell) for machine in lifted}
        proposal = project.with_listed_kept() if left - {name_key(cell), ""} else project
        self.project, self._demand = with_assigned(proposal, machines), project.demand
        own = [
            each for each in self.project.order if name_key(machines[each].cell) == name_key(cell)
        ]
        self.rest = [machine for machine in own if machine not in lifted]
        self._first = self.project.order.index(own[0])

    def order_at(self, joint: int) -> tuple[int, ...]:
        order, own = self.project.order, (*self.rest[:joint], *self.block, *self.rest[joint:])
        return (*order[: self._first], *own, *order[self._first + len(own) :])

    def travel_at(self, joint: int) -> float:
        placement = self.project.placement
        return placement.travel(placement.layout(self.order_at(joint)), self._demand)

    def best_joint(self) -> int:
        """The joint in which the block gives the least loaded travel."""
        step = 1 + len(self.rest) // MOST_JOINTS_PRICED
        return min(range(0, len(self.rest) + 1, step), key=self.travel_at)

    def dropped(self, joint: int) -> Project:
        return self.project.with_layout(
            self.project.placement.layout(self.order_at(joint)), by_hand=True
        )


def with_main_order(project: Project, cells: Sequence[int]) -> Project:
    """Put the project's cells in this order along the main track."""
    plant = project.cell_plant
    assert plant is not None
    *own, _ = plant.layouts_of(project.layout)
    return project.with_layout(plant.joined([*(each.order for each in own), cells]), by_hand=True)
