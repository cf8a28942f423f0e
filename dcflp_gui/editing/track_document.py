"""One track of the document's plant, as a document of its own."""

from collections.abc import Iterable, Sequence
from dataclasses import fields, replace

import numpy as np

from dcflp_gui.editing.cell_commands import edited_cells
from dcflp_gui.editing.commands import with_machines, without_machines
from dcflp_gui.editing.document import EVERYTHING, NEW, Changed, Document
from dcflp_gui.project.cells.changes import with_main_order
from dcflp_gui.project.cells.settings import NamedPlant
from dcflp_gui.project.cells.tracks import rules_in, track_project
from dcflp_gui.project.parts import PlacementRule, name_key
from dcflp_gui.project.project import Project
from solvers import InputError, Rule
from solvers.model.cells import GATE, GATE_LENGTH

MAIN = -1
_GATE_AT_THE_END = PlacementRule(Rule("fixed", GATE, value=0.0))
_NO_MACHINE = "the gate is no machine: it only stands for the flows from and to other cells"
_EDITABLE = {
    "is_by_hand",
    "machines",
    "direct_flows",
    "routings",
    "demands",
    "rules",
    "order",
    "kept_origin",
}

Edit = tuple[Project, list[int] | None]


class TrackDocument(Document):
    """The document that the canvas edits: the `whole` one, or with cells the track in `focus`.

    That is the index of a cell, or MAIN, and follows the selection. Edits become undo steps of the
    whole, and those that make no sense for one track raise `InputError`.
    """

    def __init__(self, whole: Document) -> None:
        super().__init__(parent=whole)
        self.whole, self._focus = whole, 0
        self._shown: tuple[Project, int, Project] | None = None
        # A gate, or cells on the main track, which the whole cannot select.
        self._own_selection: tuple[int, ...] | None = None
        self._is_selecting = False
        whole.changed.connect(self._follow_project)
        whole.selection_changed.connect(self._follow_selection)
        whole.opened.connect(self.opened)
        whole.edited.connect(self.edited)

    @property
    def focus(self) -> int:
        plant = self.whole.project.cell_plant
        return min(self._focus, len(plant.cells) - 1) if plant else 0

    @property
    def title(self) -> str:
        """The name of the track in focus, or empty with no cells."""
        plant = self.whole.project.cell_plant
        return plant.titles[self.focus] if plant else ""

    @property
    def project(self) -> Project:
        whole, plant, focus = self.whole.project, self.whole.project.cell_plant, self.focus
        if plant is None:
            return whole
        if self._shown is None or self._shown[0] is not whole or self._shown[1] != focus:
            shown = track_project(whole, focus % len(plant.tracks), whole.layout)
            if focus != MAIN and not shown.placement.kind.closed:
                shown = replace(shown, rules=(*shown.rules, _GATE_AT_THE_END))
            self._shown = whole, focus, shown
        return self._shown[2]

    @property
    def selection(self) -> tuple[int, ...]:
        plant, chosen = self.whole.project.cell_plant, self.whole.selection
        if plant is None:
            return chosen
        if self._own_selection is not None:
            return tuple(each for each in self._own_selection if each < len(self.project.machines))
        return tuple(
            int(plant.numbers[each]) for each in chosen if plant.cell_of[each] == self.focus
        )

    def show_track(self, focus: int) -> None:
        """Put this track in focus. That is no undo step."""
        if focus != self.focus:
            self._focus, self._own_selection = focus, None
            self.changed.emit(EVERYTHING)
            self.edited.emit()
            self.opened.emit()
            self.selection_changed.emit()

    def select(self, machines: Iterable[int]) -> None:
        plant, chosen = self.whole.project.cell_plant, tuple(dict.fromkeys(map(int, machines)))
        if plant is None:
            self.whole.select(chosen)
            return
        before, is_main = self.selection, self.focus == MAIN
        self._own_selection = chosen if is_main or GATE in chosen else None
        self._is_selecting = True
        self.whole.select([] if is_main else plant.machines_of(self.focus, chosen).tolist())
        self._is_selecting = False
        if self.selection != before:
            self.selection_changed.emit()

    def apply(self, label: str, project: Project, sources: Sequence[int] | None = None) -> None:
        whole, before = self.whole.project, self.project
        if (plant := whole.cell_plant) is None:
            self.whole.apply(label, project, sources)
            return
        others = {part.name for part in fields(Project)} - _EDITABLE
        if any(getattr(before, name) != getattr(project, name) for name in others):
            raise InputError("cells are drawn schematically, and their machines stand packed")
        if self.focus == MAIN:
            self.whole.apply(label, _with_main_track(whole, plant, before, project))
        else:
            edit = _CellEdit(whole, plant, self.focus, before, project)
            self.whole.apply(label, *edit.carried_over(sources))

    def _follow_project(self, change: Changed) -> None:
        if self.whole.project.cell_plant is None:
            self._focus, self._own_selection = 0, None
        self.changed.emit(change)

    def _follow_selection(self) -> None:
        if self._is_selecting:
            return
        plant, chosen = self.whole.project.cell_plant, self.whole.selection
        self._own_selection = None
        if plant and chosen and self.focus not in plant.cell_of[list(chosen)]:
            self.show_track(int(plant.cell_of[chosen[-1]]))
        else:
            self.selection_changed.emit()


def _with_main_track(whole: Project, plant: NamedPlant, before: Project, after: Project) -> Project:
    has_other_flows = not np.array_equal(after.direct_flows, before.direct_flows)
    if after.rules or has_other_flows or after.placement.has_feed_points:
        raise InputError(
            "these are the cells: here, only their order, names and frontages can be changed"
        )
    cells = {name_key(cell.name): cell for cell in whole.cells}
    for old, new in zip(before.machines, after.machines, strict=True):
        if old != new and (cell := cells.get(name_key(old.name))):
            frontage = cell.frontage if old.length == new.length else new.length
            cells[name_key(old.name)] = replace(cell, name=new.name, frontage=frontage)
    if after.origin != before.origin:
        whole = whole.with_origin(int(plant.members[after.origin][0]))
    return with_main_order(edited_cells(whole, list(cells.values())), after.order)


class _CellEdit:
    """What has turned the project of one cell from `before` into `after`."""

    def __init__(
        self, whole: Project, plant: NamedPlant, cell: int, before: Project, after: Project
    ) -> None:
        self._whole, self._plant, self._cell = whole, plant, cell
        self._before, self._after = before, after
        # For each machine of the cell's project, its index in the whole.
        self._indices: list[int] = [NEW, *plant.members[cell].tolist()]

    def carried_over(self, sources: Sequence[int] | None) -> Edit:
        """The same edit of the whole project, with its `sources`."""
        gates = [machine for machine in self._after.machines if machine.length == GATE_LENGTH]
        if gates != [self._before.machines[GATE]]:
            raise InputError(_NO_MACHINE)
        if sources is None:
            changed = replace(self._with_flows(), rules=self._rules())
            return self._arranged(changed), None
        if gone := set(range(len(self._indices))).difference(sources):
            return without_machines(self._whole, [self._indices[each] for each in gone])
        name, size = self._plant.name_for(self._cell), len(self._whole.machines)
        added = self._after.machines[len(self._indices) :]
        self._indices += range(size, size + len(added))
        larger, former = with_machines(
            self._whole, [(replace(each, cell=name), None) for each in added]
        )
        return self._arranged(larger), former

    def _arranged(self, project: Project) -> Project:
        """The whole project with the edited cell's machines, in their new order."""
        machines, old = list(project.machines), len(self._before.machines)
        for index, machine in zip(self._indices[1:old], self._after.machines[1:old], strict=True):
            machines[index] = machine
        own = iter(self._indices[each] for each in self._after.layout.order if each != GATE)
        members = set(self._indices)
        order = tuple(next(own) if each in members else each for each in project.order)
        return replace(
            project.regrouped(machines),
            order=order,
            is_by_hand=project.is_by_hand or order != project.order,
        )

    def _with_flows(self) -> Project:
        old, new = self._before.direct_flows, self._after.direct_flows
        if old is new:
            return self._whole
        sources, targets = np.nonzero(old != new)
        if GATE in sources or GATE in targets:
            raise InputError(_NO_MACHINE)
        flows, indices = self._whole.direct_flows.copy(), np.array(self._indices)
        flows[indices[sources], indices[targets]] = new[sources, targets]
        return replace(self._whole, direct_flows=flows)

    def _rules(self) -> tuple[PlacementRule, ...]:
        """The whole project's rules after the edit. Those that remain keep their place."""
        own, now = rules_in(self._whole, self._plant, self._cell), self._after.rules
        new = [entry for entry in now if entry not in self._before.rules]
        if any(GATE in entry.rule.machines for entry in new):
            raise InputError(_NO_MACHINE)
        entries = enumerate(self._whole.rules)
        kept = [entry for index, entry in entries if index not in own or own[index] in now]
        added = [each.renumbered(self._indices) for each in new]
        return (*kept, *added)
