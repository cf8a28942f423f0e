"""The Floor page: five steps from the hall's drawing to today's plant."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QCheckBox,
    QFrame,
    QSlider,
    QWidget,
)

from dcflp_gui.editing import floor_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.importing import drawn_machines
from dcflp_gui.project.floor import advice, from_drawing, places
from dcflp_gui.project.floor.floor import Drawing
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import collision_warning
from dcflp_gui.project.units import UNITS
from dcflp_gui.project.wording import counted, names_text, number_text, with_unit
from dcflp_gui.views.actions import Actions, unless
from dcflp_gui.views.canvas.floor.picking import PickTrack
from dcflp_gui.views.canvas.floor.toolbox import MACHINES, TOOLS, Toolbox
from dcflp_gui.views.dialogs.questions import ask_file_to_read
from dcflp_gui.views.dialogs.underlay import FILTERS, ask_underlay
from dcflp_gui.views.labels import CHECK_SIGN, Label, sentence
from dcflp_gui.views.messages import MessageStrip
from dcflp_gui.views.pages.page import MARGIN, Page
from dcflp_gui.views.progress import wait_for
from dcflp_gui.views.theme import restyle
from dcflp_gui.views.widgets import (
    Choice,
    NumberField,
    Part,
    TickList,
    button,
    column,
    form,
    holder,
    reveal,
    row,
    scrolling,
)
from solvers import InputError

ROWS_SHOWN = 5
_CAPTIONS = {"width": "Width", "radius": "Corner radius", "grid": "Grid"}
NOT_WITH_CELLS = "a floor is for one track, and cells are drawn schematically"


class Step(QFrame):
    """A step with its state in words, and its controls. The next one to take is highlighted."""

    def __init__(self, title: str, *rows: Part) -> None:
        super().__init__()
        self.title, self.status, self.warning = Label(title, bold=True), Label(), Label()
        self.is_done = False
        self.setLayout(column(self.title, self.status, self.warning, *rows, margin=6, spacing=3))

    def say(self, status: str, warning: str = "", *, is_done: bool) -> None:
        self.is_done = is_done
        self.title.say(self.title.wording, "gain" if is_done else "", CHECK_SIGN if is_done else "")
        self.status.say(status, "faint")
        self.warning.warn(warning)


class FloorPage(Page):
    """Each step proposes a layer by what it holds, and one click takes it."""

    def __init__(
        self, document: Document, actions: Actions, messages: MessageStrip, toolbox: Toolbox
    ) -> None:
        super().__init__(document)
        self._actions, self._messages, self._toolbox = actions, messages, toolbox
        self._shown: object = None
        self.unit = Choice("Unit of the drawing", {unit.name: unit.name for unit in UNITS})
        self.track_layer = Choice("Layer of the track")
        self.machine_layer = Choice("Layer of the machines")
        self.obstacle_layers = TickList("Layers of obstacles", ROWS_SHOWN)
        self.layers = TickList("Layers that are shown", ROWS_SHOWN)
        self.is_shown = QCheckBox("Show the hall's drawing")
        self.opacity = QSlider(Qt.Orientation.Horizontal)
        self.opacity.setRange(5, 100)
        self.opacity.setTracking(False)
        self.opacity.setAccessibleName("Opacity of the hall's drawing")
        self.fields = {
            "width": NumberField("the track's width"),
            "radius": NumberField("the corner radius"),
            "grid": NumberField("the grid's step", if_empty="Follows the zoom"),
            "plan_scale": NumberField(
                "the scale of the printed sheet", if_empty="No sheet to scale"
            ),
        }
        self._captions = {name: Label(wraps=False) for name in _CAPTIONS}
        self.buttons: dict[str, QAbstractButton] = {}
        self._arrange()
        self._bind()
        for name, field in self.fields.items():
            step = "drawing" if hasattr(document.project.floor, name) else "track"
            field.entered.connect(partial(self._attempt, step, partial(self._take_number, name)))
        self.unit.textActivated.connect(self._take_unit)
        self.is_shown.clicked.connect(self._take_showing)
        self.opacity.valueChanged.connect(self._take_opacity)
        self.layers.itemChanged.connect(self._take_layers)

    def open_drawing(self, path: Path) -> None:
        """Lay this drawing under the track. For a picture, the user then sets the scale."""
        if reason := self._actions.reason("open_floor"):
            raise InputError(reason)
        feedback = Feedback()
        if underlay := ask_underlay(self.window(), path, self.document.project, feedback):
            floor_commands.lay_underlay(self.document, underlay)
            reveal(self)
            if underlay.drawing is None:
                self._toolbox.choose("scale")
                feedback.note("Scale the picture: click two points, and type their distance.")
            self._messages.tell_feedback(feedback)

    def refresh(self) -> None:
        project = self.document.project
        # During a run none of this changes, and showing it anew would wipe what is being chosen.
        if (
            subject := (project.floor, project.machines, project.track, project.settings)
        ) != self._shown:
            self._shown = subject
            underlay = project.floor.underlay
            drawing = underlay.drawing if underlay else None
            self._show_drawing(project, drawing)
            self._show_track(project, drawing)
            self._show_machines(project, drawing)
            self._show_obstacles(project, drawing)
            self._show_looks(project, drawing)
        for name, caption in self._captions.items():
            caption.setText(with_unit(_CAPTIONS[name], project.settings.length_unit))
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
        status = "Open a DXF or DWG, a PDF or a picture. Or draw the track without one."
        if underlay is not None:
            status = f"{underlay.name} measures {advice.hall_size(project)}."
        warning = sentence(f"{doubt[0]}. Is its unit right?") if doubt else ""
        self.steps["drawing"].say(status, warning, is_done=underlay is not None and not doubt)
        self.unit.setVisible(drawing is not None)
        self.unit.choose(drawing.unit if drawing else None)
        self.buttons["unit"].setVisible(doubt is not None)
        self.buttons["unit"].setText(f"It is in {doubt[1]}" if doubt else "")
        self._drawing_tools.setVisible(underlay is not None)

    def _show_track(self, project: Project, drawing: Drawing | None) -> None:
        track, underlay = project.floor.track, project.floor.underlay
        unit = project.settings.length_unit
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
        self.buttons["width"].setVisible(width is not None)
        self._track_tools.setVisible(track is not None)

    def _show_obstacles(self, project: Project, drawing: Drawing | None) -> None:
        floor, names, ticked = project.floor, list[str](), list[str]()
        own = len(floor.obstacles) - len(drawn_machines.spare_outlines(project))
        status = f"Machines keep clear of {counted(own, 'obstacle')}."
        if not own:
            status = "Draw walls, columns and doors."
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
            if not project.settings.clearance:
                status += " Machines that move may touch, unless you give a clearance in Settings."
        elif drawing is not None and drawing.outlines:
            status = "Choose the layer of their blocks or outlines, which are today's layout."
        is_done = bool(placed or taken)
        self.steps["machines"].say(status, " ".join(_unmatched(project)), is_done=is_done)
        for widget in (self.machine_layer, self.buttons["machines"]):
            widget.setVisible(bool(layers))
        self.buttons["pair"].setVisible(self._actions["pair_tool"].isEnabled())

    def _show_flows(self, project: Project) -> None:
        has_flows = bool(project.flows.any())
        status = "Import routings, a list of moves or a from-to chart."
        if has_flows:
            status = f"There are {number_text(project.flows.sum(), project.settings.flow_unit)}."
        is_placed = project.hall and not places.are_only_in_the_drawing(project)
        warning = collision_warning(project.evaluate()) if is_placed else ""
        self.steps["flows"].say(status, warning or "", is_done=has_flows)

    def _show_looks(self, project: Project, drawing: Drawing | None) -> None:
        underlay = project.floor.underlay
        for name, field in self.fields.items():
            field.show_value(self._value(name))
        self.is_shown.setVisible(underlay is not None)
        self.opacity.setVisible(underlay is not None)
        names = [layer.name for layer in drawing.layers] if drawing else []
        self.layers.offer(names, set(names) - underlay.hidden_layers if underlay else ())
        if underlay is not None:
            self.is_shown.setChecked(underlay.is_shown)
            with QSignalBlocker(self.opacity):
                self.opacity.setValue(round(100 * underlay.opacity))

    def _value(self, name: str) -> float | None:
        floor = self.document.project.floor
        return getattr(floor if hasattr(floor, name) else floor.track, name, None)

    def _take_unit(self, unit: str) -> None:
        self._attempt("drawing", lambda: floor_commands.change_unit(self.document, unit))

    def _take_likely_unit(self) -> None:
        if doubt := advice.doubted_unit(self.document.project):
            floor_commands.change_unit(self.document, doubt[1])

    def _take_track(self) -> None:
        """If the layer has no one track, the tool Pick takes over and shows its gaps."""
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
                remedy += ", or choose a row on the Track page" if is_loop else ""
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
        floor_commands.take_obstacles(self.document, self.obstacle_layers.ticked())

    def _take_machines(self) -> None:
        floor_commands.take_machines(self.document, self.machine_layer.currentText())

    def _take_number(self, name: str) -> None:
        document, value = self.document, self.fields[name].optional_value()
        label = f"Change {self.fields[name].accessibleName()}"
        if hasattr(document.project.floor, name):
            floor_commands.change_floor(document, label, **{name: value})
        else:
            floor_commands.change_path(document, label, **{name: value or 0.0})

    def _reverse(self) -> None:
        """Like any change of the track, it describes today's plant unless a baseline is kept."""

        def propose_instead() -> None:
            self.document.undo()
            floor_commands.reverse_path(self.document)

        floor_commands.correct_direction(self.document)
        if self.document.project.baseline is None and self.document.project.flows.any():
            self._messages.tell("Loads now travel the other way in today's plant.")
            self._messages.propose("Make it a proposal instead", propose_instead)

    def _ask_drawing(self) -> None:
        if path := ask_file_to_read(self.window(), "Open the hall's drawing", FILTERS):
            self.open_drawing(path)

    def _take_showing(self, is_shown: bool) -> None:
        label = "Show the drawing" if is_shown else "Hide the drawing"
        floor_commands.change_underlay(self.document, label, is_shown=is_shown)

    def _take_opacity(self, percent: int) -> None:
        floor_commands.change_underlay(self.document, "Dim the drawing", opacity=percent / 100)

    def _take_layers(self) -> None:
        hidden = frozenset(item.text() for item in self.layers.entries()).difference(
            self.layers.ticked()
        )
        floor_commands.change_underlay(self.document, "Show layers", hidden_layers=hidden)

    def _attempt(self, step: str, command: Callable[[], object]) -> None:
        """A refusal stands in its step."""
        self.attempt(command, self.steps[step].warning)

    def _button(self, step: str, name: str, text: str, command: Callable[[], object]) -> QWidget:
        self.buttons[name] = button(text, partial(self._attempt, step, command))
        return self.buttons[name]

    def _bind(self) -> None:
        actions, document = self._actions, self.document
        actions.bind(open_floor=self._ask_drawing, reverse_direction=self._reverse)
        has_cells = unless(lambda: not document.project.cells, NOT_WITH_CELLS)
        is_unused = unless(lambda: document.project.floor_path, "no drawn track is in use")
        tools = (f"{name}_tool" for name in TOOLS)
        actions.require(["open_floor", *tools], has_cells, document.edited)
        actions.require(["reverse_direction"], is_unused, document.edited)
        for name, part, nothing in (
            ("remove_floor", "underlay", None),
            ("remove_path", "track", None),
            ("remove_obstacles", "obstacles", ()),
        ):
            label = actions[name].text()
            remove = partial(floor_commands.change_floor, document, label, **{part: nothing})
            is_there = partial(lambda part: getattr(document.project.floor, part), part)
            actions.bind(**{name: remove})
            actions.require([name], unless(is_there, "there is nothing to remove"), document.edited)

    def _arrange(self) -> None:
        actions, take, fields = self._actions, self._button, self.fields
        self.buttons["pick"], self.buttons["pair"] = map(actions.button, ("pick_tool", "pair_tool"))
        self._drawing_tools = holder(
            row(
                self.unit,
                take("drawing", "unit", "", self._take_likely_unit),
                actions.bar("scale_tool", "remove_floor"),
                None,
            )
        )
        shaping = actions.bar("reverse_direction", "corners_tool", "block_tool", "stations_tool")
        measures = (row(self._captions[name], fields[name]) for name in ("width", "radius"))
        self._track_tools = holder(
            column(row(shaping, None), row(*measures, actions.bar("remove_path")), spacing=3)
        )
        self.steps = {
            "drawing": Step(
                "1  The hall's drawing",
                row(actions.bar("open_floor", "ruler_tool"), None),
                self._drawing_tools,
            ),
            "track": Step(
                "2  Track",
                take("track", "width", "", self._take_free_width),
                row(
                    (self.track_layer, 1),
                    take("track", "track", "Take this layer", self._take_track),
                ),
                row(self.buttons["pick"], actions.button("draw_tool"), None),
                self._track_tools,
            ),
            "obstacles": Step(
                "3  Obstacles",
                self.obstacle_layers,
                row(
                    take("obstacles", "obstacles", "Take these layers", self._take_obstacles),
                    *(actions.bar("obstacles_tool", "remove_obstacles"), None),
                ),
            ),
            "machines": Step(
                "4  Machines",
                row(
                    (self.machine_layer, 1),
                    take("machines", "machines", "Take this layer", self._take_machines),
                    self.buttons["pair"],
                ),
            ),
            "flows": Step("5  Flows", row(actions.button("import_file"), None)),
        }
        scales = form(("Add a sheet to the PDF, to the scale 1:", fields["plan_scale"]))
        scales.insertRow(0, self._captions["grid"], fields["grid"])
        looks = column(row(self.is_shown, self.opacity), self.layers, scales, margin=MARGIN)
        self.setLayout(scrolling(column(*self.steps.values(), looks, None, spacing=0)))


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


def _offer(box: Choice, names: Sequence[str], chosen: str) -> None:
    box.offer({name: name for name in names})
    box.choose(chosen)
