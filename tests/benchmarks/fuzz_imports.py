"""Damage the sample files at random, and see that each gives a plant or a clear refusal.

Run as ``python -m tests.benchmarks.fuzz_imports SECONDS [SEED]``. A file that raises anything but
an `InputError`, or that takes long, is kept in a temporary folder. The exit status is then 1.
"""

import io
import random
import re
import sys
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.importing.importer import Importer
from dcflp_gui.importing.merging import Target
from solvers import InputError
from tests.dcflp_gui.importing import test_demands, test_erp_routings, test_plain_matrices
from tests.dcflp_gui.importing import test_untidy_tables as untidy
from tests.dcflp_gui.importing.test_workbooks import CONTAINERS

SAMPLES = Path(__file__).resolve().parents[1] / "samples"
SLOW_SECONDS = 5
TOKENS = [
    *("", "", "0", "1", "-3", "2,5", "1,200", "1e999", "nan"),
    *("-", "x", "#REF!", '"', "'", "²", "٣"),
    *("Total", "(blank)", "From", "To", "Trips", "Machine", "Length", "Part", "Qty", "Step 2", "X"),
    *("Year", "2026", "Case", "Time", "31/02/2025", "08:00", "A > B", "A or B", "()", "Saw (1)"),
    *("\n", "\n\n", "\t", ";", ",", " ", "\0", "9" * 30, "<table>", "Start", "Version", "Status"),
]
FITTING = {
    "machines": b"Machine,Length,Side,Work centre\nSaw,2.5,,1\nMill,4,inside,1\nOven,8,,\n",
    "quantities": b"Part,Qty,Load size\nHub,20,2\nLid,7,\n",
    "rules": b"Rule,Machine,Other,Value\nside,Saw,outside,\napart,Saw,Mill,1\nfixed,Oven,,\n",
}
OPTIONS = {
    "table_kind": ["chart", "moves", "routings", "log", "machines", "benchmark"],
    "range": ["A1:C3", "B2", "B:D", "2:5", "A1:A1", "A1:Z99"],
    "columns": [
        *("from=A,to=B", "trips=C", "machine=B", "product=A,step=B:D", "skip=A", "period=A"),
        *("case=A,machine=B,time=C", "route=C", "name=A,length=B", "version=B", "x=B,y=C"),
    ],
    "demands_by": ["none", "titles", "columns", "sheets", "A", "Year"],
    "pick": ["first", "last", "Year=2026", "A=Hub"],
    "hidden_rows": ["count", "skip"],
    "decimal": ["point", "comma"],
    "date_order": ["day-first", "year-first"],
    "similar_products": ["same"],
}


def seeds():
    endings = (".csv", ".tsv", ".txt", ".prn", ".xlsx", ".xls", ".xlsb")
    found = [path for path in sorted(SAMPLES.rglob("*")) if path.suffix in endings]
    found += [make() for make in CONTAINERS.values()]
    found += [*untidy.TWINS.values(), *untidy.LISTS.values(), *untidy.NAMELESS.values()]
    found += [*test_erp_routings.SPELLINGS.values(), *test_plain_matrices.SPELLINGS.values()]
    found += [text for _, text in test_demands.SOURCES.values() if isinstance(text, str)]
    found += [test_erp_routings.export(*each) for each in test_erp_routings.WITH_DEMAND]
    return [
        each.read_bytes()
        if isinstance(each, Path)
        else each.encode()
        if isinstance(each, str)
        else each
        for each in found
    ]


def damaged(rng, content, others):
    """Cells, lines or bytes are changed; in a zipped workbook mostly within one of its parts."""
    if content.startswith(b"PK") and rng.random() < 0.9:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice(
            [each for each in members if re.search("sheet|content|Strings|book", each)]
        )
        members[name] = damaged(rng, members[name], others)
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for name, part in members.items():
                archive.writestr(name, part)
        return packed.getvalue()
    for _ in range(rng.choice([0, 1, 1, 2, 3, 6])):
        pieces = re.split(rb"([,;\t\n<>\"])" if rng.random() < 0.6 else rb"(\n)", content)
        at, other = rng.randrange(len(pieces)), rng.randrange(len(pieces))
        match rng.randrange(7):
            case 0 | 1:
                pieces[at] = rng.choice(TOKENS).encode()
            case 2:
                del pieces[at : at + rng.randint(1, 4)]
            case 3:
                pieces[at] = pieces[other]
            case 4:
                pieces = pieces[: at + 1] if rng.random() < 0.5 else pieces[at:]
            case 5:
                pieces += [b"\n" * rng.randint(0, 2), rng.choice(others)[:2000]]
            case 6:
                cut = rng.randint(0, len(pieces[at]))
                pieces[at] = pieces[at][:cut] + rng.randbytes(1) + pieces[at][cut + 1 :]
        content = b"".join(pieces)
    return content


def target_in(rng, project):
    """A new project, or any way into the plant that was read last."""
    if project is None or rng.random() < 0.7:
        return Target()
    refreshes = [replace(source, columns=()) for source in project.sources]
    return rng.choice(
        [
            Target(project),
            Target(project, only_flows=True),
            Target(project, as_demand="Later", span=rng.choice([None, 1, 0.25])),
            *(Target(project, refreshes=source) for source in refreshes),
        ]
    )


def main(seconds, seed=0):
    rng, contents, outcomes = random.Random(seed), seeds(), Counter()
    folder, end = Path(tempfile.mkdtemp(prefix="dcflp-fuzz-")), time.monotonic() + seconds
    faults, project = set(), None
    while time.monotonic() < end:
        options = {name: rng.choice(each) for name, each in OPTIONS.items() if rng.random() < 0.08}
        files = [
            "flows",
            *(name for name in ("machines", "quantities", "rules") if rng.random() < 0.1),
        ]
        paths = {name: folder / f"{len(faults)}-{name}" for name in files}
        for name, path in paths.items():
            content = rng.choice([FITTING.get(name), None]) or rng.choice(contents)
            path.write_bytes(damaged(rng, content, contents))
        start, fault = time.process_time(), None
        try:
            flows, target = paths.pop("flows"), target_in(rng, project)
            project = Importer(ImportOptions(**options, **paths), Feedback(), {}).read(
                flows, target
            )
            outcomes["plants"] += 1
        except InputError:
            outcomes["refusals"] += 1
        except Exception as error:
            outcomes["crashes"] += 1
            own = [
                each
                for each in traceback.extract_tb(error.__traceback__)
                if "dcflp_gui" in each.filename
            ]
            fault = f"{type(error).__name__} at {Path(own[-1].filename).name}:{own[-1].lineno}"
        if time.process_time() - start > SLOW_SECONDS:
            outcomes["slow"] += 1
            fault = f"slow, number {outcomes['slow']}"
        if fault and fault not in faults:
            kept = f"{folder}/{len(faults)}-* ({', '.join(files)})"
            print(f"{fault}: {kept} with {options}, {target[1:]}", flush=True)
            faults.add(fault)
    print(dict(outcomes))
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
