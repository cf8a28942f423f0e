"""What the drawing shows: its look, the demand, and the products."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSettings, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLineEdit, QMenu, QToolButton, QWidgetAction

from dcflp_gui.drawing.geometry import Shape
from dcflp_gui.drawing.plant import DEFAULT_FLOW_LIMIT, DrawingStyle
from dcflp_gui.editing.document import Changed, Document
from dcflp_gui.project.demands import products_of
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.wording import counted, digits_text
from dcflp_gui.views.canvas.stage import Stage
from dcflp_gui.views.widgets import Choice, TickList, column, holder

MEAN = "Weighted mean"
PRODUCTS_SHOWN = 12
FLOW_LIMITS = (10, 25, DEFAULT_FLOW_LIMIT, 150, 400, 1000)
# By field of `DrawingStyle`, the text for each of its values. A switch has one text.
LOOKS: dict[str, dict[Any, str]] = {
    "shape": {shape: shape.title() for shape in Shape},
    "flow_limit": {0: "No arrows"}
    | {n: f"The {digits_text(n)} largest flows" for n in FLOW_LIMITS},
    "along_track": {True: "Flows along the track"},
    "shows_loads": {True: "Load band"},
    "shows_moves": {True: "Moves"},
    "shows_grid": {True: "Grid"},
}


class _MenuButton(QToolButton):
    def __init__(self, text: str) -> None:
        super().__init__(autoRaise=True, popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setText(text)
        self.setObjectName("menu")
        self.setMenu(QMenu(self))


class LookChoice(_MenuButton):
    """Chooses the `look` of the drawing, which is remembered. It lists only what applies."""

    changed = Signal()

    def __init__(self, stage: Stage) -> None:
        super().__init__("Show")
        self._stage, self.look = stage, DrawingStyle()
        self._entries: dict[tuple[str, Any], QAction] = {}
        for name, texts in LOOKS.items():
            saved = str(QSettings().value(f"look/{name}"))
            values: list[Any] = [True, False] if len(texts) == 1 else list(texts)
            for value in (each for each in values if str(each) == saved):
                self.look = replace(self.look, **{name: value})
            for value, text in texts.items():
                entry = self._entries[name, value] = self.menu().addAction(text)
                entry.setCheckable(True)
                entry.triggered.connect(partial(self._take, name, value))
            if len(texts) > 1:
                self.menu().addSeparator()
        self.menu().aboutToShow.connect(self._mark)

    def choose(self, name: str, value: Any) -> None:
        """Give this field of the look this value."""
        self.look = replace(self.look, **{name: value})
        QSettings().setValue(f"look/{name}", str(value))
        self.changed.emit()

    def _take(self, name: str, value: object) -> None:
        self.choose(name, not getattr(self.look, name) if len(LOOKS[name]) == 1 else value)

    def _mark(self) -> None:
        plant, on_floor = self._stage.plant, self._stage.shows_floor
        has_arrows = not (on_floor and self.look.along_track)
        applies = {
            "shape": not on_floor,
            "flow_limit": has_arrows,
            "along_track": on_floor,
            "shows_loads": has_arrows,
            "shows_moves": plant.has_moves_to_show,
            "shows_grid": on_floor,
        }
        for (name, value), entry in self._entries.items():
            entry.setChecked(getattr(self.look, name) == value)
            entry.setVisible(applies[name])


class DemandChoice(Choice):
    """Chooses the demand on screen. It is hidden unless the project has several."""

    def __init__(self, document: Document) -> None:
        super().__init__("Demand")
        self._document = document
        self.setMinimumContentsLength(len(MEAN))
        self.setToolTip("The demand that tables, drawing and plots show. Results are for all")
        self.activated.connect(self._take)
        self.hide()
        document.changed.connect(self._follow)

    def _take(self) -> None:
        self._document.show_flows(self.currentData(), self._document.project.demands.products)

    def _follow(self) -> None:
        demands = self._document.project.demands
        self.setVisible(bool(demands))
        self.offer({None: MEAN, **dict(enumerate(demands.names))})
        self.choose(demands.shown)


class ProductChoice(_MenuButton):
    """Chooses the products whose flows are drawn. It is hidden unless there are several."""

    def __init__(self, document: Document) -> None:
        super().__init__("All products")
        self._document = document
        self._products: list[str] = []
        self.setToolTip("Show the flows of chosen products only")
        self.search = QLineEdit(placeholderText="Find a product", clearButtonEnabled=True)
        self.search.setAccessibleName("Find a product")
        self.list = TickList("Products", PRODUCTS_SHOWN)
        entry = QWidgetAction(self)
        entry.setDefaultWidget(holder(column(self.search, self.list, margin=4)))
        self.menu().addAction(entry)
        self.menu().addAction("Show all flows", lambda: self._draw([]))
        self.menu().aboutToShow.connect(self._fill)
        self.search.textChanged.connect(self._narrow)
        self.list.itemChanged.connect(lambda: self._draw(self.list.ticked()))
        self.hide()
        document.changed.connect(self._follow)

    def _follow(self, change: Changed) -> None:
        if Changed.ROUTINGS in change:
            project = self._document.project
            has_any = project.routings or project.demands
            self._products = products_of(project.named_demands) if has_any else []
            chosen = project.drawn_products
            self.setText(counted(len(chosen), "product") if chosen else "All products")
            self.setVisible(len(self._products) > 1 or bool(chosen))

    def _fill(self) -> None:
        chosen = set(map(name_key, self._document.project.drawn_products))
        self.list.offer(
            self._products, {each for each in self._products if name_key(each) in chosen}
        )
        self.search.clear()

    def _narrow(self, text: str) -> None:
        for item in self.list.entries():
            item.setHidden(name_key(text) not in name_key(item.text()))

    def _draw(self, products: list[str]) -> None:
        self._document.show_flows(self._document.project.demands.shown, products)
