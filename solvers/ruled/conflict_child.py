"""The complete search for a layout that obeys the rules, by HiGHS in a child process.

It states only the rules that earlier answers broke, and only pairs with a machine that those
rules name. So the programs stay small, and a conflict among a few rules is found at any size.
"""

from collections.abc import Callable
from typing import Any

from solvers.arrays import Longs
from solvers.exact.highs_bridge import Bridge
from solvers.exact.ilp_model import IntegerProgram
from solvers.exact.rule_rows import rule_rows
from solvers.problem import Problem


def work(send: Callable[[str, Any], None], problem: Problem, hardest_first: list[int]) -> None:
    stated: list[int] = []
    while (order := _layout_obeying(problem, stated)) is not None:
        broken = problem.broken_rules(order)
        if not broken:
            send("order", order.tolist())
            return
        stated.append(min(broken, key=hardest_first.index))
    # The rule stated last is needed: the others had just been met.
    for index in stated[-2::-1]:
        send("conflict", sorted(stated))
        rest = [other for other in stated if other != index]
        if _layout_obeying(problem, rest) is None:
            stated = rest
    send("minimal conflict", sorted(stated))


def _layout_obeying(problem: Problem, indices: list[int]) -> Longs | None:
    rules = [problem.rules[index] for index in indices]
    program = IntegerProgram(problem, {machine for rule in rules for machine in rule.machines})
    program.forbid_all_cycles()
    for row in rule_rows(problem, rules):
        program.add_row(row)
    bridge = Bridge(program)
    bridge.require_integers()
    while (values := bridge.solve()) is not None:
        order = program.order_of(values)
        if not set(indices) & set(problem.broken_rules(order)):
            return order
        # It misses a rule by less than HiGHS's tolerance.
        program.forbid_point(values)
    return None
