"""The figures of the document's layouts, worked out once for all the panels that show them."""

import functools

from PySide6.QtCore import QObject

from dcflp_gui.editing import document as editing
from dcflp_gui.project import figures
from dcflp_gui.project.comparison import Change, Comparison, centre_shifts
from dcflp_gui.project.parts import Layout

Order = tuple[int, ...]

REMEMBERED_LAYOUTS = 128
_NO_BEARING = editing.Change.ORDER | editing.Change.LAYOUTS | editing.Change.RUN


class LayoutFigures(QObject):
    def __init__(self, document: editing.Document) -> None:
        super().__init__(document)
        self._document = document
        self.loaded_travel = functools.lru_cache(REMEMBERED_LAYOUTS)(self._loaded_travel)
        self.driving = functools.lru_cache(REMEMBERED_LAYOUTS)(self._driving)
        document.changed.connect(self._forget)

    def from_origin(self, order: Order) -> Order:
        first = order.index(self._document.project.origin) if order else 0
        return order[first:] + order[:first]

    def comparison(self, order: Order) -> Comparison | None:
        """As `against_baseline`, from the remembered figures."""
        project = self._document.project
        baseline = figures.baseline(project)
        if baseline is None or not order:
            return None
        before, after = self.from_origin(baseline.order), self.from_origin(order)
        return Comparison(
            Layout(baseline.name, before),
            Change(self.loaded_travel(before), self.loaded_travel(after)),
            Change(self.driving(before).driven_travel, self.driving(after).driven_travel),
            centre_shifts(project, before, after),
        )

    def _loaded_travel(self, order: Order) -> float:
        return figures.loaded_travel(self._document.project, order)

    def _driving(self, order: Order) -> figures.Driving:
        return figures.driving(self._document.project, order)

    def _forget(self, change: editing.Change) -> None:
        if change & ~_NO_BEARING:
            self.loaded_travel.cache_clear()
            self.driving.cache_clear()
