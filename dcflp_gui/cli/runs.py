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
    record_run,
    solve_project,
    with_hand_layout_kept,
)
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import NO_FIT
from dcflp_gui.system.exits import Exit
from solvers import METHODS, InputError, Result, Status
from solvers.conflicts import lack_of_room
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
    unmet = unmet_limit_text(project, result)
    if result.status == Status.INFEASIBLE:
        if not (result.conflict or unmet):
            raise InputError(NO_FIT)
        terminal.tell(unmet or _conflict_text(project, result))
        raise typer.Exit(Exit.INFEASIBLE)
    if unmet:
        terminal.tell(f"{unmet} There may still be one: try a longer --time-limit.")
        raise typer.Exit(Exit.UNKNOWN)
    if result.status == Status.UNKNOWN:
        terminal.tell(
            "The run ended before it found a layout that obeys the rules, or proved that there is "
            "none. Try a longer --time-limit, or fewer rules."
        )
        raise typer.Exit(Exit.UNKNOWN)


def _conflict_text(project: Project, result: Result) -> str:
    rules = project.problem().rules
    lines = [
        f"  {rules[index].kind}: {project.rule_text(rules[index])}" for index in result.conflict
    ]
    lack = lack_of_room(project.problem(), result.conflict, project.naming)
    cause = [f"The cause: {lack}."] if lack else []
    if len(lines) == 1:
        return "\n".join(["No layout obeys this rule:", *lines, *cause])
    if result.conflict_is_minimal:
        advice = "Without any one of them, the others can be met."
    else:
        advice = "Fewer of them may already conflict: a longer --time-limit narrows them down."
    return "\n".join(["No layout obeys these rules together:", *lines, *cause, advice])
