"""One import, step by step: the flows, the machine list, the settings and the rules."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import NO_SPLIT, ImportOptions
from dcflp_gui.importing import checks, choosing, exported_workbook, merging, refreshing
from dcflp_gui.importing.containers.sheet import CellError, column_letters
from dcflp_gui.importing.demands import Part, parts_of, period_of, read_parts
from dcflp_gui.importing.floor import finished_floor
from dcflp_gui.importing.instance_formats import TEXT_FORMATS, directed, starts_with_a_count
from dcflp_gui.importing.merging import Reading, Target
from dcflp_gui.importing.sources import Pasted, Source, open_source
from dcflp_gui.importing.tables.choices import picks_of
from dcflp_gui.importing.tables.finding import as_list, surroundings
from dcflp_gui.importing.tables.kinds.machine_list import MachineList, listed_keys
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.registry import KINDS, UNKNOWN
from dcflp_gui.importing.tables.table import Context, Flows, Table, numbered_flows
from dcflp_gui.project.demands import FIRST_NAME, trips_of
from dcflp_gui.project.parts import Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.sources import DataSource
from dcflp_gui.project.units import MADE_UP
from dcflp_gui.project.wording import names_text
from solvers import InputError

OpenSources = dict[tuple[Path | Pasted, str | None], Source]
NEW_PROJECT = Target()


def kind_title(kind: str) -> str:
    """Such as "a list of moves"."""
    return TEXT_FORMATS[kind].title if kind in TEXT_FORMATS else KINDS.get(kind, UNKNOWN).title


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
        self._period = ""
        self._stating: set[str] = set()
        self._context = Context(options, feedback)

    def read(self, origin: Path | Pasted, target: Target = NEW_PROJECT) -> Project:
        """The plant in a file that is no project: alone, or in the project of the `target`."""
        self.source = source = self._open(origin)
        self._try_beginnings(origin, target)
        self.feedback.begin_stage(0.0 if source.text else 0.6, 0.7)
        stated = exported_workbook.demands(source, self._context)
        tables = [part.tables[0] for part in stated[:1]] or self._main_tables(source, target)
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
            checks.check_reading(replace(self.table, context=self._context), flows, listed)
        record = None
        if isinstance(origin, Path):
            record = refreshing.source_of(origin, self.options, self._columns)
        project = self._project(flows, listed, record, target)
        takes_rules = self.table and not (self.options.rules or target.takes_only_data)
        rules = choosing.own_rules(source, self.feedback) if takes_rules else None
        return self._finished(project, rules)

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
            self._note_columns(None)
            flows = Flows(project.names, [name] * len(project.names), np.zeros(project.flows.shape))
            listed = self._machine_list(flows, project)
            record = refreshing.source_of_machines(options.machines, options, self._columns)
            project = self._project(flows, listed, record, Target(project))
        return self._finished(self._directed(project, name), None)

    def _try_beginnings(self, origin: Path | Pasted, target: Target) -> None:
        """Refuse a fault near the top of a long text without waiting for the rest of it."""
        options, quiet = self.options, Feedback(should_stop=self.feedback.should_stop)
        for path in filter(None, (origin, options.machines, options.quantities, options.rules)):
            for beginning in self._open(path).beginnings():
                opened = self._opened | {(path, options.encoding): beginning}
                trial = Importer(options, quiet, opened)
                try:
                    trial.read(origin, target)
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
        self._opened[key].tell_of_encoding(self.feedback)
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
        if tables[0].kind.holds != "quantities":
            return tables
        # Beside the quantities there may be machines, under headings that are not known.
        unused, is_demand = tables[0].unused, target.as_demand or target.refreshes
        if not is_demand and len(list(filter(unused.holds_text, unused.every("")))) > 1:
            return [as_list(tables[0], UNKNOWN, (), feedback)]
        return choosing.with_quantity_choices(tables, options, feedback)

    def _check_kind(self, source: Source, target: Target) -> None:
        """Refuse a table that cannot be what the import is for."""
        table, into, old = self.table, target.into, target.refreshes
        what = f"{source.name}: this is {kind_title(self.kind)}"
        if table is not None and table.kind is UNKNOWN:
            self._note_columns(old)
            raise table.question(
                "no headings show a list of moves, routings, an event log or a machine list, and "
                f"its {len(table.rows):,} rows of {len(table.columns.titles):,} cells are no "
                "square of numbers",
                {
                    "it has flows": "--columns ROLE=LETTER to say what each holds: from, to and "
                    "trips in moves; product, quantity, and route, step or machine in routings",
                    "the table stands elsewhere, or is another": "--range and --table-kind",
                },
            )
        if self._holds("quantities"):
            self.product_source, self.product_table = source, table
            if not (into and into.named_demands[0].routings and (target.as_demand or old)):
                raise InputError(
                    f"{what}, and has no flows. Give it with --quantities beside routings, or add "
                    "it as a demand to a project that has them. If it is something else, say what "
                    "with --table-kind, --range and --columns"
                )
        elif not self._holds("flows") and (
            target.only_flows or target.as_demand or (old and old.demands)
        ):
            raise InputError(f"{what}, and has no flows")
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
            self._lists = choosing.machine_lists(source, main, options, self.feedback)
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
            old = refreshes.columns
            changed = (each for each in tables if {*each.columns.titles.values()} - {*old, ""})
            file = next((each.sheet.file for each in (*changed, *tables)), refreshes.file)
            raise refreshing.ColumnsChanged(file, old, self._columns)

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
            span = target.span or (target.refreshes.spans[0] if target.refreshes else 1.0)
            base = into.for_demand(0)
            context = replace(context, project=replace(base, direct_flows=base.direct_flows * span))
        if table is not None and not self._holds("machines"):
            choosing.judge_title(replace(table, context=context))
            parts = stated or parts_of(tables, self._product_lists, context)
            self._used += [each for part in parts for each in part.tables]
            flows = read_parts(parts, context)
            if exported_workbook.is_exported(source, self.feedback):
                flows = replace(flows, has_no_codes=True)
            else:
                self._period = period_of(parts, options)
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
        """Of several, the one that has the most of the machines."""
        if not self._lists:
            return None
        names = into.names if into and self._holds("machines") else flows.names
        wanted = set() if flows.nameless else set(map(key_of, names))
        self.machine_table = max(self._lists, key=lambda each: len(listed_keys(each) & wanted))
        self._used.append(self.machine_table)
        listed: MachineList = self.machine_table.read(replace(self._context, known=wanted))
        return listed

    def _project(
        self, flows: Flows, listed: MachineList | None, record: DataSource | None, target: Target
    ) -> Project:
        """What was read and what was assumed on the way: in the target's project, or a new one."""
        source, into, feedback = self.source, target.into, self.feedback
        if into and listed is None and flows.nameless:
            listed = MachineList(into.machines, "of the project")
        elif into and listed is None:
            listed = merging.with_work_centres_of(into, flows)
        plant = merging.plant_of(flows, listed, feedback)
        stated = []
        if source is not None:
            plant = self._directed(plant, source.name)
            stated = exported_workbook.assumptions(source, feedback)
        plant = replace(plant, assumptions=(*stated, *feedback.take_assumptions()))
        has_lengths = bool(flows.lengths or (listed and listed.has_lengths))
        has_flows = source is not None and not self._holds("machines")
        if into is not None:
            into = merging.in_unit_of(into, listed) if has_lengths else into
            into = merging.in_period_of(into, self._period, target, feedback)
            reading = Reading(plant, has_lengths, has_flows, bool(self.options.machines), record)
            return merging.merged(into, reading, target, feedback)
        names = (plant.demands.names or [FIRST_NAME]) if has_flows else []
        project = self._new_project(
            plant, listed, has_lengths, Path(record.file).stem if record else ""
        )
        record = record and replace(record, gives_machines=True)
        return refreshing.remembered(project, record, dict.fromkeys(names, 1.0))

    def _new_project(
        self, plant: Project, listed: MachineList | None, has_lengths: bool, title: str
    ) -> Project:
        assert self.source is not None
        unit = (listed.length_unit if listed else None) or Settings.length_unit
        if not has_lengths:
            if self.options.given("machine_layer") is None:  # Or else the drawing has them.
                self.feedback.warn(
                    "No lengths were found, so every machine has length 1. "
                    "Give a machine list with --machines."
                )
            plant = merging.with_assumed_lengths(plant, plant.names)
        if not has_lengths or (self.kind == "matrix-market" and not listed):
            unit = MADE_UP.name
        clearance = 0.0
        if self.options.clearance is None and self.table is not None:
            clearance = exported_workbook.clearance(self.source, self._used, self._context)
        settings = Settings(title, unit, period=self._period, clearance=clearance)
        plant = replace(plant, settings=settings)
        plant, self._stating = exported_workbook.with_all_stated(plant, self.source, self._context)
        return plant

    def _directed(self, plant: Project, name: str) -> Project:
        options = self.options
        if options.variant is None and plant.routings:
            return plant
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
            rules = choosing.other_tables(rule_source, "rules", self.feedback)[0]
        if rules is not None:
            self._used.append(rules)
            project = rules.read(replace(self._context, project=project))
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
