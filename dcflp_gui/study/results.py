"""The results of a study: a row for each run, kept as CSV and added as it finishes."""

import csv
import io
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from dcflp_gui.study.catalogue import entry_of, optional_number
from dcflp_gui.study.instances import Identity, kind_of
from solvers import METHODS, InputError
from solvers.result import relative_gap
from solvers.runtime.atomic import atomic_write

# Beside the solvers' statuses: the run broke down, or its answer failed a check.
ERROR = "error"
INVALID = "invalid"

COLUMNS = (
    *("instance", "variant", "variant_seed", "n"),
    *("method", "relaxation", "time_limit", "threads", "shuffled", "seed"),
    *("status", "cost", "lower_bound", "gap", "seconds", "version", "error", "layout", "trace"),
)
_HEADER = ",".join(COLUMNS)


class Setup(NamedTuple):
    """A method with its settings. Runs that share them differ only in instance and seed."""

    method: str
    relaxation: str
    time_limit: float
    threads: int
    shuffled: bool

    @property
    def is_heuristic(self) -> bool:
        method = METHODS.get(self.method)
        return method is not None and method.is_heuristic

    def __str__(self) -> str:
        words = (
            self.method,
            "" if self.relaxation == "strong" else self.relaxation,
            f"{self.time_limit:g} s",
            f"{self.threads} threads" if self.threads > 1 else "",
            "" if self.shuffled else "unshuffled",
        )
        return " ".join(filter(None, words))


class Key(NamedTuple):
    """What tells runs apart. A results file has one row for each key."""

    identity: Identity
    setup: Setup
    seed: int

    def __str__(self) -> str:
        return f"{self.identity}, {self.setup}, seed {self.seed}"


class Moment(NamedTuple):
    seconds: float
    cost: float | None
    lower_bound: float | None


@dataclass(frozen=True)
class StudyRow:
    """One run and its result. `layout` has the names of the instance file, however shuffled."""

    key: Key
    size: int
    status: str
    version: str
    cost: float | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    layout: tuple[str, ...] = ()
    trace: tuple[Moment, ...] = ()
    error: str = ""

    @property
    def failed(self) -> bool:
        return self.status in (ERROR, INVALID)

    @property
    def collection(self) -> str:
        """The group that the row is averaged in: its variant, with the large instances apart."""
        name, variant, _ = self.key.identity
        entry, kind = entry_of(name, variant), kind_of(variant)
        return f"{kind}, large" if entry is not None and entry.group == "large" else kind


def read_rows(path: Path) -> list[StudyRow]:
    """The rows of a results file, without a last line that a crash has cut short."""
    try:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    header, *lines = text.split("\n")
    if text and header != _HEADER:
        raise InputError(f"{path} holds something other than a study's results")
    rows: dict[Key, StudyRow] = {}
    for number, line in enumerate(lines, start=2):
        try:
            row = row_of(line)
        except (ValueError, TypeError, csv.Error):
            if line.strip() and number <= len(lines):
                raise InputError(f"{path}, line {number} is damaged: mend or delete it") from None
        else:
            rows.setdefault(row.key, row)
    return list(rows.values())


def write_rows(rows: Iterable[StudyRow], path: Path) -> None:
    with atomic_write(path) as temporary:
        temporary.write_bytes(
            "".join([f"{_HEADER}\n", *map(line_of, rows)]).encode(errors="replace")
        )


def prepare_for_rows(path: Path) -> list[StudyRow]:
    """The rows so far. Afterwards the file exists, and ends with a whole line."""
    rows = read_rows(path) if path.exists() else []
    if not path.exists() or not path.read_bytes().endswith(b"\n"):
        write_rows(rows, path)
    return rows


def append_row(row: StudyRow, path: Path) -> None:
    try:
        with path.open("ab") as file:
            file.write(line_of(row).encode(errors="replace"))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}") from error


def line_of(row: StudyRow) -> str:
    """The row as a line of the results file."""
    identity, setup, seed = row.key
    figures = (row.cost, row.lower_bound, relative_gap(row.cost, row.lower_bound), row.seconds)
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(
        (
            *identity,
            row.size,
            *(setup.method, setup.relaxation, setup.time_limit, setup.threads),
            "yes" if setup.shuffled else "no",
            *(seed, row.status, *figures, row.version),
            " ".join(row.error.split()),
            " ".join(row.layout),
            json.dumps(row.trace, separators=(",", ":")),
        )
    )
    return line.getvalue()


def row_of(line: str) -> StudyRow:
    """The row in a line of the results file."""
    cells = dict(zip(COLUMNS, next(csv.reader([line], strict=True)), strict=True))
    variant_seed = int(cells["variant_seed"]) if cells["variant_seed"] else None
    setup = Setup(
        cells["method"],
        cells["relaxation"],
        float(cells["time_limit"]),
        int(cells["threads"]),
        cells["shuffled"] == "yes",
    )
    identity = Identity(cells["instance"], cells["variant"], variant_seed)
    return StudyRow(
        Key(identity, setup, int(cells["seed"])),
        size=int(cells["n"]),
        status=cells["status"],
        version=cells["version"],
        cost=optional_number(cells["cost"]),
        lower_bound=optional_number(cells["lower_bound"]),
        seconds=float(cells["seconds"]),
        layout=tuple(cells["layout"].split()),
        trace=tuple(Moment(*moment) for moment in json.loads(cells["trace"])),
        error=cells["error"],
    )
