"""A plant of cells falls apart into one problem for each cell, and one for the main track."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.model.cells import GATE, GATE_LENGTH, CellPlant
from solvers.model.goal import Goal
from solvers.model.problem import Problem
from solvers.model.rules import Rule


class Variant(NamedTuple):
    """One problem for a track.

    `sources` has the index of each of its rules in the plant, or None for the gate's rule.
    """

    problem: Problem
    sources: tuple[int | None, ...]


def plant_of(problem: Problem) -> CellPlant:
    """The placement of a problem that has cells."""
    assert isinstance(problem.placement, CellPlant)
    return problem.placement


def parts_of(problem: Problem) -> list[list[Variant]]:
    """For each cell and then the main track: problems whose best layout is that track's best."""
    plant, goal = plant_of(problem), Goal(problem.goal.name, max_peak=problem.goal.max_peak)
    demands = problem.each_demand if goal.counts_peak else (problem.demand,)
    shared_out = zip(*map(plant.demands_of, demands), strict=True)
    rules: list[list[tuple[int | None, Rule]]] = [[] for _ in plant.tracks]
    for index, rule in enumerate(problem.rules):
        if rule.kind != "origin":
            rules[plant.cell_of[rule.machine]].append((index, _in_cell(rule, plant)))
    rules[-1].append((None, Rule("origin", plant.main.origin)))
    parts = []
    for track, own, stated in zip(plant.tracks, shared_out, rules, strict=True):
        flows, several = (None, own) if len(own) > 1 else (own[0].flows, ())
        bare = Problem(
            np.maximum(track.lengths, GATE_LENGTH),
            flows,
            (),
            track.track,
            goal,
            several,
            infeeds=track.feeds[0],
            outfeeds=track.feeds[1],
        )
        ways = [stated] if track is plant.main else _with_gate(bare, stated)
        parts.append([_variant(bare, each) for each in ways])
    return parts


def _variant(bare: Problem, rules: Sequence[tuple[int | None, Rule]]) -> Variant:
    problem = replace(bare, rules=tuple(rule for _, rule in rules)) if rules else bare
    return Variant(problem, tuple(source for source, _ in rules))


def _in_cell(rule: Rule, plant: CellPlant) -> Rule:
    """In the cell's own problem, the gate has the first index and the first place."""
    machine, *other = plant.numbers[list(rule.machines)].tolist()
    value = (rule.value or 0) + 1 if rule.kind == "position" else rule.value
    return Rule(rule.kind, machine, other[0] if other else None, value)


def _with_gate(
    bare: Problem, rules: list[tuple[int | None, Rule]]
) -> list[list[tuple[int | None, Rule]]]:
    """A row's gate is held at its left end, unless nothing depends on where it is.

    A loop's gate may stand between two neighbours, as it is no machine. It can do so for one pair
    at most, so there is a variant for each pair, and one for none.
    """
    if not bare.placement.kind.closed:
        matters = rules or bare.flows[GATE].any() or bare.flows[:, GATE].any()
        return [[*rules, (None, Rule("position", GATE, value=1))] if matters else []]
    met_by: dict[tuple[int, ...], list[int | None]] = {}
    for source, rule in rules:
        pairs = {"next": [rule.machines], "adjacent": [rule.machines, rule.machines[::-1]]}
        for pair in pairs.get(rule.kind, ()):
            met_by.setdefault(pair, []).append(source)
    ways = [rules]
    for (last, first), sources in met_by.items():
        ends = (Rule("position", first, value=2), Rule("position", last, value=bare.size))
        others = [entry for entry in rules if entry[0] not in sources]
        ways.append([*others, *((sources[0], rule) for rule in ends)])
    return ways
