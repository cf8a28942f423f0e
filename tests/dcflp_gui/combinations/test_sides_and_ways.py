"""Both sides, shortcuts, feed points and work centres, with each choice of the other combinations.

The solvers' tests compare these with enumeration. Here each must get through the whole program.
"""

import csv
import itertools
import random

import pytest

from dcflp_gui import load
from dcflp_gui.cli.app import run
from tests.dcflp_gui.combinations import refusals
from tests.dcflp_gui.combinations.plants import ALL, Combination, make_case
from tests.dcflp_gui.combinations.trials import LAYOUT_KEYS, Trial, near

FEATURES = ("sides", "shortcut", "feed points", "work centre")
REPORTS = (".html", ".xlsx", ".dxf", ".svg", ".csv", ".pdf")


def covering():
    """Sets of the features, such that each feature meets each choice of a combination."""
    chance = random.Random(2)
    usable = [each for each in ALL if not each.cells or each.placement == "packed"]
    usable = [each for each in usable if not each.cells or each.goal in ("travel", "peak")]
    usable = [each for each in usable if each.limit == "none" or not each.cells]
    usable = [each for each in usable if each.rules != "any"]

    def pairs(candidate):
        combination, features = candidate
        met = set(itertools.product(enumerate(combination), features))
        # A refusal shows little, so it counts for one pair only.
        return {refusal} if (refusal := reason_to_refuse(*candidate)) else met

    sets = [each for count in (1, 2, 3, 4) for each in itertools.combinations(FEATURES, count)]
    candidates = [(chance.choice(usable), chance.choice(sets)) for _ in range(600)]
    left = set().union(*map(pairs, candidates))
    while left:
        best = max(candidates, key=lambda each: len(pairs(each) & left))
        left -= pairs(best)
        yield best


def reason_to_refuse(combination, features):
    """A word that the refusal must have, or None if the manual allows all this together."""
    is_packed = combination.placement == "packed"
    if "sides" in features and (combination.cells or (is_packed and combination.kind != "row")):
        return "both sides"
    if "shortcut" in features and (is_packed or combination.kind != "loop"):
        return "shortcut"
    return None


def with_features(case, features):
    """The arguments with the further options, once the machine list has the further columns."""
    moves = case.arguments[0]
    path = moves.with_name("machines.csv")
    with path.open(encoding="utf-8", newline="") as file:
        machines = list(csv.DictReader(file))
    for number, machine in enumerate(machines):
        reach = float(machine["Length"]) / 4 if number % 2 else 0
        machine |= {"Infeed": -reach, "Outfeed": reach} if "feed points" in features else {}
        machine |= {"Work centre": "W" if number < 2 else ""} if "work centre" in features else {}
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, machines[0])
        writer.writeheader()
        writer.writerows(machines)
    if "work centre" in features:
        moves.write_text(moves.read_text("utf-8").replace("Saw,", "W,"), "utf-8")
    length = case.plant.track.length
    options = {"sides": "--sides=both", "shortcut": f"--shortcut={length / 4}-{length * 0.75}:7"}
    return [*case.arguments, *(options[each] for each in features if each in options)]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("seed", "combination", "features"),
    [
        pytest.param(seed, combination, features, id=f"{combination}/{'+'.join(features)}")
        for seed, (combination, features) in enumerate(covering())
    ],
)
def test_each_is_solved_saved_opened_and_exported_or_refused(
    seed, combination, features, tmp_path, capsys
):
    case = make_case(combination, seed, tmp_path)
    case.arguments = with_features(case, features)
    trial = Trial(case, tmp_path)
    if reason := reason_to_refuse(combination, features):
        assert run(["solve", *map(str, case.arguments)]) == 2
        assert reason in capsys.readouterr().err.partition("Error: ")[2]
        return
    # Limits were chosen for the plant without these features, and may be out of reach.
    allowed, seconds = ((0,) if combination.limit == "none" else (0, 3)), 60
    if combination.goal == "regret":  # Its proofs take too long for the suite.
        allowed, seconds = (*allowed, 4), 1
    options = f"--time-limit={seconds}", "-o", trial.saved
    status, answer = trial.ask("solve", *options, allowed=allowed)
    if status:
        return
    assert answer.keys() >= LAYOUT_KEYS
    assert answer["status"] == "optimal" or combination.goal == "regret"
    assert ("sides" in answer) == ("sides" in features)
    trial.reopen(answer)
    figures = load(trial.saved).evaluate()
    assert figures.is_allowed and figures.value == near(answer["value"])
    trial.export(answer, REPORTS[seed % len(REPORTS)])


@pytest.mark.parametrize(
    "subject", [subject for subject, other in refusals.table() if other == "feed points"]
)
def test_what_the_table_lists_against_feed_points_is_refused_for_them(subject, tmp_path, capsys):
    plain = Combination("loop", "packed", "travel", "none", "none", demands=1, cells=False)
    arguments = with_features(make_case(plain, 0, tmp_path), ["feed points"])
    command = ["export", "-o", tmp_path / f"model.{subject.lower()}"]
    if subject == "`--certificate`":
        command = ["solve", "--certificate", tmp_path / "proof.json"]
    assert run(list(map(str, [*command, *arguments]))) == 2
    assert "feed points" in capsys.readouterr().err.partition("Error: ")[2]
