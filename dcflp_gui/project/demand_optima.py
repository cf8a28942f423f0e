"""The least possible loaded travel of each demand alone: under the rules, and with no limits."""

import time
from collections.abc import Callable
from dataclasses import replace

from dcflp_gui.project.demands import demands_digest
from dcflp_gui.project.outcome import SAME_COST
from dcflp_gui.project.outlook import Optimum
from dcflp_gui.project.project import Project
from dcflp_gui.project.running import RunSettings, layout_found, solve_project
from solvers import Progress, Result, Status
from solvers.solve import check_settings


def fingerprints(project: Project) -> list[str]:
    """One for each demand, so that an edit to one leaves what is known of the others."""
    return [
        project.plant_key(demands_digest([demand], weighted=False))
        for demand in project.each_demand
    ]


def valid_optima(project: Project) -> list[Optimum | None]:
    """One for each demand; None where none is known for the data as it is."""
    if not project.optima:
        return [None] * len(project.each_demand)
    known = {optimum.fingerprint: optimum for optimum in project.optima}
    return list(map(known.get, fingerprints(project)))


def cost_of(project: Project, index: int, optimum: Optimum) -> float:
    """The loaded travel of the optimum of the demand with this index."""
    return project.placement.travel(project.layout_of(optimum.layout), project.each_demand[index])


def with_optima(
    project: Project,
    settings: RunSettings,
    progress: Callable[[Project, Progress], object] = lambda *_: None,
    stop: Callable[[], bool] = lambda: False,
) -> tuple[Project, Result | None]:
    """Search for those that are not proven yet, in the time limit for all together.

    `progress` gets the project so far. The result is that of a search that found no layout.
    """
    check_settings(settings.time_limit, settings.seed, settings.threads)
    optima, keys, seconds = valid_optima(project), fingerprints(project), 0.0
    wanted = [
        index
        for index, (known, demand) in enumerate(zip(optima, project.each_demand, strict=True))
        if demand.total and not (known and _is_proven(project, index, known))
    ]
    wanted.sort(key=lambda index: optima[index] is not None)
    so_far, failure, has_compiled = project, None, False

    def show(standing: Progress) -> None:
        nonlocal has_compiled
        has_compiled |= standing.compiling
        progress(so_far, Progress(None, None, None, seconds + standing.seconds, standing.compiling))

    for done, index in enumerate(wanted):
        if stop():
            break
        began, has_compiled = time.monotonic(), False
        alone, known = replace(project.for_demand(index), goal=project.goal.plain()), optima[index]
        if known is not None:
            alone = alone.with_layout(project.layout_of(known.layout))
        share = max(settings.time_limit - seconds, 0.0) / (len(wanted) - done)
        result = solve_project(
            alone, replace(settings, time_limit=share, from_current_layout=True), show, stop
        )
        # Setting up counts too, which matters with many demands. Compiling does not.
        seconds += result.seconds if has_compiled else time.monotonic() - began
        if result.order is None:
            failure = result
            if result.status is Status.INFEASIBLE:
                break
            continue
        bounds = filter(None, [result.lower_bound, known.lower_bound if known else None])
        layout = project.named(project.named_demands[index].name, layout_found(alone, result))
        optima[index] = Optimum(keys[index], layout, max(bounds, default=None))
        so_far = replace(project, optima=tuple(filter(None, optima)))
    return so_far, failure


def _is_proven(project: Project, index: int, optimum: Optimum) -> bool:
    return cost_of(project, index, optimum) <= (optimum.lower_bound or 0.0) * (1 + SAME_COST)
