"""What the canvas says: tooltips, hints, and the cost while machines are on the move."""

import html
from collections.abc import Sequence

from PySide6.QtGui import QKeySequence

from dcflp_gui.drawing.scene import Scene
from dcflp_gui.project import figures
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import digits_text, number_text, percent_text, rule_text, travel_text
from dcflp_gui.views.canvas.hits import Hit, Part, machine_behind

RULES_LISTED = 3
LONGEST_NOTE = 400

EMPTY_HINT = "Double-click, or press N, to add a machine."
_GENERAL_HINT = "Drag a machine to move it · Double-click to add one · Right-click for more"
_EDGE_HINT = "Drag this edge to change the machine's length"
_HINTS = {
    Part.MACHINE: "Drag to move · Shift+drag adds a flow · Ctrl+drag swaps · Ctrl+click selects",
    Part.START_EDGE: _EDGE_HINT,
    Part.END_EDGE: _EDGE_HINT,
    Part.LANE: "Drag from here to another machine to add a flow",
    Part.FLOW: "Double-click to change this flow",
}
_SELECTION_HINTS = (
    _GENERAL_HINT,
    "Arrows select · Enter picks up · B best place · Space holds it while you select another",
    "S swaps · F adds a flow · K keeps together · Drag, or Enter, moves both",
    "Drag, or Enter, moves them as a block · K keeps together · P pins",
)


def hint(hit: Hit, selected: int) -> str:
    text = _HINTS.get(hit.part) or _SELECTION_HINTS[min(selected, len(_SELECTION_HINTS) - 1)]
    # On macOS, what Qt calls Ctrl is the Command key.
    control = QKeySequence("Ctrl+A").toString(QKeySequence.SequenceFormat.NativeText)[:-1]
    return text.replace("Ctrl+", control)


def cost_text(project: Project, cost: float) -> str:
    return f"Loaded travel {travel_text(max(cost, 0.0), project.settings.length_unit)}"


def change_text(project: Project, change: float, before: float) -> str:
    if not change:
        return "No change"
    amount = travel_text(abs(change), project.settings.length_unit)
    share = f" ({percent_text(abs(change) / before)})" if before else ""
    return f"{amount} {'more' if change > 0 else 'less'}{share}"


def broken_lines(project: Project, broken: Sequence[int]) -> list[str]:
    lines = [f"Breaks: {_rule(project, index)}" for index in broken[:RULES_LISTED]]
    if len(broken) > RULES_LISTED:
        lines.append(f"and {digits_text(len(broken) - RULES_LISTED)} more")
    return lines


def tooltip(scene: Scene, hit: Hit, point: complex) -> str:
    """Rich text, in which the user's own words are escaped. Empty if there is nothing to say."""
    if hit.part is Part.NOTHING:
        return ""
    if hit.part is Part.FLOW:
        lines = flow_lines(scene.plant.project, scene.order, hit.machine, hit.target)
    elif hit.part is Part.LANE:
        place = scene.order.index(machine_behind(scene, point))
        lines = stretch_lines(scene.plant.project, scene.order, place, float(scene.loads[place]))
    else:
        lines = _machine_lines(scene, hit.machine)
    return rich_lines(lines)


def rich_lines(lines: Sequence[str]) -> str:
    """For a tooltip: the first line in bold, and nothing taken for markup."""
    title, *rest = (html.escape(line) for line in lines if line)
    return "<br>".join([f"<b>{title}</b>", *(line.replace("\n", "<br>") for line in rest)])


def _rule(project: Project, index: int) -> str:
    return rule_text(project.rules[index].rule, project.names, project.settings.length_unit)


def _machine_lines(scene: Scene, index: int) -> list[str]:
    project = scene.plant.project
    machine, settings, place = project.machines[index], project.settings, scene.order.index(index)
    along = number_text(scene.layout.positions[index], settings.length_unit)
    arriving, leaving = project.shown_flows[:, index].sum(), project.shown_flows[index].sum()
    rules = [
        f"{'Breaks' if number in scene.broken_rules else 'Rule'}: {_rule(project, number)}"
        for number, entry in enumerate(project.rules)
        if entry.enabled and index in entry.rule.machines
    ]
    return [
        machine.name,
        machine.group,
        f"{number_text(machine.length, settings.length_unit)} long",
        f"Place {place + 1}, {along} from the origin" if place else "The origin",
        f"{number_text(arriving)} in, {number_text(leaving)} out ({settings.flow_unit})",
        *rules,
        machine.note[:LONGEST_NOTE],
    ]


def flow_lines(project: Project, order: Sequence[int], source: int, target: int) -> list[str]:
    settings, flow = project.settings, float(project.shown_flows[source, target])
    centres = project.placement.layout(order).positions
    distance = float(centres[target] - centres[source]) % figures.track_length(project)
    return [
        f"{project.machines[source].name} → {project.machines[target].name}",
        f"{number_text(flow, settings.flow_unit)} × {number_text(distance, settings.length_unit)}",
        cost_text(project, flow * distance),
    ]


def stretch_lines(project: Project, order: Sequence[int], place: int, load: float) -> list[str]:
    start, end = (project.machines[order[each % len(order)]].name for each in (place, place + 1))
    return [f"From {start} to {end}", f"Load {number_text(load, project.settings.flow_unit)}"]
