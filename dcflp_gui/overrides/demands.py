"""The options that add demands, scale and weigh them, and say how uncertain they are."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, ClassVar

from dcflp_gui.files.feedback import Feedback, errors_at
from dcflp_gui.files.flags import HelpSection, Option, as_list
from dcflp_gui.files.options import NO_SPLIT, ImportOptions
from dcflp_gui.files.project_file import is_project_file, read_project
from dcflp_gui.importing.importer import Importer
from dcflp_gui.importing.merging import Reading, Target, for_one_period, merged
from dcflp_gui.project.demands import check_demand_count, check_products, products_of, scaled
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import Uncertainty
from dcflp_gui.project.sources import with_spans
from dcflp_gui.project.units import MADE_UP
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.model.numbers import checked_number

# These options for FILE also hold for the file of each further demand.
_SHARED = (
    *("machines", "machines_sheet", "machines_range", "columns", "encoding", "decimal"),
    *("hidden_rows", "similar_products", "date_order", "variant", "variant_seed"),
)
# A name may hold commas.
_FACTOR = re.compile(r"(?:(?P<name>[^*]+?)\*)??\s*(?P<factor>-?(?:\d+\.?\d*|\.\d+))\s*(?:,|$)")


@dataclass(frozen=True)
class DemandOptions:
    """In Python, `demand` and `demand_span` may also be dictionaries, by the demand's name."""

    section: ClassVar = HelpSection.DEMANDS

    demand: Annotated[
        str | Sequence[str] | Mapping[str, str | os.PathLike[str]] | None,
        Option("One more demand.", "NAME=FILE", repeatable=True),
    ] = None
    demand_span: Annotated[
        str | Sequence[str] | Mapping[str, float] | None,
        Option("That demand's figures cover S periods: Q2=0.25.", "NAME=S", repeatable=True),
    ] = None
    scale: Annotated[
        str | Sequence[str] | None,
        Option(
            "A scaled copy of a demand: High=1.2 or 2028=2027*1.1,Shaft*2.",
            "NAME=F",
            repeatable=True,
        ),
    ] = None
    weights: Annotated[
        str | Sequence[float] | None, Option("Of the demands; equal by default.", "2,1,1")
    ] = None

    @property
    def demand_files(self) -> list[tuple[str, Path]]:
        if isinstance(self.demand, Mapping):
            return [(str(name), Path(path)) for name, path in self.demand.items()]
        return list(map(_named, as_list(self.demand)))

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        if self.demand_files:
            check_demand_count(
                len(project.machines), len(project.named_demands) + len(self.demand_files)
            )
        shared = ImportOptions(**{name: getattr(options, name) for name in _SHARED})
        if options.demands_by == NO_SPLIT:
            shared = replace(shared, demands_by=NO_SPLIT)
        spans = _spans(self.demand_span)
        project = _with_spans(project, spans, [name for name, _ in self.demand_files])
        for name, path in self.demand_files:
            if name_key(name) in (name_key(each.name) for each in project.named_demands):
                raise InputError(f"--demand {name}={path}: there is already a demand named {name}")
            project = _with_demand(project, name, path, spans.get(name_key(name)), shared, feedback)
        for text in as_list(self.scale):
            with errors_at(f"--scale {text}"):
                project = _with_scaled(project, str(text))
        return project if self.weights is None else _weighted(project, self.weights)


def _named(text: str) -> tuple[str, Path]:
    name, _, path = map(str.strip, str(text).partition("="))
    if not (name and path):
        raise InputError(f"--demand is '{text}': write it as NAME=FILE, such as 2027=moves.csv")
    return name, Path(path)


def _spans(given: str | Sequence[str] | Mapping[str, float] | None) -> dict[str, float]:
    """The number of periods that each demand covers, under the `name_key` of its name."""
    if isinstance(given, Mapping):
        given = [f"{name}={span}" for name, span in given.items()]
    spans = {}
    for text in as_list(given):
        name, _, number = str(text).rpartition("=")
        try:
            above, _, below = number.replace(",", ".").partition("/")
            span = float(above) / float(below or 1)
        except (ValueError, ZeroDivisionError):
            name = ""
        if not name.strip():
            raise InputError(f"--demand-span is '{text}': write it as NAME=S, such as Q2=0.25")
        checked_number(f"--demand-span of {name}", span, zero_allowed=False)
        spans[name_key(name)] = span
    return spans


def _with_spans(project: Project, spans: Mapping[str, float], further: Sequence[str]) -> Project:
    """Scale the project's demands to one period. `further` names those that are added later."""
    demands = project.named_demands if spans else ()
    names = [*(each.name for each in demands), *further]
    if unknown := spans.keys() - set(map(name_key, names)):
        there = names_text(names, 12)
        raise InputError(
            f"--demand-span names '{min(unknown)}', which is none of the demands: {there}"
        )
    whole = [for_one_period(each, spans.get(name_key(each.name), 1.0)) for each in demands]
    project = replace(project, sources=with_spans(project.sources, spans))
    return project.with_demands(whole) if whole else project


def _with_demand(
    project: Project,
    name: str,
    path: Path,
    span: float | None,
    options: ImportOptions,
    feedback: Feedback,
) -> Project:
    target = Target(project, as_demand=name, span=span)
    if not is_project_file(path):
        return Importer(options, feedback, {}).read(path, target)
    plant = read_project(path)
    plant = replace(plant, assumptions=tuple(a for a in plant.assumptions if a.about != "lengths"))
    has_lengths = plant.settings.length_unit != MADE_UP.name
    return merged(project, Reading(plant, has_lengths), target, feedback)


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
    with errors_at("--weights"):
        both = zip(demands, numbers, strict=True)
        return project.with_demands([replace(each, weight=weight) for each, weight in both])


@dataclass(frozen=True)
class UncertaintyOptions:
    """`off_by` is a percentage for all products, a text such as ``Shaft=50``, or a list of both."""

    section: ClassVar = HelpSection.DEMANDS

    off_by: Annotated[
        float | str | Sequence[float | str] | None,
        Option("How far quantities may be off, either way.", "[PRODUCT=]PERCENT", repeatable=True),
    ] = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        if self.off_by is None:
            return project
        entries = [self.off_by] if isinstance(self.off_by, str | int | float) else self.off_by
        with errors_at("--off-by"):
            given = dict(map(_named_percent, map(str, entries)))
            # If only products are named, the others are as certain as they were.
            old = project.uncertainty or Uncertainty(percent=0.0)
            percent = given.pop("", old.percent)
            check_products(given, products_of(project.named_demands))
            both = {name_key(entry[0]): entry for entry in (*old.products, *given.items())}
            new = replace(old, percent=percent, products=tuple(both.values()))
        return replace(project, uncertainty=new) if entries else project


def _named_percent(text: str) -> tuple[str, float]:
    product, _, percent = text.rpartition("=")
    try:
        return product.strip(), float(percent.strip().removesuffix("%"))
    except ValueError:
        raise InputError(f"'{text}' is neither a percentage nor PRODUCT=PERCENT") from None
