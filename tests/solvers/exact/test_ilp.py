import numpy as np
import pytest

from solvers import SolverError
from solvers.children import work_in_child
from solvers.exact import ilp_child
from solvers.exact.highs_bridge import Bridge
from solvers.exact.ilp_model import full_program
from tests.solvers.cases import KINDS, optimum, random_problem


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


def test_a_failure_in_the_child_is_an_error_with_its_cause():
    with pytest.raises(SolverError, match="no_such_module"):
        work_in_child("solvers.no_such_module", (), print, lambda: False)
