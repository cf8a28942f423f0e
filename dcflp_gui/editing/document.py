"""The open project, with its undo stack and the selection that all views share."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from enum import Flag, auto
from pathlib import Path
from typing import Any, Self

import numpy as np
from PySide6.QtCore import QObject, QSignalBlocker, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from dcflp_gui.files.limits import MAX_FILE_BYTES
from dcflp_gui.project.parts import Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import TradeOffRecord
from dcflp_gui.project.units import MADE_UP
from solvers.model.numbers import Floats

# In a list of `sources`, which gives each machine's index before a change: it was not there.
NEW = -1

PREVIEW_LABEL = "Optimize"


class Changed(Flag):
    """The parts of a project that a step has changed."""

    MACHINES = auto()
    FLOWS = auto()
    ROUTINGS = auto()
    RULES = auto()
    ORDER = auto()
    LAYOUTS = auto()
    SETTINGS = auto()
    VEHICLES = auto()
    RUN = auto()
    DEMANDS = auto()


EVERYTHING = ~Changed(0)
OTHER_DEMAND = Changed.DEMANDS | Changed.ROUTINGS | Changed.FLOWS
_CHANGES = {
    "machines": Changed.MACHINES,
    "routings": Changed.ROUTINGS | Changed.FLOWS,
    "demands": OTHER_DEMAND,
    "optima": Changed.DEMANDS,
    "plan": Changed.DEMANDS,
    "uncertainty": Changed.DEMANDS,
    "rules": Changed.RULES,
    "order": Changed.ORDER,
    "positions": Changed.ORDER,
    "layouts": Changed.LAYOUTS,
    "baseline": Changed.LAYOUTS,
    "has_machine_list": Changed.LAYOUTS,
    "settings": Changed.SETTINGS,
    "goal": Changed.SETTINGS,
    "assumptions": Changed.SETTINGS,
    "report": Changed.SETTINGS,
    "vehicles": Changed.VEHICLES,
    "simulation": Changed.VEHICLES,
    "last_run": Changed.RUN,
    "trade_offs": Changed.RUN,
    "is_by_hand": Changed.ORDER,
}


def inverted(sources: Sequence[int], size_before: int) -> list[int]:
    """For each machine from before a change, its index after it, or NEW if it is gone."""
    targets = [NEW] * size_before
    for index, source in enumerate(sources):
        if source != NEW:
            targets[source] = index
    return targets


def carried_flows(flows: Floats, sources: Sequence[int] | None) -> Floats:
    """A new matrix in which the flows have followed their machines. New machines have none."""
    if sources is None:
        return flows.copy()
    # NEW indexes the added last row and column, which hold zeros.
    indices = np.array(sources, dtype=np.int64)
    return np.pad(flows, (0, 1)).take(indices, axis=0).take(indices, axis=1)


class Difference:
    """What turns one project into another. An undo step holds one for each direction.

    It keeps only the fields and flows that differ, since a whole matrix may take 32 MB. `sources`
    is None if each machine keeps its index.
    """

    def __init__(self, before: Project, after: Project, sources: Sequence[int] | None) -> None:
        self.sources = sources
        self.change = Changed(0)
        self._held = before.demands.held
        self._parts: dict[str, Any] = {}
        for name in (part.name for part in fields(Project) if part.name != "direct_flows"):
            if getattr(before, name) != getattr(after, name):
                self._parts[name] = getattr(after, name)
                self.change |= _CHANGES.get(name, EVERYTHING)
        if before.work_centres.sharing != after.work_centres.sharing:
            self.change |= Changed.FLOWS
        self._cells = np.zeros(0, dtype=np.int32)
        if sources is not None:
            self.change = EVERYTHING
            self._compare(carried_flows(before.direct_flows, sources), after.direct_flows)
        elif before.direct_flows is not after.direct_flows:
            self._compare(before.direct_flows, after.direct_flows)
        self._values = after.direct_flows.take(self._cells)

    def applied_to(self, project: Project) -> Project:
        """The project after this change. A change of flows puts its demand back on screen."""
        if self.sources is not None or Changed.FLOWS in self.change:
            project = project.holding(self._held)
        flows = project.direct_flows
        if self.sources is not None or len(self._cells):
            flows = carried_flows(flows, self.sources)
            flows.put(self._cells, self._values)
        return replace(project, direct_flows=flows, **self._parts)

    def _compare(self, before: Floats, after: Floats) -> None:
        self._cells = np.flatnonzero(before != after).astype(np.int32)
        if len(self._cells):
            self.change |= Changed.FLOWS


@dataclass(frozen=True)
class FileVersion:
    """A file with the `digest` of its content, which is empty if that is not known.

    Times would not tell a change: some drives keep them to two seconds, and cloud folders alter
    them.
    """

    path: Path
    digest: str = ""

    @classmethod
    def of(cls, path: Path) -> Self:
        """The file as it is now."""
        try:
            if path.is_file() and path.stat().st_size <= MAX_FILE_BYTES:
                with path.open("rb") as stream:
                    return cls(path, hashlib.file_digest(stream, "sha256").hexdigest())
        except OSError:
            pass
        return cls(path)

    def is_on_disk(self) -> bool:
        """Whether the file is known to have this content still."""
        return bool(self.digest) and self.of(self.path) == self


class Document(QObject):
    """Views read `project` and `selection`, and change the project only through commands.

    `project` is the project on screen, and the only one that views and commands see. A run puts
    its best layout there with `preview`. That is no undo step yet: it becomes one before the next
    edit, or with `settle`.

    `changed` follows every change of `project`, and carries a `Changed`. When machines come or go,
    or another project is opened, it has every flag set, and `selection` has already followed its
    machines. `edited` comes after it, except for a preview, which must not interrupt the user.
    `history_changed` is about the undo steps, and about whether and where the project is saved.
    """

    changed = Signal(object)
    edited = Signal()
    selection_changed = Signal()
    opened = Signal()
    history_changed = Signal()

    def __init__(self, project: Project | None = None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        # Listeners go through this signal, because the stack also emits while it is destroyed.
        self.undo_stack.indexChanged.connect(self.history_changed)
        self.undo_stack.cleanChanged.connect(self.history_changed)
        self.file: FileVersion | None = None
        # `_settled` is where the undo steps lead: the same, but for a preview.
        self._project = self._settled = Project() if project is None else project
        self._selection: tuple[int, ...] = ()

    @property
    def project(self) -> Project:
        return self._project

    @property
    def path(self) -> Path | None:
        return None if self.file is None else self.file.path

    @property
    def selection(self) -> tuple[int, ...]:
        """Machine indices, in the order in which they were chosen."""
        return self._selection

    @property
    def is_modified(self) -> bool:
        return self._project is not self._settled or not self.undo_stack.isClean()

    @property
    def undo_text(self) -> str:
        """The label of the step that Undo takes back, or empty if there is none."""
        return PREVIEW_LABEL if self._previews_a_layout() else self.undo_stack.undoText()

    @property
    def redo_text(self) -> str:
        """The label of the step that Redo makes again, or empty if there is none."""
        return "" if self._previews_a_layout() else self.undo_stack.redoText()

    def select(self, machines: Iterable[int]) -> None:
        size = len(self._project.machines)
        chosen = tuple(dict.fromkeys(int(machine) for machine in machines if 0 <= machine < size))
        if chosen != self._selection:
            self._selection = chosen
            self.selection_changed.emit()

    def show_flows(self, demand: int | None, products: Iterable[str] = ()) -> None:
        """Put this demand on screen, or the mean, and draw only these products. It is no step."""
        chosen = frozenset(products)
        self._change_without_step(lambda project: project.showing(demand, chosen))
        self.changed.emit(OTHER_DEMAND)

    def remember(self, trade_offs: tuple[TradeOffRecord, ...]) -> None:
        """Keep what a trade-off has found. Looking is no step, so Undo does not take it away."""
        self._change_without_step(lambda project: replace(project, trade_offs=trade_offs))

    def open(self, project: Project, file: FileVersion | None = None, saved: bool = True) -> None:
        """Start afresh on another project, with no history. Recovered work is not `saved`."""
        self.file, self._selection = file, ()
        self._project = self._settled = project
        self.undo_stack.clear()
        # Clearing an empty stack leaves it as clean or unclean as it was.
        if saved:
            self.undo_stack.setClean()
        else:
            self.undo_stack.resetClean()
        self.changed.emit(EVERYTHING)
        self.selection_changed.emit()
        self.opened.emit()
        self.edited.emit()
        self.history_changed.emit()

    def mark_saved(self, project: Project, file: FileVersion) -> None:
        """Note that `project` was written to this file. A run may have changed it meanwhile."""
        self.file = file
        if project is self._project:
            self.settle()
            self.undo_stack.setClean()
        else:
            self.undo_stack.resetClean()
        self.history_changed.emit()

    def apply(self, label: str, project: Project, sources: Sequence[int] | None = None) -> None:
        """Make `project` the current one, as one undo step. If nothing differs, there is no step.

        Where machines come or go, `sources` gives the former index of each, or NEW.
        """
        project = _with_real_unit(self._project, project)
        if sources is None and len(project.machines) != len(self._project.machines):
            sources = [NEW] * len(project.machines)
        if self._project is not self._settled and sources is None and project == self._project:
            return
        # A preview that has only a better bound is not worth a step, and goes with the edit.
        if self._previews_a_layout():
            self.settle()
        self._push(label, project, sources)

    def preview(self, project: Project) -> None:
        """Show what a run has made of the project so far. It has the same machines."""
        if change := Difference(self._project, project, None).change:
            self._project = project.reusing(self._project)
            self.changed.emit(change)
            self.history_changed.emit()

    def settle(self) -> None:
        """Make the preview, if there is one, an undo step. Nothing changes on the screen."""
        if self._project is not self._settled:
            self._push(PREVIEW_LABEL, self._project, None)
            self._settled = self._project
            self.history_changed.emit()

    def settle_before_move(self) -> None:
        """Make the preview an undo step that comes before the user's last move of machines.

        A run that the move has overtaken has only a record and a kept layout to add. After the
        move, they would be the first thing that Undo takes back, with nothing to be seen of it.
        """
        found, last = self._project, self.undo_stack.command(self.undo_stack.index() - 1)
        if isinstance(last, _Step) and last.is_move and not self._previews_a_layout():
            label = last.text()
            with QSignalBlocker(self):
                self.undo_stack.undo()
                before = replace(self._settled, last_run=found.last_run, layouts=found.layouts)
                self._push(PREVIEW_LABEL, before, None)
                self._push(label, found, None)
            self._project = self._settled = found
            self.history_changed.emit()

    def undo(self) -> None:
        """Take back the last step. A previewed layout counts as one, so Redo brings it back."""
        if self._previews_a_layout():
            self.settle()
        self.undo_stack.undo()

    def redo(self) -> None:
        if self.redo_text:
            self.undo_stack.redo()

    def _change_without_step(self, change: Callable[[Project], Project]) -> None:
        is_settled, self._project = self._project is self._settled, change(self._project)
        self._settled = self._project if is_settled else change(self._settled)

    def _previewed(self) -> Changed:
        if self._project is self._settled:
            return Changed(0)
        return Difference(self._settled, self._project, None).change

    def _previews_a_layout(self) -> bool:
        return Changed.ORDER in self._previewed()

    def _push(self, label: str, project: Project, sources: Sequence[int] | None) -> None:
        before = self._settled
        forward = Difference(before, project, sources)
        if forward.change:
            targets = None if sources is None else inverted(sources, len(before.machines))
            backward = Difference(project, before, targets)
            self.undo_stack.push(_Step(label, self, project, forward, backward))

    def _take(self, project: Project, difference: Difference) -> None:
        if project is self._project:
            self._settled = project
            return
        selection, change = self._selection, difference.change | self._previewed()
        if project.demands is not self._project.demands:
            change |= OTHER_DEMAND
        if difference.sources is not None:
            targets = inverted(difference.sources, len(self._project.machines))
            self._selection = tuple(targets[each] for each in selection if targets[each] != NEW)
        self._project = self._settled = project.reusing(self._project)
        self.changed.emit(change)
        if self._selection != selection:
            self.selection_changed.emit()
        self.edited.emit()


class _Step(QUndoCommand):
    def __init__(
        self,
        label: str,
        document: Document,
        outcome: Project,
        forward: Difference,
        backward: Difference,
    ) -> None:
        # Qt would take what follows a line break for a second label.
        super().__init__(" ".join(label.split()))
        self._document = document
        self._outcome: Project | None = outcome
        self._forward, self._backward = forward, backward
        self.is_move = Changed.ORDER in forward.change and forward.sources is None

    def redo(self) -> None:
        # The outcome is at hand the first time. Holding on to it would keep its flows alive.
        project, self._outcome = self._outcome, None
        if project is None:
            project = self._forward.applied_to(self._document._settled)
        self._document._take(project, self._forward)

    def undo(self) -> None:
        self._document._take(self._backward.applied_to(self._document._settled), self._backward)


def _with_real_unit(before: Project, after: Project) -> Project:
    """Give the project the usual unit back once its made-up lengths are replaced by real ones."""
    if not before.settings.length_unit == after.settings.length_unit == MADE_UP.name:
        return after
    lengths = [{machine.length for machine in each.machines} for each in (before, after)]
    if lengths[0] != {1} or lengths[1] <= {1}:
        return after
    return replace(after, settings=replace(after.settings, length_unit=Settings.length_unit))
