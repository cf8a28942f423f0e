"""The time and disk space that a fresh clone takes to its first answer.

    python tests/benchmarks/first_start.py

It clones the last commit into a temporary folder, and needs the network.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOLVE = [sys.executable, "main.py", "solve", "tests/samples/workbook.xlsx"]


def main():
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
        for name in ("first", "second"):
            started = time.monotonic()
            subprocess.run(SOLVE, cwd=folder, check=True, capture_output=True)
            print(f"The {name} solve takes {time.monotonic() - started:.1f} s.")
        files = (file for file in Path(folder, ".venv").rglob("*") if file.is_file())
        print(f".venv takes {sum(file.lstat().st_size for file in files) / 1e6:,.0f} MB.")


if __name__ == "__main__":
    main()
