"""The flags of `dcflp_gui.files.overrides`: a function for each group, and a row of `GROUPS`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from dcflp_gui.cli.option_groups import headed, option
from dcflp_gui.project.goal_settings import GOAL_NAMES
from solvers.model.track import TRACK_KINDS

Flags = dict[str, Any]


@headed("Track")
def track_flags(
    track_kind: Annotated[
        str | None, option("|".join(TRACK_KINDS), "A one-way loop, a two-way loop, or a row.")
    ] = None,
    track_length: Annotated[
        float | None, option("L", "Free track of this length; with stations, the loop's length.")
    ] = None,
    blocked: Annotated[
        list[str] | None, option("FROM-TO", "Free track where no machine may stand. Repeatable.")
    ] = None,
    stations: Annotated[
        str | None, option("N|FILE", "So many even stations, or a table of stations.")
    ] = None,
) -> Flags:
    return locals()


@headed("Demands")
def demand_flags(
    demands_by: Annotated[
        str | None,
        option("HEADING", "A demand for each value; or sheets, titles, columns or none."),
    ] = None,
    demand: Annotated[list[str] | None, option("NAME=FILE", "One more demand. Repeatable.")] = None,
    demand_span: Annotated[
        list[str] | None,
        option("NAME=S", "That demand's figures cover S periods: Q2=0.25. Repeatable."),
    ] = None,
    scale: Annotated[
        list[str] | None,
        option(
            "NAME=F", "A scaled copy of a demand: High=1.2 or 2028=2027*1.1,Shaft*2. Repeatable."
        ),
    ] = None,
    weights: Annotated[str | None, option("2,1,1", "Of the demands; equal by default.")] = None,
    off_by: Annotated[
        list[str] | None,
        option("[PRODUCT=]PERCENT", "How far quantities may be off, either way. Repeatable."),
    ] = None,
) -> Flags:
    return locals()


@headed("Floor")
def floor_flags(
    floor: Annotated[
        Path | None, option("FILE", "A DXF drawing of the hall, with the track as a polyline.")
    ] = None,
    floor_layer: Annotated[
        str | None, option("NAME", "The layer of that polyline, if it is not TRACK.")
    ] = None,
    floor_unit: Annotated[
        str | None, option("U", "The drawing's unit, such as mm or in, if it says none.")
    ] = None,
    obstacle_layer: Annotated[
        list[str] | None, option("NAME", "A layer of columns, walls or doors. Repeatable.")
    ] = None,
    track_width: Annotated[float | None, option("W", "The track's width on the floor.")] = None,
    block_tight_spots: Annotated[
        bool,
        typer.Option("--block-tight-spots", help="Block where corners or obstacles leave no room."),
    ] = False,
    plan_scale: Annotated[
        float | None, option("N", "A PDF gets a sheet with the floor at 1:N.")
    ] = None,
) -> Flags:
    return locals()


@headed("Track")
def cell_flags(
    cells: Annotated[
        str | None,
        option("KIND|FILE|none", "Use the machine list's Cell column: all of a kind, or a table."),
    ] = None,
) -> Flags:
    return locals()


@headed("Goal, limits and prices")
def baseline_flags(
    baseline: Annotated[
        str | None, option("A,B,C|none", "The layout that savings and moves are measured against.")
    ] = None,
) -> Flags:
    return locals()


@headed("Vehicles")
def vehicle_flags(
    speed: Annotated[float | None, option("V", "Of vehicles, in length units a second.")] = None,
    pick_up: Annotated[float | None, option("S", "Seconds to pick a load up.")] = None,
    set_down: Annotated[float | None, option("S", "Seconds to set a load down.")] = None,
    period_hours: Annotated[
        float | None, option("H", "Working hours that the flows are for.")
    ] = None,
    availability: Annotated[
        float | None, option("A", "The share of those in which vehicles run, such as 0.85.")
    ] = None,
) -> Flags:
    return locals()


@headed("Goal, limits and prices")
def goal_flags(
    goal: Annotated[
        str | None, option("|".join(GOAL_NAMES), "What to make least.  [default: auto]")
    ] = None,
    max_peak: Annotated[str | None, option("P|none", "The largest load on any stretch.")] = None,
    max_moves: Annotated[
        str | None, option("K|none", "The most machines that may leave their baseline position.")
    ] = None,
    price: Annotated[float | None, option("P", "Money for one unit of loaded travel.")] = None,
    horizon: Annotated[
        float | None, option("H", "The periods of the flows in which moves must pay back.")
    ] = None,
    move_cost: Annotated[
        float | None, option("C", "Of moving a machine with no Move cost in the machine list.")
    ] = None,
    driven_price: Annotated[
        float | None, option("P", "Money for one unit of driven travel, loaded or empty.")
    ] = None,
    vehicle_price: Annotated[float | None, option("P", "Money for one vehicle a period.")] = None,
) -> Flags:
    return locals()


GROUPS: dict[str, Callable[..., Flags]] = {
    "track": track_flags,
    "cells": cell_flags,
    "goal": goal_flags,
    "baseline": baseline_flags,
    "demand_group": demand_flags,
    "vehicles": vehicle_flags,
    "floor": floor_flags,
}
