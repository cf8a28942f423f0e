"""Time and peak memory of importing long lists and large charts.

Run as ``python -m tests.benchmarks.imports``. Each file is read by a process of its own, and the
memory is that process's peak less what it had before. Windows reports no memory.
"""

import csv
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

MACHINES_IN_MOVES = 200


def moves(count):
    rng = np.random.default_rng(0)
    yield ["From", "To", "Trips"]
    for source, target, trips in rng.integers(1, MACHINES_IN_MOVES + 1, (count, 3)).tolist():
        yield [f"Machine {source}", f"Machine {target}", trips]


def chart(size):
    rng = np.random.default_rng(0)
    names = [f"Machine {number + 1}" for number in range(size)]
    yield ["From/To", *names]
    for name in names:
        yield [name, *(rng.integers(0, 10_000, size) / 10).tolist()]


def routings(count):
    rng = np.random.default_rng(0)
    yield ["Part", "Operation", "Machine", "Quantity"]
    for row, machine in enumerate(rng.integers(1, MACHINES_IN_MOVES + 1, count).tolist()):
        yield [f"P{row // 10}", 10 * (row % 10 + 1), f"Machine {machine}", 1 + row // 10 % 99]


def log(count):
    rng = np.random.default_rng(0)
    yield ["Case ID", "Resource", "Timestamp"]
    for row, machine in enumerate(rng.integers(1, MACHINES_IN_MOVES + 1, count).tolist()):
        moment = datetime(2025, 1, 1) + timedelta(seconds=77 * row)
        yield [f"C{row // 10}", f"Machine {machine}", f"{moment:%d.%m.%Y %H:%M:%S}"]


def write(rows, path):
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        return
    import xlsxwriter

    with xlsxwriter.Workbook(path, {"constant_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


def peak_megabytes():
    status = Path("/proc/self/status")
    if status.exists():  # getrusage would report the parent's peak, which a child inherits.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    try:
        import resource
    except ImportError:
        return float("nan")
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def measure(path):
    from dcflp_gui.importing.loading import ImportOptions, read_input

    before, wall, cpu = peak_megabytes(), time.perf_counter(), time.process_time()
    read_input(path, ImportOptions())
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"{wall:8.2f} {cpu:8.2f} {peak_megabytes() - before:10.0f}")


def main():
    cases = [(moves, 100_000), (moves, 1_000_000), (chart, 200), (chart, 2000)]
    cases += [(routings, 100_000), (log, 100_000)]
    print(f"{'file':24} {'MB':>6} {'seconds':>8} {'CPU s':>8} {'peak MB':>10}")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in (".csv", ".xlsx"):
            for shape, size in cases:
                path = Path(folder, f"{shape.__name__}-{size}{suffix}")
                write(shape(size), path)
                print(f"{path.name:24} {path.stat().st_size / 2**20:6.1f}", end=" ", flush=True)
                subprocess.run([sys.executable, "-m", __spec__.name, path], check=True)


if __name__ == "__main__":
    measure(Path(sys.argv[1])) if len(sys.argv) > 1 else main()
