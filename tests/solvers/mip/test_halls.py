"""Proofs among the layouts that fit, against enumeration with shapely's own geometry."""

import cmath
import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely

import dcflp_gui
from dcflp_gui.resource_files import resource_path
from solvers import Goal, InputError, Problem, Rule, Track, solve
from solvers.conflicts import NoRoomError
from solvers.model.evaluation import evaluate
from solvers.model.hall import Hall, Today
from solvers.model.path import TrackPath
from solvers.model.placements.placement import Naming
from tests.solvers import side_cases as sides
from tests.solvers.hall_cases import SLIVER, Site, xy
from tests.solvers.mip_cases import prove
from tests.solvers.side_cases import GOALS, SIDES, Layouts
from tests.solvers.track_cases import KINDS

# So narrow that machines meet across the inside, and so short that they meet at corners.
OUTLINES = ((0, 9, 9 + 5j, 5j), (0, 9, 11 + 6j, 1 + 6j), (0, 9, 9 + 4j, 5 + 4j, 5 + 8j, 8j))
SEEDS = range(3)


def small_site(seed, kind, size=3):
    """The wall leaves the outside little room, so that machines want the inside."""
    random = np.random.default_rng([seed, KINDS.index(kind)])
    corners, turn = OUTLINES[seed % 3], cmath.rect(1, random.uniform(0, 6) * random.integers(2))
    floor = shapely.Polygon(xy(map(complex, corners))).buffer(2.5, join_style="mitre")
    column = [random.uniform(2, 7) - 1.5j + 0.3 * 1j**step for step in range(4)]

    def placed(points):
        return tuple(complex(turn * at) for at in points)

    return Site(
        placed(corners),
        kind,
        1.0,
        random.integers(2, 5, size).astype(float),
        np.array([2.5, 3.0, *random.integers(2, 7, size - 2) / 2]),
        0.5 * random.integers(2),
        (placed(column),),
        placed(complex(*at) for at in floor.exterior.coords[:-1]),
        random.integers(1, 9, (size, size)),
    )


def layouts_that_fit(site, problem, staying=()):
    """At whole positions. `staying` has a position, a side and a footprint for some machines."""
    poses = []
    for machine in range(problem.size):
        own = SIDES if problem.placement.has_both_sides else [problem.sides[machine]]
        spots = itertools.product(np.arange(0, problem.loop_length), own)
        today = list(staying[machine : machine + 1])
        spots = [at for at in spots if at not in [each[:2] for each in today]]
        free = [at for at in spots if not site.faults([machine], *zip(at))]
        poses.append([(*at, site.footprint(machine, *at)) for at in free] + today)
    chosen = np.indices([len(each) for each in poses]).reshape(problem.size, -1).T
    for one, other in itertools.combinations(range(problem.size), 2):
        shapes = [np.array([pose[2] for pose in poses[machine]]) for machine in (one, other)]
        is_clear = shapely.area(shapely.intersection(shapes[0][:, None], shapes[1])) <= SLIVER
        chosen = chosen[is_clear[chosen[:, one], chosen[:, other]]]
    positions, names = (
        np.column_stack(
            [
                np.array([pose[part] for pose in own])[at]
                for own, at in zip(poses, chosen.T, strict=True)
            ]
        )
        for part in (0, 1)
    )
    layouts = Layouts(positions, names == "inside")
    return layouts.where(sides.fits(problem, layouts))


def start_among(problem, layouts):
    first = sides.allowed(problem, layouts)
    return problem.placement.layout_at(first.positions[0], first.inside[0])


@pytest.mark.parametrize(("kind", "seed"), [("loop", 0), ("loop", 1), ("two-way", 2), ("row", 0)])
def test_each_goal_is_proven_among_the_layouts_that_fit(kind, seed):
    random, in_use = np.random.default_rng(seed), "one" if (seed + len(kind)) % 3 == 2 else "both"
    for site in (small_site(each, kind) for each in itertools.count(seed, len(OUTLINES))):
        plain = replace(site.problem(in_use), sides=["inside"] * 3)
        if len((layouts := layouts_that_fit(site, plain)).positions):
            break
    for goal, as_large in [
        *((goal, False) for goal in GOALS[seed % 2 :: 2]),
        ("travel", True),
        ("money", True),
    ]:
        problem = sides.with_goal(plain, random, goal, layouts, has_limit=random.integers(2))
        run = prove(problem, start_among(problem, layouts), as_large=as_large)
        sides.check_optimum(problem, run, layouts)
        assert not site.faults(range(problem.size), run.layout.positions, run.layout.sides)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_machine_that_stays_keeps_the_footprint_that_it_has_today(seed):
    """The first stands back from the track, where it is in the way of those across the loop."""
    site = replace(small_site(3 * seed, "loop"), clearance=0.0, depths=np.full(3, 2.0))
    problem, positions, inside = site.problem(), np.array([4.0, np.nan, np.nan]), np.ones(3, bool)
    square = problem.hall.footprints(np.nan_to_num(positions), inside)
    prints = replace(square, transfers=square.transfers + square.backwards)
    today = Today(
        replace(problem.placement.layout(range(3)), positions=positions, inside=inside),
        prints,
        ~inside,
    )
    goal = Goal("money", 1, 1, [500, 0, 0], (4, 0, 0), baseline_sides=["inside"] * 3)
    rules = [Rule("side", machine, side="inside") for machine in (1, 2)]
    problem = replace(problem, hall=replace(problem.hall, today=today), goal=goal, rules=rules)
    shape = shapely.Polygon(xy(prints.corners()[0]))
    layouts = layouts_that_fit(site, problem, [(4.0, "inside", shape)])
    run = prove(problem)
    sides.check_optimum(problem, run, layouts)
    assert evaluate(problem, run.layout).fits


def test_the_shop_is_proven():
    """137,698 is the least money that is known from annealing on a grid, to the nearest 1."""
    problem = dcflp_gui.load(resource_path("examples") / "shop.dcflp").problem()
    result = solve(problem, time_limit=np.inf)
    assert (result.status, round(result.value)) == ("optimal", 137_698)


def on_a_circle(side):
    """Three machines of length 4 in a chain, on a one-way circle of radius 6."""
    path, lengths = TrackPath(((6, 1.0), (-6, 1.0)), closed=True), np.full(3, 4.0)
    hall = Hall(path, 1.0, lengths, np.full(3, 2.0))
    track = Track("loop", path.length)
    return Problem(lengths, np.eye(3, k=1), track=track, sides=[side] * 3, hall=hall)


def test_tangent_machines_get_a_bound_and_a_proof_only_where_that_layout_fits():
    """End to end, the chain rides 8. On the inside, the machines' backs would then collide."""
    assert (prove(on_a_circle("outside")).bound, prove(on_a_circle("outside")).proven) == (8, True)
    problem = on_a_circle("inside")
    run = prove(problem, problem.placement.layout(range(3), [0, 12, 24]))
    assert not run.proven
    assert run.bound == pytest.approx(8, rel=1e-4)


def test_the_machine_that_the_others_leave_no_room_is_named_with_its_excess():
    """Only the inside of the lower leg is deep enough, and 8 long: 5 and 4 are 1 too many."""
    site = replace(small_site(0, "loop"), clearance=0.0, columns=())
    site = replace(site, lengths=np.array([4.0, 5.0, 1.0]), depths=np.array([3.5, 3.5, 1.0]))
    with pytest.raises(
        InputError, match="beside machine 1, there is no room for machine 0"
    ) as told:
        solve(site.problem(), time_limit=60)
    assert isinstance(told.value, NoRoomError)
    text = told.value.worded(Naming(["Saw", "Mill", "Drill"], "m"))
    assert text.startswith("beside Mill, there is no room for Saw, of 4 m by 3.5 m: it is 1")


def test_solve_proves_a_hall_and_names_a_conflict():
    site = small_site(1, "loop")
    problem = replace(site.problem(), sides=["inside"] * 3)
    result = solve(problem, "bnb", time_limit=60)
    assert result.status == "optimal"
    assert result.cost <= sides.values(problem, layouts_that_fit(site, problem)).min() + 1e-6
    rules = [Rule("apart", 0, 2, 1), Rule("next", 0, 1), Rule("side", 1, side="outside")]
    result = solve(replace(problem, rules=rules), time_limit=60)
    assert (result.status, result.conflict, result.conflict_is_minimal) == (
        "infeasible",
        (2,),
        True,
    )
