"""Seconds for the straight row with a time limit of 10, and how soon Stop takes effect.

Benchmark files given as arguments are solved too, in their one-way variant.
"""

import sys
import time

import dcflp_gui
from solvers import Problem, Track, solve
from tests.solvers.cases import random_problem

STOP_AFTER = 0.3


def report(name, problem):
    problem = Problem(problem.lengths, problem.flows, track=Track("row"))
    result = solve(problem, time_limit=10)
    asked = time.perf_counter() + STOP_AFTER
    solve(problem, stop=lambda: time.perf_counter() > asked)
    delay = max(time.perf_counter() - asked, 0.0)
    print(f"{name:>20}  {result.cost:18,}  {result.status:8}  {result.seconds:7.2f}  {delay:6.2f}")
    sys.stdout.flush()


def main():
    print(f"{'machines':>20}  {'cost':>18}  {'status':8}  seconds  stop s")
    for size in (15, 20, 22, 23, 50, 100, 500, 2000):
        report(size, random_problem(size, 0))
    for path in sys.argv[1:]:
        report(path[-20:], dcflp_gui.load(path, variant="one-way").problem())


if __name__ == "__main__":
    main()
