"""A layout and its figures, as the terminal shows them."""

from collections.abc import Sequence

from dcflp_gui.cli import terminal
from dcflp_gui.project import figures
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text, percent_text


def print_loop(project: Project, facts: Sequence[tuple[str, str]]) -> None:
    """The current layout as a table, then its figures and the command's own `facts`."""
    order, unit = project.order, project.settings.length_unit
    _print_places(project, order, figures.loads(project, order).tolist())
    cost = figures.loaded_travel(project, order)
    terminal.answer_facts(
        [("Loaded travel", number_text(cost, unit)), *_against_baseline(project, cost), *facts]
    )


def _against_baseline(project: Project, cost: float) -> list[tuple[str, str]]:
    before = figures.baseline(project)
    cost_before = figures.loaded_travel(project, before.order) if before else cost
    if before is None or cost_before in (0, cost):
        return []
    side = "less" if cost < cost_before else "more"
    return [(f"Against {before.name}", f"{percent_text(abs(cost / cost_before - 1))} {side}")]


def _print_places(project: Project, order: Sequence[int], loads: Sequence[float]) -> None:
    centres = figures.centres(project, order)
    rows = [
        (
            str(place),
            project.machines[machine].name,
            number_text(centres[machine]),
            number_text(load),
        )
        for place, (machine, load) in enumerate(zip(order, loads, strict=True), start=1)
    ]
    terminal.answer_table([("Place", "Machine", "Centre", "Load after"), *rows], "><>>")
    terminal.answer()
