"""The window's jobs beside Optimize, such as the rules' price, the plan and the simulation.

Each function that takes `report` and `should_stop` is run by a `ProjectJob` on its snapshot.
"""

import sys
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project import demand_table, plans, shortcuts
from dcflp_gui.project.optimization import (
    NONE_FOUND,
    RunSettings,
    no_layout_text,
    price_rules,
    record_run,
    solve_project,
)
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import Simulation
from dcflp_gui.project.simulation import fingerprint, fleet_summary, still_valid, valid_simulation
from dcflp_gui.project.verdict import verdict
from dcflp_gui.runs.job import ProjectJob, Report, ShouldStop
from solvers import LayoutPlan, Progress

# SimPy holds the GIL, and one repaint asks for it dozens of times. Each waits this long, not 5 ms.
SWITCH_SECONDS = 0.0002


def price_in_words(
    project: Project, settings: RunSettings, report: Report, should_stop: ShouldStop
) -> str:
    """Say what the rules cost. Unless the current layout is optimized, optimize it first."""
    limit, threads = settings.time_limit, settings.threads
    if not verdict(project).optimized:
        result = solve_project(project, settings, stop=should_stop)
        if result.order is None:
            return "" if should_stop() else no_layout_text(project, result)
        project = record_run(project, result, settings)
    price = price_rules(project, limit, threads=threads, stop=should_stop)
    if should_stop():
        # Cut short, either run may be so far from its optimum that the difference misleads.
        return ""
    return NONE_FOUND if price is None else price.text(project)


class DemandFindings(NamedTuple):
    """What a search over the demands has found so far.

    `project` is the snapshot with the optima or the plan in it, `share` is the part of the time
    limit that is used, and a `remark` says why something is missing.
    """

    project: Project
    share: float = 0.0
    compiling: bool = False
    remark: str = ""


def record_findings(job: ProjectJob, field: str, label: str, findings: DemandFindings) -> None:
    """Take this field of the project from a job's answer, as one undo step, also after Stop."""
    commands.change_project(job.document, label, **{field: getattr(findings.project, field)})
    job.remark = findings.remark


def find_optima(
    project: Project, settings: RunSettings, report: Report, should_stop: ShouldStop
) -> DemandFindings:
    """Search for the best layout of each demand."""

    def show(so_far: Project, progress: Progress) -> None:
        report(DemandFindings(so_far, progress.seconds / settings.time_limit, progress.compiling))

    project, failure = demand_table.with_optima(project, settings, show, should_stop)
    if failure is None or should_stop():
        return DemandFindings(project)
    return DemandFindings(project, remark=no_layout_text(project, failure))


def find_plan(
    project: Project, settings: RunSettings, report: Report, should_stop: ShouldStop
) -> DemandFindings:
    """Search for a layout in each period."""
    shown, shown_figures = project, None

    def show(plan: LayoutPlan) -> None:
        nonlocal shown, shown_figures
        figures = plan.value, plan.lower_bound, plan.never_move, plan.move_once
        if figures != shown_figures:
            shown, shown_figures = plans.with_plan(project, plan), figures
        report(DemandFindings(shown, plan.seconds / settings.time_limit, plan.compiling))

    plan = plans.search_plan(project, settings, show, should_stop)
    remark = "" if plan.periods else plans.failure_text(project, plan)
    return DemandFindings(plans.with_plan(project, plan), remark=remark)


def suggest_shortcuts(
    project: Project, length: float | None, report: Report, should_stop: ShouldStop
) -> list[shortcuts.Suggestion] | None:
    """Rank the places for a new shortcut. A ranking that is stopped gives None."""
    found = shortcuts.suggested_shortcuts(project, length, should_stop)
    return None if should_stop() else found


def simulation_job(document: Document, parent: QObject) -> ProjectJob:
    """The job for `simulate_vehicles`. It depends on the layout too, and makes one undo step."""

    def key(project: Project) -> str:
        return fingerprint(project, project.layout)

    job = ProjectJob(document, parent, key, "simulation")
    job.succeeded.connect(partial(_record_simulation, job))
    return job


def simulate_vehicles(project: Project, report: Report, should_stop: ShouldStop) -> Simulation:
    """Find how many vehicles it takes, and the waits with fleets of other sizes."""
    from dcflp_gui.simulation.sizing import simulate

    usual = sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_SECONDS)
    try:
        return simulate(project, curve=True, progress=report, stop=should_stop)
    finally:
        sys.setswitchinterval(usual)


def simulation_so_far(job: ProjectJob) -> Simulation:
    """What the running simulation knows so far, or else the result that the project keeps."""
    project = job.document.project
    if job.progress is None:
        return valid_simulation(project)
    return still_valid(job.progress.simulation, project)


def _record_simulation(job: ProjectJob, simulation: Simulation) -> None:
    project = job.document.project
    earlier = valid_simulation(project).layout
    # A stopped run replaces a whole result only if it answers what that one leaves open.
    is_news = simulation.fleet is not None and not fleet_summary(project)
    keeps_earlier = job.was_stopped and earlier and earlier.is_complete and not is_news
    if simulation.layout is None or keeps_earlier:
        return
    if simulation.layout.is_complete or simulation.layout.fleets:
        # The settings stay, since the time limit may have changed meanwhile.
        found = replace(simulation, settings=project.simulation.settings)
        commands.change_project(job.document, "Simulate", simulation=found)
    elif not job.was_stopped:
        job.remark = "The time was up before there was a result. Allow more under Options."
