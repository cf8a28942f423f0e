"""Letting the solvers choose a project's cells, or each cell's kind of track."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count

from dcflp_gui.project.cells.changes import with_cells
from dcflp_gui.project.cells.settings import CellSettings
from dcflp_gui.project.cells.tracks import transfers
from dcflp_gui.project.optimization import RunSettings, record_run
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import digits_text, number_text, travel_text
from solvers import Cell, InputError, Progress, Result, Split, Status, compare_kinds, split
from solvers.grouping.kinds import KindCosts

HEURISTIC = (
    "The grouping is a heuristic's, so another may be better. Only the arrangement within it can "
    "be proven."
)
GROUPING_HEADINGS = ("Cells", "Largest", "Loaded travel", "Transfers", "Peak load")


@dataclass(frozen=True)
class Grouping:
    """The `project` in the cells that were found, and the `result` of arranging them."""

    project: Project
    result: Result


def find_cells(
    project: Project,
    into: int,
    max_cell_size: int | None,
    kind: str,
    settings: RunSettings,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> list[Grouping]:
    """Find a grouping into `into` cells, and before it those into fewer that time allows."""
    for entry in project.rules:
        if entry.enabled and entry.rule.follows_baseline:
            raise InputError(
                f"{project.names[entry.rule.machine]} is to stay where the baseline has it, and "
                "new cells have no such spot. Switch that rule off, and hold the machine instead"
            )
    found = split(
        with_cells(project.with_listed_kept(), ()).problem(),
        into,
        max_cell_size,
        settings.time_limit,
        settings.seed,
        settings.threads,
        kind=kind,
        held=_held_cells(project, kind),
        method=settings.method,
        progress=progress,
        stop=stop,
        naming=project.naming,
    )
    fewer = [each for each in found.fewer if each.result.order is not None]
    return [_grouping(project, each, settings) for each in (*fewer, found)]


def grouping_figures(project: Project) -> tuple[str, ...]:
    """The figures of the current layout, one for each of `GROUPING_HEADINGS`."""
    plant, settings = project.cell_plant, project.settings
    sizes = list(map(len, plant.members)) if plant else [len(project.machines)]
    return (
        digits_text(len(sizes)),
        digits_text(max(sizes)),
        travel_text(project.evaluate().travel, settings.length_unit),
        number_text(transfers(project), settings.flow_unit),
        number_text(project.evaluate().peak, settings.flow_unit),
    )


def _held_cells(project: Project, kind: str) -> list[Cell]:
    own = {name_key(cell.name): cell for cell in project.cells}
    held: dict[CellSettings, list[int]] = {}
    for index, machine in enumerate(project.machines):
        if machine.held and not machine.cell.strip():
            raise InputError(f"{machine.name} cannot be held in its cell, since it has none")
        if machine.held:
            cell = own.setdefault(name_key(machine.cell), CellSettings(machine.cell, kind))
            held.setdefault(cell, []).append(index)
    return [Cell(tuple(each), cell.kind, cell.frontage, cell.name) for cell, each in held.items()]


def _grouping(project: Project, found: Split, settings: RunSettings) -> Grouping:
    """Put the project into the cells that were found, listed in the order of the main track."""
    result, cells = found.result, found.problem.cells
    if result.parts:
        main = result.parts[-1].order or ()
        cells = tuple(cells[index] for index in main)
        result = replace(result, parts=tuple(result.parts[index] for index in (*main, -1)))
    names, machines = _names(project, cells), list(project.machines)
    for name, cell in zip(names, cells, strict=True):
        for machine in cell.machines:
            machines[machine] = replace(machines[machine], cell=name)
    both = zip(names, cells, strict=True)
    settings_of_cells = [CellSettings(name, cell.kind, cell.frontage) for name, cell in both]
    undivided = with_cells(project.with_listed_kept(), ())
    grouped = with_cells(replace(undivided, machines=tuple(machines)), settings_of_cells)
    if result.order is not None:
        grouped = record_run(grouped.with_order(result.order), result, settings)
    return Grouping(grouped, result)


def _names(project: Project, cells: Sequence[Cell]) -> list[str]:
    """Name the cells. One that shares most of its machines with a former cell takes its name."""
    sizes = Counter(machine.cell for machine in project.machines)
    names, taken = [cell.name for cell in cells], {name_key(cell.name) for cell in cells} | {""}
    for index, cell in enumerate(cells):
        former = Counter(project.machines[machine].cell for machine in cell.machines)
        [(name, shared)] = former.most_common(1)
        is_heir = 2 * shared > max(sizes[name], len(cell.machines))
        if not cell.name and is_heir and name_key(name) not in taken:
            names[index] = name
            taken.add(name_key(name))
    numbered = (name for number in count(1) if name_key(name := f"Cell {number}") not in taken)
    return [name or next(numbered) for name in names]


def cost_of_kinds(
    project: Project,
    settings: RunSettings,
    progress: Callable[[KindCosts], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> KindCosts:
    """Arrange each cell on each kind of track, and return what that costs."""
    return compare_kinds(
        project.problem(),
        settings.time_limit,
        settings.seed,
        settings.threads,
        start=project.order,
        progress=progress,
        stop=stop,
    )


def with_kinds(project: Project, costs: KindCosts, kinds: Sequence[str]) -> Project:
    """Propose one kind for each cell, with the best layout that was found for it."""
    plant = project.cell_plant
    assert plant is not None
    orders = [layout.order for layout in plant.layouts_of(project.layout)]
    for index, kind in enumerate(kinds):
        orders[index] = costs.results[index][kind].order or orders[index]
    cells = tuple(replace(cell, kind=kind) for cell, kind in zip(project.cells, kinds, strict=True))
    proposal = project if cells == project.cells else project.with_listed_kept()
    return replace(proposal, cells=cells, order=plant.joined(orders).order)


def kind_text(project: Project, result: Result) -> str:
    """One figure of `cost_of_kinds`: the travel, and the peak where that is the goal."""
    if result.cost is None:
        return "no layout" if result.status is Status.INFEASIBLE else "none found"
    text = travel_text(result.cost, project.settings.length_unit)
    if project.taken_goal.name == "peak":
        text = f"peak {number_text(result.value or 0.0)}, {text}"
    return text if result.status is Status.OPTIMAL or not result.value else f"{text} (best found)"
