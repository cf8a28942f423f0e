"""Adding and removing machines, so that all that refers to one by its index follows it.

The two edits return the new project, and the former index of each of its machines.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from dcflp_gui.editing.difference import NEW, carried_flows, inverted
from dcflp_gui.project.parts import Machine, PlacementRule, RunRecord
from dcflp_gui.project.project import Project
from solvers import InputError
from solvers.model.problem import MAX_MACHINES


def check_room(size: int) -> None:
    if size > MAX_MACHINES:
        raise InputError(f"a project holds at most {MAX_MACHINES:,} machines")


def with_machines(
    project: Project, additions: Sequence[tuple[Machine, int | None]]
) -> tuple[Project, list[int]]:
    """List these machines last. In every layout each follows its neighbour, or else stands last."""
    size = len(project.machines)
    check_room(size + len(additions))

    def extended(order: tuple[int, ...]) -> tuple[int, ...]:
        longer = list(order)
        for index, (_, neighbour) in enumerate(additions, start=size):
            longer.insert(len(longer) if neighbour is None else longer.index(neighbour) + 1, index)
        return tuple(longer)

    sources = [*range(size), *[NEW] * len(additions)]
    larger = replace(
        project,
        machines=project.machines + tuple(machine for machine, _ in additions),
        direct_flows=carried_flows(project.direct_flows, sources),
        **project.renumbered_layouts(sources, extended),
        last_run=_without_start(project.last_run),
    )
    return larger, sources


def without_machines(project: Project, machines: Iterable[int]) -> tuple[Project, list[int]]:
    sources = sorted(set(range(len(project.machines))).difference(machines))
    targets = inverted(sources, len(project.machines))

    def followed(indices: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(targets[index] for index in indices if targets[index] != NEW)

    def followed_rule(entry: PlacementRule) -> PlacementRule:
        rule = entry.rule
        other = None if rule.other is None else targets[rule.other]
        return replace(entry, rule=replace(rule, machine=targets[rule.machine], other=other))

    smaller = replace(
        project,
        machines=tuple(project.machines[source] for source in sources),
        direct_flows=carried_flows(project.direct_flows, sources),
        routings=tuple(replace(each, steps=followed(each.steps)) for each in project.routings),
        rules=tuple(
            followed_rule(entry)
            for entry in project.rules
            if all(targets[machine] != NEW for machine in entry.rule.machines)
        ),
        **project.renumbered_layouts(sources, followed),
        last_run=_without_start(project.last_run),
    )
    return smaller, sources


def _without_start(run: RunRecord | None) -> RunRecord | None:
    """A layout of other machines is not the one that the run started from."""
    return run and replace(run, start=None)
