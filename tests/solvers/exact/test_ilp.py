from dataclasses import replace

import highspy
import numpy as np
import pytest

from dcflp_gui.files.exporters import integer_program
from solvers import Goal, InputError, SolverError, Track, solve
from solvers.loop.exact import ilp_child
from solvers.loop.exact.ilp_child import Bridge
from solvers.loop.exact.ilp_model import full_program
from solvers.runtime.children import work_in_child
from solvers.runtime.run import Run
from tests.solvers.cases import KINDS, optimum, random_problem
from tests.solvers.linear_cases import enumerated


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_from_a_poor_start_it_finds_the_optimum_and_no_bound_passes_it(kind, seed):
    problem = random_problem(8, seed, kind)
    sent = {"order": [tuple(range(8))], "bound": []}
    ilp_child.work(lambda kind, value: sent[kind].append(value), problem, tuple(range(8)), seed)
    best = optimum(problem)
    assert problem.cost(sent["order"][-1]) == pytest.approx(best, rel=1e-10, abs=0)
    assert best * (1 - 1e-10) - 1e-11 <= max(sent["bound"]) <= best


def test_the_full_program_has_the_cost_as_its_objective():
    problem = random_problem(7, 1, "decimal")
    program = full_program(problem)
    bridge = Bridge(program)
    bridge.require_integers()
    values = bridge.solve()
    objective = program.model.objective
    weights = [objective.get(variable, 0.0) for variable in program.variables.values()]
    assert len(program.rows) == 2 * 20, "two for each triple of the six machines after the origin"
    assert objective.constant + np.dot(weights, values) == pytest.approx(optimum(problem))
    assert problem.cost(program.order_of(values)) == pytest.approx(optimum(problem))


GOALS = [
    ("peak", ()),
    ("regret", ()),
    ("money", ()),
    ("travel", ("peak",)),
    ("peak", ("moves",)),
    ("money", ("peak", "moves")),
]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("name", "limits"), GOALS)
def test_it_proves_each_goal_within_each_limit(name, limits, kind):
    seed = KINDS.index(kind)
    problem, orders, values = enumerated(name, kind, seed, 6, limits, seed % 2, 1 + seed % 3)
    run = Run(problem, time_limit=np.inf, seed=0, threads=1)
    run.offer(orders[values.argmax()])
    slack = 1e-9 * (values.min() + (name == "regret"))

    def take(kind, value):
        assert kind != "bound" or value <= values.min() + slack
        run.receive(kind, value)

    ilp_child.work(take, problem, run.order, seed)
    assert run.proven
    assert abs(run.value - values.min()) <= slack


@pytest.mark.parametrize("ending", [".lp", ".mps"])
@pytest.mark.parametrize(("name", "limits"), GOALS)
def test_the_optimum_of_a_written_program_is_the_goals(name, limits, ending, tmp_path):
    problem, _, values = enumerated(name, "decimal", 3, 6, limits, 1, 2)
    path, highs = str(tmp_path / f"program{ending}"), highspy.Highs()
    integer_program.work(print, problem, path)
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    highs.readModel(path)
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(values.min(), abs=1e-6)


@pytest.mark.parametrize("track", [Track("row"), Track("two-way"), Track(length=1000)])
@pytest.mark.parametrize("name", ["money", "regret"])
def test_goals_that_are_not_about_an_order_round_a_loop_are_refused(name, track):
    problem = replace(random_problem(6, 0, "whole"), track=track)
    baseline = problem.placement.layout(range(6)).positions
    problem = replace(problem, goal=Goal(name, 1.0, 1.0, 1.0, baseline))
    with pytest.raises(InputError, match=r"LP and MPS files.* one-way loop"):
        integer_program.stated_problem(problem)
    with pytest.raises(
        InputError, match=r"'ilp' takes only a packed one-way loop.*use one of auto"
    ):
        solve(problem, "ilp")


def test_a_failure_in_the_child_is_an_error_with_its_cause():
    with pytest.raises(SolverError, match="no_such_module"):
        work_in_child("solvers.no_such_module", (), print, lambda: False)
