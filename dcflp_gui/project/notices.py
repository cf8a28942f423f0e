"""What a user should know about the data before trusting an optimization."""

import re

import numpy as np

from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text, travel_text
from dcflp_gui.project.work_centres import share_text

SYMMETRIC_FLOWS = (
    "Each flow is matched by an equal one back, so on a one-way loop every layout costs the same."
)
# A quarter or a half-year with less than this share of a whole demand's trips seems not scaled.
UNSCALED_SHARE = 0.6


def has_symmetric_flows(project: Project) -> bool:
    """Whether each flow has an equal one back. That is odd only if all tracks are one-way."""
    tracks = project.cell_plant.tracks if project.cell_plant else [project.placement]
    if any(track.kind.two_way for track in tracks):
        return False
    return bool(project.flows.any()) and np.array_equal(project.flows, project.flows.T)


def sharing_notice(before: Project, after: Project) -> str:
    """What an edit has changed if it has changed how machines share trips, and else nothing."""
    shares, former = (
        {
            project.machines[machine].name: share
            for machine, _, share in project.work_centres.sharing
        }
        for project in (after, before)
    )
    changed = [name for name, share in shares.items() if former.get(name) != share]
    if not changed or before.work_centres.sharing == after.work_centres.sharing:
        return ""
    centres, machine = after.work_centres, after.names.index(changed[0])
    parts = [
        f"{after.machines[each].name} takes {share_text(share)}"
        for each, share in centres.parts(centres.stop_of(machine))
    ]
    old, new = (
        travel_text(project.evaluate().travel, project.settings.length_unit)
        for project in (before, after)
    )
    return (
        f"Of the trips of the work centre {after.machines[machine].work_centre}, "
        f"{names_text(parts)}. Loaded travel was {old}, and is now {new}."
    )


def notices(project: Project) -> list[str]:
    """A sentence on each oddity of the flows, such as a machine that nothing visits."""
    flows = project.flows
    if len(flows) < 2:
        return []
    if not flows.any():
        return ["There are no flows, so every layout costs nothing."]
    found = []
    if has_symmetric_flows(project):
        found.append(SYMMETRIC_FLOWS)
    both = zip(project.demands.names, project.each_demand, strict=False)
    totals = {name: demand.total for name, demand in both}
    if empty := [name for name, total in totals.items() if not total]:
        found.append(f"There are no flows in {names_text(empty)}: any layout costs nothing there.")
    parts = [name for name in totals if re.search(r"(?<![a-z])(q[1-4]|h[12])\b", name.lower())]
    whole = min((total for name, total in totals.items() if name not in parts), default=0.0)
    if small := [name for name in parts if 0 < totals[name] < UNSCALED_SHARE * whole]:
        found.append(
            f"The few trips in {names_text(small)} count as those of a whole period. Figures for "
            "only a part of one must be scaled up."
        )
    idle = np.flatnonzero(~(flows.any(axis=0) | flows.any(axis=1)))
    if len(idle):
        found.append(f"Nothing visits {names_text([project.machines[i].name for i in idle])}.")
    return found
