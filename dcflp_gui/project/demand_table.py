"""Layouts against demands: each cost, and how far it is from the best possible."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from dcflp_gui.project import fingerprints
from dcflp_gui.project.optimization import RunSettings, layout_found, solve_project
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import Optimum
from dcflp_gui.project.verdict import SAME_COST
from dcflp_gui.project.wording import names_text, percent_text, travel_text
from solvers import Progress, Result, Status
from solvers.model.layout import Layout
from solvers.solve import check_settings

CURRENT = "Current"
EXPLANATION = (
    "Each percentage says how much more loaded travel a layout needs than the best possible one "
    "for that demand, under the same rules. Regret is the largest of them."
)


def valid_optima(project: Project) -> list[Optimum | None]:
    """The saved optimum of each demand, or None where none holds for the data as it is."""
    if not project.optima:
        return [None] * len(project.each_demand)
    known = {optimum.fingerprint: optimum for optimum in project.optima}
    return list(map(known.get, fingerprints.of_demands(project)))


def cost_of(project: Project, index: int, optimum: Optimum) -> float:
    """The loaded travel of the optimum of the demand with this index."""
    return project.placement.travel(project.layout_of(optimum.layout), project.each_demand[index])


def with_optima(
    project: Project,
    settings: RunSettings,
    progress: Callable[[Project, Progress], object] = lambda *_: None,
    stop: Callable[[], bool] = lambda: False,
) -> tuple[Project, Result | None]:
    """Search for each demand's optimum that is not proven yet, in one time limit for all.

    `progress` gets the project so far. Returns the project with the optima, and the result of a
    search that found no layout, if there was one.
    """
    check_settings(settings.time_limit, settings.seed, settings.threads)
    optima, keys, seconds = valid_optima(project), fingerprints.of_demands(project), 0.0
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


class CostRange(NamedTuple):
    """The range in which a figure is proven to lie. `most` may be infinite."""

    least: float
    most: float

    @property
    def is_exact(self) -> bool:
        return self.most <= self.least * (1 + SAME_COST)


class LayoutRow(NamedTuple):
    name: str
    layout: Layout


class DemandTable:
    """The costs of the project's layouts in each demand.

    `rows` are the layouts on the present track, with the current one first, and `best_rows` are the
    demands' optima. The costs of an `earlier` table are taken over where they still hold.
    """

    def __init__(self, project: Project, earlier: "DemandTable | None" = None) -> None:
        self.project, self._optima = project, valid_optima(project)
        self.names = [demand.name for demand in project.named_demands]
        own = [(CURRENT, project.layout), *project.layouts_here.items()]
        self.rows = [LayoutRow(name, layout) for name, layout in own]
        self._keys = fingerprints.of_demands(project)
        self._costs: dict[Layout, list[float]] = {}
        if earlier is not None and earlier._keys == self._keys:
            layouts = (row.layout for row in self.rows + self.best_rows)
            self._costs = {each: earlier._costs[each] for each in layouts if each in earlier._costs}

    @cached_property
    def best_rows(self) -> list[LayoutRow]:
        both = zip(self.names, self._optima, strict=True)
        layout_of = self.project.layout_of
        return [
            LayoutRow(f"Best for {name}", layout_of(each.layout)) for name, each in both if each
        ]

    def costs(self, layout: Layout) -> list[float]:
        """The loaded travel in each demand."""
        if layout not in self._costs:
            self._costs[layout] = self.project.evaluate(layout).travel_by_demand
        return self._costs[layout]

    def mean(self, layout: Layout) -> float:
        both = zip(self.costs(layout), self.project.demands.shares or [1.0], strict=True)
        return math.fsum(cost * share for cost, share in both)

    @cached_property
    def best(self) -> list[CostRange | None]:
        """The least possible cost of each demand; None where it has not been searched for."""
        project, run = self.project, self.project.valid_run
        allowed = [row.layout for row in self.rows if project.evaluate(row.layout).can_be_built]
        ranges: list[CostRange | None] = []
        for index, optimum in enumerate(self._optima):
            known = [] if project.each_demand[index].total else [CostRange(0.0, 0.0)]
            if optimum is not None:
                known.append(
                    CostRange(optimum.lower_bound or 0.0, cost_of(project, index, optimum))
                )
            if run is not None and len(run.least_costs) == len(self.names):
                least = run.least_costs[index]
                known.append(CostRange(least if run.least_is_proven else 0.0, least))
            found = [each.most for each in known] + [self.costs(each)[index] for each in allowed]
            ranges.append(
                CostRange(max(each.least for each in known), min(found)) if known else None
            )
        return ranges

    def excesses(self, layout: Layout) -> list[CostRange | None]:
        """The layout's excess in each demand, which is cost / least possible cost - 1."""
        return [
            best and _excess(cost, best)
            for cost, best in zip(self.costs(layout), self.best, strict=True)
        ]

    def regret(self, layout: Layout) -> CostRange | None:
        """The layout's largest excess in any demand. None until all are known."""
        known = [each for each in self.excesses(layout) if each is not None]
        return (
            CostRange(*map(max, zip(*known, strict=True)))
            if len(known) == len(self.names)
            else None
        )

    @property
    def headings(self) -> list[str]:
        return ["Layout", "Regret", "Mean", *self.names]

    def texts(self, row: LayoutRow) -> list[str]:
        """The cells of this row, one for each of the `headings`."""
        name, layout = row
        both = zip(self.costs(layout), map(excess_text, self.excesses(layout)), strict=True)
        cells = [f"{travel_text(cost)}{excess and f' ({excess})'}" for cost, excess in both]
        return [name, excess_text(self.regret(layout)), travel_text(self.mean(layout)), *cells]

    @property
    def best_texts(self) -> list[str]:
        """The cells of the row of the best possible costs."""
        return ["Best possible", "", "", *map(best_text, self.best)]

    def verdict(self) -> str:
        """What is known of the current layout; empty if nothing is."""
        layout = self.project.layout
        if (regret := self.regret(layout)) is None:
            return ""
        start = "Whichever of these comes true, this layout is"
        if not self.project.evaluate(layout).can_be_built:
            return "This layout breaks a rule or does not fit the track, unlike the best ones."
        if regret.is_exact:
            most = percent_text(regret.most, at_most=True)
            return f"{start} {f'at most {most} from ' if regret.most else ''}the best."
        both = zip(self.names, self.best, strict=True)
        open_ones = names_text([name for name, best in both if best and not best.is_exact])
        found = percent_text(regret.least, at_most=True)
        text = f"{start} at most {found} from the best layout found. The best for {open_ones} is "
        if regret.most == math.inf:
            return f"{text}not proven, so it may be further."
        return f"{text}not proven; by the bounds, {percent_text(regret.most, at_most=True)} holds."


def _excess(cost: float, best: CostRange) -> CostRange:
    def over(least: float) -> float:
        if abs(cost - least) <= SAME_COST * cost:
            return 0.0
        return cost / least - 1 if least else math.inf

    return CostRange(over(best.most), over(best.most if best.is_exact else best.least))


def excess_text(excess: CostRange | None) -> str:
    """An excess in words, such as "+2.1 %", "+2.1 % to 4.0 %" or "+2.1 % or more".

    Only a layout that breaks a rule can be below zero.
    """
    if excess is None:
        return ""
    if excess.least == excess.most == 0:
        return "best"
    is_exact = excess.least == excess.most or excess.is_exact
    least = ("−" if excess.least < 0 else "+") + percent_text(abs(excess.least), at_most=is_exact)
    if is_exact:
        return least
    if excess.most == math.inf:
        return f"{least} or more"
    most = percent_text(excess.most, at_most=True)
    return least if least == f"+{most}" else f"{least} to {most}"


def best_text(best: CostRange | None) -> str:
    """A least cost in words: "1,200" if proven, or else "1,150 to 1,200" or "at most 1,200"."""
    if best is None:
        return "–"
    if best.is_exact:
        return travel_text(best.most)
    if not best.least:
        return f"at most {travel_text(best.most)}"
    return f"{travel_text(best.least)} to {travel_text(best.most)}"
