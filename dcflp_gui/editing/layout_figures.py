"""The figures of the document's layouts, worked out once for all the panels that show them."""

import functools
from dataclasses import dataclass

from PySide6.QtCore import QObject

from dcflp_gui.editing.document import Change, Document
from dcflp_gui.project import figures
from dcflp_gui.project.outcome import SAME_COST

Order = tuple[int, ...]

REMEMBERED_LAYOUTS = 128
_DATA = Change.MACHINES | Change.FLOWS | Change.SETTINGS | Change.VEHICLES


@dataclass(frozen=True)
class Shift:
    """A figure of a layout against the same figure of the baseline."""

    before: float
    after: float

    @property
    def amount(self) -> float:
        amount = self.after - self.before
        return amount if abs(amount) > SAME_COST * self.before else 0.0

    @property
    def share(self) -> float:
        return self.amount / self.before if self.before else 0.0


class LayoutFigures(QObject):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.loaded_travel = functools.lru_cache(REMEMBERED_LAYOUTS)(self._loaded_travel)
        self.driving = functools.lru_cache(REMEMBERED_LAYOUTS)(self._driving)
        document.changed.connect(self._forget)

    def loaded_shift(self, order: Order) -> Shift | None:
        if baseline := figures.baseline(self._document.project):
            return Shift(self.loaded_travel(baseline.order), self.loaded_travel(order))
        return None

    def driven_shift(self, order: Order) -> Shift | None:
        if baseline := figures.baseline(self._document.project):
            before, after = self.driving(baseline.order), self.driving(order)
            return Shift(before.driven_travel, after.driven_travel)
        return None

    def _loaded_travel(self, order: Order) -> float:
        return figures.loaded_travel(self._document.project, order)

    def _driving(self, order: Order) -> figures.Driving:
        return figures.driving(self._document.project, order)

    def _forget(self, change: Change) -> None:
        if change & _DATA:
            self.loaded_travel.cache_clear()
            self.driving.cache_clear()
