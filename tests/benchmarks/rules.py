"""Random rule sets that some layout obeys: time to a proof, and time to a first layout."""

import statistics

import numpy as np

from solvers import solve
from tests.solvers.cases import random_problem
from tests.solvers.rule_cases import rules_met_by

CASES = 30


def ruled_problem(size, rules, seed):
    generator = np.random.default_rng([size, rules, seed])
    return rules_met_by(random_problem(size, seed), generator.permutation(size), rules, generator)


def report(title, seconds):
    done = sum(np.isfinite(seconds))
    print(
        f"{title}: {done} of {len(seconds)}, median {statistics.median(seconds):.2f} s, "
        f"longest {max(seconds):.2f} s",
        flush=True,
    )


def seconds_to_proof(problem):
    result = solve(problem, time_limit=30, threads=2)
    return result.seconds if result.status == "optimal" else np.inf


def seconds_to_layout(problem):
    found = []

    def note(progress):
        if progress.order is not None:
            found.append(progress.seconds)

    solve(problem, time_limit=10, threads=2, progress=note, stop=lambda: bool(found))
    return min(found, default=np.inf)


def main():
    seeds = range(CASES)
    report(
        "25 machines, 5 rules, proven", [seconds_to_proof(ruled_problem(25, 5, s)) for s in seeds]
    )
    report(
        "100 machines, 20 rules, a layout",
        [seconds_to_layout(ruled_problem(100, 20, seed)) for seed in seeds],
    )


if __name__ == "__main__":
    main()
