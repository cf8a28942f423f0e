"""One import, step by step: the flows, the machine list, the settings and the rules."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np

from dcflp_gui.files import choosing
from dcflp_gui.files.benchmark_format import (
    looks_like_benchmark,
    read_benchmark,
    starts_with_a_count,
)
from dcflp_gui.files.containers.sheet import Sheet
from dcflp_gui.files.joining import added, plant_of
from dcflp_gui.files.matrix_market import looks_like_matrix_market, read_matrix_market
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.reading import Reading
from dcflp_gui.files.sources import Pasted, Source, open_source
from dcflp_gui.files.tables.chart import read_chart
from dcflp_gui.files.tables.column_roles import split_choices
from dcflp_gui.files.tables.finding import surroundings
from dcflp_gui.files.tables.guessing import as_kind
from dcflp_gui.files.tables.machine_list import MachineList, read_machine_list
from dcflp_gui.files.tables.moves import read_moves
from dcflp_gui.files.tables.numbers import Numbers
from dcflp_gui.files.tables.roster import key_of
from dcflp_gui.files.tables.routings import read_routings
from dcflp_gui.files.tables.rules import with_rules
from dcflp_gui.files.tables.settings import stated_clearance
from dcflp_gui.files.tables.sideways_list import read_sideways_list
from dcflp_gui.files.tables.table import KIND_NAMES, Flows, Table, numbered_flows
from dcflp_gui.files.variants import directed
from dcflp_gui.project.parts import Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from solvers import InputError

OpenSources = dict[tuple[Path | Pasted, str | None], Source]


class Importer:
    """Its attributes show how far it came, also after an error, for the preview to draw on.

    `opened` keeps files between imports that differ only in their options.
    """

    def __init__(self, options: ImportOptions, reading: Reading, opened: OpenSources) -> None:
        self.options, self.reading, self._opened = options, reading, opened
        self.kind = ""
        self.source: Source | None = None
        self.table: Table | None = None
        self.machine_source: Source | None = None
        self.machine_table: Table | None = None
        self.is_symmetric = False
        self._rivals: list[Table] = []
        self._lists: list[Table] = []
        self._used: list[Table] = []
        self._choices = split_choices(options.columns)

    def read(self, origin: Path | Pasted, into: Project | None = None) -> Project:
        """The plant in a file that is no project, alone or added to the project `into`."""
        self.source = source = self._open(origin)
        self.reading.begin_stage(0.0 if source.text else 0.6, 0.7)
        self.kind = self._recognise(source)
        if self.kind == "rules":
            if into is None:
                raise InputError(
                    f"{source.name}: these are rules. Give them with --rules, beside flows"
                )
            return self._finished(into, self.table)
        self._find_lists(source)
        self.reading.begin_stage(0.7, 1.0)
        known = {key for table in self._lists for key in choosing.machine_keys(table)}
        known.update(map(key_of, into.names if into else ()))
        flows = self._flows(source, known)
        listed = self._machine_list(flows)
        if into is not None and listed is None and flows.nameless:
            listed = MachineList(into.machines, "of the project", True, None)
        plant = self._directed(plant_of(flows, listed, self.reading), source.name)
        lengths_given = bool(flows.lengths or (listed and listed.has_lengths))
        unit = listed.length_unit if listed else None
        if into is not None:
            if unit and unit != into.settings.length_unit:
                self.reading.say(
                    f"The lengths are in {unit}, and the project's in "
                    f"{into.settings.length_unit}. None is converted."
                )
            plant = added(into, plant, lengths_given=lengths_given, reading=self.reading)
        else:
            if not lengths_given:
                self.reading.say(
                    "No lengths were found, so every machine has length 1. "
                    "Give a machine list with --machines."
                )
            title = origin.stem if isinstance(origin, Path) else ""
            settings = Settings(
                title, unit or Settings.length_unit, clearance=self._clearance(source)
            )
            plant = replace(plant, settings=settings)
        own_rules = self.table and not self.options.rules
        rules = choosing.rules_table(source, self.reading, required=False) if own_rules else None
        return self._finished(plant, rules)

    def amend(self, project: Project, name: str) -> Project:
        """A saved project with the options that can apply to one."""
        options = self.options
        if options.sheet or options.range or options.table_kind:
            self.reading.say(
                f"{name} is a project, so --sheet, --range and --table-kind are ignored."
            )
        if options.machines is not None:
            self._find_lists(self._open(options.machines))
            flows = Flows(project.names, [name] * len(project.names), np.zeros(project.flows.shape))
            listed = self._machine_list(flows)
            plant = plant_of(flows, listed, self.reading)
            given = bool(listed and listed.has_lengths)
            project = added(project, plant, lengths_given=given, reading=self.reading)
        return self._finished(self._directed(project, name), None)

    def _open(self, origin: Path | Pasted) -> Source:
        key = (origin, self.options.encoding)
        if key not in self._opened:
            self._opened[key] = open_source(*key, self.reading)
        if notice := self._opened[key].notice:
            self.reading.say(notice)
        return self._opened[key]

    def _recognise(self, source: Source) -> str:
        kind, text = self.options.table_kind, source.text
        if kind in ("benchmark", "matrix-market"):
            if text is None:
                raise InputError(
                    f"{source.name}: {KIND_NAMES[kind]} is text, and this is a workbook"
                )
            return kind
        if text is not None and not kind and not self.options.range:
            if looks_like_matrix_market(text):
                return "matrix-market"
            if looks_like_benchmark(text):
                return "benchmark"
        self._rivals = choosing.main_tables(source, self.options, self._choices.main, self.reading)
        if not self._rivals and self._choices.machines and not self.options.machines:
            as_list = replace(self.options, table_kind="machines")
            self._rivals = choosing.main_tables(source, as_list, (), self.reading)
        unsure = all(table.guessed for table in self._rivals)
        if unsure and text and not kind and not self.options.range and starts_with_a_count(text):
            return "benchmark"
        if not self._rivals:
            raise InputError(
                f"{source.name}: no from-to chart, list of moves, routings or machine list was "
                "recognised. Say what and where it is with --table-kind, --range and --columns"
            )
        self.table = self._rivals[0]
        return self.table.kind

    def _find_lists(self, source: Source) -> None:
        options, choices = self.options, self._choices.machines
        if options.machines is not None:
            if self.kind == "machines":
                raise InputError(f"{source.name}: this is a machine list too. FILE holds the flows")
            source = self._open(options.machines)
        elif self.table is None:
            return
        self.machine_source = source
        if self.table is not None and self.kind == "machines":
            self._lists = [
                as_kind(self.table, "machines", choices, self.reading) if choices else self.table
            ]
            self.table = self._lists[0]
        else:
            main = self.table if source is self.source else None
            self._lists = choosing.machine_tables(source, main, options, choices, self.reading)
        self.machine_table = next(iter(self._lists), None)

    def _numbers(self, table: Table) -> Numbers:
        """Tables in one workbook, or in files with one separator, were saved by one program."""
        companions = [each for each in (table, self.table, self.machine_table) if each is not None]
        alike = [each for each in companions if each.sheet.separator == table.sheet.separator]
        witnesses = [each.number_cells for each in dict.fromkeys(alike)]
        counts = table.kind not in ("machines", "rules")
        return Numbers(table.sheet, self.options.decimal, witnesses, self.reading, counts=counts)

    def _flows(self, source: Source, known: Collection[str]) -> Flows:
        if self.table is None:
            read = read_benchmark if self.kind == "benchmark" else read_matrix_market
            return read(source.text or "", source.name, self.reading)
        if self.kind == "machines":
            return numbered_flows(np.zeros((0, 0)), source.name)
        self._used.append(self.table)
        flows = self._table_flows(source, self.table, known, self.reading)
        # A chart that was worked out from the routings beside it leaves nothing to choose.
        quiet = Reading(should_stop=self.reading.should_stop)
        for rival in self._rivals[1:]:
            try:
                same = _by_name(self._table_flows(source, rival, known, quiet)) == _by_name(flows)
            except InputError:
                same = False
            if not same:
                raise choosing.rivalry(source, self._rivals)
        if choosing.is_about_something_else(self.table) and self.kind == "chart":
            self.reading.say(
                f"{self.table.place}: by its title this may not be flows, but it is read as flows."
            )
        return flows

    def _table_flows(
        self, source: Source, table: Table, known: Collection[str], reading: Reading
    ) -> Flows:
        numbers = self._numbers(table)
        if table.kind == "chart":
            return read_chart(table, numbers, known, self._choices.from_side, reading)
        if table.kind == "moves":
            return read_moves(table, numbers, known, reading)
        found = (each for sheet in source.sheets(reading) for each in source.tables(sheet, reading))
        products = next((each for each in found if each.kind == "products"), None)
        if products is None or "quantity" in table.roles:
            return read_routings(table, numbers, known, None, reading)
        self._used.append(products)
        return read_routings(table, numbers, known, (products, self._numbers(products)), reading)

    def _machine_list(self, flows: Flows) -> MachineList | None:
        if not self._lists:
            return None
        options = self.options
        wanted = (
            set() if flows.nameless else set(map(key_of, flows.names + (flows.other_names or [])))
        )
        table, shared = choosing.fitting_list(self._lists, wanted)
        told = options.machines or options.machines_sheet or options.machines_range
        if not (told or shared or self.kind == "machines" or choosing.is_surely_a_list(table)):
            self.machine_table = None
            return None
        self.machine_table = table
        self._used.append(table)
        if table.columns:
            return read_sideways_list(table, self._numbers(table), self.reading)
        return read_machine_list(table, self._numbers(table), wanted, self.reading)

    def _directed(self, plant: Project, name: str) -> Project:
        options = self.options
        symmetric = np.array_equal(plant.flows, plant.flows.T)
        self.is_symmetric = symmetric and bool(plant.flows.any())
        if options.variant is None:
            return plant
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
            source.sheets(self.reading), self._used, self.options.decimal, self.reading
        )

    def _finished(self, project: Project, rules: Table | None) -> Project:
        options = self.options
        if options.clearance is not None:
            settings = replace(project.settings, clearance=float(options.clearance))
            project = replace(project, settings=settings)
        if options.rules is not None:
            rules = choosing.rules_table(self._open(options.rules), self.reading, required=True)
        if rules is not None:
            self._used.append(rules)
            project = with_rules(project, rules, self._numbers(rules), self.reading)
        for source in dict.fromkeys(filter(None, (self.source, self.machine_source))):
            self._account_for_the_rest(source)
        if rules is not None and options.rules is not None:
            self._account_for_the_rest(self._open(options.rules))
        return project

    def _account_for_the_rest(self, source: Source) -> None:
        own = [table for table in self._used if table.sheet.file == source.name]
        unread: list[Sheet] = []
        for sheet in source.sheets(self.reading) if own else ():
            used = [table for table in self._used if table.sheet.title == sheet.title]
            if not used:
                unread += [sheet] if sheet.rows else []
            elif rest := surroundings(used[0].sheet, used):
                self.reading.say(f"{sheet.title}: skipped outside the table: {rest}.")
        if unread:
            names = names_text([f"'{sheet.name}'" for sheet in unread], 8)
            self.reading.say(f"{source.name}: sheets not used: {names}.")


def _by_name(flows: Flows) -> tuple[list[str], bytes]:
    plant = plant_of(flows, None, Reading())
    keys = list(map(key_of, plant.names))
    order = np.argsort(keys)
    return sorted(keys), plant.flows[np.ix_(order, order)].tobytes()
