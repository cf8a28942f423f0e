"""Optimizing for a command: the search's options, its progress, and a run that finds no layout."""

import warnings
from functools import partial
from typing import Annotated

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.option_groups import OptionGroup, fields_as_options
from dcflp_gui.files.flags import HelpSection, Option
from dcflp_gui.project.goals import unmet_limit_text
from dcflp_gui.project.optimization import (
    RunSettings,
    kept_text,
    no_layout_text,
    record_run,
    solve_project,
    with_hand_layout_kept,
)
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import NO_FIT
from dcflp_gui.system.exits import Exit
from solvers import METHODS, InputError, Result, Status
from solvers.methods import RELAXATIONS

RELAXATION = Option(f"For the sdp methods: {' or '.join(RELAXATIONS)}.", "R")
_OPTIONS = fields_as_options(
    RunSettings,
    HelpSection.SEARCH,
    method=Option(f"One of {', '.join(METHODS)}.", "M"),
    time_limit=Option("Seconds, counted once the solver is compiled.", "S"),
    seed=Option("Seeds the random choices.", "N"),
    threads=Option("Cores to use.  [default: all]", "N"),
    relaxation=RELAXATION,
)
SearchOptions = Annotated[RunSettings, OptionGroup(RunSettings, _OPTIONS)]
SolveFirst = Annotated[bool, Option("Solve first.")]


def keep_hand_layout(project: Project) -> Project:
    """Before a search, keep a layout that was made by hand, and say so."""
    if (kept := with_hand_layout_kept(project)) is not project:
        terminal.tell(f"Note: {kept_text(kept)}")
    return kept


def optimize(
    project: Project, settings: RunSettings, work: terminal.StoppableWork
) -> tuple[Project, Result]:
    """Solve from the current layout. Returns the project with the outcome in it, and the result."""
    project = keep_hand_layout(project)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: terminal.tell(f"Warning: {message}")
        show = partial(work.show_run, time_limit=settings.time_limit)
        result = solve_project(project, settings, show, work.stopped)
    if work.stopped() and result.order is not None:
        terminal.tell("Stopped. This is the best layout so far.")
    if settings.checkpoint is not None and result.status in (Status.FEASIBLE, Status.UNKNOWN):
        terminal.tell(f"The same command goes on from {settings.checkpoint}.")
    return record_run(project, result, settings), result


def solved(project: Project, settings: RunSettings) -> Project:
    """The project with its best layout, for a command that then goes on to something else."""
    with terminal.StoppableWork() as work:
        project, result = optimize(project, settings, work)
    exit_without_layout(project, result)
    return project


def exit_without_layout(project: Project, result: Result) -> None:
    """If the run found no layout, say why and end the command with that status."""
    if result.order is not None:
        return
    cause = no_layout_text(project, result)
    if result.status is not Status.INFEASIBLE:
        terminal.tell(f"{cause} Try a longer --time-limit.")
        raise typer.Exit(Exit.UNKNOWN)
    if not (result.conflict or unmet_limit_text(project, result)):
        raise InputError(NO_FIT)
    terminal.tell(cause)
    if result.conflict[1:] and not result.conflict_is_minimal:
        terminal.tell(
            "Fewer of them may already conflict: a longer --time-limit narrows them down."
        )
    raise typer.Exit(Exit.INFEASIBLE)
