from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui.project.figures import broken_rules, loaded_travel
from dcflp_gui.project.moves import BlockMove, in_loop_order
from dcflp_gui.project.parts import Machine, PlacementRule, Settings
from dcflp_gui.project.project import Project
from solvers import Rule


def layout_at(move, slot):
    return move.project.placement.layout(move.order_at(slot))


def random_move(seed, rules=()):
    generator = np.random.default_rng(seed)
    machines = tuple(Machine(str(each), 1 + 5 * generator.random()) for each in range(8))
    project = Project(machines, generator.random((8, 8)), settings=Settings(clearance=0.3))
    order = tuple(generator.permutation(8).tolist())
    project = replace(project, order=order, rules=tuple(map(PlacementRule, rules)))
    block = generator.permutation(8)[: 1 + seed % 7].tolist()
    return BlockMove(project, order, block, block[0])


@pytest.mark.parametrize("seed", range(21))
def test_each_slot_is_priced_as_the_definition_prices_its_layout(seed):
    move = random_move(seed)
    costs = [loaded_travel(move.project, layout_at(move, slot)) for slot in range(len(move.rest))]
    assert move.cost_before + move.changes == pytest.approx(costs)
    assert costs[move.best_slot] == min(costs)


@pytest.mark.parametrize("seed", range(0, 70, 7))
def test_a_single_machine_at_home_leaves_the_layout_as_it_is(seed):
    move = random_move(seed)
    assert (move.order_at(move.home), move.changes[move.home]) == (move.before, 0)


@pytest.mark.parametrize("seed", range(21))
def test_the_best_place_obeys_the_rules_if_any_place_does(seed):
    move = random_move(seed, [Rule("before", 1, 2), Rule("apart", 3, 4, 6.0)])
    slots = range(len(move.rest))
    allowed = [slot for slot in slots if not broken_rules(move.project, layout_at(move, slot))]
    if allowed:
        assert move.best_slot == min(allowed, key=lambda slot: move.changes[slot])
    else:
        assert move.best_slot in slots


def test_neighbours_across_the_origin_keep_their_sequence():
    assert in_loop_order([0, 1, 2, 3, 4, 5], {1, 5, 0}) == [5, 0, 1]
