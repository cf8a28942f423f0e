"""A layout and its figures, as the terminal shows them."""

from collections.abc import Sequence

from dcflp_gui.cli import terminal
from dcflp_gui.cli.cell_text import print_cells
from dcflp_gui.files.exporters.captions import per_period
from dcflp_gui.project import figures
from dcflp_gui.project.comparison import Change, Comparison, against_baseline
from dcflp_gui.project.floor.collisions import collision_warning
from dcflp_gui.project.goals import MEASURES, goal_text, measure_of, money_advice, names_goal
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_words import place_heading, place_names
from dcflp_gui.project.wording import (
    amount_text,
    digits_text,
    number_text,
    percent_text,
    period_text,
    travel_text,
)
from dcflp_gui.simulation.wording import fleet_summary

Facts = Sequence[tuple[str, str]]


def print_layout(project: Project, facts: Facts, *, before: Project | None = None) -> None:
    """The current layout as a table, then its figures and the command's own `facts`.

    `before` is the plant in its former cells, where it has new ones. Its baseline never stood in
    the new ones, so only its former travel is compared.
    """
    layout, unit = project.layout, project.settings.length_unit
    (print_cells if project.cells else _print_places)(project)
    cost = figures.loaded_travel(project, layout)
    driving, comparison = figures.driving(project, layout), against_baseline(project, layout)
    loaded = f"{travel_text(cost, unit)}{per_period(project)}"
    driven = f"at least {travel_text(driving.driven_travel, unit)}{per_period(project)}"
    saving = []
    if before is not None:
        comparison = None
        if before.named_baseline and before.baseline_layout:
            change = Change(figures.loaded_travel(before, before.baseline_layout), cost)
            loaded += f", {change.against(before.named_baseline.name)} before the split"
    if comparison is not None:
        name, saved = comparison.name, comparison.loaded.saved
        if saved:
            loaded += f", {comparison.loaded.against(name)}"
        saving = _money_facts(project, comparison)
        if comparison.warning:
            saving.append(("Warning", comparison.warning))
        if comparison.remedy is not None:
            saving.append(("Remedy", f"solve with --max-peak {comparison.remedy:.12g}"))
        if comparison.driven.saved:
            driven += f", {comparison.driven.against(name)}"
    own = [
        *_goal_facts(project, comparison),
        ("Loaded travel", loaded),
        *saving,
        ("Driven travel", f"{driven}; {percent_text(driving.empty_share)} of it empty"),
    ]
    if simulated := fleet_summary(project):
        own.append(("Vehicles", f"{simulated} (simulated)"))
    elif driving.whole_vehicles:
        left_out = "blocking, queues and charging left out"
        own.append(("Vehicles", f"at least {driving.vehicles_text} ({left_out})"))
    if warning := collision_warning(project, layout):
        own.append(("Warning", warning))
    own += facts
    own += [("Assumed", each.text) for each in project.standing_assumptions]
    if advice := money_advice(project):
        own.append(("Note", advice))
    terminal.answer_facts(own)


def _goal_facts(project: Project, comparison: Comparison | None) -> list[tuple[str, str]]:
    """The goal's value, and the figures that its limits are about."""
    layout, goal = project.layout, project.taken_goal
    if not names_goal(project):
        return []
    facts = {"Goal": goal_text(project)}
    for measure in (measure_of(project), *[MEASURES["peak"]] * goal.counts_peak):
        if measure is not MEASURES["travel"]:
            value = measure.value(project, layout, figures.loaded_travel(project, layout))
            facts[measure.noun.capitalize()] = measure.text(project, value) + measure.span(project)
    if comparison is not None:
        facts["Machines moved"] = digits_text(comparison.moved)
    return list(facts.items())


def _money_facts(project: Project, comparison: Comparison) -> list[tuple[str, str]]:
    money, settings, facts = comparison.payback, project.settings, []
    parts = "" if money.is_loaded_travel_alone else f": {money.parts_text}"
    if money.saving is not None and comparison.moved and (money.saving or parts):
        amount = f"{amount_text(abs(money.saving), settings)} {period_text(settings)}"
        facts.append(("Extra cost" if money.saving < 0 else "Money saved", amount + parts))
    if money.moving:
        facts.append(("Cost of moving", amount_text(money.moving, settings)))
        facts += [("Pays back", money.time_text)] * bool(money.time_text)
    return facts


def _print_places(project: Project) -> None:
    layout, placement, names = project.layout, project.placement, project.names
    centres, loads = layout.positions_in_order, figures.loads(project, layout)
    heading, places = place_heading(placement), place_names(placement, layout)
    rows = [
        (places[machine], names[machine], number_text(centre), number_text(load))
        for machine, centre, load in zip(layout.order, centres, loads, strict=True)
    ]
    terminal.answer_table([(heading, "Machine", "Centre", "Load after"), *rows], "><>>")
    terminal.answer()
