"""What the canvas says: tooltips, hints, and the cost while machines are on the move."""

import html
from collections.abc import Sequence

import numpy as np
from PySide6.QtGui import QKeySequence

from dcflp_gui.drawing.palette import Palette
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.project import goals, track_words
from dcflp_gui.project.cells.tracks import GatedTrack
from dcflp_gui.project.dragging.move import Rating, difference
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import (
    digits_text,
    number_text,
    percent_text,
    stretch_text,
    travel_text,
)
from dcflp_gui.views.canvas.hits import Hit, HitKind, stretch_at
from dcflp_gui.views.canvas.overlays import Line
from solvers.model.cells import GATE
from solvers.model.layout import Layout
from solvers.model.placements import FreeTrack, Stations
from solvers.model.track import SIDES

FAULTS_LISTED = 3
LONGEST_NOTE = 400
# The fields of `Machine`, in the order of the rows of `Project.feeds`.
FEED_NAMES = ("infeed", "outfeed")

EMPTY_HINT = "Double-click, or press N, to add a machine."
_GENERAL_HINT = "Drag a machine to move it · Double-click to add one · Right-click for more"
_EDGE_HINT = "Drag this edge to change the machine's length"
_HINTS = {
    HitKind.MACHINE: "Drag to move · Shift+drag adds a flow · Ctrl+drag swaps · Ctrl+click selects",
    HitKind.START_EDGE: _EDGE_HINT,
    HitKind.END_EDGE: _EDGE_HINT,
    HitKind.LANE: "Drag from here to another machine to add a flow",
    HitKind.STATION: "Drag a machine here, or double-click to add one",
    HitKind.FLOW: "Double-click to change this flow",
    HitKind.FEED: "Drag this feed point along its machine",
    HitKind.SHORTCUT: "Change or delete this shortcut on the Track page",
}
_DRAGS = {
    FreeTrack.name: "Drag to slide it · M types a position",
    Stations.name: "Drag to another station · M types one",
}
_SELECTION_HINTS = (
    _GENERAL_HINT,
    "Arrows select · Enter picks up · B best place · Space holds it while you select another",
    "S swaps · F adds a flow · K links as neighbours · Drag, or Enter, moves both",
    "Drag, or Enter, moves them as a block · K links as neighbours · P pins",
)


def hint(project: Project, hit: Hit, selected: int) -> str:
    text = _HINTS.get(hit.part) or _SELECTION_HINTS[min(selected, len(_SELECTION_HINTS) - 1)]
    text = text.replace("Drag to move", _DRAGS.get(project.track.placement, "Drag to move"))
    # On macOS, what Qt calls Ctrl is the Command key.
    control = QKeySequence("Ctrl+A").toString(QKeySequence.SequenceFormat.NativeText)[:-1]
    return text.replace("Ctrl+", control)


def figures_shown(project: Project, before: Rating, after: Rating) -> list[tuple[str, str, float]]:
    """The goal's value, and travel if that is another: each in words, and its change."""
    measure, travel = goals.measure_of(project), goals.MEASURES["travel"]
    shown = [(travel, before.travel, after.travel)]
    if measure is not travel:
        shown.insert(0, (measure, before.value, after.value))
    return [
        (
            f"{each.noun.capitalize()} {each.text(project, max(new, 0.0))}",
            _change_text(project, each, old, new),
            difference(new, old),
        )
        for each, old, new in shown
    ]


def change_lines(project: Project, palette: Palette, before: Rating, after: Rating) -> list[Line]:
    """Each figure that counts, and below it its change."""
    lines: list[Line] = []
    for figure, words, change in figures_shown(project, before, after):
        ink = palette.gain if change < 0 else palette.warning if change else palette.faint_ink
        lines += [(figure, palette.ink), (words, ink)]
    return lines


def _change_text(project: Project, measure: goals.Measure, before: float, after: float) -> str:
    if not (change := difference(after, before)):
        return "No change"
    amount = measure.text(project, abs(change))
    # A share of what is itself a share would only confuse.
    share = f" ({percent_text(abs(change) / before)})" if before and "%" not in amount else ""
    return f"{amount} {'more' if change > 0 else 'less'}{share}"


def goal_change_text(project: Project, before: Rating, after: Rating) -> str:
    """The change in the goal, in words; if that stays the same, the change in travel."""
    (_, own, change), *others = figures_shown(project, before, after)
    return next((f"travel {text}" for _, text, tie in others if tie and not change), own)


def fault_lines(scene: Scene) -> list[str]:
    """The limits and rules that the layout breaks, and where it does not fit."""
    project, faults = scene.plant.project, [each.text for each in scene.misfits]
    faults += [each.text for each in scene.collisions]
    count = len(scene.broken_rules) + len(faults)
    lines = [f"Breaks: {_rule(project, index)}" for index in scene.broken_rules[:FAULTS_LISTED]]
    lines += faults[: FAULTS_LISTED - len(lines)]
    if count > FAULTS_LISTED:
        lines.append(f"and {digits_text(count - FAULTS_LISTED)} more")
    return [*goals.broken_limits(project, scene.layout), *lines]


def place_text(project: Project, layout: Layout, machine: int) -> str:
    """Where a machine stands, with its side and the machine that it faces if both are in use."""
    text = _place_along(project, layout, machine)
    if not project.placement.has_both_sides:
        return text
    is_level = layout.positions == layout.positions[machine]
    facing = np.flatnonzero(is_level & (layout.inside != layout.inside[machine]))
    text += f", {SIDES[int(layout.inside[machine])]}"
    return f"{text}, opposite {project.machines[facing[0]].name}" if len(facing) else text


def _place_along(project: Project, layout: Layout, machine: int) -> str:
    placement, place = project.placement, int(layout.counted_places[machine])
    along = number_text(layout.positions[machine], project.settings.length_unit)
    if isinstance(placement, Stations):
        station = int(placement.stations_of(layout)[machine])
        return f"Station {placement.track.station_name(station)}, at {along}"
    if placement.has_positions:
        return f"Place {place + 1}, at {along}"
    if isinstance(placement, GatedTrack):
        return f"Place {place + 1}, {along} from the gate"
    if placement.has_origin:
        return f"Place {place + 1}, {along} from the origin" if place else "The origin"
    return f"Place {place + 1}, {along} from the left end"


def tooltip(scene: Scene, hit: Hit, point: complex) -> str:
    """Rich text, in which the user's own words are escaped. Empty if there is nothing to say."""
    project = scene.plant.project
    if hit.part is HitKind.FLOW:
        lines = flow_lines(project, scene.layout, hit.machine, hit.target)
    elif hit.part is HitKind.LANE:
        lines = stretch_lines(project, scene.layout, stretch_at(scene, point))
    elif hit.part is HitKind.SHORTCUT:
        lines = shortcut_lines(project, scene.layout, hit.target)
    elif hit.part is HitKind.FEED:
        lines = [feed_text(project, hit.machine, hit.target)]
    elif hit.part is HitKind.STATION:
        lines = _station_lines(project, hit.target)
    elif hit.part is HitKind.OBSTACLE:
        lines = [project.floor.obstacles[hit.target].name]
    elif hit.part is HitKind.BLOCKED:
        where = stretch_text(
            project.placement.track.blocked[hit.target], project.settings.length_unit
        )
        lines = ["Blocked", f"No machine may stand from {where}"]
    else:
        lines = _machine_lines(scene, hit.machine) if hit.is_machine else []
    return rich_lines(lines) if lines else ""


def rich_lines(lines: Sequence[str]) -> str:
    """The lines as a tooltip: the first in bold, and nothing taken for markup."""
    title, *rest = (html.escape(in_terms(line)) for line in lines if line)
    return "<br>".join([f"<b>{title}</b>", *(line.replace("\n", "<br>") for line in rest)])


def _rule(project: Project, index: int) -> str:
    return project.rule_text(project.rules[index].rule)


def _machine_lines(scene: Scene, index: int) -> list[str]:
    project = scene.plant.project
    machine, settings = project.machines[index], project.settings
    arriving, leaving = project.shown_flows[:, index].sum(), project.shown_flows[index].sum()
    if isinstance(project.placement, GatedTrack) and index == GATE:
        passing = f"{number_text(leaving)} into the cell, {number_text(arriving)} out of it"
        return [machine.name, f"{passing} ({settings.flow_unit})"]
    rules = [
        f"{'Breaks' if number in scene.broken_rules else 'Rule'}: {_rule(project, number)}"
        for number, entry in enumerate(project.rules)
        if entry.enabled and index in entry.rule.machines
    ]
    return [
        machine.name,
        machine.group,
        f"{number_text(machine.length, settings.length_unit)} long",
        place_text(project, scene.layout, index),
        *(feed_text(project, index, row) for row in (0, 1) if scene.plant.has_feed_points[index]),
        _old_place_text(scene, index),
        f"{number_text(arriving)} in, {number_text(leaving)} out ({settings.flow_unit})",
        *rules,
        *(misfit.text for misfit in scene.misfits if index in misfit.machines),
        *(each.text for each in scene.collisions if index in each.machines),
        machine.note[:LONGEST_NOTE],
    ]


def _old_place_text(scene: Scene, machine: int) -> str:
    project = scene.plant.project
    if machine not in scene.moved or project.unmoved is None:
        return ""
    if project.has_new_track:
        return "Moves"
    along = number_text(project.unmoved.positions[machine], project.settings.length_unit)
    has_crossed = project.unmoved.inside[machine] != scene.layout.inside[machine]
    return f"Moves here from {along}{' on the other side' if has_crossed else ''}"


def _station_lines(project: Project, index: int) -> list[str]:
    track, unit = project.placement.track, project.settings.length_unit
    station = track.stations[index]
    side = f", {station.side or SIDES[0]}" if track.has_both_sides else ""
    most = f"Takes up to {number_text(station.max_length, unit)}" if station.max_length else ""
    return [
        f"Station {track.station_name(index)}",
        f"At {number_text(station.position, unit)}{side}",
        most,
    ]


def flow_lines(project: Project, layout: Layout, source: int, target: int) -> list[str]:
    settings, flow = project.settings, float(project.shown_flows[source, target])
    distance = float(project.placement.distances(layout)[source, target])
    return [
        f"{project.machines[source].name} → {project.machines[target].name}",
        f"{number_text(flow, settings.flow_unit)} × {number_text(distance, settings.length_unit)}",
        f"Loaded travel {travel_text(flow * distance, settings.length_unit)}",
    ]


def feed_text(project: Project, machine: int, row: int) -> str:
    """Where a machine has its infeed, which is `row` 0, or its outfeed."""
    offset, name = float(project.feeds[row, machine]), FEED_NAMES[row].capitalize()
    way = number_text(abs(offset), project.settings.length_unit)
    where = f"{way} {'past' if offset > 0 else 'before'}" if offset else "at"
    return f"{name} {where} the centre"


def stretch_lines(project: Project, layout: Layout, index: int) -> list[str]:
    """The lines about the layout's stretch with this index. A row's last has none."""
    kind, names = project.placement.kind, track_words.stretch_starts(project, layout)
    if not kind.closed and index == len(names) - 1:
        return []
    start, end = names[index], names[(index + 1) % len(names)]
    load = project.shown_stretches(layout).loads[index]
    amount = f"Load {number_text(load, project.settings.flow_unit)}"
    if kind.two_way:
        return [f"Between {start} and {end}", f"{amount}, both ways together"]
    return [f"From {start} to {end}", amount]


def shortcut_lines(project: Project, layout: Layout, index: int) -> list[str]:
    """The lines about the track's shortcut with this index."""
    shortcut, settings = project.track.shortcuts[index], project.settings
    load = project.shown_stretches(layout).shortcut_loads[index]
    return [
        f"Shortcut from {stretch_text((shortcut.start, shortcut.end), settings.length_unit)}",
        f"{number_text(shortcut.length, settings.length_unit)} long",
        f"Load {number_text(load, settings.flow_unit)}",
    ]
