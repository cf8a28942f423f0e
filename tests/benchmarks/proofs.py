"""`auto` against HiGHS and against itself on one thread, at 2,000 machines, and under Stop."""

import statistics
import time

from solvers import METHODS, solve
from solvers.loop.exact.ilp_child import Bridge
from solvers.loop.exact.ilp_model import full_program
from tests.benchmarks.public import instance, run_parts
from tests.solvers.cases import random_problem

HIGHS_SECONDS = 60.0


def highs(folder):
    """HiGHS gets the full 3-cycle model, one thread and gap 0. Stating the model is not timed."""
    ratios = []
    for name in ("N30_02", "AKV-60-01", "AKV-80-01"):
        problem = instance(folder, name, variant="one-way")
        bridge = Bridge(full_program(problem))
        bridge.require_integers()
        bridge.highs.setOptionValue("time_limit", HIGHS_SECONDS)
        try:
            bridge.solve()
            theirs = min(bridge.highs.getRunTime(), HIGHS_SECONDS)
        except RuntimeError:
            theirs = HIGHS_SECONDS
        ours = solve(problem, threads=1)
        assert ours.status == "optimal"
        ratios.append(theirs / ours.seconds)
        print(f"{name:10} HiGHS {theirs:5.1f} s, auto {ours.seconds:.3f} s", flush=True)
    print(f"geometric mean of the ratios: {statistics.geometric_mean(ratios):.0f}", flush=True)


def threads(folder):
    """The processor's seconds show whether a shortfall is extra work, or a core that was taken."""
    for name in ("sko49-2", "sko49-3", "sko49-5"):
        seconds, used = [], []
        for count in (1, 2):
            began = time.process_time()
            result = solve(instance(folder, name), "auto", 600, threads=count)
            assert result.status == "optimal"
            seconds.append(result.seconds)
            used.append(time.process_time() - began)
        print(
            f"{name}: {seconds[0]:.1f} s, then {seconds[1]:.1f} s: {seconds[0] / seconds[1]:.2f}; "
            f"processor {used[0]:.1f} s, then {used[1]:.1f} s",
            flush=True,
        )


def peak_gigabytes():
    """Of the whole process so far, so run the parts that use it first. It needs Linux."""
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def largest(folder):
    result = solve(random_problem(2000, 0, "irrational"), time_limit=10, threads=2)
    print(f"2,000 machines, 10 s: ended at {result.seconds:.2f} s, {peak_gigabytes():.2f} GB")


def memory(folder):
    """A tree that cannot close: its memory must level off."""
    peaks = {}

    def note(progress):
        peaks[int(progress.seconds // 10)] = f"{peak_gigabytes():.2f}"

    solve(instance(folder, "AKV-60-01"), "bnb", 49, threads=2, progress=note)
    print("bnb, peak GB after each 10 s:", *peaks.values(), flush=True)


def stop(folder):
    for method in ("auto", "memetic", "bnb", "ilp", "tabu", "vns"):
        for size in (80, METHODS[method].max_machines):
            problem, longest = random_problem(size, 0), 0.0
            for moment in (0.01, 0.1, 0.4, 1.5):
                due = time.perf_counter() + moment
                solve(problem, method, threads=2, stop=lambda at=due: time.perf_counter() > at)
                longest = max(longest, time.perf_counter() - due)
            print(f"{method:8} {size:5} machines: Stop took at most {longest:.2f} s", flush=True)


if __name__ == "__main__":
    run_parts(__doc__, largest, memory, highs, threads, stop)
