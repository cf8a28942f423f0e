"""The floor: its underlay, the measures of the drawn track, and what collides."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QSlider,
    QVBoxLayout,
)

from dcflp_gui.editing import floor_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.numbers import write_number
from dcflp_gui.project.floor.floor import Floor, Underlay
from dcflp_gui.project.summary import collision_warning
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.dialogs.form import NumberField
from dcflp_gui.views.labels import CHECK_SIGN, Label, sentence
from dcflp_gui.views.panels.live import LivePanel
from solvers import InputError

Check = Qt.CheckState


class FloorPanel(LivePanel):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__(document)
        self._shown: Floor | None = None
        self.plan_name, self.status, self.refusal = Label(bold=True), Label(), Label()
        self.is_shown = QCheckBox("Show")
        self.opacity = QSlider(Qt.Orientation.Horizontal)
        self.opacity.setRange(5, 100)
        self.opacity.setTracking(False)
        self.opacity.setAccessibleName("Opacity of the underlay")
        self.layers = QListWidget()
        self.layers.setAccessibleName("Layers of the drawing")
        self.obstacle_button = QPushButton("Take this layer as obstacles")
        self.fields = {
            "width": NumberField("the track's width"),
            "radius": NumberField("the corner radius"),
            "grid": NumberField("the grid's step"),
            "plan_scale": NumberField("the plan's scale"),
        }
        self.fields["grid"].setPlaceholderText("Follows the zoom")
        self.fields["plan_scale"].setPlaceholderText("No sheet to scale")
        self._form = QFormLayout()
        self._arrange(actions)
        for name, field in self.fields.items():
            field.editingFinished.connect(partial(self._take_number, name))
        self.is_shown.clicked.connect(self._take_showing)
        self.opacity.valueChanged.connect(self._take_opacity)
        self.layers.itemChanged.connect(self._take_layers)
        self.layers.currentRowChanged.connect(lambda row: self.obstacle_button.setEnabled(row >= 0))
        self.obstacle_button.clicked.connect(self._take_obstacles)

    def refresh(self) -> None:
        project = self.document.project
        if project.floor is not self._shown:  # Or a run would wipe what is being typed.
            self._show(project.floor)
        if project.floor.track is None:
            self.status.say("No track is drawn yet: use Draw track, beside the drawing.", "faint")
        elif project.floor_path is None:
            self.status.say("The drawn track is in use on free track and stations.", "faint")
        elif warning := collision_warning(project.evaluate()):
            self.status.warn(warning)
        else:
            self.status.say("Nothing collides.", "gain", CHECK_SIGN)

    def _show(self, floor: Floor) -> None:
        self._shown = floor
        self.refusal.say("")
        for name, field in self.fields.items():
            field.setText(write_number(self._value(name)))
            self._form.setRowVisible(field, name == "grid" or floor.track is not None)
        for widget in (self.opacity, self.layers):
            widget.blockSignals(True)
        self._show_underlay(floor.underlay)
        for widget in (self.opacity, self.layers):
            widget.blockSignals(False)

    def _show_underlay(self, underlay: Underlay | None) -> None:
        drawing = underlay.drawing if underlay else None
        self.plan_name.say(underlay.name if underlay else "")
        self.is_shown.setVisible(underlay is not None)
        self.opacity.setVisible(underlay is not None)
        self.layers.setVisible(drawing is not None)
        self.obstacle_button.setVisible(drawing is not None)
        if underlay is None:
            return
        self.is_shown.setChecked(underlay.is_shown)
        self.opacity.setValue(round(100 * underlay.opacity))
        names = [layer.name for layer in drawing.layers] if drawing else []
        if names != [item.text() for item in self._items()]:
            self.layers.clear()
            self.layers.addItems(names)
        for item in self._items():
            is_hidden = item.text() in underlay.hidden_layers
            item.setCheckState(Check.Unchecked if is_hidden else Check.Checked)
        self.obstacle_button.setEnabled(self.layers.currentRow() >= 0)

    def _items(self) -> list[QListWidgetItem]:
        return [self.layers.item(row) for row in range(self.layers.count())]

    def _value(self, name: str) -> float | None:
        floor = self.document.project.floor
        return getattr(floor if hasattr(floor, name) else floor.track, name, None)

    def _take_number(self, name: str) -> None:
        field, document = self.fields[name], self.document
        label = f"Change {field.accessibleName()}"

        def command() -> None:
            if hasattr(document.project.floor, name):
                floor_commands.change_floor(document, label, **{name: field.optional_value()})
            else:
                floor_commands.change_path(document, label, **{name: field.optional_value() or 0.0})

        if field.text() != write_number(self._value(name)):
            self._attempt(command)

    def _take_showing(self, is_shown: bool) -> None:
        label = "Show the underlay" if is_shown else "Hide the underlay"
        floor_commands.change_underlay(self.document, label, is_shown=is_shown)

    def _take_opacity(self, percent: int) -> None:
        floor_commands.change_underlay(self.document, "Dim the underlay", opacity=percent / 100)

    def _take_layers(self) -> None:
        hidden = (item.text() for item in self._items() if item.checkState() == Check.Unchecked)
        floor_commands.change_underlay(
            self.document, "Show layers", hidden_layers=frozenset(hidden)
        )

    def _take_obstacles(self) -> None:
        layer = self.layers.currentItem().text()
        self._attempt(lambda: floor_commands.take_obstacles(self.document, layer))

    def _attempt(self, command: Callable[[], None]) -> None:
        """After a refusal, the fields show the floor as it still is."""
        try:
            command()
        except InputError as error:
            self._show(self.document.project.floor)
            self.refusal.warn(sentence(str(error)))

    def _arrange(self, actions: Actions) -> None:
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        labels = ("Track width", "Corner radius", "Grid", "PDF plan at 1:")
        for label, field in zip(labels, self.fields.values(), strict=True):
            self._form.addRow(label, field)
        looks = QHBoxLayout()
        looks.addWidget(self.is_shown)
        looks.addWidget(self.opacity, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 0, 6, 6)
        column.addWidget(actions.bar("open_plan", "reverse_path"))
        column.addLayout(self._form)
        for widget in (self.refusal, self.plan_name):
            column.addWidget(widget)
        column.addLayout(looks)
        column.addWidget(self.layers, 1)
        # Under the list, which would else slip away from the pointer as the warning grows.
        column.addWidget(self.status)
        column.addWidget(self.obstacle_button)
        column.addStretch()
