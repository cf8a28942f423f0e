"""`dcflp demands`: the layouts against the demands."""

import math

from dcflp_gui.cli import terminal
from dcflp_gui.cli.answers import Json
from dcflp_gui.cli.option_groups import AsJson
from dcflp_gui.cli.plant_files import PlantInput, ProjectOutput
from dcflp_gui.cli.runs import SearchOptions, exit_without_layout
from dcflp_gui.project.demand_table import EXPLANATION, CostRange, DemandTable, with_optima
from dcflp_gui.project.project import Project
from solvers import InputError, Progress


def demands(
    source: PlantInput,
    *,
    run: SearchOptions,
    as_json: AsJson = False,
    output: ProjectOutput,
) -> None:
    """Give each layout's cost in each demand, and how far that is from the best possible."""
    project = source.read(output)
    if not project.demands:
        raise InputError(
            f"{source.file} has one demand: give more with --demands-by, --demand or --scale"
        )
    with terminal.StoppableWork() as work:

        def show(so_far: Project, standing: Progress) -> None:
            done = f"{len(so_far.optima)} of {len(project.demands)} demands"
            work.show_search(standing, run.time_limit, done)

        searched, failure = with_optima(project, run, show, work.stopped)
    if failure is not None and not searched.optima:
        exit_without_layout(project, failure)
    table = DemandTable(searched)
    if as_json:
        terminal.answer_json(_json(table))
    else:
        rows = [table.headings, table.best_texts]
        rows += map(table.texts, table.rows + table.best_rows)
        terminal.answer_table(rows, "<" + ">" * (len(table.headings) - 1))
        terminal.answer("\n" + f"{table.verdict()} {EXPLANATION}".lstrip())
    output.save(searched, source.file)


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
                **({"sides": layout.sides_in_order} if project.placement.has_both_sides else {}),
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
