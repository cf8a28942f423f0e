"""The panels of the job on the left, the drawing in the middle, and the result on the right."""

from collections.abc import Mapping
from typing import NamedTuple

from PySide6.QtCore import QSettings
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from dcflp_gui.views.widgets import reveal

NARROWEST_PANEL, RESULT_WIDTH = 260, 300
# The panels' tables are laid out for a window this wide. In a narrower one, the drawing gives way.
DESIGN_WIDTH = 1366


class JobStep(NamedTuple):
    """A step of the job with its pages. At first it takes this `share` of the window's width."""

    title: str
    share: float
    pages: Mapping[str, QWidget]


class Workspace(QSplitter):
    """One panel is in front at a time, and each keeps the width that the user has given it."""

    def __init__(self, panels: list[JobStep], drawing: QWidget, result: QWidget) -> None:
        super().__init__()
        self.tabs, self._panels = QTabWidget(documentMode=True), panels
        self._tabs_of: dict[QWidget, QTabWidget] = {}
        self._result_width = RESULT_WIDTH
        self.tabs.tabBar().setObjectName("panels")
        self.tabs.tabBar().setAccessibleName("Panels")
        self.tabs.setMinimumWidth(NARROWEST_PANEL)
        for panel in panels:
            tabs = QTabWidget()
            tabs.tabBar().setAccessibleName(f"Pages of {panel.title}")
            self.tabs.addTab(tabs, panel.title)
            for title, page in panel.pages.items():
                tabs.addTab(page, title)
                self._tabs_of[page] = tabs
        for part in (self.tabs, drawing, result):
            self.addWidget(part)
        self.setCollapsible(1, False)
        self.setCollapsible(2, False)
        self.tabs.currentChanged.connect(self._share_width)
        self.splitterMoved.connect(self._remember_width)

    def show_panel(self, index: int) -> None:
        """Turn to this panel, with the focus on its tabs."""
        reveal(tabs := self.tabs.widget(index) or self.tabs)
        tabs.setFocus()
        self._share_width()

    def offer(self, page: QWidget, is_wanted: bool) -> None:
        """Show the page's tab only while the project has a use for it."""
        tabs = self._tabs_of[page]
        if tabs.isTabVisible(index := tabs.indexOf(page)) != is_wanted:
            if not is_wanted and tabs.currentIndex() == index:
                tabs.setCurrentIndex(0)
            tabs.setTabVisible(index, is_wanted)

    def rename(self, page: QWidget, title: str) -> None:
        """Give the page's tab this title."""
        self._tabs_of[page].setTabText(self._tabs_of[page].indexOf(page), title)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def _share_width(self) -> None:
        panel = self._panels[self.tabs.currentIndex()]
        usual = panel.share * max(DESIGN_WIDTH / self.width(), 1)
        share = QSettings().value(f"width/{panel.title}", usual, float)
        left = round(self.width() * share) if isinstance(share, float) else NARROWEST_PANEL
        middle = self.width() - left - self._result_width - 2 * self.handleWidth()
        self.setSizes([left, max(middle, 1), self._result_width])

    def _remember_width(self) -> None:
        """A panel that is pushed shut opens again when the user turns to it."""
        left, _, self._result_width = self.sizes()
        if left:
            QSettings().setValue(
                f"width/{self.tabs.tabText(self.tabs.currentIndex())}", left / self.width()
            )
