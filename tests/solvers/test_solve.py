import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from solvers import METHODS, Problem, solve
from tests.solvers.cases import KINDS, figure_2_4, optimum, random_problem

ROOT = Path(__file__).parents[2]


def quick(problem, method, **options):
    """`memetic` uses all the time that it is given; the others end by themselves."""
    return solve(problem, method, time_limit=0.1 if method == "memetic" else 60, **options)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_solves_figure_2_4(method):
    result = quick(figure_2_4(), method)
    assert (list(result.order), result.cost, result.method) == ([0, 2, 3, 1], 30.5, method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("size", [1, 2, 3])
def test_every_method_takes_the_smallest_loops(method, size):
    problem = random_problem(size, 1, "decimal")
    assert quick(problem, method).cost == pytest.approx(optimum(problem))


@pytest.mark.parametrize("method", [name for name in METHODS if not name.startswith("sdp")])
@pytest.mark.parametrize("kind", KINDS)
def test_methods_reach_the_enumerated_optimum(method, kind):
    problem = random_problem(8, 4, kind)
    result = quick(problem, method)
    assert result.order[0] == 0
    assert result.cost == problem.cost(result.order)
    if method in ("tabu", "vns", "memetic"):
        # They search on the skew matrix rounded to 29 bits.
        assert result.cost == pytest.approx(optimum(problem), rel=1e-7, abs=0)
        assert (result.status, result.lower_bound, result.gap) == ("feasible", None, None)
    else:
        assert result.cost == pytest.approx(optimum(problem), rel=1e-9, abs=0)
        assert (result.status, result.lower_bound, result.gap) == ("optimal", result.cost, 0)


@pytest.mark.parametrize("method", ["tabu", "vns"])
def test_the_same_seed_gives_the_same_layout_on_any_number_of_threads(method):
    problem = random_problem(30, 0, "ties")
    orders = {solve(problem, method, seed=5, threads=threads).order for threads in (1, 2, 3)}
    assert len(orders) == 1


@pytest.mark.parametrize("method", [name for name in METHODS if METHODS[name].max_machines >= 70])
def test_a_stopped_run_returns_its_best_and_claims_no_proof(method):
    problem, stop, seen = random_problem(70, 0), threading.Event(), []

    def watch(progress):
        seen.append(progress)
        if progress.seconds > 0.1:
            stop.set()

    result = solve(problem, method, time_limit=np.inf, progress=watch, stop=stop)
    costs = [progress.cost for progress in seen if not progress.compiling]
    assert costs == sorted(costs, reverse=True)
    assert result.status == "feasible"
    assert result.cost == costs[-1] == problem.cost(result.order)


@pytest.mark.parametrize("method", METHODS)
def test_no_time_at_all_still_returns_the_start(method):
    problem, start = random_problem(9, 0), [3, 1, 2, 0, 4, 5, 6, 8, 7]
    assert solve(problem, method, time_limit=0, start=start).cost <= problem.cost(start)


def test_a_failing_callback_ends_the_run_and_leaves_no_thread():
    def fail(progress):
        if progress.seconds > 0.05:
            raise KeyError("callback")

    threads = threading.active_count()
    with pytest.raises(KeyError, match="callback"):
        solve(random_problem(80, 0), time_limit=np.inf, progress=fail)
    assert threading.active_count() == threads


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "magic"}, "unknown method 'magic'.*auto"),
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"seed": -1}, "seed"),
        ({"threads": 0}, "threads"),
        ({"start": [0, 1]}, "order"),
        ({"stop": 3}, "stop"),
        ({"relaxation": "weak"}, "relaxation"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        solve(figure_2_4(), **options)


def test_a_method_refuses_a_size_it_cannot_hold_and_names_others():
    with pytest.raises(ValueError, match=r"at most 150 machines.*auto"):
        solve(Problem(np.ones(151), np.ones((151, 151))), "ilp")


def test_a_script_without_a_main_guard_runs_once(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        f"import sys; sys.path.insert(0, {str(ROOT)!r})\n"
        "from solvers import Problem, solve\n"
        "print(solve(Problem([1, 2, 3], [[0, 1, 0], [0, 0, 1], [0, 0, 0]]), 'ilp').status)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, cwd=tmp_path)
    assert done.stdout == "optimal\n"


def test_a_first_compile_is_announced_and_can_be_stopped(tmp_path, monkeypatch):
    monkeypatch.setenv("DCFLP_CACHE_DIR", str(tmp_path))
    code = (
        "import sys; from solvers import Problem, solve; seen = []\n"
        "problem = Problem([1, 2], [[0, 1], [0, 0]])\n"
        "result = solve(problem, 'vns', progress=seen.append, stop=lambda: bool(seen))\n"
        "print(seen[0].compiling, result.cost, 'numba' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout == "True 1.5 False\n"
