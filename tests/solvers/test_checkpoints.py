"""A proof that is saved, taken up or shared out ends at the same optimum, with no false bound."""

import itertools
import math
import os
import signal
from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui import generate
from solvers import Goal, InputError, Problem, Rule, Track, solve
from solvers.checkpoints import cluster as sharing
from solvers.checkpoints import search
from solvers.checkpoints.checkpoint import (
    Checkpoint,
    read_checkpoint,
    work_on_part,
    write_checkpoint,
)
from solvers.loop.exact.tree import CycleTree
from solvers.loop.sparse.tree import PackingTree
from solvers.runtime.run import Run


def hard_problem(size=30, seed=1):
    return generate("equal-lengths", size, seed).problem()


def half_done(problem, kind=CycleTree, subtrees=6):
    """From the listed order, so that the optimum is still to be found."""
    run = Run(problem, time_limit=math.inf, seed=0, threads=1)
    run.offer(range(problem.size))
    tree = kind(run)
    tree._try_rounding = lambda _: None
    tree.work(lambda: tree.open_count >= subtrees)
    assert not run.proven
    return Checkpoint(np.array(run.order), run.bound, tree.open_proof(), True)


@pytest.mark.parametrize("kind", [CycleTree, PackingTree])
@pytest.mark.parametrize("seed", range(3))
def test_a_saved_tree_is_taken_up_and_ends_at_the_optimum(kind, seed, tmp_path, monkeypatch):
    problem, path = hard_problem(24, seed), tmp_path / "proof"
    best = solve(problem, "bnb", math.inf).cost
    write_checkpoint(path, problem, half_done(problem, kind))
    monkeypatch.setattr("solvers.loop.bnb.search", None)
    result = solve(problem, "bnb", math.inf, checkpoint=path)
    assert (result.status, result.cost) == ("optimal", best)
    assert solve(problem, "bnb", 0, checkpoint=path).status == "optimal"


@pytest.mark.parametrize(
    ("kind", "name"), [(CycleTree, "solvers.exact.tree"), (PackingTree, "solvers.sparse.tree")]
)
def test_a_file_names_its_tree_as_the_first_release_did(kind, name, tmp_path):
    problem, path = hard_problem(24, 0), tmp_path / "proof"
    write_checkpoint(path, problem, half_done(problem, kind))
    assert read_checkpoint(path, problem).proof.tree == name


def test_each_stop_keeps_what_was_proven(tmp_path):
    problem, path, bounds = hard_problem(38), tmp_path / "proof", []
    best = solve(problem, "bnb", math.inf).cost
    for looks in itertools.count(3):
        calls = itertools.count()
        result = solve(
            problem, "bnb", math.inf, stop=lambda c=calls, n=looks: next(c) > n, checkpoint=path
        )
        bounds.append(result.lower_bound or 0)
        if result.status == "optimal":
            break
    assert bounds == sorted(bounds)
    assert bounds[-1] == result.cost == best


def test_the_parts_of_a_proof_cover_all_of_it():
    problem = hard_problem(24)
    proof = half_done(problem).proof
    parts = [work_on_part(problem, proof.part([row]), math.inf) for row in range(proof.size)]
    assert not any(part.size for part in parts)
    assert min(problem.cost(part.order) for part in parts) == solve(problem, "bnb").cost


@pytest.mark.parametrize("track", [Track(), Track("row"), Track(length=40)])
@pytest.mark.parametrize("rules", [(), (Rule("before", 3, 2),)])
def test_it_works_or_is_refused_on_other_tracks_and_with_rules(track, rules, tmp_path):
    problem = replace(hard_problem(12), track=track, rules=rules)
    if rules and track != Track():
        with pytest.raises(InputError, match="a row without rules"):
            solve(problem, checkpoint=tmp_path / "proof")
        return
    results = [solve(problem, checkpoint=tmp_path / "proof") for _ in range(2)]
    assert {(each.status, each.cost) for each in results} == {("optimal", solve(problem).cost)}


def test_rules_in_conflict_are_still_named(tmp_path):
    problem = replace(hard_problem(12), rules=(Rule("before", 3, 2), Rule("before", 2, 3)))
    assert solve(problem, checkpoint=tmp_path / "proof").conflict == (0, 1)


def test_a_checkpoint_of_other_data_is_refused_and_kept(tmp_path):
    problem, path = hard_problem(24), tmp_path / "proof"
    write_checkpoint(path, problem, half_done(problem))
    before, flows = path.read_bytes(), problem.flows.copy()
    flows[0, 1] += 1
    others = [
        Problem(problem.lengths, flows),
        replace(problem, rules=(Rule("before", 3, 2),)),
        replace(problem, track=Track("row")),
    ]
    for other in others:
        with pytest.raises(InputError, match="checkpoint of other machines"):
            solve(other, checkpoint=path)
    assert path.read_bytes() == before


def test_a_damaged_file_is_refused_or_reads_the_same(tmp_path):
    problem, path = hard_problem(24), tmp_path / "proof"
    saved = half_done(problem)
    write_checkpoint(path, problem, saved)
    whole, refusals = path.read_bytes(), 0
    for place in range(1, len(whole), 37):
        for damaged in (whole[:place], whole[:place] + b"\xa5" + whole[place + 1 :]):
            path.write_bytes(damaged)
            try:
                read = read_checkpoint(path, problem)
            except InputError:
                refusals += 1
                continue
            assert read.bound == saved.bound
            assert read.proof is None or np.array_equal(read.proof.fixed, saved.proof.fixed)
    assert refusals > len(whole) // 37


def test_what_cannot_be_kept_is_refused_before_the_run(tmp_path):
    problem = hard_problem(12)
    with pytest.raises(InputError, match="no such folder"):
        solve(problem, checkpoint=tmp_path / "missing" / "proof")
    with pytest.raises(InputError, match="auto and bnb"):
        solve(problem, "vns", checkpoint=tmp_path / "proof")
    with pytest.raises(InputError, match="goal travel"):
        solve(replace(problem, goal=Goal("peak")), checkpoint=tmp_path / "proof")


def test_two_workers_finish_a_proof_although_one_dies(tmp_path, monkeypatch, cluster):
    problem = hard_problem(38)
    best, killed, from_workers = solve(problem, "bnb", math.inf).cost, [], []
    write_checkpoint(
        tmp_path / "proof", problem, half_done(problem, subtrees=search.FEWEST_SUBTREES)
    )
    deal, outcome = sharing.Sharing._deal, sharing.Sharing._outcome
    monkeypatch.setattr(sharing, "TURN_SECONDS", (0.2, 1.0))

    def deal_and_kill(self, pool, slots):
        deal(self, pool, slots)
        if not killed and len(self._state[1]) > len(self._own) + 1:
            killed.append(cluster.workers[0].pid)
            os.kill(killed[0], getattr(signal, "SIGKILL", signal.SIGTERM))

    def note_outcome(self, future, part, takes_back):
        left = outcome(self, future, part, takes_back)
        from_workers.append(left is not None and left is not part and future not in self._own)
        return left

    monkeypatch.setattr(sharing.Sharing, "_deal", deal_and_kill)
    monkeypatch.setattr(sharing.Sharing, "_outcome", note_outcome)
    options = {"checkpoint": tmp_path / "proof", "scheduler": cluster.scheduler_address}
    result = solve(problem, "bnb", math.inf, threads=1, **options)
    assert killed
    assert any(from_workers)
    assert (result.status, result.cost) == ("optimal", best)


def test_a_row_goes_on_in_the_semidefinite_tree():
    from solvers.sdp.tree import SemidefiniteTree as RowTree

    row = replace(hard_problem(9), track=Track("row"))
    run = Run(row, time_limit=math.inf, seed=0, threads=1)
    run.offer(range(row.size))
    proof = RowTree(run).open_proof()
    left = work_on_part(row, proof, math.inf)
    assert (left.size, row.cost(left.order)) == (0, solve(row).cost)
