"""Each export format on dense random plants: its time, its size, and its longest deaf spell."""

import tempfile
import time
from pathlib import Path

import numpy as np

from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from dcflp_gui.reports.formats import FORMATS, export
from dcflp_gui.reports.pictures import ensure_application
from solvers import InputError

SIZES = (9, 40, 100, 200, 2000)


def dense_plant(size):
    generator = np.random.default_rng(size)
    machines = tuple(Machine(f"Machine {index}", 1.5 + index % 7) for index in range(size))
    flows = generator.integers(1, 1000, (size, size)).astype(float)
    return Project(machines, flows, order=tuple(generator.permutation(size).tolist()))


def measure(project, path):
    asked = [time.perf_counter()]
    export(project, path, should_stop=lambda: asked.append(time.perf_counter()))
    seconds, megabytes = time.perf_counter() - asked[0], path.stat().st_size / 1e6
    return f"{seconds:8.2f} {megabytes:7.2f} {np.diff(asked).max():16.2f}"


def main():
    ensure_application()
    print("machines format  seconds      MB  Cancel waits, s")
    with tempfile.TemporaryDirectory() as folder:
        for size in SIZES:
            project = dense_plant(size)
            for each in FORMATS:
                try:
                    figures = measure(project, Path(folder, f"plant{each.ending}"))
                except InputError:
                    figures = "past its limit"
                print(f"{size:8} {each.ending:6} {figures}", flush=True)


if __name__ == "__main__":
    main()
