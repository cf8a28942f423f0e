"""Proofs and large plants on every track, for every goal: ``python -m tests.benchmarks.tracks``.

Name the parts to run (small, stations, free, moves, large), or none for all.
"""

import itertools
import sys
import time
from dataclasses import replace

import numpy as np

from solvers import Demand, Goal, Problem, Rule, Station, Track, solve

KINDS = ("loop", "two-way", "row")


def routed_flows(size, generator):
    """Products that start and end anywhere, and mostly move on along a hidden line."""
    flows, line = np.zeros((size, size)), generator.permutation(size)
    for _ in range(size):
        steps = generator.integers(-size // 8 - 1, size // 4 + 2, generator.integers(3, 8))
        route = line[(generator.integers(size) + steps.cumsum()) % size]
        np.add.at(flows, (route[:-1], route[1:]), generator.integers(1, 50))
    np.fill_diagonal(flows, 0)
    return flows


def plant(size, kind="loop", placement="packed", seed=0, dense=False):
    generator = np.random.default_rng([size, seed])
    lengths = generator.integers(2, 9, size) / 2
    flows = generator.integers(0, 20, (size, size)) if dense else routed_flows(size, generator)
    length = round(1.4 * lengths.sum() + 6)
    spots = generator.choice(2 * length, size + size // 4, replace=False) / 2
    blocked = [(share * length, share * length + 1.5) for share in (0.25, 0.625)]
    track = {
        "packed": Track(kind),
        "free": Track(kind, length),
        "blocked": Track(kind, length, blocked),
        "stations": Track(kind, length, stations=[Station(spot) for spot in spots]),
    }[placement]
    return Problem(lengths, flows, track=track)


def with_goal(problem, name, max_moves=None):
    baseline = problem.placement.fitted(range(problem.size))
    travel = problem.placement.travel(baseline, problem.demand)
    goal = Goal(name, 1, 1, travel / problem.size / 10, baseline.positions, None, max_moves)
    if name != "regret":
        return replace(problem, goal=goal)
    generator = np.random.default_rng(0)
    demands = [Demand(problem.flows + routed_flows(problem.size, generator)) for _ in range(3)]
    return replace(problem, flows=None, demands=demands, goal=goal)


def show(label, problem, seconds, **options):
    solve(problem, time_limit=0)
    began = time.process_time()
    result = solve(problem, time_limit=seconds, **options)
    gap = "-" if result.gap is None else f"{result.gap:.1%}"
    print(
        f"{label:42} {result.status:9} {result.value or 0:12.6g}  gap {gap:>6}"
        f"  {result.seconds:5.2f} s, {time.process_time() - began:5.2f} s of processor",
        flush=True,
    )


def small():
    """Eight machines with dense flows, on ten stations."""
    for kind, placement in itertools.product(KINDS, ("packed", "blocked", "stations")):
        for name in ("travel", "peak", "money", "regret"):
            is_excused = name == "regret" or (name, kind) == ("peak", "two-way")
            if not (is_excused and placement == "blocked"):
                problem = with_goal(plant(8, kind, placement, dense=True), name)
                show(f"8 {kind} {placement} {name}", problem, 10)


def stations():
    for size, count in ((20, 20), (16, 20), (60, 75)):
        problem = plant(size, placement="stations")
        track = replace(problem.track, stations=problem.track.stations[:count])
        show(f"{size} machines on {count} stations", replace(problem, track=track), 10)


def free():
    for placement in ("packed", "free"):
        show(f"40 {placement}", plant(40, placement=placement), 10)
    pinned = replace(plant(40, placement="free"), rules=[Rule("fixed", 3, value=20)])
    show("40 free, one machine fixed", pinned, 10)


def moves():
    show("20, money", with_goal(plant(20), "money"), 30)
    show("40, 5 moves", with_goal(plant(40), "travel", 5), 30)
    equal = replace(plant(40), lengths=np.ones(40))
    show("40 of equal length, 5 moves", with_goal(equal, "travel", 5), 30)


def large():
    for kind, placement in itertools.product(KINDS, ("packed", "blocked", "stations")):
        show(f"500 {kind} {placement}", plant(500, kind, placement), 2)
    for name, most in (("peak", None), ("money", None), ("travel", 10), ("regret", None)):
        show(f"200 {name}, moves {most}", with_goal(plant(200), name, most), 2)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("small", "stations", "free", "moves", "large"):
        globals()[part]()
