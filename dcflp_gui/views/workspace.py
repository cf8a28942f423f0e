"""The tabs in the middle and the docks round them, which remember their places."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QByteArray, QObject, QSettings, QSize, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QVBoxLayout, QWidget

from dcflp_gui.views.panels.live import LivePanel
from dcflp_gui.views.theme import restyle

Side = Qt.DockWidgetArea
Feature = QDockWidget.DockWidgetFeature

# Raised whenever docks are added or renamed, so that an older arrangement is not restored.
ARRANGEMENT_VERSION = 1
USUAL_SIZE = QSize(1500, 920)
LEFT_WIDTH, RIGHT_WIDTH = 336, 296
BOTTOM_SHARE, RESULT_SHARE = 0.22, 0.56


def _fit_title_bar(dock: QDockWidget, side: Side) -> None:
    """At the bottom it is a handle on the left: height is scarce, and the tab has the name."""
    is_handle = side == Side.BottomDockWidgetArea and not dock.isFloating()
    others = dock.features() & ~Feature.DockWidgetVerticalTitleBar
    dock.setFeatures(others | Feature.DockWidgetVerticalTitleBar if is_handle else others)
    restyle(dock, "handle", is_handle)


class Workspace(QObject):
    def __init__(self, window: QMainWindow, *strips: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._tabs = QTabWidget()
        self.pages: dict[str, QWidget] = {}
        self.docks: dict[str, QDockWidget] = {}
        self._homes: dict[Side, list[QDockWidget]] = {}
        centre = QWidget()
        column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self._tabs, 1)
        for strip in strips:
            column.addWidget(strip)
        window.setCentralWidget(centre)
        window.setCorner(Qt.Corner.BottomLeftCorner, Side.LeftDockWidgetArea)
        window.setCorner(Qt.Corner.BottomRightCorner, Side.RightDockWidgetArea)

    def add_pages(self, pages: Mapping[str, QWidget]) -> None:
        self.pages |= pages
        for title, page in pages.items():
            self._tabs.addTab(page, title)

    def add_docks(self, side: Side, panels: Mapping[str, QWidget]) -> None:
        for title, panel in panels.items():
            dock = self.docks[title] = QDockWidget(title, self._window)
            dock.setObjectName(title)
            dock.setWidget(panel)
            if isinstance(panel, LivePanel):
                panel.set_in_front(False)
                dock.visibilityChanged.connect(panel.set_in_front)
            dock.dockLocationChanged.connect(partial(_fit_title_bar, dock))
            self._homes.setdefault(side, []).append(dock)

    def reveal(self, panel: QWidget) -> None:
        if self._tabs.indexOf(panel) >= 0:
            self._tabs.setCurrentWidget(panel)
            panel.setFocus()
        for dock in self.docks.values():
            if dock.widget() is panel:
                dock.show()
                dock.raise_()

    def restore(self) -> None:
        window, settings = self._window, QSettings()
        geometry, state = settings.value("window/geometry"), settings.value("window/docks")
        if not (isinstance(geometry, QByteArray) and window.restoreGeometry(geometry)):
            room = window.screen().availableSize()
            window.resize(USUAL_SIZE.boundedTo(room))
            if window.size() != USUAL_SIZE:
                window.setWindowState(Qt.WindowState.WindowMaximized)
        self.reset()
        if isinstance(state, QByteArray):
            window.restoreState(state, ARRANGEMENT_VERSION)

    def remember(self) -> None:
        settings = QSettings()
        settings.setValue("window/geometry", self._window.saveGeometry())
        settings.setValue("window/docks", self._window.saveState(ARRANGEMENT_VERSION))

    def reset(self) -> None:
        """The docks on the right stand above each other, and the others share tabs."""
        window = self._window
        for side, docks in self._homes.items():
            for dock in docks:
                window.removeDockWidget(dock)
                dock.setFloating(False)
                window.addDockWidget(side, dock)
                dock.show()
                if side != Side.RightDockWidgetArea and dock is not docks[0]:
                    window.tabifyDockWidget(docks[0], dock)
            docks[0].raise_()
        left, right = self._homes[Side.LeftDockWidgetArea], self._homes[Side.RightDockWidgetArea]
        window.resizeDocks(
            [left[0], right[0]], [LEFT_WIDTH, RIGHT_WIDTH], Qt.Orientation.Horizontal
        )
        shares = (RESULT_SHARE, 1 - RESULT_SHARE, BOTTOM_SHARE)
        stacked = [*right, self._homes[Side.BottomDockWidgetArea][0]]
        heights = [round(share * window.height()) for share in shares]
        window.resizeDocks(stacked, heights, Qt.Orientation.Vertical)
