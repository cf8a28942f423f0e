"""`dcflp evaluate`: the figures of a given layout."""

from typing import Annotated

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.input_options import InputFile, input_options, read_plant
from dcflp_gui.cli.layout_text import print_loop
from dcflp_gui.cli.option_groups import with_options
from dcflp_gui.cli.orders import read_order
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project import figures
from dcflp_gui.project.wording import number_text, rule_text


@with_options(options=input_options)
def evaluate(
    file: InputFile,
    *,
    order: Annotated[
        str | None,
        typer.Option(metavar="A,B,C", help="The machines, clockwise.  [default: as in FILE]"),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    options: ImportOptions,
) -> None:
    """Give the cost and the loads of a layout."""
    project = read_plant(file, options)
    machines = project.order if order is None else read_order(order, project, "--order")
    names, unit = project.names, project.settings.length_unit
    for index in figures.broken_rules(project, machines):
        broken = rule_text(project.rules[index].rule, names, unit)
        terminal.tell(f"Warning: this layout breaks a rule: {broken}")
    if as_json:
        terminal.answer_json(
            {
                "order": [names[machine] for machine in machines],
                "cost": figures.loaded_travel(project, machines),
                "loop_length": figures.loop_length(project),
                "loads": figures.loads(project, machines).tolist(),
            }
        )
    else:
        length = number_text(figures.loop_length(project), unit)
        print_loop(project.with_order(machines), [("Loop length", length)])
