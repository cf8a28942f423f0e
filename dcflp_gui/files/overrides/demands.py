"""--demand and --weights."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dcflp_gui.files import choosing
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.importer import Importer, OpenSources
from dcflp_gui.files.merging import with_demands_of
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.project_file import is_project_file, read_project
from dcflp_gui.files.sources import open_source
from dcflp_gui.files.tables.context import Context
from dcflp_gui.files.tables.kinds import products
from dcflp_gui.project.demands import check_demand_count
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from solvers import InputError

# What is said of FILE and holds for a further demand's file too.
_SHARED = (
    *("machines", "machines_sheet", "machines_range", "columns", "encoding", "decimal"),
    *("hidden_rows", "date_order", "variant", "variant_seed"),
)


@dataclass(frozen=True)
class DemandOptions:
    """`demand` has texts such as ``2027=moves.csv``, or maps names to files."""

    demand: str | Sequence[str] | Mapping[str, str | os.PathLike[str]] | None = None
    weights: str | Sequence[float] | None = None

    @property
    def demand_files(self) -> list[tuple[str, Path]]:
        if isinstance(self.demand, Mapping):
            return [(str(name), Path(path)) for name, path in self.demand.items()]
        return list(
            map(_named, [self.demand] if isinstance(self.demand, str) else self.demand or ())
        )

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        if self.demand_files:
            check_demand_count(
                len(project.machines), len(project.named_demands) + len(self.demand_files)
            )
        shared = ImportOptions(**{name: getattr(options, name) for name in _SHARED})
        for name, path in self.demand_files:
            if name_key(name) in (name_key(each.name) for each in project.named_demands):
                raise InputError(f"--demand {name}={path}: there is already a demand named {name}")
            project = _with_demand(project, name, path, shared, feedback)
        return project if self.weights is None else _weighted(project, self.weights)


def _named(text: str) -> tuple[str, Path]:
    name, _, path = map(str.strip, str(text).partition("="))
    if not (name and path):
        raise InputError(f"--demand is '{text}': write it as NAME=FILE, such as 2027=moves.csv")
    return name, Path(path)


def _with_demand(
    project: Project, name: str, path: Path, options: ImportOptions, feedback: Feedback
) -> Project:
    if is_project_file(path):
        return with_demands_of(project, read_project(path), name, feedback, lengths_given=True)
    source = open_source(path, options.encoding, feedback)
    tables, first = source.tables(source.sheets(feedback), feedback), project.named_demands[0]
    lists = choosing.holding(tables, "quantities")
    if not (first.routings and lists) or choosing.holding(tables, "flows"):
        opened: OpenSources = {(path, options.encoding): source}
        return Importer(options, feedback, opened).read(path, project, as_demand=name)
    # A list of products gives the first demand's routings other quantities.
    context, names = Context(options, feedback), [each.product for each in first.routings]
    amounts = products.read(lists[0], context).matched(names, [[each] for each in names], context)
    routings = tuple(
        replace(routing, quantity=new.quantity, load_size=new.load_size or routing.load_size)
        if new
        else replace(routing, quantity=0.0)
        for routing, new in zip(first.routings, amounts, strict=True)
    )
    demand = replace(first, name=name, weight=1.0, routings=routings)
    return project.with_demands([*project.named_demands, demand])


def _weighted(project: Project, weights: str | Sequence[float]) -> Project:
    demands = project.named_demands
    try:
        numbers = list(map(float, weights.split(",") if isinstance(weights, str) else weights))
    except (TypeError, ValueError):
        raise InputError(f"--weights is {weights!r}: write it as numbers, such as 2,1,1") from None
    if len(numbers) != len(demands):
        there = f"{len(demands)} demands: {names_text(project.demands.names, 12)}"
        raise InputError(
            f"--weights has {len(numbers)}, and there "
            + (f"are {there}" if project.demands else "is one demand. Add others with --demand")
        )
    try:
        both = zip(demands, numbers, strict=True)
        return project.with_demands([replace(each, weight=weight) for each, weight in both])
    except InputError as error:
        raise InputError(f"--weights: {error}") from None
