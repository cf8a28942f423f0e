"""The open project, with its undo stack and the selection that all views share."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from dcflp_gui.editing.difference import EVERYTHING, NEW, Change, Difference, inverted
from dcflp_gui.project.project import Project

__all__ = ["SETTLE_MILLISECONDS", "Change", "Document"]

# What is slow to work out follows a change after this long, so that the edit is painted first.
SETTLE_MILLISECONDS = 10


class Document(QObject):
    """Views read `project` and `selection`, and change the project only through commands.

    `changed` carries a `Change`. When machines come or go, or another project is opened, it has
    every flag set, and `selection` has already followed its machines. `history_changed` is about
    the undo stack, and about whether and where the project is saved.
    """

    changed = Signal(object)
    selection_changed = Signal()
    opened = Signal()
    history_changed = Signal()

    def __init__(self, project: Project | None = None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        # Listeners go through this signal, because the stack also emits while it is destroyed.
        self.undo_stack.indexChanged.connect(self.history_changed)
        self.undo_stack.cleanChanged.connect(self.history_changed)
        self.path: Path | None = None
        self._project = Project() if project is None else project
        self._selection: tuple[int, ...] = ()

    @property
    def project(self) -> Project:
        return self._project

    @property
    def selection(self) -> tuple[int, ...]:
        """Machine indices, in the order in which they were chosen."""
        return self._selection

    @property
    def is_modified(self) -> bool:
        return not self.undo_stack.isClean()

    def select(self, machines: Iterable[int]) -> None:
        size = len(self._project.machines)
        chosen = tuple(dict.fromkeys(int(machine) for machine in machines if 0 <= machine < size))
        if chosen != self._selection:
            self._selection = chosen
            self.selection_changed.emit()

    def open(self, project: Project, path: Path | None = None) -> None:
        """Start afresh on another project, with no history."""
        self.path, self._project, self._selection = path, project, ()
        self.undo_stack.clear()
        self.changed.emit(EVERYTHING)
        self.selection_changed.emit()
        self.opened.emit()

    def mark_saved(self, project: Project, path: Path) -> None:
        """`project` is what was written: a run may have ended and changed it meanwhile."""
        self.path = path
        if project is self._project:
            self.undo_stack.setClean()
        else:
            self.undo_stack.resetClean()
        self.history_changed.emit()

    def apply(self, label: str, project: Project, sources: Sequence[int] | None = None) -> None:
        """Make `project` the current one, as one undo step. If nothing differs, there is no step.

        Where machines come or go, `sources` gives the former index of each, or NEW.
        """
        size = len(self._project.machines)
        if sources is None and len(project.machines) != size:
            sources = [NEW] * len(project.machines)
        forward = Difference(self._project, project, sources)
        if forward.change:
            targets = None if sources is None else inverted(sources, size)
            backward = Difference(project, self._project, targets)
            self.undo_stack.push(_Step(label, self, project, forward, backward))

    def _take(self, project: Project, difference: Difference) -> None:
        selection = self._selection
        if difference.sources is not None:
            targets = inverted(difference.sources, len(self._project.machines))
            self._selection = tuple(targets[each] for each in selection if targets[each] != NEW)
        self._project = project
        self.changed.emit(difference.change)
        if self._selection != selection:
            self.selection_changed.emit()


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
            project = self._forward.applied_to(self._document.project)
        self._document._take(project, self._forward)

    def undo(self) -> None:
        self._document._take(self._backward.applied_to(self._document.project), self._backward)
