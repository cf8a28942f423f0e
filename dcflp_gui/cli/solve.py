"""`dcflp solve`: find the best layout."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.cell_kinds import choose_cell_kinds, kinds_json, print_kinds
from dcflp_gui.cli.input_options import InputFile, input_options, read_plant
from dcflp_gui.cli.interrupts import stop_on_interrupt
from dcflp_gui.cli.layout_json import result_json
from dcflp_gui.cli.layout_text import print_layout
from dcflp_gui.cli.optimizing import exit_without_layout, optimize, run_options
from dcflp_gui.cli.option_groups import AsJson, with_options
from dcflp_gui.cli.output_files import ProjectOutput, project_output
from dcflp_gui.cli.progress_display import ProgressDisplay
from dcflp_gui.cli.proof_options import ProofOptions, proof_options
from dcflp_gui.files.certificate_file import write_certificate
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.goals import value_text
from dcflp_gui.project.outcome import verdict
from dcflp_gui.project.project import Project
from dcflp_gui.project.rule_price import PRICING_SECONDS, price_rules
from dcflp_gui.project.running import RunSettings
from solvers import Result, SolverError
from solvers.certificates.certify import check_certifiable

# Enough for the heuristics to settle, where the first search has used all the time.
SHORTEST_PRICING_SECONDS = 0.5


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
