"""What one project holds and another does not, so that saving over it would lose that."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass

import numpy as np

from dcflp_gui.project.demands import NamedDemand
from dcflp_gui.project.layouts import Configuration, NamedLayout
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from solvers.model.numbers import Floats

# The fields of a project that options set, and the words for them.
_SETTINGS = {
    "settings": "its title, units or price",
    "goal": "its goal or prices",
    "vehicles": "its vehicles",
    "track": "its track",
    "floor": "its floor",
    "uncertainty": "its uncertainties",
    "report": "its report's author, comment or sections",
}


def lost_data(old: Project, new: Project, *, is_edit: bool) -> list[str]:
    """In words, what the user has entered in `old` that `new` lacks.

    If `new` `is_edit` of `old`, a single value that has changed was meant to, and is not lost.
    """
    indices = {name: index for index, name in enumerate(new.names)}
    if gone := [name for name in old.names if name not in indices]:
        return [_named(old.settings.machine_noun, gone)]
    targets = [indices[name] for name in old.names]
    lost = [*_lost_demands(old, new, targets), *_lost_lists(old, new)]
    if not is_edit:
        weights = {each.name: each.weight for each in new.named_demands}
        if any(each.weight not in (1, weights.get(each.name)) for each in old.named_demands):
            lost.append("the weights of its demands")
        pairs = zip(old.machines, targets, strict=True)
        if changed := [each.name for each, at in pairs if _differs(each, new.machines[at])]:
            lost.append(f"the data of {names_text(changed, 3)}")
        lost += [
            words
            for name, words in _SETTINGS.items()
            if _differs(getattr(old, name), getattr(new, name))
        ]
    return list(dict.fromkeys(lost))


def lost_results(old: Project, new: Project) -> list[str]:
    """In words, what searches have found for `old` and `new` has nothing in place of."""
    results = {
        "its optimized layout": (old.valid_run, new.valid_run),
        "its simulation": (old.simulation.layout, new.simulation.layout),
        "its plan": (old.plan, new.plan),
        "its trade-offs": (old.trade_offs, new.trade_offs),
        "its demands' optima": (old.optima, new.optima),
    }
    return [words for words, (before, after) in results.items() if before and not after]


def _lost_demands(old: Project, new: Project, targets: list[int]) -> Iterator[str]:
    def is_kept(demand: NamedDemand) -> bool:
        moved, size = demand.renumbered(targets), len(new.machines)
        return any(
            (other.name == demand.name or not old.demands)
            and set(moved.routings) <= set(other.routings)
            and _holds_flows(other.direct_flows(size), moved.direct_flows(size))
            for other in new.named_demands
        )

    if gone := [each.name for each in old.named_demands if not is_kept(each)]:
        yield _named("demand", gone) if old.demands else "its flows"


def _holds_flows(flows: Floats, part: Floats) -> bool:
    return bool(np.all((part == 0) | (part == flows)))


def _lost_lists(old: Project, new: Project) -> Iterator[str]:
    def rules(project: Project) -> set[object]:
        names, entries = project.names, (entry.rule for entry in project.rules)
        return {
            (each.kind, each.value, each.side, *(names[at] for at in each.machines))
            for each in entries
        }

    def cells(project: Project) -> set[object]:
        return {(each.name, each.cell) for each in project.machines if project.cells}

    def is_kept_layout(layout: NamedLayout) -> bool:
        others = (new.named("Current", new.layout), *new.layouts)
        others += (new.listed,) if new.has_machine_list else ()
        return any(_is_the_same(old, layout, new, each) for each in others)

    def has_kept_track(layout: NamedLayout) -> bool:
        """The project's own track is checked below, and that of any other layout here."""
        owners: list[Project | NamedLayout] = [old, new, *new.layouts]
        return _built(layout.configuration) in [_built(each.configuration) for each in owners]

    kept = {each.name for each in old.layouts if is_kept_layout(each) and has_kept_track(each)}
    if gone := [each.name for each in old.layouts if each.name not in kept]:
        yield _named("layout", gone)
    is_kept = {
        "rules": rules(old) <= rules(new),
        "its cells": cells(old) <= cells(new),
        f"its {old.settings.station_noun}s": old.track.station_count is not None
        or set(old.track.stations) <= set(new.track.stations),
        "blocked stretches": set(old.track.blocked) <= set(new.track.blocked),
        "shortcuts": set(old.track.shortcuts) <= set(new.track.shortcuts),
        "its floor": set(old.floor.obstacles) <= set(new.floor.obstacles)
        and (old.floor.track in (None, new.floor.track))
        and (old.floor.underlay is None or new.floor.underlay is not None),
        "the layout that was made by hand": not old.is_by_hand
        or is_kept_layout(old.named("Current", old.layout)),
    }
    yield from (words for words, holds in is_kept.items() if not holds)


def _built(configuration: Configuration | None) -> object:
    return configuration and (configuration.track, configuration.path, configuration.cells)


def _is_the_same(old: Project, layout: NamedLayout, new: Project, other: NamedLayout) -> bool:
    """Whether the `other` layout has the machines of `old` in the same order and places."""
    before, after = _spots(old, layout), _spots(new, other)
    order = [name for name in after if name in before]
    if order and old.variant(layout).placement.kind.closed:
        start = order.index(next(iter(before)))
        order = order[start:] + order[:start]
    if order != list(before):
        return False
    # The positions of a layout that has none of its own follow from the lengths.
    first = 0 if layout.positions else 1
    return all(after[name][first:] == before[name][first:] for name in before)


def _spots(project: Project, named: NamedLayout) -> dict[str, tuple[float, bool]]:
    """The position and side of each machine by its name, in the layout's order."""
    layout = project.layout_of(named)
    return {
        project.machines[each].name: (layout.positions[each], layout.inside[each])
        for each in layout.order
    }


def _differs(old: object, new: object) -> bool:
    """Whether `new` has another value in a field to which `old` has given one."""
    if not (is_dataclass(old) and is_dataclass(new)):
        return old is not None and old != new
    values = ((each, getattr(old, each.name), getattr(new, each.name)) for each in fields(old))
    return any(before != after and before != field.default for field, before, after in values)


def _named(noun: str, names: list[str]) -> str:
    return f"the {noun}{'s' if len(names) > 1 else ''} {names_text(names, 4)}"
