"""The figures of the document's layouts, worked out once for all the panels that show them."""

import functools

from PySide6.QtCore import QObject

from dcflp_gui.editing import document as editing
from dcflp_gui.project import figures
from dcflp_gui.project.comparison import Comparison, against_baseline
from solvers.layout import Layout

REMEMBERED_LAYOUTS = 128
_NO_BEARING = editing.Change.ORDER | editing.Change.LAYOUTS | editing.Change.RUN


class LayoutFigures(QObject):
    def __init__(self, document: editing.Document) -> None:
        super().__init__(document)
        self._document = document
        self.driving = functools.lru_cache(REMEMBERED_LAYOUTS)(self._driving)
        document.changed.connect(self._forget)

    def comparison(self, layout: Layout) -> Comparison | None:
        """As `against_baseline`, from the remembered figures."""
        return against_baseline(self._document.project, layout, self.driving)

    def loaded_travel(self, layout: Layout) -> float:
        return self.driving(layout).loaded_travel

    def _driving(self, layout: Layout) -> figures.Driving:
        return figures.driving(self._document.project, layout)

    def _forget(self, change: editing.Change) -> None:
        if change & ~_NO_BEARING:
            self.driving.cache_clear()
