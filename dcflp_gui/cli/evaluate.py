"""`dcflp evaluate`: the figures of a given layout."""

from typing import Annotated

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.input_options import InputFile, input_options, read_plant
from dcflp_gui.cli.layout_text import print_loop, print_row
from dcflp_gui.cli.option_groups import with_options
from dcflp_gui.cli.orders import read_order
from dcflp_gui.cli.shapes import PlantShape, ShapeOption, read_row_plant
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project import figures
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text, rule_text
from solvers import Problem, row_cost


@with_options(options=input_options)
def evaluate(
    file: InputFile,
    *,
    order: Annotated[
        str | None,
        typer.Option(metavar="A,B,C", help="The machines, clockwise.  [default: as in FILE]"),
    ] = None,
    shape: ShapeOption = PlantShape.LOOP,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    options: ImportOptions,
) -> None:
    """Give the cost and the loads of a layout."""
    is_row = shape is PlantShape.ROW
    project = (read_row_plant if is_row else read_plant)(file, options)
    machines = project.order if order is None else read_order(order, project, "--order")
    if is_row:
        cost = row_cost(Problem(project.lengths, project.flows), machines)
    else:
        cost = figures.loaded_travel(project, machines)
        _warn_of_broken_rules(project, machines)
    length = figures.loop_length(project)
    length_text = number_text(length, project.settings.length_unit)
    if as_json:
        loads = (figures.row_loads if is_row else figures.loads)(project, machines)
        names = [project.machines[machine].name for machine in machines]
        terminal.answer_json(
            {"order": names, "cost": cost, "loop_length": length, "loads": loads.tolist()}
        )
    elif is_row:
        print_row(project, machines, cost, [("Row length", length_text)])
    else:
        print_loop(project.with_order(machines), [("Loop length", length_text)])


def _warn_of_broken_rules(project: Project, order: tuple[int, ...]) -> None:
    for index in figures.broken_rules(project, order):
        broken = rule_text(project.rules[index].rule, project.names, project.settings.length_unit)
        terminal.tell(f"Warning: this layout breaks a rule: {broken}")
