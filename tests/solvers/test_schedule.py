import math

import pytest

from solvers.schedule import Schedule, next_walk_moves


def test_each_stage_is_colder_by_the_same_factor():
    """From 16 to 1 in four stages, each halves the temperature."""
    steps = Schedule(16, 1, 40, stages=4).steps(lambda: False)
    assert list(steps) == [(16, 10), (8, 10), (4, 10), (2, 10)]


@pytest.mark.parametrize("moves", [0, 1, 39, 41, 1000])
@pytest.mark.parametrize("most", [0, 7, math.inf])
def test_all_moves_are_made_and_never_too_many_at_once(moves, most):
    counts = [count for _, count in Schedule(1, 0.1, moves).steps(lambda: False, most)]
    assert sum(counts) == moves
    assert all(1 <= count <= max(most, 1) for count in counts)


def test_stop_is_looked_at_before_each_step():
    answers = iter([False, False, True])
    assert len(list(Schedule(1, 0.1, 1000).steps(answers.__next__))) == 2


def test_a_walk_that_runs_out_of_time_cools_by_the_clock():
    clock = iter([0.0, 0.5, 0.75, 1.0])
    steps = Schedule(16, 1, 10**6).steps(lambda: False, 1, clock.__next__)
    assert [temperature for temperature, _ in steps] == [16, 4, 2]


def test_the_next_walk_is_twice_as_long_if_the_time_allows():
    assert next_walk_moves(1000, 1.0, math.inf) == 2000
    assert next_walk_moves(1000, 2.0, 1.0) == 450
    assert next_walk_moves(1000, 2.0, -1.0) == 1
