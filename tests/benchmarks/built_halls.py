"""The search for layouts in built halls: ``python -m tests.benchmarks.built_halls PART ...``.

======  ====================================================================================
shop    the example shop, plain and with work centres, feed points and its cross aisle
cold    the shop and 100 machines with an empty kernel cache, up to the first good layout
large   100 and 240 machines on both sides of a floor, and how soon Stop answers
feeds   proofs on a packed loop, with and without feed points
halls   annealing against what a plain CP-SAT model found in 30 s, on the invented `halls`
======  ====================================================================================

Times are on the clock, from the call of `solve`.
"""

import csv
import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from shapely import LinearRing, Polygon

import dcflp_gui
from dcflp_gui.study.instances import HALLS
from solvers import Goal, solve
from solvers.model.evaluation import evaluate
from tests.benchmarks.tracks import routed_flows
from tests.solvers.hall_cases import OUTLINES, Site, xy

EXAMPLES = Path(__file__).parents[2] / "resources" / "examples"
BEST_KNOWN = {"plain": 137_698, "ways": 141_938}
SEEDS = range(3)


def shop_problem(variant):
    """With `ways`, the lathes share a work centre, and the furnace is fed at its ends."""
    if variant == "plain":
        return dcflp_gui.load(EXAMPLES / "shop.dcflp").problem()
    header, *machines = (EXAMPLES / "shop-machines.csv").read_text().splitlines()
    more = {"Lathe 1": ",Lathes,,", "Lathe 2": ",Lathes,,", "Furnace": ",,-5.5,5.5"}
    lines = [f"{header},Work centre,Infeed,Outfeed"]
    lines += [line + more.get(line.split(",")[0], ",,,") for line in machines]
    routings = (EXAMPLES / "shop-routings.csv").read_text()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "machines.csv").write_text("\n".join(lines))
        routings = routings.replace("Lathe 1", "Lathes").replace("Lathe 2", "Lathes")
        Path(folder, "routings.csv").write_text(routings)
        return dcflp_gui.load(
            Path(folder, "routings.csv"),
            machines=Path(folder, "machines.csv"),
            rules=EXAMPLES / "shop-rules.csv",
            floor=EXAMPLES / "shop.dxf",
            floor_layer="AISLE",
            track_width=2.4,
            machine_layer="EQUIPMENT",
            obstacle_layer=["WALLS", "COLUMNS", "KEEP_CLEAR"],
            shortcut_layer="CROSS_AISLE",
            price=0.012,
            horizon=3,
        ).problem()


def watched(problem, seconds, enough=-np.inf, **options):
    """Stop the run after so many seconds, or at a value that is low enough.

    Returns the result, the time and value of each layout on the way, and the seconds for Stop.
    """
    began, found, stops = time.perf_counter(), [], []

    def note(progress):
        if progress.order is not None:
            found.append((time.perf_counter() - began, progress.value))

    def should_stop():
        if time.perf_counter() > began + seconds or (found and found[-1][1] <= enough):
            stops.append(time.perf_counter())
        return bool(stops)

    result = solve(problem, time_limit=seconds + 1, progress=note, stop=should_stop, **options)
    return result, found, time.perf_counter() - stops[0] if stops else 0.0


def first_time(found, value=np.inf):
    return min((seconds for seconds, each in found if each <= value), default=np.inf)


def saving_value(problem):
    """Just below the money with no move."""
    return evaluate(problem, problem.placement.like(problem.baseline)).money - 1


def shop():
    for variant, best in BEST_KNOWN.items():
        solve(shop_problem(variant), time_limit=0.1)  # Loads the kernels.
        for seed in SEEDS:
            problem = shop_problem(variant)
            result, found, stop = watched(problem, 10, seed=seed)
            print(
                f"shop, {variant:5}: saves after {first_time(found, saving_value(problem)):.2f} s, "
                f"within 0.2 % after {first_time(found, 1.002 * best):.2f} s, "
                f"{result.status} at {result.value:,.0f} ({result.value / best - 1:+.2%}), "
                f"Stop {stop:.2f} s",
                flush=True,
            )


def cold():
    for call in ("first_saving('plain')", "first_saving('ways')", "first_fit()"):
        with tempfile.TemporaryDirectory() as cache:
            code = f"from {__spec__.name} import *; {call}"
            variables = {**os.environ, "DCFLP_CACHE_DIR": cache}
            subprocess.run([sys.executable, "-Wignore", "-c", code], env=variables, check=True)


def first_saving(variant):
    problem = shop_problem(variant)
    result, found, stop = watched(problem, 4)
    print(
        f"shop, {variant:5}, nothing compiled: saves after "
        f"{first_time(found, saving_value(problem)):.2f} s, and after 4 s is at "
        f"{result.value / BEST_KNOWN[variant] - 1:+.1%}, Stop {stop:.2f} s"
    )


def first_fit():
    _, found, stop = watched(floor(100, 100).problem(), 15, np.inf)
    print(
        f"100 machines, nothing compiled: fits after {first_time(found):.2f} s, Stop {stop:.2f} s"
    )


def floor(size, columns):
    """Machines that fill two thirds of both sides of a loop with a concave corner."""
    random = np.random.default_rng(size)
    lengths, depths = random.integers(4, 15, size) / 2, random.integers(3, 10, size) / 2
    scale = 0.75 * (lengths + 0.5).sum() / LinearRing(xy(OUTLINES[1])).length
    ring = LinearRing(xy(scale * at for at in OUTLINES[1]))
    wall = Polygon(ring).buffer(6, join_style="mitre").exterior.coords[:-1]
    spots = (ring.interpolate(share, normalized=True) for share in random.random(columns))
    spots = [complex(at.x, at.y) + complex(*random.uniform(-20, 20, 2)) for at in spots]
    squares = (tuple(at + 0.3 * 1j**turn * (1 + 1j) for turn in range(4)) for at in spots)
    corners, wall = (tuple(complex(*at) for at in each) for each in (ring.coords[:-1], wall))
    flows = routed_flows(size, random)
    return Site(corners, "loop", 2.0, lengths, depths, 0.5, tuple(squares), wall, flows)


def large():
    solve(floor(100, 5).problem(), time_limit=0.1)  # Loads the kernels.
    for size, columns in ((100, 100), (240, 400)):
        site = floor(size, columns)
        problem = site.problem()
        for goal in ("travel", "money"):
            result, found, stop = watched(problem, 10)
            assert not site.faults(result.order, result.positions, result.sides)
            megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(
                f"{size} machines, {columns} columns, {goal}: "
                f"fits after {first_time(found):.2f} s, "
                f"ends {1 - result.value / found[0][1]:.0%} lower, "
                f"Stop {stop:.2f} s, {megabytes:.0f} MB",
                flush=True,
            )
            today = problem.placement.layout(result.order, result.positions, result.sides)
            costs = result.cost / size / 4
            money = Goal("money", 1, 1, costs, today.positions, baseline_sides=today.sides)
            flows = routed_flows(size, np.random.default_rng(0))
            problem = replace(site, flows=site.flows + flows).problem(goal=money)


def feeds():
    for size in (40, 60, 80):
        plain = dcflp_gui.generate("plant", size).problem()
        fed = replace(plain, infeeds=-0.4 * plain.lengths, outfeeds=0.4 * plain.lengths)
        for method in ("auto", "bnb"):
            solve(plain, method, time_limit=0.1)
            for name, problem in (("centres", plain), ("feed points", fed)):
                began = time.perf_counter()
                status = solve(problem, method).status
                seconds = time.perf_counter() - began
                print(f"{size} machines, {method}, {name}: {status} in {seconds:.3f} s", flush=True)


def listed_halls():
    """Each row of the table of halls, with its problem."""
    table = Path(__file__).with_name("halls.csv")
    for row in csv.DictReader(table.read_text().splitlines()):
        yield row, dcflp_gui.load(HALLS / f"{row['instance']}.dcflp").problem()


def halls():
    for row, problem in listed_halls():
        theirs = float(row["cp_sat_money"]) + 0.005
        runs = [watched(problem, 30, theirs, method="memetic", seed=seed) for seed in SEEDS]
        ends = (
            f"{result.value / theirs - 1:+.2%} at {min(first_time(found, theirs), 30):.1f} s"
            for result, found, _ in runs
        )
        print(f"{row['instance']}: {', '.join(ends)}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for part in sys.argv[1:] or ("shop", "cold", "large", "feeds", "halls"):
        globals()[part]()
