"""`dcflp demands`: the layouts against the demands."""

import math

from dcflp_gui.cli import terminal
from dcflp_gui.cli.input_options import InputFile, input_options, read_plant
from dcflp_gui.cli.layout_json import Json
from dcflp_gui.cli.option_groups import AsJson, with_options
from dcflp_gui.cli.output_files import ProjectOutput, project_output
from dcflp_gui.cli.runs import exit_without_layout, run_options
from dcflp_gui.cli.terminal import ProgressDisplay, stop_on_interrupt
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.demand_table import EXPLANATION, CostRange, DemandTable, with_optima
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.project import Project
from solvers import InputError, Progress


@with_options(output=project_output, run=run_options, options=input_options)
def demands(
    file: InputFile,
    *,
    run: RunSettings,
    as_json: AsJson = False,
    output: ProjectOutput,
    options: ImportOptions,
) -> None:
    """Give each layout's cost in each demand, and how far that is from the best possible."""
    project = read_plant(file, options)
    output.check(project, file)
    if not project.demands:
        raise InputError(f"{file} has one demand: give more with --demands-by, --demand or --scale")
    with stop_on_interrupt() as stopped, ProgressDisplay() as display:

        def show(so_far: Project, standing: Progress) -> None:
            if standing.compiling:
                display.tell_of_compiling()
            else:
                done = f"{len(so_far.optima)} of {len(project.demands)} demands"
                display.show(standing.seconds / (run.time_limit or 1.0), f"Searching: {done}")

        searched, failure = with_optima(project, run, show, stopped)
    if failure is not None and not searched.optima:
        exit_without_layout(project, failure)
    table = DemandTable(searched)
    if as_json:
        terminal.answer_json(_json(table))
    else:
        rows = [table.headings, table.best_texts]
        rows += map(table.texts, table.rows + table.best_rows)
        terminal.answer_table(rows, "<" + ">" * (len(table.headings) - 1))
        terminal.answer(f"\n{table.verdict()} {EXPLANATION}".replace("\n ", "\n"))
    output.save(searched, file)


def _json(table: DemandTable) -> Json:
    project, names = table.project, table.project.names
    return {
        "demands": [
            {
                "name": name,
                "weight": share,
                "best_cost": best and best.most,
                "lower_bound": best and best.least,
            }
            for name, share, best in zip(
                table.names, project.demands.shares, table.best, strict=True
            )
        ],
        "layouts": [
            {
                "name": name,
                "order": [names[machine] for machine in layout.order],
                "positions": layout.positions_in_order.tolist(),
                "cost": table.mean(layout),
                "costs": dict(zip(table.names, table.costs(layout), strict=True)),
                **_regret_json(table.regret(layout)),
            }
            for name, layout in table.rows + table.best_rows
        ],
    }


def _regret_json(regret: CostRange | None) -> Json:
    most = regret.most if regret and math.isfinite(regret.most) else None
    return {"regret": regret and regret.least, "regret_at_most": most}
