"""The kernels that the Windows installer ships, against those compiled for this processor.

Two processes take turns at each task, so that both meet the same load on the computer.
"""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from solvers import solve
from solvers.model.ordering import reduce_to_ordering
from solvers.runtime.kernel_cache import SHIPPED_TARGET
from tests.benchmarks.public import instance
from tests.solvers.cases import random_problem

SCAN_TURNS, PROOF_TURNS = 300, 5


def serve(folder):
    """Answer each line, which is a size to scan or the name of an instance, with its seconds."""
    from tests.benchmarks.scan import vectorised

    held = []
    for task in map(json.loads, sys.stdin):
        if isinstance(task, int):
            skew = reduce_to_ordering(random_problem(task, 0)).whole_skew
            order = np.random.default_rng(0).permutation(task).astype(np.int32)
            scratch = np.zeros((4, skew.shape[1]), dtype=np.int32)
            held.append((skew, scratch))  # So that each turn has its arrays at other addresses.
            began = time.process_time()
            vectorised(skew, order, scratch, 20_000_000 // task**2)
        else:
            problem = instance(folder, task, variant="one-way")
            began = time.process_time()
            assert solve(problem, threads=1).status == "optimal"
        print(time.process_time() - began, flush=True)


def ask(process, task):
    print(json.dumps(task), file=process.stdin, flush=True)
    return float(process.stdout.readline())


def medians(processes, task, turns):
    times = [[ask(process, task) for process in processes] for _ in range(turns)]
    return np.median(times, axis=0)


def main(folder):
    command = [sys.executable, "-Wignore", "-m", __spec__.name, folder, "serve"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with contextlib.ExitStack() as stack:
        cache = {"DCFLP_CACHE_DIR": stack.enter_context(tempfile.TemporaryDirectory())}
        processes = [
            stack.enter_context(subprocess.Popen(command, env=os.environ | target, **pipes))
            for target in ({}, SHIPPED_TARGET | cache)
        ]
        for size in (80, 100, 200, 300, 500):
            native, shipped = medians(processes, size, SCAN_TURNS)
            print(f"scan of {size}: {shipped / native:.2f} times as long", flush=True)
        names = sorted(path.stem for path in Path(folder).rglob("*.txt"))
        native, shipped = sum(medians(processes, name, PROOF_TURNS) for name in names)
        print(f"{len(names)} proofs: {shipped:.2f} s against {native:.2f} s of processor time")


if __name__ == "__main__":
    serve(Path(sys.argv[1])) if sys.argv[2:] else main(sys.argv[1])
