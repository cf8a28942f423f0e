"""`dcflp solve` finds the best layout, and `dcflp verify` checks its certificate."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, ClassVar

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.answers import Json, print_layout, result_json, run_facts
from dcflp_gui.cli.option_groups import AsJson
from dcflp_gui.cli.plant_files import PlantInput, ProjectOutput, check_output
from dcflp_gui.cli.runs import SearchOptions, exit_without_layout, optimize
from dcflp_gui.files.certificate_file import relevance, write_certificate
from dcflp_gui.files.flags import HelpSection, Option
from dcflp_gui.files.project_file import is_project_file, read_project
from dcflp_gui.project.cells.search import cost_of_kinds, kind_text, with_kinds
from dcflp_gui.project.optimization import PRICING_SECONDS, RunSettings, price_rules
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_comparison import TWO_WAY_CAVEAT
from dcflp_gui.project.wording import counted
from dcflp_gui.system.exits import Exit
from solvers import InputError, Result, SolverError
from solvers import verify as check_certificate
from solvers.certificates.certify import check_certifiable
from solvers.grouping.kinds import KindCosts
from solvers.model.track import TRACK_KINDS

# The share of the time limit for choosing the cells' kinds. The rest is for the layout.
CHOOSING_SHARE = 0.6

# Enough for the heuristics to settle, where the first search has used all the time.
SHORTEST_PRICING_SECONDS = 0.5


@dataclass(frozen=True)
class ProofOptions:
    """Where a proof is written, saved as it goes, and computed."""

    section: ClassVar = HelpSection.PROOF

    certificate: Annotated[
        Path | None, Option("Write a proof for `verify`; gzipped if OUT ends in .gz.", "OUT")
    ] = None
    checkpoint: Annotated[
        Path | None, Option("Save the proof here as it goes, and go on from here.", "FILE")
    ] = None
    scheduler: Annotated[
        str | None, Option("Share the proof with this Dask scheduler's workers.", "ADDRESS")
    ] = None

    def added_to(self, run: RunSettings, source: PlantInput) -> RunSettings:
        """Check that the proof's files can be written, and add them to the run's settings."""
        for flag, path in (("--certificate", self.certificate), ("--checkpoint", self.checkpoint)):
            if path is not None:
                if is_project_file(path):
                    raise InputError(f"{flag} {path}: that ending is for projects; use another")
                check_output(path, source.file, source.options)
        certify = self.certificate is not None
        return replace(run, certify=certify, checkpoint=self.checkpoint, scheduler=self.scheduler)


def _choose_kinds(
    project: Project, run: RunSettings, work: terminal.StoppableWork
) -> tuple[Project, KindCosts]:
    """Give each cell its best kind of track. Also returns what each kind would cost."""
    show = partial(work.show_search, time_limit=run.time_limit, text="comparing the kinds")
    share = replace(run, time_limit=CHOOSING_SHARE * run.time_limit)
    costs = cost_of_kinds(project, share, show, work.stopped)
    return with_kinds(project, costs, costs.best), costs


def _kinds_json(project: Project, costs: KindCosts) -> Json:
    """The travel of each cell on each kind of track, and whether it is proven."""
    return {
        cell.name: {kind: {"cost": each.cost, "status": each.status} for kind, each in own.items()}
        for cell, own in zip(project.cells, costs.results, strict=True)
    }


def _print_kinds(project: Project, costs: KindCosts) -> None:
    """Print a table with a row for each cell and a column for each kind of track."""
    rows = [
        (cell.name, *(kind_text(project, results[kind]) for kind in TRACK_KINDS))
        for cell, results in zip(project.cells, costs.results, strict=True)
    ]
    labels = [kind.label for kind in TRACK_KINDS.values()]
    terminal.answer()
    terminal.answer_table([("Cell", *labels), *rows], "<" + ">" * len(labels))
    terminal.answer(TWO_WAY_CAVEAT)


def solve(
    source: PlantInput,
    *,
    run: SearchOptions,
    choose_kinds: Annotated[bool, Option("Give each cell its best kind of track.")] = False,
    as_json: AsJson = False,
    output: ProjectOutput,
    proof: ProofOptions,
) -> None:
    """Find the best layout. Ctrl-C stops, and prints the best so far."""
    run = proof.added_to(run, source)
    project = source.read(output)
    if run.certify:
        check_certifiable(project.problem(), run.method)
    with terminal.StoppableWork() as work:
        kinds = None
        if choose_kinds:
            project, kinds = _choose_kinds(project, run, work)
            run = replace(run, time_limit=max(run.time_limit - kinds.seconds, 0.0))
        project, result = optimize(project, run, work)
        if as_json:
            of_kinds = {} if kinds is None else {"kinds": _kinds_json(project, kinds)}
            terminal.answer_json(result_json(project, result) | of_kinds)
        exit_without_layout(project, result)
        if not as_json:
            print_layout(project, run_facts(project, result))
            if kinds is not None:
                _print_kinds(project, kinds)
        output.save(project, source.file)
        if proof.certificate is not None:
            _save_certificate(result, proof.certificate)
        if not as_json and not work.stopped():
            _print_price_of_rules(project, run, run.time_limit - result.seconds, work)


def _save_certificate(result: Result, path: Path) -> None:
    if result.certificate is None:
        raise SolverError("no certificate: the layout meets a rule only thanks to rounding")
    terminal.tell(write_certificate(result.certificate, path))


def _print_price_of_rules(
    project: Project, run: RunSettings, seconds_left: float, work: terminal.StoppableWork
) -> None:
    """Search again without the rules, in the time that is left, and say what they cost."""
    seconds = min(max(seconds_left, SHORTEST_PRICING_SECONDS), PRICING_SECONDS)
    # Its value and gap would pass for those of the layout that has just been printed.
    show = partial(work.show_search, time_limit=seconds, text="finding out what the rules cost")
    price = price_rules(project, seconds, threads=run.threads, progress=show, stop=work.stopped)
    if price is not None and not work.stopped():
        terminal.answer(f"\n{price.text(project)}")


def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="From solve --certificate.")],
    project: Annotated[
        Path | None, Option("Also check that it is about this project's plant.", "FILE")
    ] = None,
) -> None:
    """Check a certificate exactly. Exit status 0 only if it proves its layout optimal."""
    plant = None if project is None else read_project(project)
    with terminal.ProgressDisplay() as display:
        verdict = check_certificate(file, progress=display.shares("checking"))
    if verdict.is_refused:
        raise InputError(f"{file}: {verdict.text}")
    if plant is None:
        terminal.answer(verdict.text)
        terminal.tell(
            f"This is about the lengths, flows and rules of the "
            f"{counted(len(verdict.order), 'machine')} in {file.name}. To check that they are "
            "those of your plant, name its project with --project."
        )
    else:
        found = relevance(verdict, plant)
        if not found.is_same_plant:
            raise InputError(f"{file}: {found.text}")
        terminal.answer(found.text)
    if not verdict.is_optimal:
        raise typer.Exit(Exit.BAD_INPUT)
