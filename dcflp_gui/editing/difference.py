"""What turns one project into another, kept without a copy of the flow matrix."""

from collections.abc import Sequence
from dataclasses import fields, replace
from enum import Flag, auto
from typing import Any

import numpy as np

from dcflp_gui.project.project import Project
from solvers.model.numbers import Floats

# In a list of `sources`, which gives each machine's index before a change: it was not there.
NEW = -1


class Change(Flag):
    """The parts of a project that a step has changed."""

    MACHINES = auto()
    FLOWS = auto()
    ROUTINGS = auto()
    RULES = auto()
    ORDER = auto()
    LAYOUTS = auto()
    SETTINGS = auto()
    VEHICLES = auto()
    RUN = auto()
    DEMANDS = auto()


EVERYTHING = ~Change(0)
OTHER_DEMAND = Change.DEMANDS | Change.ROUTINGS | Change.FLOWS
_CHANGES = {
    "machines": Change.MACHINES,
    "routings": Change.ROUTINGS | Change.FLOWS,
    "demands": OTHER_DEMAND,
    "optima": Change.DEMANDS,
    "plan": Change.DEMANDS,
    "uncertainty": Change.DEMANDS,
    "rules": Change.RULES,
    "order": Change.ORDER,
    "positions": Change.ORDER,
    "layouts": Change.LAYOUTS,
    "baseline": Change.LAYOUTS,
    "has_machine_list": Change.LAYOUTS,
    "settings": Change.SETTINGS,
    "goal": Change.SETTINGS,
    "assumptions": Change.SETTINGS,
    "vehicles": Change.VEHICLES,
    "simulation": Change.VEHICLES,
    "last_run": Change.RUN,
    "trade_offs": Change.RUN,
    "is_by_hand": Change.ORDER,
}


def inverted(sources: Sequence[int], size_before: int) -> list[int]:
    """For each machine from before a change, its index after it, or NEW if it is gone."""
    targets = [NEW] * size_before
    for index, source in enumerate(sources):
        if source != NEW:
            targets[source] = index
    return targets


def carried_flows(flows: Floats, sources: Sequence[int] | None) -> Floats:
    """A new matrix in which the flows have followed their machines. New machines have none."""
    if sources is None:
        return flows.copy()
    # NEW indexes the added last row and column, which hold zeros.
    indices = np.array(sources, dtype=np.int64)
    return np.pad(flows, (0, 1)).take(indices, axis=0).take(indices, axis=1)


class Difference:
    """Goes one way. `sources` is None where each machine keeps its index."""

    def __init__(self, before: Project, after: Project, sources: Sequence[int] | None) -> None:
        self.sources = sources
        self.change = Change(0)
        self._held = before.demands.held
        self._parts: dict[str, Any] = {}
        for name in (part.name for part in fields(Project) if part.name != "direct_flows"):
            if getattr(before, name) != getattr(after, name):
                self._parts[name] = getattr(after, name)
                self.change |= _CHANGES.get(name, EVERYTHING)
        self._cells = np.zeros(0, dtype=np.int32)
        if sources is not None:
            self.change = EVERYTHING
            self._compare(carried_flows(before.direct_flows, sources), after.direct_flows)
        elif before.direct_flows is not after.direct_flows:
            self._compare(before.direct_flows, after.direct_flows)
        self._values = after.direct_flows.take(self._cells)

    def applied_to(self, project: Project) -> Project:
        """A step that changes flows brings the demand in which it was made back on screen."""
        if self.sources is not None or Change.FLOWS in self.change:
            project = project.holding(self._held)
        flows = project.direct_flows
        if self.sources is not None or len(self._cells):
            flows = carried_flows(flows, self.sources)
            flows.put(self._cells, self._values)
        return replace(project, direct_flows=flows, **self._parts)

    def _compare(self, before: Floats, after: Floats) -> None:
        self._cells = np.flatnonzero(before != after).astype(np.int32)
        if len(self._cells):
            self.change |= Change.FLOWS
