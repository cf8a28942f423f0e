"""The checker accepts no false claim, whatever the file holds."""

import ast
import copy
import gzip
import json
import shutil
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from solvers import verify
from solvers.certificates import checker
from solvers.certificates.certificate import Certificate
from tests.solvers.cases import all_orders, random_problem
from tests.solvers.certificate_cases import (
    allowed_orders,
    certified,
    exact_cost,
    least_cost,
    read_exactly,
    tournament,
    verdict_on,
)
from tests.solvers.rule_cases import any_rules, rules_met_by

EMPTY_LEAF = {"unit": 1, "cycles": "", "rules": ""}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.json"


@pytest.fixture(scope="module")
def valid(tmp_path_factory):
    path = tmp_path_factory.mktemp("valid") / "proof.json"
    certified(tournament(26, 1), path, method="bnb")
    return json.loads(path.read_text())


@pytest.fixture
def file(valid):
    return copy.deepcopy(valid)


def priced(file):
    """As a forger would: the cost is that of the order, and is claimed to be the least."""
    file["cost"] = file["lower_bound"] = float(exact_cost(file, file["order"]))


def first_leaf(file):
    return next(node for node in file["tree"] if isinstance(node, dict))


def worse_order(file):
    file["order"].reverse()
    priced(file)


def other_flow(file):
    file["flows"][file["order"][1]][file["order"][0]] += 50
    priced(file)


def other_multiplier(file):
    gap, _, rest = first_leaf(file)["cycles"].split(" ", 2)
    first_leaf(file)["cycles"] = f"{gap} {10**12} {rest}"


def repeated_branch(file):
    file["tree"][:1] = [file["tree"][0], file["tree"][0], first_leaf(file)]


def with_leaf(**changes):
    return lambda file: first_leaf(file).update(changes)


def with_keys(**changes):
    return lambda file: file.update(changes)


TAMPERINGS = {
    "a flow": (lambda file: file["flows"][0].__setitem__(1, 7), "the order costs"),
    "a flow and the cost": (other_flow, "proves only"),
    "a length": (lambda file: file["lengths"].__setitem__(0, 9), "the order costs"),
    "the order": (lambda file: file["order"].reverse(), "the order costs"),
    "the order and the cost": (worse_order, "proves only"),
    "the cost": (lambda file: file.update(cost=file["cost"] - 1e-9), "the order costs"),
    "the bound": (lambda file: file.update(lower_bound=file["cost"] + 1e6), "proves only"),
    "a machine twice": (lambda file: file["order"].__setitem__(1, 0), "no layout"),
    "a machine from the end": (lambda file: file["order"].__setitem__(1, -1), "no machine"),
    "a multiplier": (other_multiplier, "proves only"),
    "a cycle of one machine": (with_leaf(cycles=f"0 {-(10**12)}"), "no three machines"),
    "a row before the first": (with_leaf(cycles="-5 1"), "no row"),
    "a rule that is not there": (with_leaf(rules="0 1"), "too many"),
    "half a multiplier": (with_leaf(cycles="28"), "damaged"),
    "a negative unit": (with_leaf(unit=-1), "number from 0"),
    "an infinite unit": (with_leaf(unit=float("inf")), "number from 0"),
    "the last leaf dropped": (lambda file: file["tree"].pop(), "lacks a leaf"),
    "the first leaf dropped": (lambda file: file["tree"].remove(first_leaf(file)), "Refused"),
    "a leaf too many": (lambda file: file["tree"].append(EMPTY_LEAF), "after the end"),
    "no tree": (with_keys(tree=[]), "lacks a leaf"),
    "a repeated branch": (repeated_branch, "decided"),
    "a branch on one machine": (lambda file: file["tree"].insert(0, [1, 1]), "decided"),
    "false twins": (with_keys(twins=[[1, 2]]), "no twins"),
    "a broken rule": (with_keys(rules=[{"kind": "within", "machine": 1, "other": 2}]), "breaks"),
    "an unknown rule": (with_keys(rules=[{"kind": "near", "machine": 1, "other": 2}]), "no rule"),
    "a cost that is no number": (with_keys(cost=float("nan")), "number from 0"),
    "a cost that is text": (with_keys(cost="1"), "number from 0"),
    "a short row": (lambda file: file["flows"][3].pop(), "26 x 26"),
    "a missing key": (lambda file: file.pop("lengths"), "lacks 'lengths'"),
}


def test_the_certificate_is_valid_however_it_is_laid_out_or_its_order_is_turned(file, path):
    file["order"] = file["order"][5:] + file["order"][:5]
    assert verdict_on(dict(sorted(file.items())), path)


@pytest.mark.parametrize("part", TAMPERINGS)
def test_a_changed_part_is_refused(part, file, path):
    tamper, complaint = TAMPERINGS[part]
    tamper(file)
    verdict = verdict_on(file, path)
    assert not verdict
    assert verdict.text.startswith("Refused") and complaint in verdict.text


@pytest.mark.parametrize("seed", range(12))
def test_a_proof_does_not_carry_over_to_other_rules_or_orders(seed, path):
    generator = np.random.default_rng(seed)
    problem = rules_met_by(random_problem(6, seed), generator.permutation(6), 2, generator)
    certified(problem, path)
    valid = json.loads(path.read_text())
    forgeries = [{"rules": rules} for rules in ([], valid["rules"][1:], valid["rules"][:1])]
    forgeries += [{"first": first} for first in range(6)]
    forgeries += [{"order": order} for order in all_orders(problem)[::7].tolist()]
    for forgery in forgeries:
        priced(file := {**valid, **forgery})
        if verdict_on(file, path):
            assert file["cost"] == least_cost(read_exactly(path))
            turn = file["order"].index(file["first"])
            assert file["order"][turn:] + file["order"][:turn] in allowed_orders(file)


@pytest.mark.parametrize("seed", range(60))
def test_rows_say_what_rules_mean_and_any_multipliers_give_a_true_bound(seed, path):
    generator, size = np.random.default_rng(seed), 2 + seed % 4
    problem = any_rules(random_problem(size, seed), 1 + seed % 2, generator)
    certificate = Certificate(problem)
    certificate.write(path)
    plant, file = certificate.plant, read_exactly(path)
    costs = {tuple(order): exact_cost(file, order) for order in allowed_orders(file)}
    for order in all_orders(problem).tolist():
        assert plant.cost(order) == costs.get(tuple(order))

    def any_multipliers(indices):
        values = generator.integers(-9, 10, len(indices))
        pairs = zip(np.diff(indices, prepend=0), values, strict=True)
        return " ".join(f"{gap} {value}" for gap, value in pairs)

    cycles = [(a * size + b) * size + c for a, b, c in combinations(range(size), 3)]
    for order, cost in costs.items():
        after = [0] * size
        for a, b in combinations(order, 2):
            after = checker.decide(after, a, b) if a == order[0] or seed % 3 else after
        leaf = {"unit": 5, "cycles": any_multipliers(cycles)}
        assert (
            plant.bound(after, {**leaf, "rules": any_multipliers(range(len(plant.rows)))}) <= cost
        )


def test_twins_count_for_nothing_under_rules(path):
    file = {
        "format": checker.FORMAT,
        "lengths": [1, 1, 1],
        "flows": [[0] * 3] * 3,
        "rules": [{"kind": "before", "machine": 2, "other": 1}],
        "first": 0,
        "order": [0, 2, 1],
        "cost": 0,
        "lower_bound": 0,
        "tree": [EMPTY_LEAF],
    }
    assert verdict_on({**file, "twins": []}, path)
    assert "twins" in verdict_on({**file, "twins": [[1, 2]]}, path).text


def test_whole_numbers_get_no_tolerance(path):
    """The order is one step from the optimum, which is 1e-15 of the cost."""
    file = {
        "format": checker.FORMAT,
        "lengths": [1, 1, 1],
        "flows": [[0, 10**15 + 1, 0], [10**15, 0, 0], [0, 0, 0]],
        "rules": [],
        "first": 0,
        "order": [0, 2, 1],
        "cost": 3 * 10**15 + 2,
        "lower_bound": 3 * 10**15 + 1,
        "twins": [],
        "tree": [EMPTY_LEAF],
    }
    assert verdict_on(file, path).text.startswith("Only a bound")


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("empty.json", b"", "damaged"),
        ("cut.json", b'{"format": "dcflp-cert', "damaged"),
        ("list.json", b"[1, 2]", "damaged"),
        ("binary.json", bytes(range(256)), "damaged"),
        ("deep.json", b"[" * 900, "damaged"),
        ("other.json", b'{"format": "dcflp"}', "format"),
        ("many.json", b"[" + b"0," * 2000, "too many values"),
        ("large.json", b" " * 20_000, "larger than"),
        ("bomb.json.gz", gzip.compress(b" " * 10**6), "unpacked, it is larger"),
        ("cut.json.gz", gzip.compress(bytes(range(256)))[:-20], "ended before"),
        ("plain.json.gz", b"{}", "Not a gzipped file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_or_enormous_file_is_refused(name, content, complaint, tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "MOST_BYTES", 10_000)
    monkeypatch.setattr(checker, "MOST_VALUES", 1000)
    (tmp_path / name).write_bytes(content)
    verdict = verify(tmp_path / name)
    assert not verdict and complaint in verdict.text


@pytest.mark.parametrize("number", ["1e999999999", "1e-999999999", "1e" + "9" * 30, "9" * 5000])
def test_an_enormous_number_is_never_worked_out(number, file, path):
    path.write_text(json.dumps({**file, "cost": "?"}).replace('"?"', number))
    assert verify(path).text.startswith("Refused")


def test_the_checker_is_short_and_runs_alone(file, path, tmp_path):
    source = Path(checker.__file__).read_text()
    assert len(source.splitlines()) <= 250
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert (
                getattr(node, "module", node.names[0].name).split(".")[0] in sys.stdlib_module_names
            )
    command = [sys.executable, "-I", "-S", shutil.copy(checker.__file__, tmp_path), path]
    for status, word in ((0, "Proven"), (2, "Refused")):
        path.write_text(json.dumps(file))
        answer = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
        assert (answer.returncode, answer.stdout.split(":")[0]) == (status, word)
        worse_order(file)
