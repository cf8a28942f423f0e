"""`dcflp bench`: run a computational study, and print its tables."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.interrupts import stop_on_interrupt
from dcflp_gui.cli.option_groups import with_options
from dcflp_gui.cli.progress_display import ProgressDisplay
from dcflp_gui.cli.study_options import StudyOptions
from dcflp_gui.project.wording import names_text
from dcflp_gui.study.cluster import ClusterWorkers
from dcflp_gui.study.instances import Folder, Instance
from dcflp_gui.study.results_file import prepare_for_rows, read_rows, write_rows
from dcflp_gui.study.rows import ERROR, INVALID, Row
from dcflp_gui.study.running import Study
from dcflp_gui.study.summaries import catalogue_table, summary_tables
from dcflp_gui.study.table import Table
from dcflp_gui.study.task import Task
from dcflp_gui.study.thesis_tables import instance_tables
from dcflp_gui.study.variants import VARIANTS
from dcflp_gui.study.workers import LocalWorkers, Workers
from dcflp_gui.system.exits import Exit
from dcflp_gui.system.packages import SetupError
from dcflp_gui.system.qt import require_qt
from solvers import InputError

# Beyond this, the time limit stands for "none".
LONGEST_ESTIMATE = timedelta(days=3650)


@with_options(options=StudyOptions)
def bench(
    context: typer.Context,
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="[FOLDER]", help="The instance files. Without it: generated ones."),
    ] = None,
    *,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="CSV", help="The results file to add to.")
    ] = Path("results.csv"),
    options: StudyOptions,
    jobs: Annotated[int, typer.Option("--jobs", "-j", metavar="N", help="Runs at once.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    retry: Annotated[
        bool, typer.Option("--retry", help="Repeat the runs that broke down.")
    ] = False,
    tables_only: Annotated[
        bool, typer.Option("--tables-only", help="Run nothing; report on the results file.")
    ] = False,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print tables as Markdown.")] = False,
    plots: Annotated[bool, typer.Option(help="Draw two PNG files beside the results.")] = True,
    list_catalogue: Annotated[
        bool, typer.Option("--list", help="Print the catalogue of instances, and exit.")
    ] = False,
) -> None:
    """Run a study on benchmark instances. The same command resumes it."""
    if list_catalogue:
        choice = options.choice("all")
        entries = replace(choice, variants=choice.variants or list(VARIANTS)).entries()
        _print_tables([catalogue_table(entries)], markdown)
        return
    if jobs < 1:
        raise InputError(f"--jobs is {jobs}: it must be 1 or more")
    if scheduler is not None and jobs > 1:
        raise InputError("--jobs is for this computer; with --scheduler, the cluster decides")
    instances = _instances(folder, options)
    tasks = [] if tables_only else options.tasks(instances)
    rows = read_rows(output) if tables_only else prepare_for_rows(output)
    planned = {task.key for task in tasks}
    if retry and tasks:
        rows = [row for row in rows if not (row.status == ERROR and row.key in planned)]
        write_rows(rows, output)
    study = Study(output, rows, instances)
    if tasks:
        _run(study, tasks, LocalWorkers(jobs) if scheduler is None else ClusterWorkers(scheduler))

    rows = list(study.rows.values())
    _print_tables(instance_tables(rows, study.best_known), markdown)
    _print_tables(summary_tables(rows, study.best_known), markdown)
    if plots and rows:
        _draw_plots(study, context.obj.may_install)
    # A wrong answer spoils the whole file; a breakdown only the call that asked for that run.
    failures = [r for r in rows if r.status == INVALID or (r.failed and r.key in planned)]
    if failures:
        terminal.tell(f"Error: {len(failures)} of the runs in {output} failed:")
        terminal.tell("\n".join(f"  {row.key}: {row.error}" for row in failures))
        raise typer.Exit(Exit.FAILURE)


def _instances(folder: Path | None, options: StudyOptions) -> list[Instance]:
    if folder is None:
        if options.variants:
            raise InputError(
                "--variants is for the instances of a FOLDER; choose generated ones by their "
                "kind, as in --instances one-way"
            )
        return options.choice("all").generated()
    instances, missing = options.choice("thesis").from_folder(Folder(folder))
    if missing:
        terminal.tell(f"Left out, since {folder} has no file of them: {names_text(missing)}.")
    return instances


def _run(study: Study, tasks: Sequence[Task], workers: Workers) -> None:
    done = len(tasks) - len(study.unfinished(tasks))
    terminal.tell(f"{len(tasks)} runs" + (f", of which {study.path} has {done}." if done else "."))
    if done == len(tasks):
        return
    with stop_on_interrupt() as stopped, ProgressDisplay() as display:

        def report(rows: list[Row]) -> None:
            nonlocal done
            done += len(rows)
            for row in rows:
                if row.failed:
                    terminal.tell(f"Failed: {row.key}: {row.error}")
            left = _time_text(study.seconds_left(tasks, workers.slots))
            outlook = f"about {left} left" if workers.slots else "waiting for a worker"
            display.show(done / len(tasks), f"{done} of {len(tasks)} runs, {outlook}")

        study.run(tasks, workers, report, stopped, display.tell_of_compiling)
    if done < len(tasks):
        terminal.tell(f"Stopped after {done} of {len(tasks)} runs. The same command resumes.")
        raise typer.Exit(Exit.INTERRUPTED)
    terminal.tell(f"Saved {study.path}")


def _draw_plots(study: Study, may_install: bool) -> None:
    try:
        require_qt(window=False, may_install=may_install)
    except SetupError as error:
        terminal.tell(f"There are no plots: {error}")
        return
    from dcflp_gui.study.plots import draw_plots

    for path in draw_plots(list(study.rows.values()), study.best_known, study.path):
        terminal.tell(f"Drew {path}")


def _time_text(seconds: float) -> str:
    if seconds > LONGEST_ESTIMATE.total_seconds():
        return "an unknown time"
    return str(timedelta(seconds=math.ceil(seconds)))


def _print_tables(tables: Iterable[Table], markdown: bool) -> None:
    for table in tables:
        if markdown:
            terminal.answer(table.markdown())
        else:
            terminal.answer(f"{table.title}\n{table.note}\n")
            terminal.answer_table([*table.headings, *table.body], table.alignment)
        terminal.answer()
