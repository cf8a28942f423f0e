"""The tabs in the middle and the docks round them, which remember their places."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QByteArray, QObject, QSettings, QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QDockWidget,
    QMainWindow,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.views.panels.live import LivePanel
from dcflp_gui.views.theme import restyle

Side = Qt.DockWidgetArea
Feature = QDockWidget.DockWidgetFeature

# Raised whenever docks are added or renamed, so that an older arrangement is not restored.
ARRANGEMENT_VERSION = 3
USUAL_SIZE = QSize(1500, 920)
LEFT_WIDTH, WIDEST_LEFT, RIGHT_WIDTH = 336, 410, 296
BOTTOM_SHARE, RESULT_SHARE = 0.22, 0.56
# In a window lower than this, a large drawing needs the room of the plots.
LOW_WINDOW = 880


def _fit_title_bar(dock: QDockWidget, side: Side) -> None:
    """At the bottom it is a handle on the left: height is scarce, and the tab has the name."""
    is_handle = side == Side.BottomDockWidgetArea and not dock.isFloating()
    others = dock.features() & ~Feature.DockWidgetVerticalTitleBar
    dock.setFeatures(others | Feature.DockWidgetVerticalTitleBar if is_handle else others)
    restyle(dock, "handle", is_handle)


class Workspace(QObject):
    """`plots_shown` is the switch for the docks at the bottom."""

    def __init__(self, window: QMainWindow, *strips: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._tabs = QTabWidget()
        self.pages: dict[str, QWidget] = {}
        self.docks: dict[str, QDockWidget] = {}
        self._homes: dict[Side, list[QDockWidget]] = {}
        self._offered: dict[QDockWidget, bool] = {}
        self._offered_pages: dict[QWidget, bool] = {}
        self._tall_pages: list[QWidget] = []
        self._entries: dict[QWidget, QAction] = {}
        self._is_large, self._left_width = False, LEFT_WIDTH
        self._folded: list[QDockWidget] = []
        self._front: QDockWidget | None = None
        self._user_has_chosen = False
        self._usual_state = QByteArray()
        self.plots_shown = QAction("Plots", self, checkable=True, checked=True)
        self.plots_shown.setToolTip("Show the plots, or give their room to the tab")
        self.plots_shown.triggered.connect(self._choose_plots)
        self._switch = QToolButton(autoRaise=True)
        self._switch.setDefaultAction(self.plots_shown)
        self._tabs.setCornerWidget(self._switch)
        centre = QWidget()
        column = self._column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self._tabs, 1)
        for strip in strips:
            column.addWidget(strip)
        window.setCentralWidget(centre)
        window.setCorner(Qt.Corner.BottomLeftCorner, Side.LeftDockWidgetArea)
        window.setCorner(Qt.Corner.BottomRightCorner, Side.RightDockWidgetArea)

    def add_header(self, header: QWidget) -> None:
        """A strip above the tabs."""
        self._column.insertWidget(self._column.indexOf(self._tabs), header)

    def add_pages(
        self, pages: Mapping[str, QWidget], *, optional: bool = False, tall: bool = False
    ) -> None:
        """Pages that are `optional` stay out of sight until they are offered or revealed.

        A `tall` one gets the room of the plots, as a large drawing does.
        """
        self.pages |= pages
        self._tall_pages += pages.values() if tall else ()
        for title, page in pages.items():
            self._tabs.setTabVisible(self._tabs.addTab(page, title), not optional)
            if optional:
                self._offered_pages[page] = False

    def list_with_tab(self, page: QWidget, entry: QAction) -> None:
        """This menu entry comes and goes with the page's tab."""
        self._entries[page] = entry

    def add_docks(
        self, side: Side, panels: Mapping[str, QWidget], *, optional: bool = False
    ) -> None:
        """Docks that are `optional` stay out of sight until they are offered or revealed."""
        for title, panel in panels.items():
            dock = self.docks[title] = QDockWidget(title, self._window)
            dock.setObjectName(title)
            dock.setWidget(panel)
            if isinstance(panel, LivePanel):
                panel.set_in_front(False)
                dock.visibilityChanged.connect(panel.set_in_front)
            dock.dockLocationChanged.connect(partial(_fit_title_bar, dock))
            dock.toggleViewAction().toggled.connect(self._follow_docks)
            self._homes.setdefault(side, []).append(dock)
            if optional:
                self._offered[dock] = False

    def offer(self, panel: QWidget, is_wanted: bool) -> None:
        """Show an optional panel once the project has a use for it. It stays until `withdraw`."""
        if panel in self._offered_pages:
            self._offered_pages[panel] = is_wanted
            if is_wanted:
                self._show_tab(panel, True)
        for dock, was_wanted in self._offered.items():
            if dock.widget() is panel:
                self._offered[dock] = is_wanted
                if is_wanted and not was_wanted and dock.isHidden():
                    others = self._window.tabifiedDockWidgets(dock)
                    front = [each for each in others if not each.visibleRegion().isEmpty()]
                    dock.show()
                    for each in front:
                        each.raise_()

    def withdraw(self) -> None:
        """Of the optional panels, leave only those that the project has a use for."""
        for page, is_wanted in self._offered_pages.items():
            if not is_wanted and self._tabs.currentWidget() is page:
                self._tabs.setCurrentIndex(0)
            self._show_tab(page, is_wanted)
        for dock, is_wanted in self._offered.items():
            if not is_wanted and not dock.visibleRegion().isEmpty():
                for first in self._window.tabifiedDockWidgets(dock)[:1]:
                    first.raise_()
            dock.setVisible(is_wanted)

    def reveal(self, panel: QWidget) -> None:
        if self._tabs.indexOf(panel) >= 0:
            self._show_tab(panel, True)
            self._tabs.setCurrentWidget(panel)
            panel.setFocus()
        for dock in self.docks.values():
            if dock.widget() is panel:
                if dock in self._folded:
                    self._choose_plots(True)
                dock.show()
                dock.raise_()

    def fit_left(self, width: int) -> None:
        """Give the left docks this width if the drawing can spare it, until the user chooses."""
        width = width if LEFT_WIDTH <= width <= WIDEST_LEFT else LEFT_WIDTH
        for dock in self._homes[Side.LeftDockWidgetArea]:
            if dock.width() == self._left_width and not dock.visibleRegion().isEmpty():
                self._window.resizeDocks([dock], [width], Qt.Orientation.Horizontal)
                self._left_width = width
                return

    def make_room(self, is_large: bool | None = None) -> None:
        """Fold the plots for a large drawing, and unfold them again, until the user chooses."""
        self._is_large = self._is_large if is_large is None else is_large
        if self._user_has_chosen:
            return
        needs_room = self._is_large or self._tabs.currentWidget() in self._tall_pages
        if needs_room and self._window.height() < LOW_WINDOW:
            self._fold()
        else:
            self._unfold()
        self._follow_docks()

    def restore(self) -> None:
        window, settings = self._window, QSettings()
        geometry, state = settings.value("window/geometry"), settings.value("window/docks")
        if not (isinstance(geometry, QByteArray) and window.restoreGeometry(geometry)):
            room = window.screen().availableSize()
            window.resize(USUAL_SIZE.boundedTo(room))
            if window.size() != USUAL_SIZE:
                window.setWindowState(Qt.WindowState.WindowMaximized)
        self._place_docks()
        self._usual_state = window.saveState(ARRANGEMENT_VERSION)
        if isinstance(state, QByteArray):
            window.restoreState(state, ARRANGEMENT_VERSION)
        self.withdraw()
        self.make_room()
        self._tabs.currentChanged.connect(self._follow_page)

    def remember(self) -> None:
        if not self._user_has_chosen:
            self._unfold()
        self.fit_left(LEFT_WIDTH)
        settings = QSettings()
        settings.setValue("window/geometry", self._window.saveGeometry())
        settings.setValue("window/docks", self._window.saveState(ARRANGEMENT_VERSION))

    def reset(self) -> None:
        """Back to the first arrangement. Docking anew would stretch a window that is shown."""
        self._folded, self._user_has_chosen = [], False
        self._window.restoreState(self._usual_state, ARRANGEMENT_VERSION)
        self.withdraw()
        self._size_docks()
        self.make_room()

    def _place_docks(self) -> None:
        """The docks on the right stand above each other, and the others share tabs."""
        window = self._window
        for side, docks in self._homes.items():
            for dock in docks:
                window.addDockWidget(side, dock)
                dock.show()
                if side != Side.RightDockWidgetArea and dock is not docks[0]:
                    window.tabifyDockWidget(docks[0], dock)
            docks[0].raise_()
        self.withdraw()
        self._size_docks()

    def _size_docks(self) -> None:
        window = self._window
        left, right = self._homes[Side.LeftDockWidgetArea], self._homes[Side.RightDockWidgetArea]
        window.resizeDocks(
            [left[0], right[0]], [LEFT_WIDTH, RIGHT_WIDTH], Qt.Orientation.Horizontal
        )
        self._left_width = LEFT_WIDTH
        shares = (RESULT_SHARE, 1 - RESULT_SHARE, BOTTOM_SHARE)
        stacked = [*right, self._homes[Side.BottomDockWidgetArea][0]]
        heights = [round(share * window.height()) for share in shares]
        window.resizeDocks(stacked, heights, Qt.Orientation.Vertical)

    def _show_tab(self, page: QWidget, is_shown: bool) -> None:
        if self._tabs.isTabVisible(index := self._tabs.indexOf(page)) != is_shown:
            self._tabs.setTabVisible(index, is_shown)
        if page in self._entries:
            self._entries[page].setVisible(is_shown)

    def _bottom_docks(self) -> list[QDockWidget]:
        return [
            dock
            for dock in self._homes.get(Side.BottomDockWidgetArea, [])
            if self._window.dockWidgetArea(dock) == Side.BottomDockWidgetArea
            and not dock.isFloating()
        ]

    def _choose_plots(self, shown: bool) -> None:
        self._user_has_chosen = True
        if shown:
            self._folded = self._folded or self._homes[Side.BottomDockWidgetArea]
            self._unfold()
        else:
            self._fold()
        self._follow_docks()

    def _fold(self) -> None:
        if docks := [dock for dock in self._bottom_docks() if not dock.isHidden()]:
            self._folded = docks
            self._front = next((dock for dock in docks if not dock.visibleRegion().isEmpty()), None)
            for dock in docks:
                dock.hide()

    def _unfold(self) -> None:
        docks, self._folded = self._folded, []
        for dock in docks:
            dock.show()
        if docks:
            (self._front or docks[0]).raise_()

    def _follow_page(self) -> None:
        self.make_room()

    def _follow_docks(self) -> None:
        are_shown = any(not dock.isHidden() for dock in self._bottom_docks())
        self.plots_shown.setChecked(are_shown)
        self._switch.setVisible(self._is_large or self._user_has_chosen or not are_shown)
