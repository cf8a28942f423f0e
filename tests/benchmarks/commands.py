"""Whole commands, from the start of Python to its end, with the kernels already compiled."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

from dcflp_gui.files.examples import GEARBOX

REPEATS = 7
SAMPLES = Path(__file__).resolve().parents[1] / "samples"
COMMANDS = {
    "--help": ["--help"],
    "evaluate gearbox.dcflp": ["evaluate", GEARBOX.path],
    "solve gearbox.dcflp": ["solve", GEARBOX.path],
    "solve chart.csv": ["solve", SAMPLES / "chart.csv", "--machines", SAMPLES / "machines.csv"],
}


def seconds(arguments):
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "dcflp_gui", *arguments], capture_output=True, check=True)
    return time.perf_counter() - started


def main():
    print(f"{'dcflp':24} median s  slowest s")
    for name, arguments in COMMANDS.items():
        seconds(arguments)
        times = [seconds(arguments) for _ in range(REPEATS)]
        print(f"{name:24} {statistics.median(times):8.2f} {max(times):10.2f}", flush=True)


if __name__ == "__main__":
    main()
