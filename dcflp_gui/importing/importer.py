"""One import, step by step: the flows, the machine list, the settings and the rules."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import NO_SPLIT, ImportOptions
from dcflp_gui.importing import choosing, exported_workbook
from dcflp_gui.importing.baseline_checks import check_baseline
from dcflp_gui.importing.containers.sheet import CellError
from dcflp_gui.importing.demand_parts import (
    DemandPart,
    Whole,
    are_demands,
    parts_of,
    read_parts,
    split_of,
)
from dcflp_gui.importing.floor import finished_floor
from dcflp_gui.importing.instance_formats import (
    looks_like_benchmark,
    looks_like_matrix_market,
    read_benchmark,
    read_matrix_market,
    starts_with_a_count,
)
from dcflp_gui.importing.merging import (
    added,
    in_unit_of,
    plant_of,
    with_assumed_lengths,
    with_demands_of,
    with_flows_of,
)
from dcflp_gui.importing.sources import CLIPBOARD, Pasted, Source, open_source
from dcflp_gui.importing.tables.blocks import surroundings
from dcflp_gui.importing.tables.choices import picks_of
from dcflp_gui.importing.tables.kinds import products
from dcflp_gui.importing.tables.kinds.machine_list import MachineList, listed_keys
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.periods import SeveralDemands
from dcflp_gui.importing.tables.registry import KINDS
from dcflp_gui.importing.tables.settings import stated_clearance
from dcflp_gui.importing.tables.table import Context, Flows, Table, numbered_flows
from dcflp_gui.importing.variants import directed
from dcflp_gui.project.demands import trips_of
from dcflp_gui.project.parts import Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.units import MADE_UP
from dcflp_gui.project.wording import names_text
from solvers import InputError

OpenSources = dict[tuple[Path | Pasted, str | None], Source]


class TextFormat(NamedTuple):
    """A format that is no table."""

    title: str
    fits: Callable[[str], bool]
    read: Callable[[str, str, Feedback], Flows]


TEXT_FORMATS = {
    "matrix-market": TextFormat(
        "a Matrix Market graph", looks_like_matrix_market, read_matrix_market
    ),
    "benchmark": TextFormat("a benchmark instance", looks_like_benchmark, read_benchmark),
}
# A list of products holds flows once a project lends it its routings.
_NEW_QUANTITIES = replace(KINDS["products"], holds="flows", read=products.read_as_demand)


def kind_title(kind: str) -> str:
    """Such as "a list of moves"."""
    return TEXT_FORMATS[kind].title if kind in TEXT_FORMATS else KINDS[kind].title


class Importer:
    """Its attributes show how far it came, also after an error, for the preview to draw on.

    `opened` keeps files between imports that differ only in their options. `names` are the
    machines as the file's flows name them, and none if it only numbers them.
    """

    def __init__(self, options: ImportOptions, feedback: Feedback, opened: OpenSources) -> None:
        self.options, self.feedback, self._opened = options, feedback, opened
        self.kind = ""
        self.source: Source | None = None
        self.table: Table | None = None
        self.machine_source: Source | None = None
        self.machine_table: Table | None = None
        self.product_source: Source | None = None
        self.product_table: Table | None = None
        self.is_symmetric = False
        self.names: list[str] = []
        self._rivals: list[Table] = []
        self._lists: list[Table] = []
        self._used: list[Table] = []
        self._stated_demands: list[DemandPart] = []
        self._stating: set[str] = set()
        self._context = Context(options, feedback)
        self._choices = choosing.split_choices(options.columns)

    def read(
        self,
        origin: Path | Pasted,
        into: Project | None = None,
        *,
        only_flows: bool = False,
        as_demand: str = "",
        span: float | None = None,
    ) -> Project:
        """The plant in a file that is no project: alone, or added to the project `into`.

        With `only_flows`, the file's flows take the place of that project's. With a name
        `as_demand`, they are a further demand of it, and cover `span` of its periods.
        """
        only_flows |= bool(as_demand)
        self.source = source = self._open(origin)
        self._try_beginnings(
            origin,
            lambda trial: trial.read(
                origin, into, only_flows=only_flows, as_demand=as_demand, span=span
            ),
        )
        self.feedback.begin_stage(0.0 if source.text else 0.6, 0.7)
        takes_quantities = bool(as_demand and into and into.named_demands[0].routings)
        self.kind = self._recognise(source, takes_quantities)
        if only_flows and not self._holds("flows"):
            raise InputError(f"{source.name}: this is {kind_title(self.kind)}, and has no flows")
        if self._holds("rules"):
            if into is None:
                raise InputError(
                    f"{source.name}: these are rules. Give them with --rules, beside flows"
                )
            return self._finished(into, self.table)
        self._find_lists(source)
        self.feedback.begin_stage(0.7, 1.0)
        flows = self._flows(source, into, span)
        listed = self._machine_list(flows)
        if into is None:
            plant = self._new_project(origin, source, flows, listed)
        else:
            plant = self._merged(into, origin, flows, listed, only_flows, as_demand, span)
        own_rules = self.table and not (self.options.rules or only_flows)
        rules = choosing.rules_table(source, self.feedback, required=False) if own_rules else None
        return self._finished(plant, rules)

    def amend(self, project: Project, name: str) -> Project:
        """A saved project with the options that can apply to one."""
        options = self.options
        if options.flows is not None:
            return self.read(options.flows, project, only_flows=True)
        if options.quantities is not None:
            raise InputError(f"{name} is a project: with --quantities, give routings with --flows")
        if options.demands_by is not None:
            raise InputError(f"{name} is a project: with --demands-by, give a table with --flows")
        if options.sheet or options.range or options.table_kind or options.pick:
            self.feedback.note(
                f"{name} is a project, so --sheet, --range, --table-kind and --pick are ignored."
            )
        if options.machines is not None:
            self._find_lists(self._open(options.machines))
            flows = Flows(project.names, [name] * len(project.names), np.zeros(project.flows.shape))
            listed = self._machine_list(flows)
            plant = plant_of(flows, listed, self.feedback)
            given = bool(listed and listed.has_lengths)
            project = in_unit_of(project, listed) if listed else project
            project = added(project, plant, self.feedback, lengths_given=given)
        return self._finished(self._directed(project, name), None)

    def _try_beginnings(self, origin: Path | Pasted, read: Callable[["Importer"], Project]) -> None:
        """Refuse a fault near the top of a long text without waiting for the rest of it."""
        options, quiet = self.options, Feedback(should_stop=self.feedback.should_stop)
        for path in filter(None, (origin, options.machines, options.quantities, options.rules)):
            for beginning in self._open(path).beginnings():
                trial = Importer(
                    options, quiet, self._opened | {(path, options.encoding): beginning}
                )
                try:
                    read(trial)
                except InputError as error:
                    if not _is_fault_of_a_row(error, beginning):
                        break
                    self.source, self.table, self.kind = trial.source, trial.table, trial.kind
                    raise

    def _holds(self, what: str) -> bool:
        return (self.table.kind.holds if self.table else "flows") == what

    def _open(self, origin: Path | Pasted) -> Source:
        key = (origin, self.options.encoding)
        if key not in self._opened:
            self._opened[key] = open_source(*key, self.feedback)
        if notice := self._opened[key].notice:
            self.feedback.note(notice)
        return self._opened[key]

    def _recognise(self, source: Source, takes_quantities: bool) -> str:
        options = self.options
        if options.table_kind in TEXT_FORMATS:
            if source.text is None:
                title = kind_title(options.table_kind)
                raise InputError(f"{source.name}: {title} is text, and this is a workbook")
            return options.table_kind
        text = "" if options.table_kind or options.range else source.text or ""
        for name, text_format in TEXT_FORMATS.items():
            if text_format.fits(text):
                return name
        self._rivals = self._main_tables(source)
        is_unheaded = all(table.guessed for table in self._rivals) and not options.table_kind
        if not self._rivals or (is_unheaded and takes_quantities):
            self._take_for_quantities(source, takes_quantities)
        if all(table.guessed for table in self._rivals) and starts_with_a_count(text):
            return "benchmark"
        if not self._rivals:
            raise InputError(
                f"{source.name}: no from-to chart, list of moves, routings, event log or machine "
                "list was recognised. Say what and where it is with --table-kind, --range and "
                "--columns"
            )
        self.table = self._rivals[0]
        return self.table.kind.name

    def _take_for_quantities(self, source: Source, has_routings: bool) -> None:
        found = source.tables(source.sheets(self.feedback), self.feedback)
        if not choosing.holding(found, "quantities"):
            return
        self.kind, self.product_source = "products", source
        self.product_table = choosing.product_list(source, None, self.options, self.feedback)
        if not has_routings or self.product_table is None:
            raise InputError(
                f"{source.name}: this is a list of products, and has no flows. Give it with "
                "--quantities beside routings, or add it as a demand to a project that has them. "
                "If it is something else, say what with --table-kind, --range and --columns"
            )
        self._rivals = [replace(self.product_table, kind=_NEW_QUANTITIES)]

    def _main_tables(self, source: Source) -> list[Table]:
        options, choices = self.options, self._choices
        is_told = options.sheet or options.range or options.table_kind or choices.main
        if not (is_told or options.demands_by):
            self._stated_demands = exported_workbook.demands(source, self.feedback)
            if self._stated_demands:
                return [self._stated_demands[0].main]
        tables = choosing.main_tables(source, options, choices.main, self.feedback)
        if tables or options.machines or not choices.machines:
            return tables
        as_list = replace(options, table_kind="machines")
        return choosing.main_tables(source, as_list, (), self.feedback)

    def _find_lists(self, source: Source) -> None:
        options, choices = self.options, self._choices.machines
        if options.machines is not None:
            if self._holds("machines"):
                raise InputError(f"{source.name}: this is a machine list too. FILE holds the flows")
            source = self._open(options.machines)
            # The file of the flows may have the lengths in its chart, and no list.
            options = replace(options, machines=None) if source is self.source else options
        elif self.table is None:
            return
        self.machine_source = source
        if self.table is not None and self._holds("machines"):
            if choices:
                kind = KINDS["machines"]
                self.table = choosing.with_choices(self.table, kind, choices, self.feedback)
            self._lists = [self.table]
        else:
            main = self.table if source is self.source else None
            self._lists = choosing.machine_tables(source, main, options, choices, self.feedback)
        self.machine_table = next(iter(self._lists), None)
        companions = list(filter(None, (self.table, self.machine_table)))
        self._context = replace(self._context, companions=companions)

    def _flows(self, source: Source, into: Project | None, span: float | None) -> Flows:
        known = {key for table in self._lists for key in listed_keys(table)}
        known.update(map(key_of, into.names if into else ()))
        self.product_table = self._products(source, self.table)
        context = replace(self._context, known=known, products=self.product_table)
        if into and self.kind == "products":
            # Flows that have no routing are for one period already, and must come out so.
            direct = into.holding(0).direct_flows * (span or 1.0)
            context = replace(context, project=replace(into.holding(0), direct_flows=direct))
        if self.table is not None and self._holds("flows"):
            flows = self._table_flows(source, self.table, context)
        elif self.options.demands_by not in (None, NO_SPLIT):
            raise InputError(
                f"{source.name}: this is {kind_title(self.kind)}, which --demands-by cannot split"
            )
        elif self.table is None:
            flows = TEXT_FORMATS[self.kind].read(source.text or "", source.name, self.feedback)
        else:
            flows = numbered_flows(np.zeros((0, 0)), source.name)
        self.names = [] if (flows.numbered and flows.lengths) or flows.nameless else flows.names
        return flows

    def _table_flows(self, source: Source, table: Table, context: Context) -> Flows:
        choosing.judge_title(table, self.options, self.feedback)
        products_for = partial(self._products, source)
        whole = Whole(source, table, products_for, self.product_source, context)
        by = self.options.demands_by
        if by in (None, NO_SPLIT):
            by = self._split_among_rivals(whole)
        parts = (
            parts_of(whole, by)
            if by
            else self._stated_demands or [DemandPart("", table, context.products)]
        )
        read = {each.place for part in parts for each in (part.main, part.products) if each}
        if by and (unread := [each for each in self._rivals if each.place not in read]):
            raise choosing.rivalry(source, [table, *unread])
        if by and (unread := [each for each in self._product_rivals() if each.place not in read]):
            raise choosing.product_rivalry(self.product_source or source, self._product_rivals())
        self._used += filter(None, (each for part in parts for each in (part.main, part.products)))
        return read_parts(parts, whole)

    def _split_among_rivals(self, whole: Whole) -> str:
        """How several tables that are equally likely become demands; empty if there is one."""
        source, rivals = whole.source, self._rivals
        # A chart that was worked out from the routings beside it leaves nothing to choose.
        if len(rivals) == 1 or (self._agree(source, whole.context) and not are_demands(rivals)):
            source, rivals = self.product_source or source, self._product_rivals()
            if len(rivals) < 2:
                return ""
            refusal = choosing.product_rivalry(source, rivals)
        else:
            refusal = choosing.rivalry(source, rivals)
        by = split_of(rivals)
        if self.options.demands_by is None and are_demands(rivals):
            self.feedback.splits.append(by)
            return by
        raise InputError(f"{refusal}.{self.feedback.split_advice(by, end='')}") if by else refusal

    def _product_rivals(self) -> list[Table]:
        source, table = self.product_source, self.product_table
        if source is None or table is None:
            return []
        return choosing.rival_product_lists(source, table, self.options, self.feedback)

    def _products(self, source: Source, table: Table | None) -> Table | None:
        """The list of products, for a table that has products."""
        path = self.options.quantities
        if self.kind == "products":
            return self.product_table
        if table is None or not table.kind.has_products:
            if path is not None:
                raise InputError(
                    f"{source.name}: this is {kind_title(self.kind)}, and --quantities is for "
                    "routings and event logs"
                )
            return None
        self.product_source = self._open(path) if path else source
        return choosing.product_list(self.product_source, table, self.options, self.feedback)

    def _agree(self, source: Source, context: Context) -> bool:
        """Whether all the rivals give the same flows."""
        quiet = Feedback(should_stop=self.feedback.should_stop)
        readings = []
        for rival in self._rivals:
            own = replace(context, feedback=quiet, products=self._products(source, rival))
            try:
                readings.append(_by_name(rival.kind.read(rival, own)))
            except (InputError, SeveralDemands):
                return False
        return all(each == readings[0] for each in readings)

    def _machine_list(self, flows: Flows) -> MachineList | None:
        if not self._lists:
            return None
        options = self.options
        names = [] if flows.nameless else flows.names + (flows.other_names or [])
        wanted = set(map(key_of, names))
        table, shared = choosing.fitting_list(self._lists, wanted)
        told = options.machines or options.machines_sheet or options.machines_range
        if not (told or shared or self._holds("machines") or choosing.is_surely_a_list(table)):
            self.machine_table = None
            return None
        self.machine_table = table
        self._used.append(table)
        listed: MachineList = table.kind.read(table, replace(self._context, known=wanted))
        return listed

    def _new_project(
        self, origin: Path | Pasted, source: Source, flows: Flows, listed: MachineList | None
    ) -> Project:
        plant = self._plant(flows, listed, source.name)
        title = origin.stem if isinstance(origin, Path) else ""
        unit = (listed.length_unit if listed else None) or Settings.length_unit
        if not _has_lengths(flows, listed):
            self.feedback.warn(
                "No lengths were found, so every machine has length 1. "
                "Give a machine list with --machines."
            )
            plant = with_assumed_lengths(plant, plant.names)
        is_graph = self.kind == "matrix-market" and not listed
        if is_graph or not _has_lengths(flows, listed):
            unit = MADE_UP.name
        plant = replace(plant, settings=Settings(title, unit, clearance=self._clearance(source)))
        plant, self._stating = exported_workbook.with_all_stated(plant, source, self._context)
        return plant

    def _merged(
        self,
        into: Project,
        origin: Path | Pasted,
        flows: Flows,
        listed: MachineList | None,
        only_flows: bool,
        as_demand: str,
        span: float | None,
    ) -> Project:
        if listed is None and flows.nameless:
            listed = MachineList(into.machines, "of the project", False, None)
        plant = self._plant(flows, listed, str(origin) if isinstance(origin, Path) else CLIPBOARD)
        given = _has_lengths(flows, listed)
        if given:
            into = in_unit_of(into, listed or MachineList(plant.machines, "", True, None))
        if as_demand or (plant.demands and not only_flows):
            name = as_demand or "The import"
            return with_demands_of(into, plant, name, span, self.feedback, lengths_given=given)
        if not only_flows:
            return added(into, plant, self.feedback, lengths_given=given)
        takes = self.options.machines is not None
        return with_flows_of(into, plant, self.feedback, lengths_given=given, takes_details=takes)

    def _plant(self, flows: Flows, listed: MachineList | None, name: str) -> Project:
        """What the file holds, with what was assumed in reading it."""
        plant = self._directed(plant_of(flows, listed, self.feedback), name)
        stated = (
            exported_workbook.assumptions(self.source, self.feedback)
            if self.table and self.source
            else ()
        )
        return replace(plant, assumptions=(*stated, *self.feedback.take_assumptions()))

    def _directed(self, plant: Project, name: str) -> Project:
        options = self.options
        symmetric = np.array_equal(plant.flows, plant.flows.T)
        self.is_symmetric = symmetric and bool(plant.flows.any())
        if options.variant is None:
            return plant
        if plant.demands:
            each = (self._directed(plant.for_demand(at), name) for at in range(len(plant.demands)))
            both = zip(plant.named_demands, each, strict=True)
            return plant.with_demands(
                [replace(old, direct=trips_of(new.flows), routings=()) for old, new in both]
            )
        if not symmetric:
            source, target = np.argwhere(plant.flows != plant.flows.T)[0].tolist()
            raise InputError(
                f"{name}: --variant is for symmetric flows, but those between "
                f"{plant.names[source]} and {plant.names[target]} already differ by direction"
            )
        flows = directed(plant.flows, options.variant, options.variant_seed)
        return replace(plant, direct_flows=flows, routings=())

    def _clearance(self, source: Source) -> float:
        if self.options.clearance is not None or self.table is None:
            return 0.0
        return stated_clearance(
            source.sheets(self.feedback), self._used, self.options.decimal, self.feedback
        )

    def _finished(self, project: Project, rules: Table | None) -> Project:
        options = self.options
        if options.clearance is not None:
            settings = replace(project.settings, clearance=float(options.clearance))
            project = replace(project, settings=settings)
        for override in options.overrides:
            project = override.applied_to(project, self.feedback, options)
        rule_source = self._open(options.rules) if options.rules else None
        if rule_source is not None:
            rules = choosing.rules_table(rule_source, self.feedback, required=True)
        if rules is not None:
            self._used.append(rules)
            project = rules.kind.read(rules, replace(self._context, project=project))
        project = finished_floor(project, options, self.feedback)
        list_place = self.machine_table.place if self.machine_table else None
        check_baseline(project, list_place, self.feedback)
        assumptions = (*project.assumptions, *self.feedback.take_assumptions())
        project = replace(project, assumptions=tuple(dict.fromkeys(assumptions)))
        self._check_picks()
        sources = (self.source, self.machine_source, self.product_source, rule_source)
        for source in dict.fromkeys(filter(None, sources)):
            self._account_for_the_rest(source)
        return project

    def _check_picks(self) -> None:
        for title, _ in picks_of(self.options.pick).values:
            if self.source and title not in self._context.picked:
                raise InputError(
                    f"{self.source.name}: --pick names '{title}', but no list that is read has "
                    "such a column"
                )

    def _account_for_the_rest(self, source: Source) -> None:
        own = [table for table in self._used if table.sheet.file == source.name]
        unread = []
        for sheet in source.sheets(self.feedback) if own else ():
            used = [table for table in own if table.sheet.title == sheet.title]
            if not used:
                unread += (
                    [f"'{sheet.name}'"] if sheet.rows and sheet.title not in self._stating else []
                )
            elif rest := surroundings(used[0].sheet, [table.area for table in used]):
                self.feedback.note(f"{sheet.title}: skipped outside the table: {rest}.")
        if unread:
            self.feedback.note(f"{source.name}: sheets not used: {names_text(unread, 8)}.")


def _is_fault_of_a_row(error: InputError, beginning: Source) -> bool:
    """Whether the rest of the text cannot mend it. It may well settle what an option would."""
    if not isinstance(error, CellError) or " --" in str(error):
        return False
    title, row, _ = error.cell
    # The last rows may be a routing that is cut short.
    return title == beginning.name and row < 0.9 * (beginning.text or "").count("\n")


def _has_lengths(flows: Flows, listed: MachineList | None) -> bool:
    return bool(flows.lengths or (listed and listed.has_lengths))


def _by_name(flows: Flows) -> tuple[list[str], bytes]:
    plant = plant_of(flows, None, Feedback())
    keys = list(map(key_of, plant.names))
    order = np.argsort(keys)
    return sorted(keys), plant.flows[np.ix_(order, order)].tobytes()
