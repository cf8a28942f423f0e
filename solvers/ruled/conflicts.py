"""From a complete search for a layout under a few rules, to a layout or a conflict under all.

Only the rules that earlier answers broke are stated. So each search stays small, and a conflict
among a few rules is found however many there are.
"""

from collections.abc import Callable, Sequence
from typing import Any

from solvers.conditions import broken_conditions
from solvers.errors import InputError
from solvers.layout import Layout
from solvers.problem import Problem

# Takes the indices of rules. Gives a layout that obeys them, or None if there is none.
CompleteSearch = Callable[[list[int]], Layout | None]


def settle_rules(
    problem: Problem,
    layout_obeying: CompleteSearch,
    send: Callable[[str, Any], None],
    hardest_first: Sequence[int] | None = None,
) -> None:
    """Send "positions", or else each "conflict" as it shrinks and then a "minimal conflict"."""
    stated: list[int] = []
    ranking = hardest_first or range(len(problem.rules))
    while (layout := layout_obeying(stated)) is not None:
        broken = broken_conditions(problem.conditions, layout)
        if not broken:
            send("positions", [layout.order, layout.positions_in_order.tolist()])
            return
        stated.append(min(broken, key=ranking.index))
    if not stated:
        raise InputError("however the machines are shared out, they do not fit the free stretches")
    # The rule stated last is needed: the others had just been met.
    for index in stated[-2::-1]:
        send("conflict", sorted(stated))
        rest = [other for other in stated if other != index]
        if layout_obeying(rest) is None:
            stated = rest
    send("minimal conflict", sorted(stated))
