"""Which demand is on screen, and which products are drawn."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QMenu,
    QToolButton,
    QVBoxLayout,
    QWidget,
    QWidgetAction,
)

from dcflp_gui.editing.document import Changed, Document
from dcflp_gui.project.demands import products_of
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.wording import counted
from dcflp_gui.views.labels import Label

MEAN = "Weighted mean"
NAME_LETTERS = 18


class DemandSelector(QWidget):
    """Chooses the demand on screen. It is hidden unless the project has several."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._names = document, [""]
        self.choice = QComboBox(maxVisibleItems=20, minimumContentsLength=NAME_LETTERS)
        self.choice.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.choice.setAccessibleName("Demand")
        self._hint = Label(tone="faint")
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 3, 6, 1)
        row.addWidget(Label("Demand", wraps=False))
        row.addWidget(self.choice)
        row.addWidget(self._hint, 1)
        self.choice.activated.connect(self._choose)
        document.changed.connect(self._follow)
        self._follow()

    def _choose(self, row: int) -> None:
        self._document.show_flows(row - 1 if row else None, self._document.project.demands.products)

    def _follow(self) -> None:
        demands = self._document.project.demands
        self.setVisible(bool(demands))
        if demands.names != self._names:
            self._names = demands.names
            self.choice.clear()
            self.choice.addItems([MEAN, *self._names])
        self.choice.setCurrentIndex(0 if demands.shown is None else demands.shown + 1)
        self._hint.setText(
            "Choose one to edit its flows."
            if demands.shows_mean
            else "Shown in tables, drawing and plots. Results are for all."
        )


class ProductChoice(QToolButton):
    """Chooses the products whose flows are drawn. It is hidden unless there are several."""

    def __init__(self, document: Document) -> None:
        super().__init__(autoRaise=True, popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self._document = document
        self._products: list[str] = []
        self.setToolTip("Draw the flows of chosen products only")
        self.search = QLineEdit(placeholderText="Find a product", clearButtonEnabled=True)
        self.list = QListWidget()
        self.list.setAccessibleName("Products")
        holder, menu = QWidget(), QMenu(self)
        column = QVBoxLayout(holder)
        column.setContentsMargins(4, 4, 4, 4)
        column.addWidget(self.search)
        column.addWidget(self.list)
        entry = QWidgetAction(menu)
        entry.setDefaultWidget(holder)
        menu.addAction(entry)
        self.show_all = menu.addAction("Draw all flows")
        self.setMenu(menu)
        menu.aboutToShow.connect(self._fill)
        self.show_all.triggered.connect(lambda: self._draw([]))
        self.search.textChanged.connect(self._narrow)
        self.list.itemChanged.connect(self._take_ticks)
        document.changed.connect(self._follow)
        self._follow(Changed.ROUTINGS)

    def _follow(self, change: Changed) -> None:
        if Changed.ROUTINGS in change:
            project = self._document.project
            has_any = project.routings or project.demands
            self._products = products_of(project.named_demands) if has_any else []
            chosen = project.drawn_products
            self.setText(counted(len(chosen), "product") if chosen else "All products")
            self.setVisible(len(self._products) > 1 or bool(chosen))

    def _items(self) -> list[QListWidgetItem]:
        return list(map(self.list.item, range(self.list.count())))

    def _fill(self) -> None:
        chosen = set(map(name_key, self._document.project.drawn_products))
        with QSignalBlocker(self.list):
            self.list.clear()
            self.list.addItems(self._products)
            for item in self._items():
                is_chosen = name_key(item.text()) in chosen
                item.setCheckState(Qt.CheckState.Checked if is_chosen else Qt.CheckState.Unchecked)
        self.search.clear()

    def _narrow(self, text: str) -> None:
        for item in self._items():
            item.setHidden(name_key(text) not in name_key(item.text()))

    def _take_ticks(self) -> None:
        ticked = (item for item in self._items() if item.checkState() == Qt.CheckState.Checked)
        self._draw([item.text() for item in ticked])

    def _draw(self, products: list[str]) -> None:
        self._document.show_flows(self._document.project.demands.shown, products)
