"""The Floor panel: five steps from the hall's drawing to today's plant, and how the plan looks."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QScrollArea,
    QSlider,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.editing import floor_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.numbers import write_number
from dcflp_gui.importing import drawn_machines
from dcflp_gui.project.floor import advice, from_drawing, places
from dcflp_gui.project.floor.floor import Drawing
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import collision_warning
from dcflp_gui.project.units import UNITS
from dcflp_gui.project.wording import counted, names_text, number_text
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas.floor.picking import PickTrack
from dcflp_gui.views.canvas.floor.toolbox import MACHINES, Toolbox
from dcflp_gui.views.dialogs.form import NumberField
from dcflp_gui.views.labels import CHECK_SIGN, Label, sentence
from dcflp_gui.views.panels.live import LivePanel
from dcflp_gui.views.progress_dialog import wait_for
from dcflp_gui.views.theme import restyle
from solvers import InputError

Check = Qt.CheckState

ROWS_SHOWN = 5


class Step(QFrame):
    """A step with its state in words, and its controls. The next one to take is highlighted."""

    def __init__(self, title: str, *rows: QWidget | QLayout) -> None:
        super().__init__()
        self.title, self.status, self.warning = Label(title, bold=True), Label(), Label()
        self.is_done = False
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 5, 8, 6)
        column.setSpacing(3)
        for row in (self.title, self.status, self.warning, *rows):
            column.addWidget(row) if isinstance(row, QWidget) else column.addLayout(row)

    def say(self, status: str, warning: str = "", *, is_done: bool) -> None:
        self.is_done = is_done
        self.title.say(self.title.text(), "gain" if is_done else "", CHECK_SIGN if is_done else "")
        self.status.say(status, "faint")
        self.warning.warn(warning)


class LayerList(QListWidget):
    """The drawing's layers, each with a tick."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def offer(self, names: Sequence[str], ticked: Collection[str]) -> None:
        self.blockSignals(True)
        if list(names) != [item.text() for item in self._items()]:
            self.clear()
            self.addItems(names)
        for item in self._items():
            item.setCheckState(Check.Checked if item.text() in ticked else Check.Unchecked)
        self.blockSignals(False)
        rows = min(len(names), ROWS_SHOWN) * max(self.sizeHintForRow(0), 0)
        self.setFixedHeight(rows + 2 * self.frameWidth())
        self.setVisible(bool(names))

    def names(self, state: Check) -> list[str]:
        return [item.text() for item in self._items() if item.checkState() == state]

    def _items(self) -> list[QListWidgetItem]:
        return [self.item(row) for row in range(self.count())]


class FloorPanel(LivePanel):
    """Each step proposes a layer by what it holds, and one click takes it."""

    def __init__(self, document: Document, actions: Actions, toolbox: Toolbox) -> None:
        super().__init__(document)
        self._toolbox = toolbox
        self._shown: object = None
        self.unit = _choice("Unit of the drawing")
        self.unit.addItems([unit.name for unit in UNITS])
        self.track_layer = _choice("Layer of the track")
        self.machine_layer = _choice("Layer of the machines")
        self.obstacle_layers = LayerList("Layers of obstacles")
        self.layers = LayerList("Layers that are shown")
        self.is_shown = QCheckBox("Show the plan")
        self.opacity = QSlider(Qt.Orientation.Horizontal)
        self.opacity.setRange(5, 100)
        self.opacity.setTracking(False)
        self.opacity.setAccessibleName("Opacity of the underlay")
        self.fields = {
            "width": NumberField("the track's width"),
            "radius": NumberField("the corner radius"),
            "grid": NumberField("the grid's step"),
            "plan_scale": NumberField("the plan's scale"),
        }
        self.fields["grid"].setPlaceholderText("Follows the zoom")
        self.fields["plan_scale"].setPlaceholderText("No sheet to scale")
        self.buttons: dict[str, QPushButton] = {}
        self._measures = QFormLayout()
        self._arrange(actions)
        for name, field in self.fields.items():
            field.editingFinished.connect(partial(self._take_number, name))
        self.unit.textActivated.connect(self._take_unit)
        self.is_shown.clicked.connect(self._take_showing)
        self.opacity.valueChanged.connect(self._take_opacity)
        self.layers.itemChanged.connect(self._take_layers)

    def refresh(self) -> None:
        project = self.document.project
        # During a run none of this changes, and showing it anew would wipe what is being chosen.
        if (subject := (project.floor, project.machines, project.track)) != self._shown:
            self._shown = subject
            underlay = project.floor.underlay
            drawing = underlay.drawing if underlay else None
            self._show_drawing(project, drawing)
            self._show_track(project, drawing)
            self._show_machines(project, drawing)
            self._show_obstacles(project, drawing)
            self._show_looks(project, drawing)
        self._show_flows(project)
        steps = list(self.steps.values())
        # A step that was passed over, as obstacles may be, is not offered again.
        done = [index for index, step in enumerate(steps[:-1]) if step.is_done]
        questions = ((0, "unit"), (1, "width"), (3, "pair"))
        asking = (index for index, name in questions if self.buttons[name].isVisibleTo(self))
        following = next(asking, max(done, default=-1) + 1)
        for index, step in enumerate(steps):
            restyle(step, "is_next", index == following)

    def _show_drawing(self, project: Project, drawing: Drawing | None) -> None:
        underlay, doubt = project.floor.underlay, advice.doubted_unit(project)
        status = "Open the hall's plan: a DXF or DWG, a PDF or a picture."
        if underlay is not None:
            status = f"{underlay.name} measures {advice.hall_size(project)}."
        warning = sentence(f"{doubt[0]}. Is its unit right?") if doubt else ""
        self.steps["drawing"].say(status, warning, is_done=underlay is not None and not doubt)
        self.unit.setVisible(drawing is not None)
        self.unit.setCurrentIndex(self.unit.findText(drawing.unit if drawing else ""))
        self.buttons["unit"].setVisible(doubt is not None)
        self.buttons["unit"].setText(f"It is in {doubt[1]}" if doubt else "")
        self.buttons["scale"].setVisible(underlay is not None and drawing is None)

    def _show_track(self, project: Project, drawing: Drawing | None) -> None:
        track, underlay, unit = project.floor.track, project.floor.underlay, _unit(project)
        status, warning = "Draw it by clicking its corners.", ""
        if underlay is not None and drawing is not None:
            status, chosen = "Choose the layer of the aisle or conveyor.", underlay.track_layer
            if not chosen and track is None:
                chosen = advice.proposed_track_layer(drawing, is_loop=project.placement.kind.closed)
            _offer(self.track_layer, [each.name for each in drawing.layers], chosen)
        if track is not None:
            status = f"It is {track.description(unit)}."
            if project.floor_path is None:
                warning = "The drawn track is in use only on free track and stations."
        if width := advice.free_width(project):
            warning = f"Today's machines leave {number_text(width, unit)} free. Is that the aisle?"
            self.buttons["width"].setText(f"Make it {number_text(width, unit)} wide")
        self.steps["track"].say(status, warning, is_done=track is not None)
        for widget in (self.track_layer, self.buttons["track"], self.buttons["pick"]):
            widget.setVisible(drawing is not None)
        self.buttons["draw"].setVisible(drawing is None)
        self.buttons["reverse"].setVisible(project.floor_path is not None)
        self.buttons["width"].setVisible(width is not None)
        for name in ("width", "radius"):
            self._measures.setRowVisible(self.fields[name], track is not None)

    def _show_obstacles(self, project: Project, drawing: Drawing | None) -> None:
        floor, names, ticked = project.floor, list[str](), list[str]()
        own = len(floor.obstacles) - len(drawn_machines.spare_outlines(project))
        status = f"Machines keep clear of {counted(own, 'obstacle')}."
        if not own:
            status = "Draw walls, columns and doors with the tool Obstacles."
        if floor.underlay is not None and drawing is not None and floor.track is not None:
            ticked = sorted(from_drawing.obstacle_layers(project))
            if not own:
                status = "Tick the layers of walls, columns and what must stay clear."
                ticked = advice.proposed_obstacle_layers(project, self.machine_layer.currentText())
            used = (floor.underlay.track_layer, floor.underlay.machine_layer)
            names = [each.name for each in drawing.layers if each.name not in used and each.packed]
            names.sort(key=lambda name: name not in ticked)
        elif drawing is not None and not own:
            status = "Walls, columns and what must stay clear."
        self.steps["obstacles"].say(status, is_done=own > 0)
        self.obstacle_layers.offer(names, ticked)
        self.buttons["obstacles"].setVisible(bool(names))

    def _show_machines(self, project: Project, drawing: Drawing | None) -> None:
        underlay, has_track = project.floor.underlay, project.floor_path is not None
        layers = sorted({each.layer for each in drawing.outlines}) if drawing and has_track else []
        taken = underlay.machine_layer if underlay else ""
        _offer(self.machine_layer, layers, taken or drawn_machines.proposed_machine_layer(project))
        placed = sum(places.centre_of(each) is not None for each in project.machines)
        status = "Where they stand today: drag them there, or give the list columns X and Y."
        if placed:
            status = f"Today's layout has the places of {counted(placed, 'machine')}."
        elif drawing is not None and drawing.outlines:
            status = "Choose the layer of their blocks or outlines, which are today's layout."
        is_done = bool(placed or taken)
        self.steps["machines"].say(status, " ".join(_unmatched(project)), is_done=is_done)
        for widget in (self.machine_layer, self.buttons["machines"]):
            widget.setVisible(bool(layers))
        self.buttons["pair"].setVisible(self._toolbox.actions["pair"].isEnabled())

    def _show_flows(self, project: Project) -> None:
        has_flows = bool(project.flows.any())
        status = "Import routings, a list of moves or a from-to chart."
        if has_flows:
            status = f"There are {number_text(project.flows.sum(), project.settings.flow_unit)}."
        warning = collision_warning(project.evaluate()) if project.hall else ""
        self.steps["flows"].say(status, warning or "", is_done=has_flows)
        self.buttons["optimize"].setVisible(has_flows)

    def _show_looks(self, project: Project, drawing: Drawing | None) -> None:
        underlay = project.floor.underlay
        for name, field in self.fields.items():
            field.setText(write_number(self._value(name)))
        self.is_shown.setVisible(underlay is not None)
        self.opacity.setVisible(underlay is not None)
        names = [layer.name for layer in drawing.layers] if drawing else []
        self.layers.offer(names, set(names) - underlay.hidden_layers if underlay else ())
        if underlay is not None:
            self.is_shown.setChecked(underlay.is_shown)
            self.opacity.blockSignals(True)
            self.opacity.setValue(round(100 * underlay.opacity))
            self.opacity.blockSignals(False)

    def _value(self, name: str) -> float | None:
        floor = self.document.project.floor
        return getattr(floor if hasattr(floor, name) else floor.track, name, None)

    def _take_unit(self, unit: str) -> None:
        self._attempt("drawing", lambda: floor_commands.change_unit(self.document, unit))

    def _take_likely_unit(self) -> None:
        if doubt := advice.doubted_unit(self.document.project):
            floor_commands.change_unit(self.document, doubt[1])

    def _take_track(self) -> None:
        """If the layer has no one track, the tool Pick track takes over and shows its gaps."""
        from dcflp_gui.project.floor.centre_line import NoTrack, OpenPath

        project, name = self.document.project, self.track_layer.currentText()
        drawing, is_loop = from_drawing.underlay_of(project)[1], project.placement.kind.closed
        if (layer := drawing.layer(name)) is None:
            raise InputError("choose a layer first")
        try:
            found = wait_for(
                self,
                "Looking for the track…",
                lambda *_: from_drawing.track_along(
                    project, drawing.pieces(layer), is_loop=is_loop
                ),
            )
        except NoTrack as error:
            self._toolbox.choose("pick")
            assert isinstance(self._toolbox.tool, PickTrack)
            self._toolbox.tool.work_on(name, error.gaps)
            remedy = "Click its pieces, or a point inside the loop"
            if isinstance(error, OpenPath):
                remedy = "Click a gap to close it" if error.gaps else "Click its pieces"
                remedy += ", or choose a row in the Track panel" if is_loop else ""
            raise InputError(f"on this layer, {error}. {remedy}") from None
        if found is not None:
            self._toolbox.choose(MACHINES)
            floor_commands.lay_track(self.document, found[0], "Take the track", name)
            self.refresh()
            status = self.steps["track"].status
            status.say(" ".join([status.text(), *map(sentence, found[1])]))

    def _take_free_width(self) -> None:
        if width := advice.free_width(self.document.project):
            floor_commands.change_path(self.document, "Change the track's width", width=width)

    def _take_obstacles(self) -> None:
        floor_commands.take_obstacles(self.document, self.obstacle_layers.names(Check.Checked))

    def _take_machines(self) -> None:
        floor_commands.take_machines(self.document, self.machine_layer.currentText())

    def _take_number(self, name: str) -> None:
        field, document = self.fields[name], self.document
        label = f"Change {field.accessibleName()}"

        def command() -> None:
            if hasattr(document.project.floor, name):
                floor_commands.change_floor(document, label, **{name: field.optional_value()})
            else:
                floor_commands.change_path(document, label, **{name: field.optional_value() or 0.0})

        if field.text() != write_number(self._value(name)):
            self._attempt("drawing" if hasattr(document.project.floor, name) else "track", command)

    def _take_showing(self, is_shown: bool) -> None:
        label = "Show the underlay" if is_shown else "Hide the underlay"
        floor_commands.change_underlay(self.document, label, is_shown=is_shown)

    def _take_opacity(self, percent: int) -> None:
        floor_commands.change_underlay(self.document, "Dim the underlay", opacity=percent / 100)

    def _take_layers(self) -> None:
        hidden = frozenset(self.layers.names(Check.Unchecked))
        floor_commands.change_underlay(self.document, "Show layers", hidden_layers=hidden)

    def _attempt(self, step: str, command: Callable[[], object]) -> None:
        """A refusal stands in its step, and the fields show the floor as it still is."""
        try:
            command()
        except InputError as error:
            for name, field in self.fields.items():
                field.setText(write_number(self._value(name)))
            self.steps[step].warning.warn(sentence(str(error)))

    def _button(self, step: str, name: str, text: str, command: Callable[[], object]) -> QWidget:
        button = self.buttons[name] = QPushButton(text)
        button.clicked.connect(lambda: self._attempt(step, command))
        return button

    def _arrange(self, actions: Actions) -> None:
        button, tools, document = self._button, self._toolbox.actions, self.document
        self._measures.addRow("Width", self.fields["width"])
        self._measures.addRow("Corner radius", self.fields["radius"])
        reverse = partial(floor_commands.correct_direction, document)
        self.steps = {
            "drawing": Step(
                "1  Drawing",
                _row(
                    button("drawing", "open", "Open…", actions["open_plan"].trigger),
                    button("drawing", "scale", "Scale", tools["scale"].trigger),
                    self.unit,
                    button("drawing", "unit", "", self._take_likely_unit),
                ),
            ),
            "track": Step(
                "2  Track",
                button("track", "width", "", self._take_free_width),
                _row(
                    self.track_layer,
                    button("track", "track", "Take", self._take_track),
                    button("track", "draw", "Draw track", tools["draw"].trigger),
                ),
                _row(
                    button("track", "pick", "Pick in the drawing", tools["pick"].trigger),
                    button("track", "reverse", "Reverse", reverse),
                ),
                self._measures,
            ),
            "obstacles": Step(
                "3  Obstacles",
                _row(
                    self.obstacle_layers,
                    button("obstacles", "obstacles", "Take", self._take_obstacles),
                ),
            ),
            "machines": Step(
                "4  Machines",
                _row(
                    self.machine_layer,
                    button("machines", "machines", "Take", self._take_machines),
                    button("machines", "pair", "Pair", tools["pair"].trigger),
                ),
            ),
            "flows": Step(
                "5  Flows",
                _row(
                    button("flows", "import", "Import…", actions["import_file"].trigger),
                    button("flows", "optimize", "Optimize", actions["optimize"].trigger),
                ),
            ),
        }
        looks = QFormLayout()
        looks.setContentsMargins(8, 8, 8, 6)
        looks.addRow(self.is_shown, self.opacity)
        looks.addRow(self.layers)
        looks.addRow("Grid", self.fields["grid"])
        looks.addRow("PDF plan at 1:", self.fields["plan_scale"])
        content = QWidget()
        column = QVBoxLayout(content)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for step in self.steps.values():
            column.addWidget(step)
        column.addLayout(looks)
        column.addStretch()
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._scroll.setWidget(content)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(4, 0, 0, 0)
        whole.addWidget(self._scroll)


def _unmatched(project: Project) -> list[str]:
    """Sentences on the machines and outlines that have no partner, and on X and Y not in use."""
    sentences = []
    if missing := [project.names[each] for each in places.unplaced_machines(project)]:
        sentences.append(f"Only in the list: {names_text(missing, 8)}.")
    spare = drawn_machines.spare_outlines(project)
    if spare:
        labels = names_text(list(spare.values()), 8)
        sentences.append(f"Only in the drawing, and left as obstacles: {labels}.")
    free = drawn_machines.free_outlines(project) if missing else {}
    if idle := [label for outline, label in free.items() if outline not in spare]:
        sentences.append(f"In the drawing, but not in the flows: {names_text(idle, 8)}.")
    if places.awaiting_a_floor(project):
        try:
            places.with_coordinates_placed(project)
            sentences.append("The list's X and Y place the machines once the track is taken.")
        except InputError as error:
            sentences.append(sentence(str(error)))
    return sentences


def _unit(project: Project) -> str:
    return project.settings.length_unit


def _choice(name: str) -> QComboBox:
    """A choice that stays narrow however long its entries are."""
    box = QComboBox()
    box.setAccessibleName(name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(4)
    return box


def _offer(box: QComboBox, names: Sequence[str], chosen: str) -> None:
    box.clear()
    box.addItems(names)
    box.setCurrentIndex(box.findText(chosen))


def _row(*widgets: QWidget) -> QHBoxLayout:
    """The choices take the room that the buttons leave."""
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(
            widget, 0 if isinstance(widget, QPushButton) else 1, Qt.AlignmentFlag.AlignTop
        )
    return row
