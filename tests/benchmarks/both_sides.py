"""Proofs of eight machines on both sides, on each kind of track and for each goal.

    python -m tests.benchmarks.both_sides [KINDS [PLACEMENTS [GOALS [SEEDS]]]]

Each argument is a list with commas. A line has the seconds on the clock up to the proof and up to
the result, which includes the search among ties, and the processor's seconds of all processes.
"""

import itertools
import math
import os
import sys
import time
from dataclasses import replace

import numpy as np

from solvers import Demand, Goal, InputError, Problem, Station, Track, solve
from solvers.model.goal import Vehicles
from tests.solvers.hall_cases import random_site

SIZE = 8
SECONDS = 10.0
# The share of the ordered pairs that have a flow.
DENSITY = 0.4
DEFAULTS = (
    "loop,two-way,row",
    "free,blocked,stations,packed,hall,hall-one-side",
    "travel,peak,money,driving,regret",
    "0",
)


def plant(random, kind, placement, seed):
    """On free track, the machines fill five sevenths of the two sides."""
    lengths = random.integers(2, 9, SIZE)
    length = math.ceil(0.7 * lengths.sum())
    if placement.startswith("hall"):
        problem = random_site(seed, SIZE, kind).problem("both" if placement == "hall" else "one")
        return replace(problem, flows=flows(random))
    stations = [
        Station(spot, side=side)
        for side in ("outside", "inside")
        for spot in random.choice(length, SIZE // 2 + 1, replace=False)
    ]
    tracks = {
        "free": (length,),
        "blocked": (length + 4, [(0, 2), (length // 2, length // 2 + 2, "inside")]),
        "stations": (length, (), stations),
        "packed": (),
    }
    return Problem(lengths, flows(random), track=Track(kind, *tracks[placement], sides="both"))


def flows(random):
    return random.integers(1, 50, (SIZE, SIZE)) * (random.random((SIZE, SIZE)) < DENSITY)


def posed(kind, placement, goal, seed):
    """Today's layout is the best for other flows, and a move costs 1 to 6 % of its travel."""
    random = np.random.default_rng(seed)
    problem = plant(random, kind, placement, seed)
    if goal == "regret":
        problem = replace(problem, flows=None, demands=[Demand(flows(random)) for _ in range(2)])
    if goal not in ("money", "driving"):
        return replace(problem, goal=Goal(goal))
    found = solve(replace(problem, flows=flows(random)), "memetic", 0.1, threads=1)
    today = problem.placement.layout(found.order, found.positions, found.sides)
    travel = problem.placement.travel(today, problem.demand)
    costs = np.round(random.uniform(0.01, 0.06, SIZE) * travel)
    money = Goal("money", 1, 1, costs, today.positions, baseline_sides=today.sides)
    if goal == "driving":
        vehicles = Vehicles(1, 1, 1, travel / 4 / 3600, 1)
        prices = {"price": 0.5, "driven_price": 0.5, "vehicle_price": round(travel / 20)}
        money = replace(money, vehicles=vehicles, **prices)
    return replace(problem, goal=money)


def timed(problem):
    solve(problem, time_limit=0.01)  # Loads the kernels.
    began, used, proofs = time.perf_counter(), sum(os.times()[:4]), []

    def note(progress):
        if progress.order is not None and progress.gap == 0:
            proofs.append(time.perf_counter() - began)

    result = solve(problem, time_limit=SECONDS, progress=note)
    seconds, used = time.perf_counter() - began, sum(os.times()[:4]) - used
    proof = f"proven in {min([*proofs, seconds]):4.1f} s"
    verdict = proof if result.status == "optimal" else f"gap of {result.gap:9.1%}"
    return f"{verdict}, ended after {seconds:4.1f} s, {used:4.1f} s of processor time"


if __name__ == "__main__":
    choices = [*sys.argv[1:], *DEFAULTS[len(sys.argv) - 1 :]]
    for kind, placement, goal, seed in itertools.product(*(each.split(",") for each in choices)):
        if placement != "packed" or kind == "row":
            try:
                outcome = timed(posed(kind, placement, goal, int(seed)))
            except InputError as error:  # A random hall may have too little room.
                outcome = str(error)
            print(f"{kind:8} {placement:14} {goal:8} {seed:3}", outcome, flush=True)
