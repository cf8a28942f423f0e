"""`dcflp solve`: find the best layout."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.input_options import InputFile, input_options, read_plant
from dcflp_gui.cli.layout_json import Json, result_json
from dcflp_gui.cli.layout_text import print_layout
from dcflp_gui.cli.option_groups import AsJson, headed, with_options
from dcflp_gui.cli.output_files import PROJECT_ENDING, ProjectOutput, check_output, project_output
from dcflp_gui.cli.runs import exit_without_layout, optimize, run_options
from dcflp_gui.cli.terminal import ProgressDisplay, stop_on_interrupt
from dcflp_gui.files.certificate_file import write_certificate
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.cells.search import cost_of_kinds, kind_text, with_kinds
from dcflp_gui.project.goals import value_text
from dcflp_gui.project.optimization import PRICING_SECONDS, RunSettings, price_rules
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_comparison import TWO_WAY_CAVEAT
from dcflp_gui.project.verdict import verdict
from solvers import InputError, Progress, Result, SolverError
from solvers.cells.kinds import KindCosts
from solvers.certificates.certify import check_certifiable
from solvers.model.track import TRACK_KINDS

# Of the time limit. The rest is for the plant with the kinds that were chosen.
CHOOSING_SHARE = 0.6

# Enough for the heuristics to settle, where the first search has used all the time.
SHORTEST_PRICING_SECONDS = 0.5


@dataclass(frozen=True)
class ProofOptions:
    certificate: Path | None
    checkpoint: Path | None
    scheduler: str | None

    def checked(self, run: RunSettings, file: Path, options: ImportOptions) -> RunSettings:
        """The run's settings with these, once it is known that their files can be written."""
        for flag, path in (("--certificate", self.certificate), ("--checkpoint", self.checkpoint)):
            if path is not None:
                if path.suffix.lower() == PROJECT_ENDING:
                    raise InputError(f"{flag} {path}: that ending is for projects; use another")
                check_output(path, file, options)
        certify = self.certificate is not None
        return replace(run, certify=certify, checkpoint=self.checkpoint, scheduler=self.scheduler)


@headed("Proof")
def proof_options(
    certificate: Annotated[
        Path | None,
        typer.Option(metavar="OUT", help="Write a proof for `verify`; gzipped if OUT ends in .gz."),
    ] = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the proof here as it goes, and go on from here."),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Share the proof with this Dask scheduler's workers."),
    ] = None,
) -> ProofOptions:
    """The option group."""
    return ProofOptions(certificate, checkpoint, scheduler)


def choose_cell_kinds(
    project: Project, run: RunSettings, stopped: Callable[[], bool]
) -> tuple[Project, KindCosts]:
    """The project with the best kinds, and what all kinds come to."""
    with ProgressDisplay() as display:

        def show(costs: KindCosts) -> None:
            standing = Progress(None, None, None, costs.seconds, costs.compiling)
            display.show_search(standing, run.time_limit, "comparing the kinds")

        own = replace(run, time_limit=CHOOSING_SHARE * run.time_limit)
        costs = cost_of_kinds(project, own, show, stopped)
    return with_kinds(project, costs, costs.best), costs


def kinds_json(project: Project, costs: KindCosts | None) -> Json:
    """By cell and kind, the travel and its status."""
    if costs is None:
        return {}
    kinds = {
        cell.name: {kind: {"cost": each.cost, "status": each.status} for kind, each in own.items()}
        for cell, own in zip(project.cells, costs.results, strict=True)
    }
    return {"kinds": kinds}


def print_kinds(project: Project, costs: KindCosts | None) -> None:
    """A row for each cell, and a column for each kind."""
    if costs is None:
        return
    rows = [
        (cell.name, *(kind_text(project, results[kind]) for kind in TRACK_KINDS))
        for cell, results in zip(project.cells, costs.results, strict=True)
    ]
    labels = [kind.label for kind in TRACK_KINDS.values()]
    terminal.answer()
    terminal.answer_table([("Cell", *labels), *rows], "<" + ">" * len(labels))
    terminal.answer(TWO_WAY_CAVEAT)


@with_options(output=project_output, run=run_options, proof=proof_options, options=input_options)
def solve(
    file: InputFile,
    *,
    run: RunSettings,
    choose_kinds: Annotated[
        bool, typer.Option("--choose-kinds", help="Give each cell its best kind of track.")
    ] = False,
    as_json: AsJson = False,
    output: ProjectOutput,
    proof: ProofOptions,
    options: ImportOptions,
) -> None:
    """Find the best layout. Ctrl-C stops, and prints the best so far."""
    run = proof.checked(run, file, options)
    project = read_plant(file, options)
    output.check(project, file)
    if run.certify:
        check_certifiable(project.problem(), run.method)
    with stop_on_interrupt() as stopped:
        kinds = None
        if choose_kinds:
            project, kinds = choose_cell_kinds(project, run, stopped)
            run = replace(run, time_limit=max(run.time_limit - kinds.seconds, 0.0))
        project, result = optimize(project, run, stopped)
        if as_json:
            terminal.answer_json(result_json(project, result) | kinds_json(project, kinds))
        exit_without_layout(project, result)
        if not as_json:
            print_layout(project, run_facts(project, result, verdict(project, project.layout).text))
            print_kinds(project, kinds)
        output.save(project, file)
        if proof.certificate is not None:
            _save_certificate(result, proof.certificate)
        if not as_json and not stopped():
            _print_price_of_rules(project, run, run.time_limit - result.seconds, stopped)


def _save_certificate(result: Result, path: Path) -> None:
    if result.certificate is None:
        raise SolverError("no certificate: the layout meets a rule only thanks to rounding")
    terminal.tell(write_certificate(result.certificate, path))


def _print_price_of_rules(
    project: Project, run: RunSettings, seconds_left: float, stopped: Callable[[], bool]
) -> None:
    """It takes a second search, which gets what the first has left of the time limit."""
    seconds = min(max(seconds_left, SHORTEST_PRICING_SECONDS), PRICING_SECONDS)
    with ProgressDisplay() as display:
        price = price_rules(
            project,
            seconds,
            threads=run.threads,
            progress=lambda progress: display.show_run(progress, seconds, "without the rules: "),
            stop=stopped,
        )
    if price is not None and not stopped():
        terminal.answer(f"\n{price.text(project)}")


def run_facts(project: Project, result: Result, standing: str) -> list[tuple[str, str]]:
    facts = [("Result", standing)]
    if result.lower_bound is not None and result.gap:
        facts.append(("Lower bound", value_text(project, result.lower_bound)))
    return [*facts, ("Method", f"{result.method}, {result.seconds:.2f} s")]
