"""Small seeded plants for each combination, as the files and flags that a user would give."""

import csv
import itertools
import random
from dataclasses import dataclass
from typing import NamedTuple

from tests.dcflp_gui.combinations.arithmetic import Plant, Track
from tests.dcflp_gui.floor_cases import hall

NAMES = ("Saw", "Mill", "Lathe", "Öfen 2", "Wash & dry")
DEMANDS = ("Spring", "Summer", "Autumn")


class Combination(NamedTuple):
    kind: str
    placement: str
    goal: str
    limit: str
    rules: str
    demands: int
    cells: bool

    def __str__(self):
        demands, cells = f"{self.demands} demands", "cells" if self.cells else "one track"
        return f"{'/'.join(self[:5])}/{demands}/{cells}"


CHOICES = Combination(
    kind=("loop", "two-way", "row"),
    placement=("packed", "free", "blocked", "even", "listed", "floor", "floor-even"),
    goal=("travel", "peak", "money", "regret"),
    limit=("none", "peak", "moves", "both"),
    rules=("none", "one", "three", "any"),
    demands=(1, 3),
    cells=(False, True),
)
ALL = [Combination(*each) for each in itertools.product(*CHOICES)]


@dataclass
class Case:
    """`arguments` are FILE and its options."""

    combination: Combination
    plant: Plant
    arguments: list


def make_case(combination, seed, folder):
    """Rules and limits are taken from one layout, which so meets them. Rules "any" may conflict."""
    chance = random.Random(f"{combination} {seed}")
    names = NAMES[: 5 if combination.cells else chance.choice((3, 4, 4, 5))]
    scale = chance.choice((1, 0.7))
    plant = Plant({name: round(scale * chance.randint(1, 5), 1) for name in names})
    plant.clearance = chance.choice((0, 0, 0.5))
    flags = {"clearance": plant.clearance, "track-kind": combination.kind, "goal": combination.goal}
    flags |= _add_track(plant, combination, chance, folder)
    flags |= _add_demands(plant, combination.demands, chance, folder)
    flags |= _add_cells(plant, chance, folder) if combination.cells else {}
    flags |= _add_machine_list(plant, chance, folder)
    flags |= _add_rules_and_limits(plant, combination, chance, folder)
    flags |= {"price": plant.price, "horizon": plant.horizon}
    flags |= {"speed": 1, "pick-up": 5, "set-down": 5, "period-hours": 2}
    plant.goal = combination.goal
    options = [f"--{flag}={value}" for flag, value in flags.items()]
    return Case(combination, plant, [folder / "moves.csv", *options])


def _table(path, *rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def _add_track(plant, combination, chance, folder):
    placement, count = combination.placement, len(plant.lengths) + chance.randint(0, 1)
    plant.track = track = Track(combination.kind, sum(map(plant.room, plant.lengths)))
    if placement == "packed":
        return {}
    track.is_packed = False
    track.length = 4 * (int(track.length / 4) + chance.randint(2, 4))
    flags = {"track-length": track.length}
    if placement.startswith("floor"):
        # Any machine fits along any leg. All stand outside, where none can meet another.
        track.length = 4 * max(track.length // 4 + 1, 6)
        side = track.length / 4
        points = [(side / 2, 0), (side, 0), (side, side), (0, side), (0, 0)]
        track.corners = tuple(side * (leg + 0.5) for leg in range(4))
        if not track.is_loop:  # As long, with three legs.
            points = [(0, 0), (side, 0), (side, side), (-side, side)]
            track.corners = (0, side, 2 * side, track.length)
        corners = [(*point, 0) for point in points]
        flags = {"floor": hall(folder / "hall.dxf", track=corners, closed=track.is_loop)}
    if placement == "blocked":
        start = chance.randint(0, track.length - 2 + track.is_loop)
        track.blocked = (start, start + 2)
        flags["blocked"] = f"{start}-{start + 2 if start + 2 <= track.length else 1}"
    elif placement.endswith("even"):
        track.stations = {index * track.length / count: 99 for index in range(count)}
        while track.corners and not next(plant.layouts(chance), None):
            count += 1
            track.stations = {index * track.length / count: 99 for index in range(count)}
        flags["stations"] = count
    elif placement == "listed":
        track.stations = dict.fromkeys(sorted(chance.sample(range(track.length), count)), 99)
        track.stations[chance.choice(list(track.stations))] = sorted(plant.lengths.values())[1]
        rows = [(f"S{at}", at, most) for at, most in track.stations.items()]
        headings = ("Station", "Position", "Max length")
        flags["stations"] = _table(folder / "stations.csv", headings, *rows)
    return flags


def _add_demands(plant, count, chance, folder):
    pairs = list(itertools.permutations(plant.lengths, 2))
    for name in DEMANDS[:count]:
        used = chance.sample(pairs, chance.randint(2, len(pairs) * 2 // 3))
        plant.demands[name] = {pair: chance.randint(1, 30) for pair in used}
        plant.weights[name] = chance.randint(1, 3)
    rows = [
        (*pair, trips, name) for name, own in plant.demands.items() for pair, trips in own.items()
    ]
    _table(folder / "moves.csv", ("From", "To", "Trips", "Season"), *rows)
    weights = ",".join(map(str, plant.weights.values()))
    return {"demands-by": "Season", "weights": weights} if count > 1 else {}


def _add_cells(plant, chance, folder):
    names, rows = list(plant.lengths), []
    groups = chance.choice(([names[:3], names[3:]], [names[:2], names[2:4], names[4:]]))
    for cell, members in zip("ABC", groups, strict=False):
        kind, frontage = chance.choice(CHOICES.kind), chance.randint(2, 6)
        plant.add_cell(cell, kind, frontage, members)
        rows.append((cell, kind, frontage))
    return {"cells": _table(folder / "cells.csv", ("Cell", "Kind", "Frontage"), *rows)}


def _add_machine_list(plant, chance, folder):
    track, names = plant.track, list(plant.lengths)
    plant.move_costs = {name: chance.randint(0, 9) * 10 for name in names}
    plant.price, plant.horizon = chance.choice((0.5, 2)), chance.choice((1, 3))
    columns = {"Length": plant.lengths, "Move cost": plant.move_costs}
    if plant.cells:
        columns["Cell"] = {name: plant.cell_of(name) for name in names}
    if track.is_packed or plant.cells:
        plant.baseline = next(plant.layouts(chance))
    elif track.stations:
        plant.baseline = chance.choice(list(plant.layouts(chance)))
        is_listed = min(track.stations.values()) < 99
        numbers = {at: f"S{at}" if is_listed else n for n, at in enumerate(track.stations, 1)}
        columns["Station"] = {name: numbers[plant.baseline[name]] for name in names}
    else:
        plant.baseline = columns["Position"] = next(plant.layouts(chance))
    rows = [(name, *(column[name] for column in columns.values())) for name in names]
    return {"machines": _table(folder / "machines.csv", ("Machine", *columns), *rows)}


def _add_rules_and_limits(plant, combination, chance, folder):
    layouts, flags = list(plant.layouts(chance)), {}
    witness = chance.choice(layouts)
    for _ in range({"none": 0, "one": 1}.get(combination.rules, 3)):
        layout = chance.choice(layouts) if combination.rules == "any" else witness
        plant.rules.append(_rule_that_holds(plant, layout, chance, combination.rules == "any"))
    if plant.rules:
        headings = ("Rule", "Machine", "Other", "Value")
        flags["rules"] = _table(folder / "rules.csv", headings, *plant.rules)
    if combination.limit in ("peak", "both"):
        plant.max_peak = flags["max-peak"] = plant.peak(witness)
    if combination.limit in ("moves", "both"):
        moves = len(plant.moved(plant.baseline, witness))
        plant.max_moves = flags["max-moves"] = max(moves - chance.randint(0, 1), 0)
    return flags


def _rule_that_holds(plant, layout, chance, may_cross_cells):
    kinds = ("position", "at", "fixed", "before", "next", "adjacent", "apart", "within")
    while True:
        kind, (one, other) = chance.choice(kinds), chance.sample(list(plant.lengths), 2)
        if kind == "position":
            return kind, one, None, plant.place(layout, one)
        if kind in ("at", "fixed"):
            return kind, one, None, layout[one]
        if plant.cell_of(one) != plant.cell_of(other):
            if may_cross_cells:
                return "adjacent", one, other, None
            continue
        ride = plant.track_of(one).distance(layout[one], layout[other])
        value = {"apart": round(chance.uniform(0.5, 1) * ride, 1), "within": ride}.get(kind)
        if plant.obeys(layout, (kind, one, other, value)):
            return kind, one, other, value
