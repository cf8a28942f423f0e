"""A layout and its figures, as the terminal shows them."""

from collections.abc import Sequence

from dcflp_gui.cli import terminal
from dcflp_gui.project import figures
from dcflp_gui.project.comparison import against_baseline
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text, percent_text
from solvers.arrays import Floats

Facts = Sequence[tuple[str, str]]


def print_loop(project: Project, facts: Facts) -> None:
    """The current layout as a table, then its figures and the command's own `facts`."""
    order, unit = project.order, project.settings.length_unit
    _print_places(project, order, figures.loads(project, order))
    loaded = number_text(figures.loaded_travel(project, order), unit)
    driving, comparison = figures.driving(project, order), against_baseline(project, order)
    driven = f"at least {number_text(driving.driven_travel, unit)}"
    if comparison is not None and comparison.loaded.saved:
        loaded += f", {comparison.loaded.text} than {comparison.baseline.name}"
    if comparison is not None and comparison.driven.saved:
        driven += f", {comparison.driven.text} than {comparison.baseline.name}"
    own = [
        ("Loaded travel", loaded),
        ("Driven travel", f"{driven}; {percent_text(driving.empty_share)} of it empty"),
    ]
    if (count := driving.whole_vehicles) is not None:
        own.append(("Vehicles", f"at least {count:,} (blocking, queues and charging left out)"))
    terminal.answer_facts([*own, *facts])
    if comparison is not None and comparison.warning:
        terminal.answer(f"\n{comparison.warning}")


def print_row(project: Project, order: Sequence[int], cost: float, facts: Facts) -> None:
    _print_places(project, order, figures.row_loads(project, order))
    loaded = f"{number_text(cost, project.settings.length_unit)}, as a row with two-way travel"
    terminal.answer_facts([("Loaded travel", loaded), *facts])


def _print_places(project: Project, order: Sequence[int], loads: Floats) -> None:
    centres, names = figures.centres(project, order), project.names
    rows = [
        (str(place), names[machine], number_text(centres[machine]), number_text(load))
        for place, (machine, load) in enumerate(zip(order, loads.tolist(), strict=True), start=1)
    ]
    terminal.answer_table([("Place", "Machine", "Centre", "Load after"), *rows], "><>>")
    terminal.answer()
