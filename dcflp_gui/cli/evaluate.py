"""`dcflp evaluate`: the figures of a given layout."""

from collections.abc import Sequence
from typing import Annotated

from dcflp_gui.cli import terminal
from dcflp_gui.cli.answers import layout_json, print_layout
from dcflp_gui.cli.option_groups import AsJson
from dcflp_gui.cli.plant_files import PlantInput
from dcflp_gui.files.flags import Option
from dcflp_gui.project.goals import broken_limits
from dcflp_gui.project.orders import read_layout
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_words import length_label
from dcflp_gui.project.wording import number_text
from solvers import InputError
from solvers.model.layout import Layout
from solvers.model.track import check_side


def evaluate(
    source: PlantInput,
    *,
    order: Annotated[
        str | None,
        Option("The machines in turn, - for an empty station.  [default: as in FILE]", "A,B,C"),
    ] = None,
    positions: Annotated[
        str | None, Option("On free track or stations, the centre of each of --order.", "P,Q,R")
    ] = None,
    on_sides: Annotated[
        str | None, Option("The side of each of --order.  [default: as listed]", "outside,inside")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Give the cost and the loads of a layout."""
    project = source.read()
    machines, layout = project.order, project.layout
    if (order, positions, on_sides) != (None, None, None):
        names = [project.machines[each].name for each in machines] if order is None else order
        centres, sides = _centres(positions, project), _sides(on_sides, project)
        if order is None:
            centres, sides = (
                centres or layout.positions_in_order.tolist(),
                sides or layout.sides_in_order,
            )
        machines, layout = read_layout(names, project, "--order", centres, sides)
    _warn_of_faults(project, layout)
    length = project.with_layout(layout).track_length
    if as_json:
        loads = project.evaluate(layout).loads[layout.places[list(machines)]].tolist()
        answer = layout_json(project, layout, machines) | {"loop_length": length, "loads": loads}
        terminal.answer_json(answer)
    else:
        label = length_label(project.placement)
        length_text = number_text(length, project.settings.length_unit)
        print_layout(project.with_layout(layout), [(label, length_text)])


def _centres(text: str | None, project: Project) -> list[float] | None:
    if text is None:
        return None
    placement, centres = project.placement, []
    if not placement.has_positions:
        raise InputError("--positions is for free track or stations, and this track is packed")
    for piece in text.split(","):
        try:
            centres.append(float(piece))
        except ValueError:
            raise InputError(f"--positions: '{piece.strip()}' is not a number") from None
        if not 0 <= centres[-1] <= placement.length + placement.slack:
            raise InputError(
                f"--positions: {piece.strip()} is not on the {placement.kind.noun}, which runs "
                f"from 0 to {placement.length:g}"
            )
    return centres


def _sides(text: str | None, project: Project) -> Sequence[str] | None:
    if text is None:
        return None
    sides, count = [piece.strip().lower() for piece in text.split(",")], len(project.machines)
    for number, side in enumerate(sides, start=1):
        check_side(f"--on-sides: side {number}", side)
    if len(sides) < count:
        raise InputError(
            f"--on-sides needs a side for each of {count} machines, and has {len(sides)}"
        )
    return sides


def _warn_of_faults(project: Project, layout: Layout) -> None:
    """Refuse machines that are in each other's way, and warn of all other faults."""
    for misfit in project.evaluate(layout).misfits:
        if misfit.is_clash:
            raise InputError(f"this is no layout: {misfit.text}")
        terminal.tell(f"Warning: {misfit.text}")
    for breach in broken_limits(project, layout):
        terminal.tell(f"Warning: this layout breaks a limit. {breach}")
    for index in project.broken_rules(layout):
        broken = project.rule_text(project.rules[index].rule)
        terminal.tell(f"Warning: this layout breaks a rule: {broken}")
