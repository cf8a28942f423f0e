"""The semidefinite methods: speed against the bundle method, memory, and the reaction to Stop."""

import subprocess
import sys
import time

from solvers import METHODS, solve
from solvers.runtime.run import Run
from solvers.sdp import low_rank
from tests.benchmarks.public import instance, run_parts
from tests.solvers.cases import random_problem

THREADS = 2
RATIO_INSTANCES = ("N25_02", "N30_05", "Am35_02", "N40_1")
BUNDLE_SECONDS = 40
MEMORY_SECONDS = 40
WATCHED_SECONDS = 40


def bounds_in_time(problem, method, time_limit, enough=float("inf")):
    """When each bound was reported, in a run that stops once it has `enough`."""
    firsts = {}

    def note(progress):
        if progress.lower_bound is not None:
            firsts.setdefault(progress.lower_bound, progress.seconds)

    def reached():
        return max(firsts, default=0) >= enough

    result = solve(problem, method, time_limit, threads=THREADS, progress=note, stop=reached)
    return firsts, result


def ratio(folder):
    print("instance  bundle's gap  bundle s   sdp s  ratio")
    for name in RATIO_INSTANCES:
        problem = instance(folder, name)
        slow, result = bounds_in_time(problem, "sdp-bundle", BUNDLE_SECONDS)
        bound = max(slow)
        fast, _ = bounds_in_time(problem, "sdp", BUNDLE_SECONDS, enough=bound)
        seconds = min((at for found, at in fast.items() if found >= bound), default=float("inf"))
        times = f"{slow[bound]:9.1f} {seconds:7.2f} {slow[bound] / seconds:6.0f}"
        print(f"{name:9} {result.gap:12.3%} {times}", flush=True)


def memory(folder):
    """In a process of its own, so that the peak is this run's. It needs Linux or macOS."""
    code = f"""
import pathlib, resource, sys
from tests.benchmarks.semidefinite import instance, solve
problem = instance(pathlib.Path(sys.argv[1]), "sko100-2")
result = solve(problem, "sdp", {MEMORY_SECONDS}, threads={THREADS})
unit = 1 if sys.platform == "darwin" else 1024
peak = unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(f"sko100-2: {{peak / 1e9:.2f}} GB, gap {{result.gap:.2%}} in {{result.seconds:.1f}} s")
"""
    subprocess.run([sys.executable, "-c", code, folder], check=True)


class WatchedRun(Run):
    """Keeps the longest time between two looks at whether it is over."""

    looked_at = longest = 0.0

    @property
    def over(self):
        self.longest = max(self.longest, self.seconds - self.looked_at)
        self.looked_at = self.seconds
        return super().over


def stop(folder):
    """Stop falls at several moments, for each method at its size limit."""
    print("method      machines  longest reaction s")
    for method, moments in (
        ("sdp", (0.05, 0.3, 1, 3, 8)),
        ("sdp-bundle", (0.3, 3, 8)),
        ("sdp-conic", (0.3, 3, 8)),
    ):
        problem = random_problem(METHODS[method].max_machines, 0)
        longest = 0.0
        for moment in moments:
            due = time.perf_counter() + moment
            solve(
                problem, method, 60, threads=THREADS, stop=lambda at=due: time.perf_counter() > at
            )
            longest = max(longest, time.perf_counter() - due)
        print(f"{method:11} {problem.size:8} {longest:19.2f}", flush=True)
    problem = random_problem(METHODS["sdp"].max_machines, 0)
    run = WatchedRun(problem, time_limit=WATCHED_SECONDS, seed=0, threads=THREADS)
    low_rank.search(run)
    print(f"sdp, at the worst moment of a {WATCHED_SECONDS} s run: {run.longest:.2f} s", flush=True)


if __name__ == "__main__":
    run_parts(__doc__, ratio, memory, stop)
