"""The sweep for both sides of a row, against enumeration."""

import contextlib
import math
from dataclasses import replace

import numpy as np
import pytest

from solvers import Goal, Problem, Rule, Track, solve
from solvers.double_row import proof
from solvers.double_row.sweep import Sweep, grid_of
from solvers.methods import Case, special_case
from solvers.runtime.run import Halted, Run
from tests.solvers import side_cases as sides
from tests.solvers import track_cases

CORRIDOR = Track("row", sides="both")
LENGTHS = {
    "whole": lambda random, size: random.integers(1, 12, size),
    "decimal": lambda random, size: random.integers(1, 90, size) / 10,
    "no unit": lambda random, size: np.exp(random.uniform(-4, 3, size)),
}


def plant(seed, size, lengths="whole", has_gaps=False):
    random = np.random.default_rng(seed)
    drawn = LENGTHS[lengths](random, size)
    flows = random.random((size, size)) * (random.random((size, size)) < random.uniform(0.2, 1))
    return Problem(drawn, flows, track=replace(CORRIDOR, length=drawn.sum() if has_gaps else None))


def enumerated(problem):
    return track_cases.costs(problem, sides.all_layouts(problem).positions).min()


def new_run(problem):
    return Run(problem, time_limit=math.inf, seed=0, threads=1)


def after_proof(problem, limit=math.inf):
    """With no heuristic to find the optimum for it. `limit` is a cost."""
    run = new_run(problem)
    with contextlib.suppress(Halted):  # The run is over as soon as it is proven.
        proof.prove(run, limit / grid_of(problem).step)
    return run


@pytest.mark.parametrize("seed", range(7))
@pytest.mark.parametrize("lengths", ["whole", "decimal"])
def test_a_corridor_is_proven_under_the_tightest_limit(lengths, seed):
    problem = plant(seed, 1 + seed, lengths)
    least = enumerated(problem)
    run = after_proof(problem, least + 1e-6)
    assert run.proven and run.value == pytest.approx(least)


@pytest.mark.parametrize("seed", range(6))
def test_a_double_row_is_proven(seed):
    random = np.random.default_rng(seed)
    lengths = random.integers(1, 6, 3) if seed % 2 else 2 * random.integers(1, 3, 4)
    flows = sides.random_flows(random, len(lengths))
    problem = Problem(lengths, flows, track=replace(CORRIDOR, length=lengths.sum()))
    sides.check_optimum(problem, after_proof(problem), sides.all_layouts(problem))


def test_gaps_open_on_both_sides_where_they_pay():
    """Each long machine has one short partner opposite, and a second beside that, at 1.

    On opposite sides the long ones are 6.5 apart, and the second partners 4.5: 2 * 50 + 11 in all.
    """
    flows = np.zeros((6, 6))
    flows[[0, 2, 1, 4, 0, 3], [2, 3, 4, 5, 1, 5]] = 99, 50, 99, 50, 1, 1
    result = solve(Problem([10, 10, 1, 1, 1, 1], flows, track=replace(CORRIDOR, length=30)))
    assert (result.status, result.cost) == ("optimal", 111)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("has_gaps", [False, True])
def test_pruning_keeps_the_optimum_of_the_whole_sweep(has_gaps, seed):
    problem = plant(seed, 9 + seed % 3, has_gaps=has_gaps)
    whole = Sweep(new_run(problem), grid_of(problem), has_gaps)
    for _ in range(problem.size):
        whole.advance(np.flatnonzero(whole.rises < np.inf))
    least = problem.placement.travel(whole.best_layout(), problem.demand)
    assert least == pytest.approx(whole.cost * grid_of(problem).step)
    assert after_proof(problem, least + 1e-6).value == pytest.approx(least)


@pytest.mark.parametrize("seed", range(6))
def test_rounded_lengths_and_short_memory_give_true_bounds(seed, monkeypatch):
    problem = plant(seed, 6, "no unit")
    assert 0 < after_proof(problem).bound <= enumerated(problem)
    problem = plant(seed, 7)
    monkeypatch.setattr(proof, "MOST_BYTES", 100 * grid_of(problem).bytes_an_arc)
    assert after_proof(problem).bound <= enumerated(problem) + 1e-9


def test_the_general_method_proves_what_the_sweep_cannot():
    """The first has lengths with no unit. The second is too short to put 1 opposite 0."""
    problem = plant(0, 5, "no unit")
    result = solve(problem)
    assert (result.status, result.cost) == ("optimal", pytest.approx(enumerated(problem)))
    flows = [[0, 9, 0], [0, 0, 1], [0, 0, 0]]
    result = solve(Problem([6, 2, 4], flows, track=replace(CORRIDOR, length=6)))
    assert (result.status, result.cost) == ("optimal", 9 * 2 + 3)


@pytest.mark.parametrize("has_gaps", [False, True])
def test_the_beam_finds_the_optimum_that_the_proof_confirms(has_gaps):
    problem = plant(1, 16, has_gaps=has_gaps)
    proven, values = solve(problem, threads=2), [math.inf]
    found = solve(
        problem,
        "memetic",
        progress=lambda standing: values.append(standing.value or math.inf),
        stop=lambda: values[-1] <= proven.cost * (1 + 1e-9),
    )
    assert (proven.status, found.cost) == ("optimal", pytest.approx(proven.cost))


def test_the_proof_ends_once_the_run_is_stopped():
    run = new_run(plant(0, 25))
    run.halt()
    with pytest.raises(Halted):
        proof.prove(run, math.inf)


@pytest.mark.parametrize(
    "more",
    [
        {"rules": [Rule("before", 0, 1)]},
        {"goal": Goal("peak")},
        {"infeeds": [0.1] * 4},
        {"track": Track("row", 99, [(3, 4)], sides="both")},
        {"track": Track("two-way", 99, sides="both")},
    ],
)
def test_the_sweep_takes_only_plain_travel_on_a_bare_row(more):
    assert special_case(plant(0, 4)) == Case.DOUBLE_ROW
    assert special_case(replace(plant(0, 4), **more)) == Case.GENERAL
