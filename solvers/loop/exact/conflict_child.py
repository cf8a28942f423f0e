"""The complete search for a layout that obeys the rules, by HiGHS in a child process.

It states only pairs with a machine that the rules in question name, so the programs stay small.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from solvers.conflicts import settle_rules
from solvers.loop.exact.ilp_child import Bridge
from solvers.loop.exact.ilp_model import IntegerProgram
from solvers.loop.exact.side_rows import rule_rows
from solvers.model.layout import Layout
from solvers.model.problem import Problem


def work(send: Callable[[str, Any], None], problem: Problem, hardest_first: list[int]) -> None:
    """Send a layout that obeys the rules, or a conflict. This runs in the child process."""
    settle_rules(problem, partial(_layout_obeying, problem), send, hardest_first)


def _layout_obeying(problem: Problem, indices: list[int]) -> Layout | None:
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
            return problem.placement.layout(order)
        # It misses a rule by less than HiGHS's tolerance.
        program.forbid_point(values)
    return None
