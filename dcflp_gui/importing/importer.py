"""One import, step by step: the flows, the machine list, the settings and the rules."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import NO_SPLIT, ImportOptions
from dcflp_gui.importing import checks, choosing, exported_workbook, merging, refreshing
from dcflp_gui.importing.containers.sheet import CellError, column_letters
from dcflp_gui.importing.demands import Part, parts_of, read_parts
from dcflp_gui.importing.floor import finished_floor
from dcflp_gui.importing.instance_formats import TEXT_FORMATS, starts_with_a_count
from dcflp_gui.importing.sources import Pasted, Source, open_source
from dcflp_gui.importing.tables import records
from dcflp_gui.importing.tables.choices import column_choices, picks_of
from dcflp_gui.importing.tables.finding import as_list, surroundings
from dcflp_gui.importing.tables.kinds.machine_list import MachineList, listed_keys
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.registry import KINDS, UNKNOWN
from dcflp_gui.importing.tables.table import Context, Flows, Table, numbered_flows
from dcflp_gui.importing.variants import directed
from dcflp_gui.project.demands import trips_of
from dcflp_gui.project.parts import Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.sources import DataSource
from dcflp_gui.project.units import MADE_UP
from dcflp_gui.project.wording import names_text
from solvers import InputError

OpenSources = dict[tuple[Path | Pasted, str | None], Source]


class Target(NamedTuple):
    """The project that an import goes `into`, if any. By default it is added to what that has.

    With `only_flows`, the flows take the place of the project's. With a name `as_demand`, they are
    a further demand, which covers `span` of its periods. If it `refreshes` one of the project's
    sources, it takes the place of what came from there.
    """

    into: Project | None = None
    only_flows: bool = False
    as_demand: str = ""
    span: float | None = None
    refreshes: DataSource | None = None

    @property
    def takes_only_data(self) -> bool:
        """Whether any rules in the file are left out."""
        return bool(self.only_flows or self.as_demand or self.refreshes)


NEW_PROJECT = Target()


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
        self._lists: list[Table] = []
        self._used: list[Table] = []
        self._columns: tuple[str, ...] = ()
        self._stating: set[str] = set()
        self._context = Context(options, feedback)

    def read(self, origin: Path | Pasted, target: Target = NEW_PROJECT) -> Project:
        """The plant in a file that is no project: alone, or in the project of the `target`."""
        self.source = source = self._open(origin)
        self._try_beginnings(origin, lambda trial: trial.read(origin, target))
        self.feedback.begin_stage(0.0 if source.text else 0.6, 0.7)
        stated = exported_workbook.demands(source, self.options, self.feedback)
        tables = [part.main for part in stated[:1]] or self._main_tables(source, target)
        self.table = next(iter(tables), None)
        self.kind = self.table.kind.name if self.table else self.kind
        self._check_kind(source, target)
        if self._holds("rules") and target.into is not None:
            return self._finished(target.into, self.table)
        self._find_machine_lists(source)
        self.feedback.begin_stage(0.7, 1.0)
        flows = self._flows(source, stated, tables, target)
        listed = self._machine_list(flows, target.into)
        if self.table and self._holds("flows"):
            checks.check_reading(self.table, flows, listed, self._context)
        if target.into is None:
            plant = self._new_project(origin, source, flows, listed)
        else:
            plant = self._merged(target.into, origin, flows, listed, target)
        takes_rules = self.table and not (self.options.rules or target.takes_only_data)
        rules = choosing.own_rules(source, self.feedback) if takes_rules else None
        return self._finished(plant, rules)

    def amend(self, project: Project, name: str) -> Project:
        """A saved project with the options that can apply to one."""
        options = self.options
        if options.flows is not None:
            return self.read(options.flows, Target(project, only_flows=True))
        if options.quantities is not None:
            raise InputError(f"{name} is a project: with --quantities, give routings with --flows")
        if options.demands_by is not None:
            raise InputError(f"{name} is a project: with --demands-by, give a table with --flows")
        if options.sheet or options.range or options.table_kind or options.pick:
            self.feedback.note(
                f"{name} is a project, so --sheet, --range, --table-kind and --pick are ignored."
            )
        if options.machines is not None:
            self._find_machine_lists(self._open(options.machines))
            flows = Flows(project.names, [name] * len(project.names), np.zeros(project.flows.shape))
            listed = self._machine_list(flows, project)
            plant = merging.plant_of(flows, listed, self.feedback)
            project = merging.in_unit_of(project, listed) if listed else project
            project = merging.added(
                project, plant, self.feedback, lengths_given=_has_lengths(flows, listed)
            )
            self._note_columns(None)
            source = refreshing.source_of_machines(options.machines, options, self._columns)
            project = refreshing.remembered(project, source, ())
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

    def _main_tables(self, source: Source, target: Target) -> list[Table]:
        """The likeliest tables. For one of the `TEXT_FORMATS` there are none, and `kind` is set."""
        options, feedback = self.options, self.feedback
        text = "" if options.table_kind or options.range else source.text or ""
        fitting = (name for name, text_format in TEXT_FORMATS.items() if text_format.fits(text))
        if (name := options.table_kind or next(fitting, "")) in TEXT_FORMATS:
            if source.text is None:
                raise InputError(
                    f"{source.name}: {kind_title(name)} is text, and this is a workbook"
                )
            self.kind = name
            return []
        try:
            tables = choosing.main_tables(source, options, feedback)
        except InputError:
            if target.refreshes and target.refreshes.columns and (options.columns or options.range):
                plain = choosing.main_tables(source, refreshing.without_places(options), feedback)
                self.table = next(iter(plain), None)
                self._note_columns(target.refreshes)
            raise
        if not any(each.is_headed for each in tables) and starts_with_a_count(text, tables):
            self.kind = "benchmark"
            return []
        if not tables:
            raise InputError(f"{source.name}: no table was found. Choose its cells with --range")
        if tables[0].kind.holds == "quantities" and not (target.as_demand or target.refreshes):
            # Beside the quantities there may be machines, under headings that are not known.
            unused = tables[0].unused
            if len(list(filter(unused.holds_text, unused.every("")))) > 1:
                return [as_list(tables[0], UNKNOWN, (), feedback)]
        elif tables[0].kind.holds == "quantities" and options.quantities_columns:
            choices = column_choices(options.quantities_columns, "--quantities-columns")
            tables = [as_list(each, each.kind, choices, feedback) for each in tables]
        return tables

    def _check_kind(self, source: Source, target: Target) -> None:
        """Refuse a table that cannot be what the import is for."""
        into, what = target.into, f"{source.name}: this is"
        if self.table is not None and self.table.kind is UNKNOWN:
            self._note_columns(target.refreshes)
            raise InputError(
                f"{self.table.place}: no headings show a list of moves, routings, an event log or "
                f"a machine list, and its {len(self.table.rows):,} rows of "
                f"{len(self.table.columns.titles):,} cells are no square of numbers. "
                f"{records.columns_text(self.table)} Say what they hold with --columns, and where "
                "and what the table is with --range and --table-kind. A list of moves has the "
                "roles from, to and trips; routings have product, quantity, and route, step or "
                "machine"
            )
        is_for_flows = (
            target.only_flows or target.as_demand or (target.refreshes and target.refreshes.demands)
        )
        if self._holds("quantities"):
            self.product_source, self.product_table = source, self.table
            if not (
                into and into.named_demands[0].routings and (target.as_demand or target.refreshes)
            ):
                raise InputError(
                    f"{what} a list of products, and has no flows. Give it with --quantities "
                    "beside routings, or add it as a demand to a project that has them. If it is "
                    "something else, say what with --table-kind, --range and --columns"
                )
        elif is_for_flows and not self._holds("flows"):
            raise InputError(f"{what} {kind_title(self.kind)}, and has no flows")
        elif self._holds("rules") and into is None:
            raise InputError(
                f"{source.name}: these are rules. Give them with --rules, beside flows"
            )

    def _find_machine_lists(self, source: Source) -> None:
        options = self.options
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
            if choices := [*choosing.split_choices(options.columns)[1]]:
                skipped = [("skip", column_letters(each)) for each in self.table.columns_of("skip")]
                self.table = as_list(self.table, self.table.kind, skipped + choices, self.feedback)
            self._lists = [self.table]
        else:
            main = self.table if source is self.source else None
            self._lists = choosing.machine_tables(source, main, options, self.feedback)
        self.machine_table = next(iter(self._lists), None)
        companions = list(filter(None, (self.table, self.machine_table)))
        self._context = replace(self._context, companions=companions)

    def _product_lists(self, table: Table) -> list[Table]:
        path, source = self.options.quantities, self.source
        if source is None or table.kind.holds != "flows" or not table.kind.has_products:
            return []
        self.product_source = self._open(path) if path else source
        lists = choosing.product_lists(self.product_source, table, self.options, self.feedback)
        self.product_table = self.product_table or next(iter(lists), None)
        return lists

    def _note_columns(self, refreshes: DataSource | None) -> None:
        """Keep the columns of the tables that were found. In a refresh they must be as before."""
        tables = dict.fromkeys(filter(None, (self.table, self.product_table, self.machine_table)))
        sources = dict.fromkeys(filter(None, (self.source, self.machine_source))) if tables else ()
        sheets = [sheet for each in sources for sheet in each.sheets(self.feedback)]
        self._columns = refreshing.columns_of(list(tables), sheets)
        if refreshes and refreshes.columns not in ((), self._columns):
            raise refreshing.ColumnsChanged(refreshes, self._columns)

    def _flows(
        self, source: Source, stated: list[Part], tables: list[Table], target: Target
    ) -> Flows:
        options, table, into = self.options, self.table, target.into
        if table is not None:
            self._product_lists(table)
        self._note_columns(target.refreshes)
        if options.quantities and self.product_source is None:
            raise InputError(
                f"{source.name}: this is {kind_title(self.kind)}, and --quantities is for routings "
                "and event logs"
            )
        known = {key for each in self._lists for key in listed_keys(each)}
        own = into.work_centres.named if into else ()
        context = replace(self._context, known=known.union(map(key_of, own)))
        if into and self._holds("quantities"):
            # Flows that have no routing are for one period already, and must come out so.
            span = target.refreshes.spans[0] if target.refreshes else target.span or 1.0
            base = into.for_demand(0)
            context = replace(context, project=replace(base, direct_flows=base.direct_flows * span))
        if table is not None and not self._holds("machines"):
            choosing.judge_title(table, options, self.feedback)
            parts = stated or parts_of(tables, self._product_lists, context)
            self._used += [each for part in parts for each in part.tables]
            flows = read_parts(parts, context)
        elif options.demands_by not in (None, NO_SPLIT):
            raise InputError(
                f"{source.name}: this is {kind_title(self.kind)}, which --demands-by cannot split"
            )
        elif table is None:
            flows = TEXT_FORMATS[self.kind].read(source.text or "", source.name, self.feedback)
        else:
            flows = numbered_flows(np.zeros((0, 0)), source.name)
        self.names = [] if (flows.numbered and flows.lengths) or flows.nameless else flows.names
        return flows

    def _machine_list(self, flows: Flows, into: Project | None) -> MachineList | None:
        if not self._lists:
            return None
        names = [] if flows.nameless else flows.names + (flows.other_names or [])
        wanted = set(map(key_of, into.names if into and self._holds("machines") else names))
        self.machine_table = table = choosing.fitting_list(self._lists, wanted)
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
            if self.options.given("machine_layer") is None:  # Or else the drawing has them.
                self.feedback.warn(
                    "No lengths were found, so every machine has length 1. "
                    "Give a machine list with --machines."
                )
            plant = merging.with_assumed_lengths(plant, plant.names)
        if (self.kind == "matrix-market" and not listed) or not _has_lengths(flows, listed):
            unit = MADE_UP.name
        clearance = 0.0
        if self.options.clearance is None and self.table is not None:
            clearance = exported_workbook.clearance(source, self._used, self._context)
        plant = replace(plant, settings=Settings(title, unit, clearance=clearance))
        plant, self._stating = exported_workbook.with_all_stated(plant, source, self._context)
        names = [] if self._holds("machines") else [each.name for each in plant.named_demands]
        return self._remembered(plant, origin, names, gives_machines=True)

    def _merged(
        self,
        into: Project,
        origin: Path | Pasted,
        flows: Flows,
        listed: MachineList | None,
        target: Target,
    ) -> Project:
        if listed is None and flows.nameless:
            listed = MachineList(into.machines, "of the project", False, None)
        listed = listed or merging.with_work_centres_of(into, flows)
        plant = self._plant(flows, listed, self._open(origin).name)
        given, feedback = _has_lengths(flows, listed), self.feedback
        if given:
            into = merging.in_unit_of(into, listed or MachineList(plant.machines, "", True, None))
        if (old := target.refreshes) is not None and isinstance(origin, Path):
            project, spans = merging.refreshed(into, plant, old, feedback, lengths_given=given)
            new = refreshing.source_of(origin, self.options, self._columns)
            return refreshing.with_source_replaced(project, old, new, spans)
        if target.as_demand or (plant.demands and not target.only_flows):
            name = target.as_demand or "The import"
            project = merging.with_demands_of(
                into, plant, name, target.span, feedback, lengths_given=given
            )
            names = project.demands.names[len(into.named_demands) :]
            return self._remembered(project, origin, names, span=target.span or 1.0)
        held = [into.named_demands[into.demands.held].name]
        if target.only_flows:
            takes = self.options.machines is not None
            project = merging.with_flows_of(
                into, plant, feedback, lengths_given=given, takes_details=takes
            )
            replaced = [each.name for each in into.named_demands] if plant.demands else held
            project = refreshing.remembered(project, None, replaced)
            return self._remembered(
                project, origin, plant.demands.names or held, gives_machines=takes
            )
        project = merging.added(into, plant, feedback, lengths_given=given)
        if self._holds("machines"):
            return self._remembered(project, origin, [], gives_machines=True)
        if into.for_demand(into.demands.held).flows.any():
            return refreshing.remembered(project, None, held)
        return self._remembered(project, origin, held, gives_machines=given)

    def _remembered(
        self,
        project: Project,
        origin: Path | Pasted,
        demands: list[str],
        *,
        span: float = 1.0,
        gives_machines: bool = False,
    ) -> Project:
        if isinstance(origin, Pasted):
            return refreshing.remembered(project, None, demands)
        source = replace(
            refreshing.source_of(origin, self.options, self._columns),
            demands=tuple(demands),
            spans=(span,) * len(demands),
            gives_machines=gives_machines,
        )
        return refreshing.remembered(project, source, demands)

    def _plant(self, flows: Flows, listed: MachineList | None, name: str) -> Project:
        """What the file holds, with what was assumed in reading it."""
        plant = self._directed(merging.plant_of(flows, listed, self.feedback), name)
        stated = exported_workbook.assumptions(self.source, self.feedback) if self.source else ()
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

    def _finished(self, project: Project, rules: Table | None) -> Project:
        options = self.options
        if options.clearance is not None:
            settings = replace(project.settings, clearance=float(options.clearance))
            project = replace(project, settings=settings)
        for override in options.overrides:
            project = override.applied_to(project, self.feedback, options)
        rule_source = self._open(options.rules) if options.rules else None
        if rule_source is not None:
            rules = choosing.side_table(rule_source, "rules", self.feedback)
        if rules is not None:
            self._used.append(rules)
            project = rules.kind.read(rules, replace(self._context, project=project))
        has_tables = bool(self.source or self.machine_source)
        project = finished_floor(project, options, self.feedback, has_tables=has_tables)
        list_place = self.machine_table.place if self.machine_table else None
        checks.check_baseline(project, list_place, self.feedback)
        assumptions = (*project.assumptions, *self.feedback.take_assumptions())
        project = replace(project, assumptions=tuple(dict.fromkeys(assumptions)))
        for title, _ in picks_of(options.pick).values:
            if self.source and title not in self._context.picked:
                raise InputError(
                    f"{self.source.name}: --pick names '{title}', but no list that is read has "
                    "such a column"
                )
        sources = (self.source, self.machine_source, self.product_source, rule_source)
        for source in dict.fromkeys(filter(None, sources)):
            self._account_for_the_rest(source)
        return project

    def _account_for_the_rest(self, source: Source) -> None:
        own = [table for table in self._used if table.sheet.file == source.name]
        unread = []
        for sheet in source.sheets(self.feedback) if own else ():
            used = [table for table in own if table.sheet.title == sheet.title]
            if not used and sheet.rows and sheet.title not in self._stating:
                unread.append(f"'{sheet.name}'")
            elif used and (rest := surroundings(sheet, [table.area for table in used])):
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
