"""The catalogue of the public instances: what they are, and what is known of them."""

import csv
import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType

from dcflp_gui.resource_files import resource_path
from solvers.runtime.atomic import atomic_write

CATALOGUE_FILE = resource_path("benchmarks", "catalogue.csv")
# The coin flips for which the catalogue and the reference costs hold.
VARIANT_SEED = 1
_COLUMNS = "instance,variant,n,group,family,source,checksum,cost,lower_bound,verified,layout"


@dataclass(frozen=True)
class Entry:
    """One variant of an instance. `cost`, `lower_bound` and `layout` are this project's best.

    `published` holds the thesis's figures for the variant. It flipped other coins, so its random
    costs belong to another instance. `reference_cost` is for this very instance: the published
    optimum if one-way, else the best of independent solvers. If `verified`, a certificate has
    proven `cost` optimal, and passed the checker. For a linear ordering instance, `published` has
    the `record` that the reference cost stands for.
    """

    name: str
    variant: str
    size: int
    group: str
    family: str
    source: str
    checksum: str
    cost: float | None
    lower_bound: float | None
    layout: tuple[str, ...]
    published: Mapping[str, float]
    reference_cost: float | None
    reference_is_optimal: bool
    peer_cost: float | None
    verified: bool = False


@functools.cache
def catalogue() -> tuple[Entry, ...]:
    return read_catalogue(CATALOGUE_FILE)


@functools.cache
def entry_of(name: str, variant: str) -> Entry | None:
    return next((e for e in catalogue() if (e.name, e.variant) == (name, variant)), None)


def read_catalogue(path: Path) -> tuple[Entry, ...]:
    published, details, reference = (
        {line.pop("instance"): line for line in _lines(resource_path("benchmarks", name))}
        for name in ("published.csv", "published_details.csv", "reference.csv")
    )
    records = {
        (line.pop("instance"), line.pop("variant")): line
        for line in _lines(resource_path("benchmarks", "records.csv"))
    }
    for name, figures in details.items():
        published[name] |= {column: text for column, text in figures.items() if text}
    return tuple(
        _entry(
            line,
            published.get(line["instance"], {}),
            reference.get(line["instance"], {}) if line["variant"] == "random" else {},
            records.get((line["instance"], line["variant"]), {}),
        )
        for line in _lines(path)
    )


def write_catalogue(entries: Iterable[Entry], path: Path) -> None:
    with atomic_write(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(_COLUMNS.split(","))
        for entry in entries:
            identity = (entry.name, entry.variant, entry.size, entry.group, entry.family)
            best = (
                entry.cost,
                entry.lower_bound,
                "yes" if entry.verified else "",
                " ".join(entry.layout),
            )
            writer.writerow((*identity, entry.source, entry.checksum, *best))


def optional_number(text: str) -> float | None:
    return float(text) if text else None


def _lines(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _entry(
    line: dict[str, str],
    published: dict[str, str],
    reference: dict[str, str],
    record: dict[str, str],
) -> Entry:
    prefix = line["variant"].replace("-", "_") + "_"
    figures = {
        column.removeprefix(prefix): float(text)
        for column, text in published.items()
        if column.startswith(prefix) and text
    }
    if record.get("record"):
        figures["record"] = float(record["record"])
    best_cost = optional_number((reference or record).get("best_cost", ""))
    return Entry(
        name=line["instance"],
        variant=line["variant"],
        size=int(line["n"]),
        group=line["group"],
        family=line["family"],
        source=line["source"],
        checksum=line["checksum"],
        cost=optional_number(line["cost"]),
        lower_bound=optional_number(line["lower_bound"]),
        layout=tuple(line["layout"].split()),
        published=MappingProxyType(figures),
        reference_cost=figures.get("optimum", best_cost),
        reference_is_optimal=reference.get("proven") == "yes" or "optimum" in figures,
        peer_cost=optional_number(reference.get("peer_cost_10s", "")),
        verified=line["verified"] == "yes",
    )
