import numpy as np
import pytest

from solvers.loop.exact import conflict_child
from tests.solvers.cases import all_orders, random_problem
from tests.solvers.rule_cases import any_rules, obeys


@pytest.mark.parametrize("seed", range(150))
def test_the_complete_search_agrees_with_enumeration(seed):
    generator = np.random.default_rng(seed)
    plain = random_problem(int(generator.integers(2, 8)), seed, ("whole", "decimal")[seed % 2])
    problem = any_rules(plain, generator.integers(1, 5), generator)
    orders = all_orders(problem)
    met = np.array([obeys(problem, rule, orders) for rule in problem.rules])
    sent = {}
    conflict_child.work(sent.__setitem__, problem, list(range(len(problem.rules))))
    if met.all(axis=0).any():
        assert list(sent["positions"][0]) in orders[met.all(axis=0)].tolist()
    else:
        conflict = met[sent["minimal conflict"]]
        assert not conflict.all(axis=0).any()
        assert all(np.delete(conflict, row, 0).all(axis=0).any() for row in range(len(conflict)))
