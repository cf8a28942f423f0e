"""Bringing the JSON object of an older project file up to the present format version.

A migration sees the object before it is checked. It leaves alone what it does not recognise, so
that the check can name the fault.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dcflp_gui.project import fingerprints, trade_offs
from dcflp_gui.project.floor.floor import Floor
from dcflp_gui.project.layouts import NamedLayout
from dcflp_gui.project.parts import hex_colour, unique_name
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.verdict import stands_clear
from solvers import InputError, Station
from solvers.model.problem import is_single_file

Document = dict[str, Any]


def _to_version_2(document: Document) -> Document:
    """Version 1 took any text for a colour. One that names none is kept in the machine's note."""

    def with_true_colour(machine: Any) -> Any:
        if not isinstance(machine, dict):
            return machine
        colour, note = machine.get("colour"), machine.get("note", "")
        if isinstance(colour, str) and isinstance(note, str) and hex_colour(colour) is None:
            lines = filter(None, (note, f"Colour: {colour}"))
            return machine | {"colour": "", "note": "\n".join(lines)}
        return machine

    if isinstance(machines := document.get("machines"), list):
        return document | {"machines": list(map(with_true_colour, machines))}
    return document


def _to_version_3(document: Document) -> Document:
    """Version 2 had the goal travel unless it named another, and wrote no horizon as 1.

    Its machines stood in single file, whatever their sides.
    """
    document = dict(_without_left_ends(document))
    with suppress(LookupError, TypeError, AttributeError):
        if any(each.get("side") == "inside" for each in document["machines"]):
            document["track"] = document.get("track", {}) | {"sides": "one"}
        document |= _with_unused_positions_kept(document)
    goal = document.get("goal")
    if goal is None or isinstance(goal, dict):
        goal = {"name": "travel"} | (goal or {})
        if goal["name"] != "money" and goal.get("horizon") == 1:
            del goal["horizon"]
    if isinstance(simulation := document.get("simulation"), dict):
        document = document | {"simulation": _simulation_of_version_3(simulation)}
    return document | {"goal": goal}


def _without_left_ends(part: Any) -> Any:
    """In version 2, a layout's `positions` named the machine with which it had begun as a row."""
    if isinstance(part, list):
        return [_without_left_ends(each) if isinstance(each, dict) else each for each in part]
    if not isinstance(part, dict):
        return part
    nested = ("positions", "layouts", "layout", "optima", "plan", "trade_offs")
    return {
        key: _without_left_ends(value) if key in nested else value
        for key, value in part.items()
        if key != "left_end"
    }


def _with_unused_positions_kept(document: Document) -> Document:
    """Version 2 remembered positions for placements not in use. Each becomes a kept layout."""
    track, layouts = document.get("track", {}), list(document.get("layouts", []))
    path = document.get("floor", {}).get("path")
    own: Document = {
        "name": "Current",
        "order": document.get("order"),
        "positions": document.get("positions"),
    }
    for layout in [own, *layouts]:
        for placement, words in (("free", "on free track"), ("stations", "on stations")):
            centres, other = (
                (layout.get("positions") or {}).get(placement),
                track | {"placement": placement},
            )
            if centres and placement != track.get("placement") and _is_a_track(other):
                configuration = {"track": other, "path": path}
                taken = [each["name"] for each in layouts]
                name = unique_name(f"{layout['name']}, {words}", taken)
                kept = {"name": name, "order": layout["order"], "positions": {placement: centres}}
                layouts.append(kept | {"configuration": configuration})
    return {"layouts": layouts}


def _is_a_track(track: Document) -> bool:
    stations: Any = tuple(Station(**each) for each in track.get("stations", ()))
    try:
        TrackSettings(**track | {"stations": stations})
    except InputError:
        return False
    return True


def _simulation_of_version_3(simulation: Document) -> Document:
    """Version 2 could have no limit on the wait, and simulated the mean of several demands.

    The settings take today's defaults, and each result notes what it was found for.
    """
    question = {"max_wait": simulation.get("max_wait"), "for_mean": True}
    results = {
        key: result | question
        for key in ("layout", "baseline")
        if isinstance(result := simulation.get(key), dict)
    }
    return {key: value for key, value in simulation.items() if value is not None} | results


# The first turns a document of version 1 into one of version 2, and so on.
MIGRATIONS: tuple[Callable[[Document], Document], ...] = (_to_version_2, _to_version_3)
FORMAT_VERSION = len(MIGRATIONS) + 1


def migrated(document: Document) -> Document:
    """The document in `FORMAT_VERSION`, from that or any earlier one."""
    for migrate in MIGRATIONS[document["format_version"] - 1 :]:
        document = migrate(document)
    return document | {"format_version": FORMAT_VERSION}


def with_results_for_its_hall(project: Project) -> Project:
    """Version 2 searched without the floor, and the floor is now part of a fingerprint.

    A bound that holds without it holds with it. So each result whose layouts fit the floor gets the
    fingerprint that it would have today. The others were for layouts that cannot be built.
    """
    if project.hall is None or not is_single_file(project.model):
        return project

    def of_all_results(each: Project) -> list[str]:
        curves = (trade_offs.fingerprint(each, axis) for axis in trade_offs.AXES.values())
        return [
            each.fingerprint,
            fingerprints.of_plan(each),
            *curves,
            *fingerprints.of_demands(each),
        ]

    bare = replace(project, floor=Floor())
    renewed = dict(zip(of_all_results(bare), of_all_results(project), strict=True))

    def carried(record: Any, layouts: Iterable[NamedLayout]) -> Any:
        if not all(stands_clear(project.evaluate(project.layout_of(each))) for each in layouts):
            return record
        return replace(record, fingerprint=renewed.get(record.fingerprint, record.fingerprint))

    run, plan = project.last_run, project.plan
    shows_run = run is not None and math.isclose(project.evaluate().travel, run.cost)
    return replace(
        project,
        last_run=carried(run, [project.kept("Current")]) if shows_run else run,
        plan=plan and carried(plan, plan.layouts),
        optima=tuple(carried(each, [each.layout]) for each in project.optima),
        trade_offs=tuple(carried(each, each.layouts) for each in project.trade_offs),
    )
