"""The bounds of rows, of nodes and of single pairs, and the tree on them, against enumeration."""

import math

import numpy as np
import pytest

from solvers.runtime.run import Run
from solvers.sdp import low_rank, stars, tree
from solvers.sdp.dual_bound import certificates
from solvers.sdp.factored import FactoredRelaxation
from solvers.sdp.relaxation import NO_CUTS, NO_STARS, Multipliers, relaxation_of, star_sums
from solvers.sdp.rounding import Rounding
from solvers.sdp.team import working_team
from solvers.sdp.tree import closed, without_symmetry
from tests.solvers.cases import KINDS, on_track, priced_orders, random_problem
from tests.solvers.sdp.sdp_cases import all_stars, new_run

TRACKS = ("loop", "row")


@pytest.fixture
def team():
    with working_team(1, lambda: False) as team:
        yield team


def case(track, size, seed, kind):
    """A run, its relaxation, and the x and the cost of each layout."""
    run = new_run(on_track(random_problem(size, seed, kind), track))
    relaxation = relaxation_of(run)
    orders, costs = priced_orders(run.problem)
    return run, relaxation, np.array([relaxation.vector_of(each) for each in orders]), costs


def agreeing(vectors, fixed):
    return (vectors[:, 1:] * fixed >= 0).all(axis=1)


@pytest.mark.parametrize("kind", KINDS)
def test_every_row_has_its_cost_and_meets_every_equation_and_star_cut(kind):
    _, relaxation, vectors, costs = case("row", 6, 0, kind)
    nothing = Multipliers(np.zeros(len(relaxation.triples)), NO_CUTS, np.zeros(0))
    values = (vectors @ relaxation.lagrangian(nothing) * vectors).sum(axis=1)
    stated = np.array([relaxation.cost_of(value) for value in values])
    assert (stated <= costs).all()
    assert stated == pytest.approx(costs, abs=3 * relaxation.noise)
    vector = vectors[KINDS.index(kind) * 50]
    assert not relaxation.equations.at(np.outer(vector, vector)).any()
    sides = np.sign(relaxation.terms) * vector[abs(relaxation.terms)]
    grams = sides[:, :, None] * sides[:, None]
    sums = [star_sums(star[None], np.ones(1), 6) for star in all_stars(6)]
    assert {constant + (terms * grams).sum() for constant, terms in sums} == {0, 4, 12}


@pytest.mark.parametrize("track", TRACKS)
@pytest.mark.parametrize("kind", KINDS)
def test_two_costs_differ_by_whole_steps(track, kind):
    run, _, _, costs = case(track, 5, 0, kind)
    step, noise = run.objective.step, run.objective.noise
    assert step or kind not in ("whole", "decimal")
    rises = costs - costs.min()
    assert not step or abs(rises - step * np.rint(rises / step)).max() <= 2 * noise


def test_the_search_finds_star_cuts_of_each_size_that_are_violated_and_new(team):
    generator = np.random.default_rng(0)
    vectors = generator.standard_normal((9, 9, 3), np.float32)
    vectors /= np.linalg.norm(vectors, axis=2, keepdims=True)
    grams, cuts = vectors @ vectors.transpose(0, 2, 1), stars.StarCuts(NO_STARS, np.zeros(0))
    for _ in range(2):
        cuts.separate(grams, generator, team)
    found = set(map(bytes, cuts.stars))
    assert len(found) == len(cuts.stars)
    assert found <= set(map(bytes, all_stars(9)))
    assert set(np.count_nonzero(cuts.stars[:, 1:], axis=1)) == {3, 5, 7}
    for star in cuts.stars:
        constant, terms = star_sums(star[None], np.ones(1), 9)
        assert constant + (terms * grams).sum() < 0


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [1, 2, 3, 4, 6])
def test_no_multipliers_give_a_row_a_bound_above_the_optimum(team, kind, size):
    _, relaxation, _, costs = case("row", size, 1, kind)
    cuts, generator = all_stars(size), np.random.default_rng(size)
    fixed = np.zeros(relaxation.dimension - 1, dtype=np.int8)
    for scale in (0, 1e-9, 1e-3, 1, 1e9):
        of_equations = scale * generator.standard_normal(len(relaxation.triples))
        of_stars = scale * generator.standard_normal(len(cuts)) ** 9
        multipliers = Multipliers(of_equations, NO_CUTS, np.zeros(0), cuts, of_stars)
        diagonal = scale * generator.standard_normal(len(fixed))
        found = certificates(relaxation, multipliers, diagonal, fixed, team)
        assert relaxation.cost_of(max(each.value for each in found)) <= costs.min()


@pytest.mark.parametrize("track", TRACKS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_bounds_of_a_node_and_of_each_pair_hold_at_any_stopping_moment(team, track, kind):
    _, relaxation, vectors, costs = case(track, 6 + (track == "loop"), 2, kind)
    generator = np.random.default_rng(KINDS.index(kind))
    some = generator.choice(vectors)[1:] * (generator.permutation(relaxation.dimension - 1) < 3)
    fixed = closed(relaxation, some.astype(np.int8))
    inside = agreeing(vectors, fixed)
    assert (inside == agreeing(vectors, some)).all()
    vectors, costs = vectors[inside], costs[inside]
    factored = FactoredRelaxation(relaxation, generator, team)
    factored.fix(fixed)
    for iterations in (0, 2, 10, 40, 150, 300):
        factored.advance(iterations, lambda: False)
        factored.separate()
        for each in certificates(relaxation, factored.multipliers, factored.diagonal, fixed, team):
            assert relaxation.cost_of(each.value) <= costs.min()
            rises = each.rises(0.0, team)
            for sign, of_sign in zip((-1, 1), rises, strict=True):
                for pair, rise in zip(each.free, of_sign, strict=True):
                    least = costs[vectors[:, 1 + pair] == sign].min()
                    assert relaxation.cost_of(each.value + rise) <= least
    if kind == "whole":
        assert relaxation.cost_of(each.value) > 0.995 * costs.min()
        assert rises.max() * relaxation.scale > 1


def test_a_cycle_of_fixed_pairs_leaves_no_layout():
    relaxation = case("row", 3, 0, "whole")[1]
    assert closed(relaxation, np.array([1, -1, 1], dtype=np.int8)) is None
    assert closed(relaxation, np.array([1, 0, 1], dtype=np.int8)).tolist() == [1, 1, 1]


@pytest.mark.parametrize("track", TRACKS)
@pytest.mark.parametrize("kind", ["whole", "zero", "disconnected", "ties"])
def test_symmetry_is_broken_without_losing_the_optimum(track, kind):
    for seed in range(8):
        run, relaxation, vectors, costs = case(track, 5, seed, kind)
        inside = agreeing(vectors, without_symmetry(run, relaxation))
        assert costs[inside].min() == costs.min()
        assert track == "loop" or inside.mean() <= 0.5


@pytest.mark.parametrize("track", TRACKS)
@pytest.mark.parametrize("kind", ["whole", "irrational", "mixed scales", "zero", "ties"])
def test_a_tree_that_splits_at_once_and_never_rounds_finds_and_proves_the_optimum(
    monkeypatch, track, kind
):
    monkeypatch.setattr(Rounding, "offer", lambda *_: None)
    monkeypatch.setattr(low_rank.Tightening, "has_stalled", lambda *_: True)
    problem = on_track(random_problem(6 - (track == "row"), 3, kind), track)
    least = priced_orders(problem)[1].min()
    run = Run(problem, time_limit=math.inf, seed=0, threads=2)
    run.offer(range(problem.size))
    run.in_parallel([tree.SemidefiniteTree(run).work] * 2)
    assert run.proven
    assert run.cost == pytest.approx(least, rel=1e-9)


def test_a_proof_goes_on_from_its_fixed_pairs_and_bounds_alone(monkeypatch):
    monkeypatch.setattr(Rounding, "offer", lambda *_: None)
    monkeypatch.setattr(low_rank.Tightening, "has_stalled", lambda *_: True)
    problem = on_track(random_problem(6, 0), "row")
    first = tree.SemidefiniteTree(new_run(problem))
    first.work(lambda: first.open_count >= 3)
    assert not first.run.proven
    second = tree.SemidefiniteTree(new_run(problem))
    second.take_up(first.open_proof())
    second.work()
    assert second.run.proven
    assert second.run.cost == priced_orders(problem)[1].min()
