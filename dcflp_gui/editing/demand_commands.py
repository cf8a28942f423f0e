"""Commands on the demands, on what is known of them, and on the plan."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from dcflp_gui.editing.document import Document
from dcflp_gui.project import plans
from dcflp_gui.project.demands import NamedDemand, scaled
from solvers import InputError


def _set_demands(
    document: Document, demands: Sequence[NamedDemand], label: str, shown: int | None
) -> None:
    """Replace all demands, and put the one with this index on screen, or the mean."""
    project = document.project.with_demands(demands, shown)
    project.each_demand  # noqa: B018  Refuses flows that are too large together.
    document.apply(label, project)


def edit_demands(document: Document, demands: Sequence[NamedDemand], label: str) -> None:
    """Replace each demand by the one at its index, and add any further ones."""
    project = document.project
    edited = project.with_demands(demands, project.demands.shown)
    renamed = dict(zip(project.demands.names, edited.demands.names, strict=False))
    settings = project.simulation.settings
    if settings.for_demand in renamed:
        settings = replace(settings, for_demand=renamed[settings.for_demand])
        edited = replace(edited, simulation=replace(project.simulation, settings=settings))
    document.apply(label, edited)


def duplicate_demand(
    document: Document, index: int, name: str, factor: float, by_product: Mapping[str, float]
) -> None:
    """Add a scaled copy as the last demand, and show it."""
    demands, name = document.project.named_demands, " ".join(name.split())
    twin = scaled(replace(demands[index], name=name), factor, by_product)
    _set_demands(document, [*demands, twin], f"Add demand {name}", len(demands))


def scale_demand(
    document: Document, index: int, factor: float, by_product: Mapping[str, float]
) -> None:
    demands = list(document.project.named_demands)
    demands[index] = scaled(demands[index], factor, by_product)
    _set_demands(document, demands, f"Scale {demands[index].name}", index)


def delete_demands(document: Document, indices: Collection[int]) -> None:
    kept = [at for at in range(len(document.project.named_demands)) if at not in indices]
    if not kept:
        raise InputError("one demand must stay")
    _arrange(document, kept, "Delete demands")


def shift_demand(document: Document, index: int, step: int) -> None:
    """Move a demand by so many places among the periods."""
    order = list(range(len(document.project.named_demands)))
    order.insert(max(index + step, 0), order.pop(index))
    _arrange(document, order, "Reorder demands")


def _arrange(document: Document, indices: list[int], label: str) -> None:
    demands, shown = document.project.named_demands, document.project.demands.shown
    still_shown = indices.index(shown) if shown in indices else None
    _set_demands(document, [demands[each] for each in indices], label, still_shown)


def put_into_plan(document: Document, periods: range) -> None:
    """Give these periods the current layout."""
    document.apply("Edit the plan", plans.with_period_layout(document.project, periods))
