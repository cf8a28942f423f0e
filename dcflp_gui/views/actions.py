"""The one table of the window's commands, and their actions and buttons."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from PySide6.QtCore import QObject, QSize, Qt, Signal, SignalInstance
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QMenu, QToolButton, QWidget

from dcflp_gui.editing.terms import in_terms
from dcflp_gui.views.labels import plain_tip, sentence
from dcflp_gui.views.theme import icon
from dcflp_gui.views.widgets import row
from solvers import InputError

Key = QKeySequence.StandardKey
# Gives the reason why a command cannot work now, or an empty text if it can.
Obstacle = Callable[[], str]

ICON_SIZE = QSize(18, 18)


class Command(NamedTuple):
    """A button shows the `caption` beside the icon. With an icon and no caption, it has no text."""

    text: str
    icon: str = ""
    keys: tuple[Key | str, ...] = ()
    tip: str = ""
    caption: str = ""


def _tool(text: str, icon: str, tip: str) -> Command:
    return Command(text, icon, (), tip, text)


# Their keys work anywhere in the window.
WINDOW_COMMANDS = {
    "new": Command("&New", "file-outline", (Key.New,), "Start an empty project"),
    "open": Command("&Open…", "folder-open-outline", (Key.Open,), "Open a project or a data file"),
    "start_page": Command("Recent files and &examples", "home-outline"),
    "save": Command("&Save", "content-save-outline", (Key.Save,), "Save the project"),
    "save_as": Command("Save &as…", "", (Key.SaveAs, "Ctrl+Shift+S")),
    "import_file": Command(
        "&Import…", "table-arrow-left", ("Ctrl+I",), "Bring in machines or flows", "Import"
    ),
    "paste_import": Command(
        "&Paste as import…", "", ("Ctrl+Shift+V",), "Bring in a table copied from a spreadsheet"
    ),
    "refresh_data": Command("Refresh &data…", tip="Read the imported files again, in the same way"),
    "export_report": Command(
        "&Report…",
        "file-document-outline",
        ("Ctrl+E",),
        "Preview and save a report",
        "Report",
    ),
    "export": Command("E&xport…", tip="Write a web page, a workbook, a drawing or a LIF file"),
    "copy_picture": Command("Copy as a pict&ure", "image-outline", ("Ctrl+Shift+C",)),
    "quit": Command("&Quit", "", (Key.Quit, "Ctrl+Q")),
    "undo": Command("&Undo", "undo", (Key.Undo,)),
    "redo": Command("&Redo", "redo", (Key.Redo, "Ctrl+Y", "Ctrl+Shift+Z")),
    "cut": Command("Cu&t", "content-cut", (Key.Cut,)),
    "copy": Command("&Copy", "content-copy", (Key.Copy,)),
    "paste": Command("&Paste", "content-paste", (Key.Paste,)),
    "settings": Command(
        "&Settings…", "cog-outline", ("Ctrl+,",), "Title, units, period and clearance", "Settings"
    ),
    "show_plant": Command("&Plant", "", ("Ctrl+1",)),
    "show_flows": Command("&Flows", "", ("Ctrl+2",)),
    "show_track": Command("&Track and floor", "", ("Ctrl+3", "Ctrl+T")),
    "show_decide": Command("&Decide", "", ("Ctrl+4",)),
    "show_drawing": Command("D&rawing", "", ("Ctrl+5",)),
    "manual": Command("&Manual", "help-circle-outline", (Key.HelpContents, "F1")),
    "first_layout": Command("Your &first layout"),
    "about": Command("&About DCFLP"),
    # The plant.
    "add_machine": Command("Add &machine", "plus", ("Ctrl+M",), "", "Add"),
    "duplicate_machines": Command(
        "Duplicate machines", "content-duplicate", ("Ctrl+D",), "Add a twin that shares the trips"
    ),
    "delete_machines": Command(
        "Delete machines", "trash-can-outline", (), "Delete the selected machines and their flows"
    ),
    "colour_machines": Command("Colour machines…", "palette-outline"),
    "uncolour_machines": Command("Use the group's colour"),
    "move_cost_column": Command("Show the column for move costs"),
    "feed_point_columns": Command("Show the columns for feed points"),
    "work_centre_columns": Command("Show the column for work centres"),
    "add_rule": Command("Add rule…", "plus", (), "Add a placement rule", "Add"),
    "rule_cost": Command("What do the &rules cost?", tip="Optimize with the rules and without"),
    # The flows.
    "copy_chart": Command("Copy with names", tip="Copy the whole chart for a spreadsheet"),
    "add_routing": Command("Add routing", "plus", (), "Add a product and its way", "Add"),
    "duplicate_routings": Command("Duplicate routings", "content-duplicate"),
    "delete_routings": Command("Delete routings", "trash-can-outline"),
    "duplicate_demand": Command(
        "Duplicate demand…", "content-duplicate", (), "Add a scaled copy of a demand", "Duplicate"
    ),
    "scale_demand": Command(
        "Scale demand…", "percent", (), "Scale it whole or by product", "Scale"
    ),
    "demand_earlier": Command("Let the demand come earlier", "arrow-up"),
    "demand_later": Command("Let the demand come later", "arrow-down"),
    "delete_demands": Command("Delete demands", "trash-can-outline"),
    # The track and the floor.
    "import_stations": Command("Import stations…"),
    "suggest_shortcuts": Command(
        "Suggest a shortcut", tip="Find where a new one would save most in the layout on screen"
    ),
    "propose_shortcut": Command("Add it as a proposal", tip="Today's figures stay as they are"),
    "open_floor": Command(
        "Open the hall's drawing…",
        "floor-plan",
        tip="Lay a DXF, DWG, PDF or picture under the track",
        caption="Open the hall's drawing…",
    ),
    "reverse_direction": _tool("Reverse", "swap-horizontal", "Let loads travel the other way"),
    "remove_floor": Command("Remove the hall's drawing", "trash-can-outline"),
    "remove_path": Command("Remove the drawn track", "trash-can-outline"),
    "remove_obstacles": Command("Remove all obstacles", "trash-can-outline"),
    "draw_tool": _tool("Draw the track", "vector-polyline-plus", "Click the track's corners"),
    "pick_tool": _tool("Pick", "vector-polyline", "Point at the track in the hall's drawing"),
    "pair_tool": _tool("Pair", "link-variant", "Give a machine its outline"),
    "corners_tool": _tool("Corners", "vector-polyline-edit", "Move corners and the start"),
    "block_tool": _tool("Block", "cancel", "Mark where no machine may stand"),
    "stations_tool": _tool("Stations", "map-marker-outline", "Place stations along the track"),
    "shortcut_tool": _tool("Draw a shortcut", "call-split", "Draw one from track to track"),
    "obstacles_tool": _tool("Draw obstacles", "wall", "Draw columns, doors and the like"),
    "ruler_tool": _tool("Ruler", "ruler", "Measure on the floor"),
    "scale_tool": _tool("Scale", "arrow-expand-horizontal", "Scale the hall's drawing"),
    "import_cells": Command("Import cells…", tip="A table with Cell, Kind and Frontage"),
    "move_to_cell": Command("Move to cell"),
    "hold_in_cell": Command("Hold in the cell", tip="Find cells leaves these in their cells"),
    # Optimizing.
    "optimize": Command("&Optimize", "", ("F5", "Ctrl+R"), "Find the best layout for the goal"),
    "stop": Command(
        "&Stop", "stop", ("Shift+F5", "Ctrl+."), "Stop, and keep the best so far", "Stop"
    ),
    "goal": Command("&Goal…", "target", ("Ctrl+G",), "The goal, its limits and all prices", "Goal"),
    "remedy": Command(
        "Optimize within the baseline's peak",
        tip="Find the best layout whose peak is no higher than the baseline's",
    ),
    "method": Command("&Method and seed…", tip="The method, seed, threads and relaxation"),
    "certify": Command("Optimize with a &certificate…", tip="Write a proof that anyone can check"),
    "verify": Command("&Verify a certificate…"),
    "export_model": Command("Export an &LP or MPS model…"),
    "generate": Command("&Generate…", tip="Make up a project of any size"),
    # Deciding.
    "keep_layout": Command(
        "&Keep layout…", "bookmark-plus-outline", ("Ctrl+K",), "Keep this layout by name", "Keep"
    ),
    "choose_baseline": Command(
        "Use as the baseline", "flag-outline", (), "Measure savings against it", "Baseline"
    ),
    "trade_off": Command(
        "&Trade-off",
        "chart-scatter-plot",
        ("F7",),
        "Loaded travel against the machines moved, and against the peak load",
        "Trade-off",
    ),
    "compare_tracks": Command("&Compare tracks", tip="The same plant on each kind of track"),
    "find_cells": Command("&Find cells", tip="Divide the machines into cells"),
    "search": Command("Search", "magnify", (), "Search for these alternatives", "Search"),
    "simulate": Command(
        "Simulate the &vehicles", "forklift", ("F6",), "See whether the loop keeps up", "Simulate"
    ),
    "play": Command("Play the vehicles", "play-outline", (), "Watch them on the drawing", "Play"),
    "simulation_options": Command(
        "Simulation options…", "tune", (), "Fleet, peak hour, sidings and more", "Options"
    ),
    "plan": Command(
        "Plan the periods", "timeline-outline", (), "Find when it pays to move", "Plan the periods"
    ),
    "edit_period": Command(
        "Put into the plan", tip="Give the current layout to the chosen period, up to the next move"
    ),
}

# Their keys work in the list that they are added to.
LIST_COMMANDS = {
    "edit_rule": Command("Change rule…", "pencil-outline", ("Return", "Enter")),
    "delete_rules": Command("Delete rules", "trash-can-outline", ("Del", "Backspace")),
    "restore_layout": Command(
        "Adopt layout", "check", ("Return", "Enter"), "Make it the current layout", "Adopt"
    ),
    "rename_layout": Command("Rename layout…", "pencil-outline", ("F2",)),
    "delete_layout": Command("Delete layout", "trash-can-outline", ("Del", "Backspace")),
    "adopt_alternative": Command(
        "Adopt alternative", "check", ("Return", "Enter"), "Make it the current layout", "Adopt"
    ),
    "adopt_period": Command(
        "Adopt the period's layout", "check", ("Return", "Enter"), "Make it current", "Adopt"
    ),
}

# Their keys work in the drawing.
DRAWING_COMMANDS = {
    "add": Command("Add machine", keys=("N", "Ins")),
    "rename": Command("Rename…", keys=("F2",)),
    "length": Command("Change length…", keys=("L",)),
    "ends": Command("Feed at the ends", keys=("E",)),
    "centre": Command("Feed at the centre", keys=("Shift+E",)),
    "flow": Command("Flow from first to second…", keys=("F",)),
    "duplicate": Command("Duplicate", keys=("Ctrl+D",)),
    "delete": Command("Delete", keys=("Del", "Backspace")),
    "pick_up": Command("Pick up and carry", keys=("Return", "Enter")),
    "forward": Command("Move forward", keys=("Ctrl+Right",)),
    "back": Command("Move back", keys=("Ctrl+Left",)),
    "place": Command("Move to…", keys=("M",)),
    "best": Command("Move to the best place", keys=("B",)),
    "swap": Command("Swap the two", keys=("S",)),
    "side": Command("Other side of the track", keys=("X",)),
    "reverse": Command("Mirror the layout", keys=("R",)),
    "origin": Command("Make this the origin", keys=("O",)),
    "pin": Command("Pin here", keys=("P",)),
    "unpin": Command("Unpin", keys=("Shift+P",)),
    "together": Command("Link as neighbours", keys=("K",)),
    "separate": Command("Unlink", keys=("Shift+K",)),
    "all": Command("Select all", keys=("Ctrl+A",)),
    "zoom_in": Command("Zoom in", "magnify-plus-outline", ("+", "=", "Ctrl++", "Ctrl+=")),
    "zoom_out": Command("Zoom out", "magnify-minus-outline", ("-", "Ctrl+-")),
    "fit": Command("Fit to view", "fit-to-screen-outline", ("0", "Ctrl+0")),
}
COMMANDS = WINDOW_COMMANDS | LIST_COMMANDS | DRAWING_COMMANDS


def unless(is_met: Callable[[], object], reason: str) -> Obstacle:
    """The obstacle that gives this reason while the condition is not met."""
    return lambda: "" if is_met() else reason


class Actions(QObject):
    """An action for each command. The part that carries one out binds it, and says what it needs.

    `about_to_run` comes before any command, so that a half-typed cell can be taken in. `refused`
    carries the sentence with which a command has refused its work.
    """

    about_to_run = Signal()
    refused = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._actions = {name: _action(command, window) for name, command in COMMANDS.items()}
        self._reasons: dict[str, dict[Obstacle, str]] = {name: {} for name in COMMANDS}
        for name, action in self._actions.items():
            if name in WINDOW_COMMANDS:
                window.addAction(action)
            else:
                action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.reword()
        self.paint_icons()

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def bind(self, **handlers: Callable[[], object]) -> None:
        """Let each of these commands call its handler."""
        for name, handler in handlers.items():
            self[name].triggered.connect(lambda _=False, handler=handler: self.run(handler))

    def run(self, handler: Callable[[], object]) -> None:
        """Carry out a handler as a command. It refuses its work by raising `InputError`."""
        self.about_to_run.emit()
        try:
            handler()
        except InputError as error:
            self.refused.emit(sentence(str(error)))

    def try_to(self, name: str) -> None:
        """Carry out the command, or say why it is disabled."""
        if reason := self.reason(name):
            self.refused.emit(reason)
        else:
            self[name].trigger()

    def require(self, names: Iterable[str], obstacle: Obstacle, *signals: SignalInstance) -> None:
        """Disable these commands while the obstacle gives a reason, which is then their tooltip.

        It is asked now, and after each of the signals.
        """

        def check(*_: object) -> None:
            reason = obstacle()
            for name in names:
                if self._reasons[name].setdefault(obstacle, "") != reason:
                    self._reasons[name][obstacle] = reason
                    self._describe(name)

        for signal in signals:
            signal.connect(check)
        check()

    def reason(self, name: str) -> str:
        """Why the command is disabled, as a sentence; or empty."""
        return next((sentence(each) for each in self._reasons[name].values() if each), "")

    def button(self, name: str) -> QToolButton:
        """A button for the command, which Tab reaches."""
        action, command = self[name], COMMANDS[name]
        button = QToolButton(autoRaise=bool(command.icon))
        button.setIconSize(ICON_SIZE)
        button.setDefaultAction(action)
        button.setAccessibleName(command.text.replace("&", ""))
        if command.caption:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        return button

    def bar(self, *names: str) -> QHBoxLayout:
        """The buttons of these commands, close together."""
        return row(*map(self.button, names), spacing=2)

    def fill(self, menu: QMenu, *names: str | None) -> QMenu:
        """Add these commands to the menu. None stands for a separator."""
        menu.setToolTipsVisible(True)
        for name in names:
            if name is None:
                menu.addSeparator()
            else:
                menu.addAction(self[name])
        return menu

    def offer_on(self, widget: QWidget, *names: str) -> None:
        """Give the widget a context menu of these commands, and their keys."""
        widget.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        widget.addActions([self[name] for name in names])

    def paint_icons(self) -> None:
        """Paint the icons in the colours of the present theme."""
        for name, command in COMMANDS.items():
            if command.icon:
                self[name].setIcon(icon(command.icon))

    def reword(self) -> None:
        """Give the commands their texts, in the terms of the open project."""
        for name, command in COMMANDS.items():
            self[name].setText(in_terms(command.text))
            self[name].setIconText(in_terms(command.caption or command.text.replace("&", "")))
            self._describe(name)

    def _describe(self, name: str) -> None:
        action, command, reason = self[name], COMMANDS[name], self.reason(name)
        title = command.text.replace("&", "").rstrip("…")
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        tip = f"{command.tip or title} ({keys})" if keys else command.tip or title
        action.setEnabled(not reason)
        action.setToolTip(plain_tip(in_terms(f"{title}\n{reason}")) if reason else in_terms(tip))


def _action(command: Command, window: QWidget) -> QAction:
    action = QAction(window, shortcutVisibleInContextMenu=True)
    sequences: dict[str, QKeySequence] = {}
    for key in command.keys:
        for sequence in (
            [QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key)
        ):
            # The same shortcut twice would be ambiguous, and trigger nothing.
            sequences[sequence.toString()] = sequence
    action.setShortcuts(list(sequences.values()))
    return action
