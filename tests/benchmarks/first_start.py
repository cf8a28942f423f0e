"""The time and disk space that a fresh clone takes to its first answer, and for each addition.

    python tests/benchmarks/first_start.py

It clones the last commit into a temporary folder, and needs the network.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from dcflp_gui.system.installer import program
from dcflp_gui.system.qt import WINDOW_LIBRARIES

ROOT = Path(__file__).resolve().parents[2]
PROVIDE = "import sys, dcflp_gui.system.import_hook as hook; hook.provide(*sys.argv[1:])"


def main():
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
        venv = Path(folder, ".venv")
        provide = [program(venv, "python"), "-c", PROVIDE]
        steps = {
            "solve": [sys.executable, "main.py", "solve", "tests/samples/workbook.xlsx"],
            "the window": [*provide, *WINDOW_LIBRARIES],
            "sdp-conic": [*provide, "cvxpy"],
            "Dask": [*provide, "distributed"],
            "the tests": [sys.executable, "main.py", "test", "--version"],
        }
        for name, command in steps.items():
            started = time.monotonic()
            subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
            seconds = time.monotonic() - started
            files = (file for file in venv.rglob("*") if file.is_file())
            size = sum(file.lstat().st_size for file in files)
            print(f"{name:12} {seconds:5.1f} s   .venv is then {size / 1e6:5,.0f} MB")


if __name__ == "__main__":
    main()
