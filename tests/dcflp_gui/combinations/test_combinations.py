"""Each combination is answered rightly, or refused as the manual's table says.

`python -m tests.benchmarks.combinations` tries many more.
"""

import contextlib
import itertools
import random

import pytest

from tests.dcflp_gui.combinations import refusals
from tests.dcflp_gui.combinations.plants import ALL, CHOICES, Combination, make_case
from tests.dcflp_gui.combinations.trials import ENDINGS, Refused, Trial

PLAIN = Combination("loop", "packed", "travel", "none", "none", demands=3, cells=False)
# How each word of the table changes the plain case, and the step that it stands for.
CHANGES = {
    "cells": {"cells": True},
    "a two-way loop": {"kind": "two-way"},
    "a row": {"kind": "row"},
    "rules on a row": {"kind": "row", "rules": "one"},
    "a rule across cells": {"rules": "any"},
    "free track": {"placement": "free"},
    "stations": {"placement": "even"},
    "a floor": {"placement": "floor"},
    refusals.DEPENDS: {"placement": "listed"},
    "a limit": {"limit": "peak"},
    "`--max-moves`": {"limit": "moves"},
    **{goal: {"goal": goal} for goal in CHOICES.goal},
}
STEPS = {"`--against moves`": "trade-off moves", "LP": ".lp", "MPS": ".mps", "LIF": ".lif.json"}
ALWAYS = {"solve", "reopen", "evaluate"}


def covering():
    """Combinations that can be solved, in which each choice meets each other one that it can."""

    def pairs(combination):
        return set(itertools.combinations(enumerate(combination), 2))

    def is_taken(each):
        is_plain = each.goal in ("travel", "peak") and each.limit in ("none", "peak")
        return not each.cells or (is_plain and each.placement == "packed" and each.rules != "any")

    candidates = {each: pairs(each) for each in ALL if is_taken(each)}
    left, chance, pool = set().union(*candidates.values()), random.Random(1), list(candidates)
    while left:
        best = max(chance.sample(pool, 300), key=lambda each: len(candidates[each] & left))
        if candidates[best] & left:
            left -= candidates[best]
            yield best


@pytest.mark.parametrize(
    ("seed", "combination"),
    [pytest.param(*each, id=str(each[1])) for each in enumerate(covering())],
)
def test_a_combination_is_solved_saved_opened_and_exported(seed, combination, tmp_path):
    """The formats and the other commands take turns, to keep this short."""
    trial = Trial(make_case(combination, seed, tmp_path), tmp_path)
    for number, (name, step) in enumerate(trial.steps(), seed):
        if name in ALWAYS or number % len(ENDINGS) == 0:
            with contextlib.suppress(Refused):
                step()


# The arithmetic knows no feed points, so test_sides_and_ways.py tries those rows.
@pytest.mark.parametrize(
    "pair", [pair for pair in refusals.table() if "feed points" not in pair], ids=" with ".join
)
def test_what_the_table_lists_is_refused_for_that_reason(pair, tmp_path):
    combination = PLAIN._replace(**CHANGES.get(pair[0], {}), **CHANGES.get(pair[1], {}))
    cases = (make_case(combination, seed, tmp_path) for seed in range(20))
    case = next(each for each in cases if refusals.words_for(each) >= set(pair) & CHANGES.keys())
    command = next((word for word in pair if word not in CHANGES), "solve")
    wanted = STEPS.get(command, command.strip("`-"))
    with pytest.raises(Refused) as refusal:
        for name, step in Trial(case, tmp_path).steps():
            if name == wanted or (name == "solve" and wanted in ENDINGS):
                step()
    assert pair in refusal.value.args
