"""The loop designer: its document, files, reports, window and command line.

The functions here are the public interface. Submodules are internal and may change.
"""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dcflp_gui.project.demand_table import DemandTable
    from dcflp_gui.project.project import Project
    from dcflp_gui.project.records import Simulation
    from dcflp_gui.project.shortcuts import Suggestion
    from dcflp_gui.project.uncertainty import SavingDraws
    from dcflp_gui.study.catalogue import Entry
    from solvers import LayoutPlan, Result

__all__ = [
    "catalogue",
    "compare_demands",
    "export",
    "generate",
    "load",
    "plan",
    "simulate",
    "suggest",
    "uncertainty",
]


def load(path: str | os.PathLike[str], **options: Any) -> "Project":
    """Read a project or any importable file. The result has `names` and `problem()`.

    The options are the command line's flags with underscores, such as ``machines="list.csv"`` or
    ``variant_seed=2``. Bad input raises a `ValueError`, and notices arrive as warnings.
    """
    # Imported here so that starting the program does not wait for NumPy.
    from dcflp_gui.importing.loading import read_input
    from dcflp_gui.overrides import options_from_keywords

    loaded = read_input(Path(path), options_from_keywords(**options))
    for notice in loaded.notices:
        warnings.warn(notice, stacklevel=2)
    return loaded.project


def export(
    project: "Project",
    path: str | os.PathLike[str],
    *,
    optimize: bool = False,
    paper: str | None = None,
    **search: Any,
) -> None:
    """Write a report, a table, a drawing or a model. The ending of `path` chooses which.

    With `optimize`, the project is solved first, with the `search` options of ``dcflp export`` such
    as ``time_limit=10``. The report's author, comment and sections are options of `load`.
    """
    from dcflp_gui.project import optimization
    from dcflp_gui.reports import formats
    from solvers import InputError

    settings = optimization.RunSettings(**search)
    options = formats.ExportOptions(None if paper is None else formats.Paper(paper.lower()))
    if formats.format_of(Path(path)).paints:
        from dcflp_gui.reports.pictures import ensure_application

        ensure_application()
    if optimize:
        project = optimization.with_hand_layout_kept(project)
        result = optimization.solve_project(project, settings)
        if result.order is None:
            raise InputError(optimization.no_layout_text(project, result))
        project = optimization.record_run(project, result, settings)
    for notice in formats.export(project, Path(path), options):
        warnings.warn(notice, stacklevel=2)


def generate(kind: str, size: int, seed: int = 1) -> "Project":
    """Make up a project of `size` machines. The same arguments always give the same one.

    The kinds are ``plant``, ``one-way``, ``random``, ``equal-lengths`` and ``balanced``.
    """
    from dcflp_gui.study import generator

    return generator.generate(kind, size, seed)


def simulate(project: "Project", *, curve: bool = False, **options: Any) -> "Simulation":
    """Simulate the vehicles on the project's layout. The result's `fleet` has the answer.

    The options are those of ``dcflp simulate`` with underscores, such as ``vehicles=3``, and the
    functions `progress` and `stop`. Speed and handling times are options of `load`.
    """
    from dcflp_gui.project.simulation import with_settings
    from dcflp_gui.simulation import sizing

    progress, stop = options.pop("progress", None), options.pop("stop", None)
    project = with_settings(project, **options)
    return sizing.simulate(project, curve=curve, progress=progress, stop=stop)


def compare_demands(
    project: "Project", time_limit: float = 30.0, seed: int = 0, threads: int | None = None
) -> "DemandTable":
    """Find each demand's best layout, and set the project's layouts against the demands."""
    from dcflp_gui.project.demand_table import DemandTable, with_optima
    from dcflp_gui.project.optimization import RunSettings

    settings = RunSettings(time_limit=time_limit, seed=seed, threads=threads)
    return DemandTable(with_optima(project, settings)[0])


def uncertainty(
    project: "Project",
    result: "Result | None" = None,
    *,
    draws: int | None = None,
    seed: int | None = None,
) -> "SavingDraws":
    """How sure the saving of the project's layout is, or that of a result of `solve`.

    How far quantities may be off is the option `off_by` of `load`; 20 % if the project has none.
    """
    from dcflp_gui.project.uncertainty import draw_savings, with_draws

    if result is not None:
        project = project.with_layout(
            project.placement.layout(result.order or (), result.positions, result.sides)
        )
    return draw_savings(with_draws(project, draws, seed))


def plan(project: "Project", *arguments: Any, **options: Any) -> "LayoutPlan":
    """A layout for each demand, taken as periods. The arguments are those of `solvers.solve_plan`.

    The price, horizon, move costs, baseline and limits are options of `load`.
    """
    from dcflp_gui.project.plans import plan_problem
    from solvers import solve_plan

    return solve_plan(plan_problem(project), *arguments, **options)


def suggest(project: "Project", length: float | None = None) -> list["Suggestion"]:
    """Where a new shortcut would save most in the project's layout, from the best one down.

    Each has its `shortcut` and its `saving` of loaded travel. The `length` is for a loop that is
    not drawn on a floor.
    """
    from dcflp_gui.project.shortcuts import suggested_shortcuts

    return suggested_shortcuts(project, length)


def catalogue() -> tuple["Entry", ...]:
    """The public benchmark instances in both variants, with published figures and our best."""
    from dcflp_gui.study import catalogue as library

    return library.catalogue()
