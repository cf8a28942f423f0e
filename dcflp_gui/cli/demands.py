"""When demand changes: `dcflp demands`, `uncertainty` and `plan`."""

import math
from typing import Annotated, Any

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.answers import Json
from dcflp_gui.cli.option_groups import AsJson, changes_to
from dcflp_gui.cli.plant_files import PlantInput, ProjectOutput
from dcflp_gui.cli.runs import SearchOptions, SolveFirst, exit_without_layout, solved
from dcflp_gui.files.flags import Option
from dcflp_gui.project import plans
from dcflp_gui.project import uncertainty as draws_of_saving
from dcflp_gui.project.demand_table import EXPLANATION, CostRange, DemandTable, with_optima
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.orders import read_layout
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import Uncertainty
from dcflp_gui.project.uncertainty import SavingDraws, draw_savings, with_draws
from dcflp_gui.project.wording import NO_FIT, digits_text, travel_text
from dcflp_gui.system.exits import Exit
from solvers import InputError, LayoutPlan, Progress, Status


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
        terminal.answer_json(_table_json(table))
    else:
        rows = [table.headings, table.best_texts]
        rows += map(table.texts, table.rows + table.best_rows)
        terminal.answer_table(rows, "<" + ">" * (len(table.headings) - 1))
        terminal.answer("\n" + f"{table.verdict()} {EXPLANATION}".lstrip())
    output.save(searched, source.file)


def _table_json(table: DemandTable) -> Json:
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


BARS, LONGEST_BAR = 12, 40
_DRAWS = changes_to(
    Uncertainty, draws=Option("Demands to draw.", "N"), seed=Option("Seeds the draws.", "N")
)


def uncertainty(
    source: PlantInput,
    *,
    optimize: SolveFirst = False,
    time_limit: Annotated[float, Option("Seconds for --optimize.", "S")] = RunSettings.time_limit,
    order: Annotated[str | None, Option("The layout.  [default: as in FILE]", "A,B,C")] = None,
    draws: Annotated[dict[str, Any], _DRAWS],
    as_json: AsJson = False,
    output: ProjectOutput,
) -> None:
    """Show how sure the saving against the baseline is, if quantities are --off-by so much."""
    if optimize and order is not None:
        raise InputError("--optimize and --order each give the layout: choose one")
    project = with_draws(source.read(), **draws)
    output.check(project, source.file)
    if order is not None:
        project = project.with_layout(read_layout(order, project, "--order", None)[1])
    if optimize and project.named_baseline is not None:
        project = solved(project, RunSettings(time_limit=time_limit))
    drawn = draw_savings(project)
    if as_json:
        terminal.answer_json(_draws_json(project, drawn))
    else:
        _print_draws(project, drawn)
    output.save(project, source.file)


def _print_draws(project: Project, drawn: SavingDraws) -> None:
    terminal.answer(f"{draws_of_saving.headline(project, drawn)}\n")
    counts, edges = draws_of_saving.histogram(drawn, BARS)
    bars = [
        (
            travel_text(start),
            travel_text(end),
            digits_text(count),
            "#" * math.ceil(LONGEST_BAR * count / max(counts)),
        )
        for count, start, end in zip(counts, edges, edges[1:], strict=False)
    ]
    terminal.answer_table([("Saving above", "up to", "Draws", ""), *bars], ">>><")
    terminal.answer()
    terminal.answer_facts(draws_of_saving.facts(project, drawn))
    if causes := draws_of_saving.cause_rows(project, drawn):
        terminal.answer()
        terminal.answer_table([draws_of_saving.CAUSE_HEADINGS, *causes], "<>>")
    terminal.answer(f"\n{draws_of_saving.distribution(project, drawn)}")


def _draws_json(project: Project, drawn: SavingDraws) -> Json:
    counts, edges = draws_of_saving.histogram(drawn)
    return {
        "stated": drawn.stated,
        "wins": drawn.wins,
        "range": drawn.range,
        "share_range": drawn.share_range,
        "histogram": {"counts": counts, "edges": edges},
        "causes": [cause._asdict() for cause in drawn.causes],
        "draws": drawn.uncertainty.draws,
        "seed": drawn.uncertainty.seed,
        "distribution": draws_of_saving.distribution(project, drawn),
    }


def plan(
    source: PlantInput,
    *,
    run: SearchOptions,
    as_json: AsJson = False,
    output: ProjectOutput,
) -> None:
    """Give each demand, taken as a period, a layout. Ctrl-C stops, and prints the best so far."""
    source.note_unused("goal", "a plan")
    project = source.without("goal").read(output)
    source.note_unused("weights", "a plan")  # The saved project keeps them.
    if not project.demands:
        terminal.tell(
            "Note: there is one period. Give more with --demands-by, --demand or --scale."
        )
    with terminal.StoppableWork() as work:

        def show(so_far: LayoutPlan) -> None:
            value, bound, seconds = so_far.value, so_far.lower_bound, so_far.seconds
            standing = Progress(None, None, bound, seconds, so_far.compiling, value=value)
            work.show_run(standing, run.time_limit)

        found = plans.search_plan(project, run, show, work.stopped)
        if as_json:
            terminal.answer_json(_plan_json(project, found))
        if not found.periods:
            if NO_FIT in (cause := plans.failure_text(project, found)):
                raise InputError(NO_FIT)
            terminal.tell(cause)
            raise typer.Exit(Exit.INFEASIBLE if found.status is Status.INFEASIBLE else Exit.UNKNOWN)
        if work.stopped():
            terminal.tell("Stopped. This is the best plan so far.")
        if not as_json:
            _print_plan(project, found)
        output.save(plans.with_plan(project, found), source.file)


def _print_plan(project: Project, found: LayoutPlan) -> None:
    names = project.names
    orders = [", ".join(names[machine] for machine in period.order) for period in found.periods]
    rows = [
        (*row, order if period.moved or not index else "the same")
        for index, (row, order, period) in enumerate(
            zip(plans.period_rows(project, found), orders, found.periods, strict=True)
        )
    ]
    terminal.answer_table([(*plans.PERIOD_HEADINGS, "Order"), *rows], "<>>>><")
    if moves := [move for period in plans.moves(project, found) for move in period]:
        terminal.answer()
        terminal.answer_table([plans.MOVE_HEADINGS, *moves], "<<>>")
    terminal.answer()
    terminal.answer_table([plans.RIVAL_HEADINGS, *plans.rival_rows(project, found)], "<>>")
    terminal.answer(f"\n{plans.headline(project, found)} {plans.verdict_text(project, found)}.")
    terminal.answer(plans.assumptions(project))


def _plan_json(project: Project, found: LayoutPlan) -> Json:
    names = project.names
    periods = [
        {
            "name": demand.name,
            "order": [names[machine] for machine in period.order],
            "positions": list(period.positions),
            **({} if period.sides is None else {"sides": period.sides}),
            "cost": period.cost,
            "peak_load": period.peak_load,
            "moved": period.moved,
            "move_cost": period.move_cost,
        }
        for demand, period in zip(project.named_demands, found.periods, strict=False)
    ]
    figures = ("value", "lower_bound", "gap", "never_move", "move_once", "seconds")
    answer = {"periods": periods, "status": str(found.status)}
    return answer | {name: getattr(found, name) for name in figures}
