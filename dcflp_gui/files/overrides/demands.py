"""--demand, --scale and --weights."""

import os
import re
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
from dcflp_gui.project.scaling import products_of, scaled
from dcflp_gui.project.wording import names_text
from solvers import InputError

# What is said of FILE and holds for a further demand's file too.
_SHARED = (
    *("machines", "machines_sheet", "machines_range", "columns", "encoding", "decimal"),
    *("hidden_rows", "date_order", "variant", "variant_seed"),
)
# A name may hold commas.
_FACTOR = re.compile(r"(?:(?P<name>[^*]+?)\*)??\s*(?P<factor>-?(?:\d+\.?\d*|\.\d+))\s*(?:,|$)")


@dataclass(frozen=True)
class DemandOptions:
    """`demand` has texts such as ``2027=moves.csv``, or maps names to files.

    `scale` has texts such as ``High=1.2`` or ``2028=2027*1.1,Shaft*2``.
    """

    demand: str | Sequence[str] | Mapping[str, str | os.PathLike[str]] | None = None
    scale: str | Sequence[str] | None = None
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
        for text in [self.scale] if isinstance(self.scale, str) else self.scale or ():
            try:
                project = _with_scaled(project, str(text))
            except InputError as error:
                raise InputError(f"--scale {text}: {error}") from None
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


def _with_scaled(project: Project, text: str) -> Project:
    """The first factor may name the demand to copy. All others name a product."""
    name, _, rest = map(str.strip, text.partition("="))
    terms = list(_FACTOR.finditer(rest))
    if not (name and terms) or "".join(term[0] for term in terms) != rest:
        raise InputError("write it as NAME=1.2, or as NAME=DEMAND*1.2,PRODUCT*3")
    factors = [((term["name"] or "").strip(), float(term["factor"])) for term in terms]
    demands = {name_key(each.name): each for each in project.named_demands}
    source, whole = project.named_demands[0], 1.0
    if (key := name_key(factors[0][0])) in demands or not key:
        source, whole = demands.get(key, source), factors.pop(0)[1]
    elif key not in map(name_key, products_of([source])):
        there = names_text([each.name for each in demands.values()], 12)
        raise InputError(f"'{factors[0][0]}' is neither a product nor one of the demands: {there}")
    twin = scaled(replace(source, name=name, weight=1.0), whole, dict(factors))
    return project.with_demands([*project.named_demands, twin])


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
