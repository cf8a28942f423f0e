"""The open project, with its undo stack and the selection that all views share."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from dcflp_gui.editing.difference import EVERYTHING, NEW, OTHER_DEMAND, Change, Difference, inverted
from dcflp_gui.editing.file_version import FileVersion
from dcflp_gui.project.outlook import TradeOffRecord
from dcflp_gui.project.parts import Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.units import MADE_UP

__all__ = ["SETTLE_MILLISECONDS", "Change", "Document"]

# What is slow to work out follows a change after this long, so that the edit is painted first.
SETTLE_MILLISECONDS = 10
PREVIEW_LABEL = "Optimize"


class Document(QObject):
    """Views read `project` and `selection`, and change the project only through commands.

    `project` is the project on screen, and the only one that views and commands see. A run puts
    its best layout there with `preview`. That is no undo step yet: it becomes one before the next
    edit, or with `settle`.

    `changed` follows every change of `project`, and carries a `Change`. When machines come or go,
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
        """Empty if there is nothing to undo."""
        return PREVIEW_LABEL if self._previews_a_layout() else self.undo_stack.undoText()

    @property
    def redo_text(self) -> str:
        """Empty if there is nothing to redo."""
        return "" if self._previews_a_layout() else self.undo_stack.redoText()

    def select(self, machines: Iterable[int]) -> None:
        size = len(self._project.machines)
        chosen = tuple(dict.fromkeys(int(machine) for machine in machines if 0 <= machine < size))
        if chosen != self._selection:
            self._selection = chosen
            self.selection_changed.emit()

    def show_flows(self, demand: int | None, products: Iterable[str] = ()) -> None:
        """Put this demand on screen, or the mean, and draw only these products. It is no step."""
        chosen, is_settled = frozenset(products), self._project is self._settled
        self._project = self._project.showing(demand, chosen)
        self._settled = self._project if is_settled else self._settled.showing(demand, chosen)
        self.changed.emit(OTHER_DEMAND)

    def remember(self, trade_offs: tuple[TradeOffRecord, ...]) -> None:
        """Keep what a trade-off has found. Looking is no step, so Undo does not take it away."""
        is_settled = self._project is self._settled
        self._project = replace(self._project, trade_offs=trade_offs)
        self._settled = (
            self._project if is_settled else replace(self._settled, trade_offs=trade_offs)
        )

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
        """`project` is what was written: a run may have gone on and changed it meanwhile."""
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
            self._project = project
            self.changed.emit(change)
            self.history_changed.emit()

    def settle(self) -> None:
        """Make the preview, if there is one, an undo step. Nothing changes on the screen."""
        if self._project is not self._settled:
            self._push(PREVIEW_LABEL, self._project, None)
            self._settled = self._project
            self.history_changed.emit()

    def undo(self) -> None:
        """A previewed layout is the last step, so that Redo brings it back."""
        if self._previews_a_layout():
            self.settle()
        self.undo_stack.undo()

    def redo(self) -> None:
        if self.redo_text:
            self.undo_stack.redo()

    def _previewed(self) -> Change:
        if self._project is self._settled:
            return Change(0)
        return Difference(self._settled, self._project, None).change

    def _previews_a_layout(self) -> bool:
        return Change.ORDER in self._previewed()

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
        self._project = self._settled = project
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

    def redo(self) -> None:
        # The outcome is at hand the first time. Holding on to it would keep its flows alive.
        project, self._outcome = self._outcome, None
        if project is None:
            project = self._forward.applied_to(self._document._settled)
        self._document._take(project, self._forward)

    def undo(self) -> None:
        self._document._take(self._backward.applied_to(self._document._settled), self._backward)


def _with_real_unit(before: Project, after: Project) -> Project:
    """Lengths that were made up have no unit, and the first real one brings the usual unit back."""
    if not before.settings.length_unit == after.settings.length_unit == MADE_UP.name:
        return after
    lengths = [{machine.length for machine in each.machines} for each in (before, after)]
    if lengths[0] != {1} or lengths[1] <= {1}:
        return after
    return replace(after, settings=replace(after.settings, length_unit=Settings.length_unit))
