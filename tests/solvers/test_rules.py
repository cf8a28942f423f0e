import numpy as np
import pytest

from solvers import METHODS, Goal, Problem, Rule, solve
from tests.solvers.cases import all_orders, defined_costs, figure_2_4, random_problem
from tests.solvers.rule_cases import any_rules, obeys, rules_met_by

RULE_METHODS = [name for name, method in METHODS.items() if method.obeys_rules]


def with_rules(problem, *rules):
    return Problem(problem.lengths, problem.flows, rules)


def allowed(problem, rules, orders):
    return np.all([obeys(problem, rule, orders) for rule in rules] or [True], axis=0)


def random_case(seed):
    generator = np.random.default_rng(seed)
    kind = ("whole", "decimal", "ties", "irrational")[seed % 4]
    problem = random_problem(int(generator.integers(2, 9)), seed, kind)
    return any_rules(problem, generator.integers(1, 5), generator)


@pytest.mark.parametrize("seed", range(40))
def test_broken_rules_follow_the_definitions(seed):
    problem = random_case(seed)
    orders = all_orders(problem)[::37]
    met = np.array([obeys(problem, rule, orders) for rule in problem.rules])
    for order, verdicts in zip(orders, met.T, strict=True):
        assert list(problem.broken_rules(np.roll(order, 1))) == np.flatnonzero(~verdicts).tolist()


@pytest.mark.parametrize(
    ("method", "seed"),
    [(name, seed) for name in ("auto", "bnb") for seed in range(24)]
    + [("ilp", seed) for seed in range(24, 32)],
)
def test_exact_methods_give_the_enumerated_optimum_or_a_minimal_conflict(method, seed):
    problem = random_case(seed + 100 * (method == "bnb"))
    orders = all_orders(problem)
    good = allowed(problem, problem.rules, orders)
    result = solve(problem, method, time_limit=60)
    if good.any():
        assert result.status == "optimal"
        assert result.cost == pytest.approx(defined_costs(problem, orders[good]).min(), rel=1e-9)
        assert result.order[0] == problem.origin
        assert allowed(problem, problem.rules, np.array([result.order])).all()
        return
    assert (result.status, result.order, result.cost) == ("infeasible", None, None)
    assert (result.gap, result.lower_bound, result.conflict_is_minimal) == (None, None, True)
    conflict = [problem.rules[index] for index in result.conflict]
    assert not allowed(problem, conflict, orders).any()
    for left_out in range(len(conflict)):
        assert allowed(problem, conflict[:left_out] + conflict[left_out + 1 :], orders).any()


@pytest.mark.parametrize("seed", range(8))
def test_the_recursion_agrees_with_branch_and_bound_under_many_rules(seed):
    generator = np.random.default_rng(seed)
    free = random_problem(12, seed, ("whole", "irrational")[seed % 2])
    problem = rules_met_by(free, generator.permutation(12), 2 + seed, generator)
    recursion, tree = (solve(problem, method, time_limit=60) for method in ("auto", "bnb"))
    assert (recursion.status, tree.status) == ("optimal", "optimal")
    assert recursion.cost == pytest.approx(tree.cost, rel=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_memetic_obeys_many_rules(seed):
    generator = np.random.default_rng(seed)
    problem = rules_met_by(random_problem(40, seed), generator.permutation(40), 10, generator)
    seen = []
    result = solve(
        problem, "memetic", 60, progress=seen.append, stop=lambda: any(p.order for p in seen)
    )
    assert allowed(problem, problem.rules, np.array([result.order])).all()


@pytest.mark.parametrize("goal", ["travel", "peak"])
def test_pins_that_only_few_sets_of_machines_fill_up_to_are_met(goal):
    """Lengths differ by hundredths, so any insertion past a pinned machine moves it."""
    generator, free = np.random.default_rng(0), random_problem(40, 0)
    lengths = free.lengths + generator.integers(10, size=40) / 100
    spots = Problem(lengths, free.flows).placement.layout(generator.permutation(40)).positions
    pins = [Rule("fixed", machine, value=spots[machine]) for machine in (3, 4, 5)]
    problem, seen = Problem(lengths, free.flows, pins, goal=Goal(goal)), []
    result = solve(
        problem, "memetic", 60, progress=seen.append, stop=lambda: any(p.order for p in seen)
    )
    assert allowed(problem, pins, np.array([result.order])).all()


def test_a_small_conflict_is_found_in_a_large_plant():
    rules = [Rule("adjacent", 7, 9), Rule("next", 3, 4), Rule("position", 9, value=50)]
    rules += [Rule("apart", 3, 4, 30), Rule("before", 1, 2)]
    result = solve(with_rules(random_problem(150, 0), *rules), time_limit=60)
    assert (result.status, result.conflict) == ("infeasible", (1, 3))


def test_out_of_time_without_a_layout_is_unknown():
    result = solve(with_rules(figure_2_4(), Rule("before", 2, 1)), time_limit=0)
    assert (result.status, result.order, result.cost, result.gap) == ("unknown", None, None, None)


@pytest.mark.parametrize("method", [name for name in METHODS if name not in RULE_METHODS])
def test_other_methods_take_an_origin_and_refuse_the_rest(method):
    assert solve(with_rules(figure_2_4(), Rule("origin", 3)), method).order == (3, 1, 0, 2)
    with pytest.raises(ValueError, match=r"cannot obey placement rules.*auto"):
        solve(with_rules(figure_2_4(), Rule("before", 2, 1)), method)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ([("near", 0, 1)], "unknown rule 'near'"),
        ([("apart", 0, 1)], "needs a value"),
        ([("next", 0)], "needs a second machine"),
        ([("next", 1, 1)], "two different machines"),
        ([("next", 1, 4)], r"rules\[0\]: there is no machine with index 4"),
        ([("position", 1, None, 1.5)], "whole number"),
        ([("position", 1, None, 5)], "place 5 is beyond the loop"),
        ([("at", 1, None, 10.5)], "beyond the loop, which is 10 long"),
        ([("within", 1, 2, -1)], "0 or more"),
        ([("origin", 1), ("origin", 2)], r"rules\[1\]: a loop has one origin"),
    ],
)
def test_a_bad_rule_is_refused_with_its_cause(rules, message):
    with pytest.raises(ValueError, match=message):
        with_rules(figure_2_4(), *(Rule(*arguments) for arguments in rules))
