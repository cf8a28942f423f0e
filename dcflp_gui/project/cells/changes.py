"""Dividing a project into cells, and sharing its machines out among them."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from dcflp_gui.project.cells.settings import CellSettings
from dcflp_gui.project.parts import Machine, name_key
from dcflp_gui.project.project import Project
from solvers.model.layout import turned_to

# In a cell with more joints than this, only so many are priced for the best place.
MOST_JOINTS_PRICED = 48


def with_cells(project: Project, cells: Sequence[CellSettings]) -> Project:
    """With none, all machines share one track. The origin stays, and layouts keep their order."""
    if not project.machines or bool(cells) == bool(project.cells):
        return replace(project, cells=tuple(cells))
    is_listed = project.layout == project.layout_of(project.listed)
    order, origin = project.listed.order if is_listed else project.order, project.origin
    if not cells and project.track.track_kind.closed:
        order, origin = tuple(turned_to(order, origin).tolist()), 0
    return replace(project, cells=tuple(cells), order=order, kept_origin=origin)


def with_assigned(project: Project, machines: Sequence[Machine]) -> Project:
    """With these in place of its machines. One that changes its cell stands last in the new one."""
    both = enumerate(zip(project.machines, machines, strict=True))
    movers = {index for index, (old, new) in both if name_key(old.cell) != name_key(new.cell)}
    if not (project.cells and movers):
        return replace(project, machines=tuple(machines))

    def last(order: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(order, key=movers.__contains__))

    layouts = tuple(replace(each, order=last(each.order)) for each in project.layouts)
    return replace(project, machines=tuple(machines), order=last(project.order), layouts=layouts)


class Rehousing:
    """The `block` of machines, lifted out of the layout, to go into the cell of this name.

    `rest` has that cell's other machines. In joint k, so many of them stand before the block.
    """

    def __init__(self, project: Project, block: Collection[int], cell: str) -> None:
        lifted, machines = set(block), list(project.machines)
        for machine in lifted:
            machines[machine] = replace(machines[machine], cell=cell)
        self.block = [machine for machine in project.order if machine in lifted]
        self.project, self._demand = with_assigned(project, machines), project.demand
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
        """For the least loaded travel."""
        step = 1 + len(self.rest) // MOST_JOINTS_PRICED
        return min(range(0, len(self.rest) + 1, step), key=self.travel_at)

    def dropped(self, joint: int) -> Project:
        return self.project.with_layout(
            self.project.placement.layout(self.order_at(joint)), by_hand=True
        )


def with_main_order(project: Project, cells: Sequence[int]) -> Project:
    """With the cells of its plant in this order along the main track."""
    plant = project.cell_plant
    assert plant is not None
    *own, _ = plant.layouts_of(project.layout)
    return project.with_layout(plant.joined([*(each.order for each in own), cells]), by_hand=True)
