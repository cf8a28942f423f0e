"""What a run writes is accepted, and what it claims is true."""

import gzip
import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from solvers import Cell, Goal, InputError, Problem, Rule, Track, solve, verify
from solvers.certificates import certificate, search
from solvers.loop.exact.tree import CycleTree
from tests.solvers.cases import KINDS, figure_2_4, random_problem
from tests.solvers.certificate_cases import (
    certified,
    exact_cost,
    least_cost,
    read_exactly,
    tournament,
)
from tests.solvers.rule_cases import any_rules, rules_met_by


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.json"


def assert_proven_and_true(result, path):
    file, verdict = read_exactly(path), verify(path)
    assert verdict and result.status == "optimal"
    assert verdict.text == result.certificate.text
    assert tuple(file["order"]) == result.order
    assert file["cost"] == exact_cost(file, file["order"]) == pytest.approx(result.cost)
    assert file["lower_bound"] <= least_cost(file)
    allowance = Fraction("1e-9") * ("1e-9" in verdict.text)
    assert file["lower_bound"] >= file["cost"] * (1 - allowance)


def test_the_file_has_the_plants_own_data(path):
    certified(figure_2_4(), path)
    file = json.loads(path.read_text())
    assert (file["lengths"], file["flows"][0]) == ([1, 2, 3, 4], [0, 1, 2, 1])
    assert (file["order"], file["cost"]) == ([0, 2, 3, 1], 30.5)


def test_a_sum_of_decimals_is_written_as_the_decimal_that_was_meant(path):
    certified(Problem([0.1 + 0.2, 1, 2], np.eye(3)[[1, 2, 0]]), path)
    assert read_exactly(path)["lengths"][0] == Fraction("0.3")
    assert "1e-9" not in verify(path).text


def test_data_with_no_cost_step_is_said_to_be_proven_within_a_tolerance(path):
    certified(random_problem(12, 0, "irrational"), path)
    assert "within 1e-9" in verify(path).text


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("size", "rules"), [(1, 0), (2, 1), (3, 2), (6, 0), (6, 3)])
def test_every_kind_of_data_is_certified(kind, size, rules, path):
    generator = np.random.default_rng(KINDS.index(kind))
    problem = rules_met_by(
        random_problem(size, 1, kind), generator.permutation(size), rules, generator
    )
    assert_proven_and_true(certified(problem, path), path)


@pytest.mark.parametrize("seed", range(30))
def test_the_tree_alone_finds_and_certifies_the_optimum_under_any_rules(seed, path, monkeypatch):
    """With no heuristic, the incumbent changes while leaves are already recorded."""
    problem = any_rules(random_problem(6, seed), seed % 3, np.random.default_rng(seed))
    worst = solve(replace(problem, flows=problem.flows.T))
    if worst.order is None:
        return
    monkeypatch.setattr(search, "find_first_layout", lambda run: None)
    monkeypatch.setattr(CycleTree, "_try_rounding", lambda self, lp: None)
    assert_proven_and_true(certified(problem, path, method="bnb", start=worst.order), path)


def test_whole_numbers_are_proven_exactly_where_floats_cannot_tell_layouts_apart(path):
    problem = random_problem(6, 0)
    flows = problem.flows.copy()
    flows[0, 1] = 1e18
    assert_proven_and_true(certified(Problem(problem.lengths, flows), path), path)
    assert "1e-9" not in verify(path).text


def test_idle_machines_of_any_length_are_twins(path):
    flows = np.pad(random_problem(4, 3).flows, (0, 3))
    assert_proven_and_true(certified(Problem(range(1, 8), flows), path), path)
    assert read_exactly(path)["twins"] == [[4, 5], [5, 6]]


@pytest.mark.parametrize("rules", [0, 4])
def test_a_tree_from_two_threads_is_checked_from_its_gzipped_file(rules, tmp_path):
    generator, path = np.random.default_rng(0), tmp_path / "proof.json.gz"
    problem = rules_met_by(tournament(26, 1), generator.permutation(26), rules, generator)
    result = certified(problem, path, threads=2)
    assert len(json.loads(gzip.decompress(path.read_bytes()))["tree"]) > 10
    assert verify(path)
    assert result.cost == solve(problem, time_limit=120).cost


@pytest.mark.parametrize("most_bytes", [1, 100_000])
@pytest.mark.parametrize("scale", [1, np.pi])
def test_a_run_that_ends_with_a_gap_certifies_its_bound(most_bytes, scale, path, monkeypatch):
    monkeypatch.setattr(certificate, "MOST_LEAF_BYTES", most_bytes)
    problem = tournament(45, 0)
    result = certified(replace(problem, flows=scale * problem.flows), path, method="bnb")
    verdict = verify(path)
    assert not verdict and verdict.text.startswith("Only a bound is proven")
    assert result.status == "feasible"
    assert read_exactly(path)["lower_bound"] == pytest.approx(result.lower_bound, rel=1e-12)
    assert 0 < result.gap < 0.2


def test_a_run_that_is_stopped_at_once_certifies_next_to_nothing(path):
    result = certified(tournament(20, 0), path, stop=lambda: True)
    assert result.gap > 0.99
    assert verify(path).text.startswith("Only a bound is proven")


def test_with_no_layout_there_is_no_certificate():
    rules = [Rule("before", 1, 2), Rule("before", 2, 1)]
    result = solve(replace(figure_2_4(), rules=rules), certify=True)
    assert (result.status, result.conflict, result.certificate) == ("infeasible", (0, 1), None)


@pytest.mark.parametrize(
    ("change", "method", "cause"),
    [
        ({"track": Track("row")}, "auto", "packed one-way loop"),
        ({"track": Track(length=20)}, "auto", "packed one-way loop"),
        ({"cells": [Cell([0, 1]), Cell([2, 3])]}, "auto", "cells"),
        ({"goal": Goal("peak")}, "auto", "goal travel"),
        ({"goal": Goal(max_peak=9)}, "auto", "no limit"),
        ({"lengths": np.ones(501), "flows": np.eye(501)}, "auto", "at most 500 machines"),
        ({}, "tabu", "auto or bnb"),
    ],
)
def test_other_problems_are_refused_before_the_run(change, method, cause):
    with pytest.raises(InputError, match=cause):
        solve(replace(figure_2_4(), **change), method, certify=True, progress=pytest.fail)
