"""The choice of an engine, and what is loaded before its clock starts."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from solvers import METHODS, Goal, Problem, Rule, Track
from solvers.loop import limits
from solvers.methods import Case, choose_engine, special_case
from solvers.runtime.kernel_cache import imported_sources
from solvers.runtime.precompile import imported_by

RULES = [Rule("next", 0, 1)]


def ring(size, **parts):
    return Problem(np.ones(size), np.roll(np.eye(size), 1, axis=1), **parts)


@pytest.mark.parametrize(
    ("parts", "case"),
    [
        ({}, Case.LOOP),
        ({"rules": RULES}, Case.LOOP),
        ({"goal": Goal("peak")}, Case.MINIMAX_LOOP),
        ({"track": Track("row")}, Case.ROW),
        ({"track": Track("two-way")}, Case.TWO_WAY_LOOP),
        ({"track": Track("row"), "rules": RULES}, Case.GENERAL),
        ({"track": Track("two-way"), "goal": Goal("peak")}, Case.GENERAL),
        ({"track": Track(length=40)}, Case.GENERAL),
    ],
)
def test_the_special_cases_are_recognised(parts, case):
    assert special_case(ring(20, **parts)) == case


@pytest.mark.parametrize("method", METHODS.values(), ids=list(METHODS))
def test_each_engine_tells_the_driver_its_module(method):
    """It must import from the module itself, and not from its package."""
    for engine in method.engines:
        module = imported_by(engine.search)[-1]
        assert module in imported_sources(module)


@pytest.mark.parametrize(
    ("size", "rules", "module"),
    [
        (20, RULES, "solvers.loop.annealing"),
        (limits.FEWEST_SDP_MACHINES, [], "solvers.sdp.gradient"),
        (limits.FEWEST_SPARSE_MACHINES, [], "solvers.loop.sparse.tree"),
        (501, RULES, "solvers.loop.sparse.cycle_packing"),
    ],
)
def test_kernels_that_few_plants_need_are_compiled_for_those_alone(size, rules, module):
    def compiled_for(problem):
        modules = choose_engine("auto", problem).modules
        return {name for each in modules for name in imported_sources(each)}

    assert module in compiled_for(ring(size, rules=rules))
    assert module not in compiled_for(ring(20))


def test_a_small_plant_is_solved_without_loading_numba():
    code = (
        "import sys, numpy, solvers\n"
        "problem = solvers.Problem(numpy.ones(9), numpy.roll(numpy.eye(9), 1, axis=1))\n"
        "print(solvers.solve(problem).cost, 'numba' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parents[2])
    assert printed.split() == [b"9.0", b"False"]
