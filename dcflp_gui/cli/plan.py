"""`dcflp plan`: a layout for each period, with moves only where they pay."""

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.answers import Json
from dcflp_gui.cli.option_groups import AsJson
from dcflp_gui.cli.plant_files import PlantInput, ProjectOutput
from dcflp_gui.cli.runs import SearchOptions
from dcflp_gui.project import plans
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import NO_FIT
from dcflp_gui.system.exits import Exit
from solvers import InputError, LayoutPlan, Progress, Status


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
            terminal.answer_json(_json(project, found))
        if not found.periods:
            if NO_FIT in (cause := plans.failure_text(project, found)):
                raise InputError(NO_FIT)
            terminal.tell(cause)
            raise typer.Exit(Exit.INFEASIBLE if found.status is Status.INFEASIBLE else Exit.UNKNOWN)
        if work.stopped():
            terminal.tell("Stopped. This is the best plan so far.")
        if not as_json:
            _print(project, found)
        output.save(plans.with_plan(project, found), source.file)


def _print(project: Project, found: LayoutPlan) -> None:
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


def _json(project: Project, found: LayoutPlan) -> Json:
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
