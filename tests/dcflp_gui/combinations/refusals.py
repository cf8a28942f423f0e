"""Which combinations are refused, as the manual's table says."""

import functools
import re
from pathlib import Path

MANUAL = Path(__file__).parents[3] / "docs"
HEADINGS = "| this | is refused with | because |"
# For each word of the table's first column, what a refusal must speak of.
SUBJECTS = {
    "cells": "cell",
    "`split`": "cell",
    "`plan`": "a plan",
    "`--against moves`": "moves",
    "`simulate`": "simulated",
    "LP": "LP and MPS",
    "MPS": "LP and MPS",
    "LIF": "LIF",
    "`--certificate`": "certificate",
    "`--checkpoint`": "checkpoint",
}
# It takes a search to tell: a single block, or a single rule about a spot, does no harm.
DEPENDS = "positions that matter"


@functools.cache
def table():
    """Each word of the first column, with each word that it is refused with."""
    pages = [page.read_text(encoding="utf-8") for page in MANUAL.glob("*.md")]
    (text,) = [page.partition(HEADINGS)[2] for page in pages if HEADINGS in page]
    rows = re.findall(r"^\| (.+?) \| (.+?) \| .+ \|$", text.partition("\n\n")[0], re.MULTILINE)[1:]
    return [
        (subject, other)
        for subjects, others in rows
        for subject in subjects.replace("Cells", "cells").split(", ")
        for other in others.split(", ")
    ]


def words_for(case):
    """What the table's words would say of this plant."""
    (kind, placement, goal, limit, rules, _, cells), plant = case.combination, case.plant
    pairs = [rule[1:3] for rule in plant.rules if rule[2]]
    is_uneven = placement in ("blocked", "listed", "floor", "floor-even") or rules != "none"
    counts_moves = limit in ("moves", "both")
    holds = {
        "a two-way loop": kind == "two-way",
        "a row": kind == "row",
        "rules on a row": kind == "row" and rules != "none",
        "free track": placement in ("free", "blocked", "floor"),
        "stations": placement in ("even", "listed", "floor-even"),
        "a floor": placement.startswith("floor"),
        "a limit": limit != "none",
        "`--max-moves`": counts_moves,
        "cells": cells,
        "a rule across cells": any(plant.cell_of(a) != plant.cell_of(b) for a, b in pairs),
        DEPENDS: placement != "packed"
        and (is_uneven or counts_moves or goal in ("money", "regret")),
    }
    return {goal, *(word for word, is_so in holds.items() if is_so)}


def rows_against(words):
    return [pair for pair in table() if words.issuperset(pair)]
