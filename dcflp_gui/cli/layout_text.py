"""A layout and its figures, as the terminal shows them."""

from collections.abc import Sequence

from dcflp_gui.cli import terminal
from dcflp_gui.files.exporters.captions import per_period
from dcflp_gui.project import figures
from dcflp_gui.project.comparison import against_baseline
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import money_text, number_text, percent_text, travel_text
from solvers.arrays import Floats

Facts = Sequence[tuple[str, str]]


def print_loop(project: Project, facts: Facts) -> None:
    """The current layout as a table, then its figures and the command's own `facts`."""
    order, unit = project.order, project.settings.length_unit
    _print_places(project, order, figures.loads(project, order))
    cost = figures.loaded_travel(project, order)
    driving, comparison = figures.driving(project, order), against_baseline(project, order)
    loaded = f"{travel_text(cost, unit)}{per_period(project)}"
    driven = f"at least {travel_text(driving.driven_travel, unit)}{per_period(project)}"
    saving = []
    if comparison is not None:
        name, saved = comparison.baseline.name, comparison.loaded.saved
        if saved:
            loaded += f", {comparison.loaded.against(name)}"
            if money := money_text(abs(saved), project.settings):
                saving.append(("Money saved" if saved > 0 else "Extra cost", money))
        if comparison.warning:
            saving.append(("Warning", comparison.warning))
        if comparison.driven.saved:
            driven += f", {comparison.driven.against(name)}"
    own = [
        ("Loaded travel", loaded),
        *saving,
        ("Driven travel", f"{driven}; {percent_text(driving.empty_share)} of it empty"),
    ]
    if driving.whole_vehicles:
        left_out = "blocking, queues and charging left out"
        own.append(("Vehicles", f"at least {driving.vehicles_text} ({left_out})"))
    terminal.answer_facts([*own, *facts])


def print_row(project: Project, order: Sequence[int], cost: float, facts: Facts) -> None:
    _print_places(project, order, figures.row_loads(project, order))
    loaded = f"{travel_text(cost, project.settings.length_unit)}, as a row with two-way travel"
    terminal.answer_facts([("Loaded travel", loaded), *facts])


def _print_places(project: Project, order: Sequence[int], loads: Floats) -> None:
    centres, names = figures.centres(project, order), project.names
    rows = [
        (str(place), names[machine], number_text(centres[machine]), number_text(load))
        for place, (machine, load) in enumerate(zip(order, loads.tolist(), strict=True), start=1)
    ]
    terminal.answer_table([("Place", "Machine", "Centre", "Load after"), *rows], "><>>")
    terminal.answer()
