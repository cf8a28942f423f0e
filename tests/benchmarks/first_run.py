"""A first run, with an empty kernel cache: how soon a good layout comes, and the compile's time.

Times count from the start of Python. "Good" is within 2 % of what `auto` has after five seconds.
The command is stopped by a signal, which Windows cannot send.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import dcflp_gui
from solvers import Problem, Rule, engines, solve
from solvers.methods import METHODS, PRECOMPILED
from solvers.runtime.precompile import fill_cache, imported_by

WATCHED_SECONDS = 6
INTERRUPTED_AFTER_SECONDS = 1.5
RULES = (Rule("next", 3, 20), Rule("position", 7, value=9), Rule("apart", 5, 12, 20))
CASES = [
    *((kind, size, False) for kind in ("plant", "random") for size in (30, 100, 400)),
    *((kind, 30, True) for kind in ("plant", "random")),
]
KERNELS = {
    "auto, up to 44 machines": imported_by(engines.loop_portfolio),
    "auto, in a built hall": [*PRECOMPILED[0], *PRECOMPILED[1]],
    "all methods": [
        *PRECOMPILED[0],
        *(name for each in METHODS.values() for name in imported_by(each.engines[0].search)),
    ],
}


def plant(kind, size, ruled):
    problem = dcflp_gui.generate(kind, size, seed=1).problem()
    return Problem(problem.lengths, problem.flows, RULES if ruled else ())


def time_of_good_layout(kind, size, ruled, good):
    times, end = [], time.time() + WATCHED_SECONDS

    def note(progress):
        if progress.cost is not None and progress.cost <= good:
            times.append(time.time())

    start = np.random.default_rng(0).permutation(size)
    problem = plant(kind, size, ruled)
    solve(problem, start=start, progress=note, stop=lambda: bool(times) or time.time() > end)
    return min(times, default=np.inf)


def interrupted_command(kind, size):
    """The cost that `dcflp solve` prints after Ctrl-C, and when it has ended."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plant.dcflp")
        dcflp = [sys.executable, "-m", "dcflp_gui"]
        generate = [*dcflp, "generate", kind, str(size), "--seed", "1", "-o", path]
        subprocess.run(generate, capture_output=True, check=True)
        command = [*dcflp, "solve", path, "--json"]
        variables = {**os.environ, "DCFLP_CACHE_DIR": folder}
        started = time.time()
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, env=variables, **pipes) as process:
            time.sleep(INTERRUPTED_AFTER_SECONDS)
            process.send_signal(signal.SIGINT)
            return json.loads(process.communicate()[0])["cost"], time.time() - started


def compile_kernels(modules):
    started = time.perf_counter()
    fill_cache(modules, lambda: False)
    return time.perf_counter() - started, os.times().children_user + os.times().children_system


def with_empty_cache(function, *arguments):
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, __file__, function.__name__, json.dumps(arguments)]
        variables = {**os.environ, "DCFLP_CACHE_DIR": cache}
        return json.loads(subprocess.check_output(command, env=variables))


def main():
    print("kind    machines  rules  good after s  command: above best  ended after s")
    for kind, size, ruled in CASES:
        best = solve(plant(kind, size, ruled), time_limit=5).cost
        started = time.time()
        good = with_empty_cache(time_of_good_layout, kind, size, ruled, 1.02 * best) - started
        line = f"{kind:8}{size:8}{ruled * len(RULES):7}{good:14.2f}"
        if not ruled:
            cost, seconds = interrupted_command(kind, size)
            line += f"{cost / best - 1:21.2%}{seconds:15.2f}"
        print(line, flush=True)
    print("\nkernels for               wall s  processor s")
    for name, modules in KERNELS.items():
        wall, processor = with_empty_cache(compile_kernels, modules)
        print(f"{name:24}{wall:8.1f}{processor:13.1f}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(globals()[sys.argv[1]](*json.loads(sys.argv[2]))))
    else:
        main()
