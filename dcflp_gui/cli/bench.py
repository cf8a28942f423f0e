"""`dcflp bench` runs a computational study, and `dcflp generate` makes an instance for one."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.plant_files import OUTPUT_FLAGS, Force, ProjectOutput
from dcflp_gui.cli.runs import RELAXATION
from dcflp_gui.files.flags import Option
from dcflp_gui.files.options import LARGEST_VARIANT_SEED
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.wording import names_text
from dcflp_gui.study import generator
from dcflp_gui.study.catalogue import VARIANT_SEED
from dcflp_gui.study.instances import (
    GROUPS,
    HALLS,
    THESIS_VARIANTS,
    VARIANTS,
    Folder,
    Instance,
    Selection,
)
from dcflp_gui.study.results import (
    ERROR,
    INVALID,
    Setup,
    StudyRow,
    prepare_for_rows,
    read_rows,
    write_rows,
)
from dcflp_gui.study.study import Study
from dcflp_gui.study.tables import TextTable, catalogue_table, summary_tables
from dcflp_gui.study.thesis_tables import instance_tables
from dcflp_gui.study.workers import ClusterWorkers, LocalWorkers, Task, Workers
from dcflp_gui.system.exits import Exit
from dcflp_gui.system.packages import SetupError
from dcflp_gui.system.qt import require_qt
from solvers import METHODS, InputError
from solvers.methods import RELAXATIONS
from solvers.model.problem import MAX_MACHINES, is_packed_loop
from solvers.solve import check_settings

DEFAULT_METHODS = ("tabu", "vns", "auto")
DEFAULT_SECONDS = 30.0
# These leave most of the promised minute for a first compile.
QUICK_SECONDS = 1.0
QUICK_SIZES = "-30"
MOST_SEEDS = 10_000

Words = list[str] | None

# Beyond this, the time limit stands for "none".
LONGEST_ESTIMATE = timedelta(days=3650)


def _list_option(name: str, text: str) -> Option:
    return Option(text, "LIST", spellings=(f"--{name}s", f"--{name}"))


@dataclass(frozen=True)
class StudyOptions:
    """What a study runs. A list is separated by commas, and its flag may be repeated."""

    quick: Annotated[bool, Option("Up to 30 machines, 1 s a run: ends within a minute.")] = False
    instances: Annotated[
        Words,
        _list_option(
            "instance",
            f"Names, patterns such as 'AKV-*', or groups: {', '.join(GROUPS)}. With no FOLDER, "
            "halls, KIND or KIND-SIZE.  [default: thesis]",
        ),
    ] = None
    sizes: Annotated[str | None, Option("Only so many machines: 49-80, -36 or 40-.", "A-B")] = None
    variants: Annotated[
        Words, _list_option("variant", f"Of {', '.join(VARIANTS)}.  [default: one-way,random]")
    ] = None
    variant_seeds: Annotated[
        Words, _list_option("variant-seed", "Seeds of the coins or the generator.  [default: 1]")
    ] = None
    methods: Annotated[
        Words,
        _list_option("method", f"Of {', '.join(METHODS)}.  [default: {','.join(DEFAULT_METHODS)}]"),
    ] = None
    seeds: Annotated[Words, _list_option("seed", "Such as 0,1 or 0-9.  [default: 0]")] = None
    time_limit: Annotated[
        float | None, Option(f"Seconds a run.  [default: {DEFAULT_SECONDS:g}]", "S")
    ] = None
    threads: Annotated[int, Option("Cores for each run.", "N")] = 1
    relaxation: Annotated[str, RELAXATION] = RunSettings.relaxation
    shuffle: Annotated[bool, typer.Option(help="Hide the order of the file from the method.")] = (
        True
    )

    def choice(self, default_group: str) -> Selection:
        """The instances that are asked for. A variant outside the thesis takes all that have it."""
        variants = _among("--variants", _words(self.variants), VARIANTS)
        return Selection(
            _words(self.instances)
            or [default_group if set(variants) <= set(THESIS_VARIANTS) else "all"],
            _sizes(self.sizes or (QUICK_SIZES if self.quick and not self.instances else "-")),
            variants,
            _seeds("--variant-seeds", self.variant_seeds) or [VARIANT_SEED],
        )

    def tasks(self, instances: Iterable[Instance]) -> list[Task]:
        """The runs of the study. By default, the loop's heuristics leave out the other tracks."""
        methods = _among("--methods", _words(self.methods), METHODS)
        seeds = _seeds("--seeds", self.seeds) or [0]
        usual_seconds = QUICK_SECONDS if self.quick else DEFAULT_SECONDS
        seconds = usual_seconds if self.time_limit is None else self.time_limit
        check_settings(seconds, 0, self.threads)
        _among("--relaxation", [self.relaxation], RELAXATIONS)
        setups = [
            Setup(
                method,
                self.relaxation if METHODS[method].takes_relaxation else "",
                seconds,
                self.threads,
                self.shuffle,
            )
            for method in methods or DEFAULT_METHODS
        ]
        return [
            Task(one, setup, seed)
            for one in instances
            for setup in setups
            if methods or is_packed_loop(one.problem) or not setup.is_heuristic
            for seed in seeds
        ]


def _words(given: Words) -> list[str]:
    return list(dict.fromkeys(",".join(given or ()).replace(",", " ").split()))


def _among(flag: str, words: Sequence[str], choices: Collection[str]) -> Sequence[str]:
    for word in words:
        if word not in choices:
            raise InputError(f"{flag} has '{word}': it must be one of {', '.join(choices)}")
    return words


def _seeds(flag: str, given: Words) -> list[int]:
    seeds: list[int] = []
    for word in _words(given):
        found = re.fullmatch(r"(\d{1,10})(?:-(\d{1,10}))?", word)
        span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
        if not span or span[-1] > LARGEST_VARIANT_SEED or len(span) > MOST_SEEDS:
            raise InputError(
                f"{flag} has '{word}': give whole numbers from 0 to {LARGEST_VARIANT_SEED}, or a "
                f"range such as 0-9 of at most {MOST_SEEDS:,}"
            )
        seeds += span
    return list(dict.fromkeys(seeds))


def _sizes(text: str) -> range:
    found = re.fullmatch(r"(\d{0,9})(-?)(\d{0,9})", text.strip())
    if not found:
        raise InputError(f"--sizes is '{text}': give a number of machines or a range such as 49-80")
    first, dash, last = found.groups()
    return range(int(first or 1), int((last if dash else first) or MAX_MACHINES) + 1)


def bench(
    context: typer.Context,
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="[FOLDER]", help="The instance files. Without it: generated ones."),
    ] = None,
    *,
    output: Annotated[
        Path, Option("The results file to add to.", "CSV", spellings=OUTPUT_FLAGS)
    ] = Path("results.csv"),
    options: StudyOptions,
    jobs: Annotated[int, Option("Runs at once.", "N", spellings=("--jobs", "-j"))] = 1,
    scheduler: Annotated[str | None, Option("Run on this Dask cluster.", "ADDRESS")] = None,
    retry: Annotated[bool, Option("Repeat the runs that broke down.")] = False,
    tables_only: Annotated[bool, Option("Run nothing; report on the results file.")] = False,
    markdown: Annotated[bool, Option("Print tables as Markdown.")] = False,
    plots: Annotated[bool, typer.Option(help="Draw two PNG files beside the results.")] = True,
    list_catalogue: Annotated[
        bool, Option("Print the catalogue of instances, and exit.", spellings=("--list",))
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
    if folder is None and options.choice("all").has_only_halls:
        folder = HALLS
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
    with terminal.StoppableWork() as work:

        def report(rows: list[StudyRow]) -> None:
            nonlocal done
            done += len(rows)
            for row in rows:
                if row.failed:
                    terminal.tell(f"Failed: {row.key}: {row.error}")
            left = _time_text(study.seconds_left(tasks, workers.slots))
            estimate = f"about {left} left" if workers.slots else "waiting for a worker"
            work.show(done / len(tasks), f"{done} of {len(tasks)} runs, {estimate}")

        study.run(tasks, workers, report, work.stopped, work.tell_of_compiling)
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
    from dcflp_gui.reports.study_plots import draw_plots

    for path in draw_plots(list(study.rows.values()), study.best_known, study.path):
        terminal.tell(f"Drew {path}")


def _time_text(seconds: float) -> str:
    if seconds > LONGEST_ESTIMATE.total_seconds():
        return "an unknown time"
    return str(timedelta(seconds=math.ceil(seconds)))


def _print_tables(tables: Iterable[TextTable], markdown: bool) -> None:
    for table in tables:
        if markdown:
            terminal.answer(table.markdown())
        else:
            terminal.answer(f"{table.title}\n{table.note}\n")
            terminal.answer_table([*table.headings, *table.body], table.alignment)
        terminal.answer()


def generate(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"{', '.join(generator.KINDS)}.")],
    size: Annotated[int, typer.Argument(metavar="SIZE", help="The number of machines.")],
    *,
    seed: Annotated[int, Option("Another seed, another instance.", "N")] = 1,
    output: Annotated[Path, Option("Where to save it.", "PROJECT", spellings=OUTPUT_FLAGS)],
    force: Force = False,
) -> None:
    """Make up an instance. The same kind, size and seed always give the same one."""
    ProjectOutput(output, force).save(generator.generate(kind, size, seed), None)
