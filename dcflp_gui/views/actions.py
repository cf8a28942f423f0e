"""The table of the window's actions."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from PySide6.QtCore import QObject, QSize, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QToolBar, QWidget

from dcflp_gui.views.labels import sentence
from dcflp_gui.views.theme import Theme, icon
from solvers import InputError

Holder = TypeVar("Holder", QMenu, QToolBar)
Key = QKeySequence.StandardKey


class ActionRow(NamedTuple):
    """An action with a `short_text` shows it beside its icon on a bar."""

    text: str
    icon: str = ""
    keys: tuple[Key | str, ...] = ()
    tip: str = ""
    short_text: str = ""


ACTIONS = {
    "new": ActionRow("&New", "file-outline", (Key.New,), "Start an empty project"),
    "open": ActionRow(
        "&Open…", "folder-open-outline", (Key.Open,), "Open a project or a data file"
    ),
    "generate": ActionRow(
        "&Generate…", "dice-multiple-outline", (), "Make up a project of any size"
    ),
    "save": ActionRow("&Save", "content-save-outline", (Key.Save,), "Save the project"),
    "save_as": ActionRow("Save &as…", "", (Key.SaveAs, "Ctrl+Shift+S")),
    "import_file": ActionRow(
        "&Import…", "table-arrow-left", ("Ctrl+I",), "Bring in machines or flows from a spreadsheet"
    ),
    "refresh_data": ActionRow(
        "Refresh &data…", "", (), "Read the imported files again, in the same way"
    ),
    "paste_import": ActionRow(
        "&Paste as import…", "", ("Ctrl+Shift+V",), "Bring in a table copied from a spreadsheet"
    ),
    "export_report": ActionRow(
        "Export &report…", "file-document-outline", ("Ctrl+E",), "Write a PDF report", "Report"
    ),
    "copy_picture": ActionRow("Copy as a pict&ure", "image-outline", ("Ctrl+Shift+C",)),
    "quit": ActionRow("&Quit", "", (Key.Quit, "Ctrl+Q")),
    "undo": ActionRow("&Undo", "undo", (Key.Undo,)),
    "redo": ActionRow("&Redo", "redo", (Key.Redo, "Ctrl+Y", "Ctrl+Shift+Z")),
    "cut": ActionRow("Cu&t", "content-cut", (Key.Cut,)),
    "copy": ActionRow("&Copy", "content-copy", (Key.Copy,)),
    "paste": ActionRow("&Paste", "content-paste", (Key.Paste,)),
    "add_machine": ActionRow("Add &machine", "plus", ("Ctrl+M",), "Add a machine", "Add"),
    "duplicate_machines": ActionRow(
        "D&uplicate machines", "content-duplicate", ("Ctrl+D",), "Add a twin that shares the trips"
    ),
    "delete_machines": ActionRow(
        "&Delete machines", "trash-can-outline", (), "Delete the selected machines and their flows"
    ),
    "colour_machines": ActionRow(
        "Machine c&olour…", "palette-outline", (), "Colour the selected machines"
    ),
    "uncolour_machines": ActionRow("Use the &group's colour"),
    "feed_point_columns": ActionRow("Show the columns for &feed points"),
    "work_centre_columns": ActionRow("Show the column for &work centres"),
    "add_routing": ActionRow("Add routing", "plus", (), "Add a product and its way", "Add"),
    "duplicate_routings": ActionRow("Duplicate routings", "content-duplicate"),
    "delete_routings": ActionRow("Delete routings", "trash-can-outline"),
    "copy_chart": ActionRow(
        "Copy the chart with names",
        "content-copy",
        (),
        "Copy the whole chart for a spreadsheet",
        "Copy with names",
    ),
    "settings": ActionRow(
        "Project &settings…",
        "cog-outline",
        ("Ctrl+,",),
        "Title, units, clearance and price",
        "Settings",
    ),
    "add_rule": ActionRow("Add r&ule…", "plus", (), "Add a placement rule", "Add"),
    "edit_rule": ActionRow("Change rule…", "pencil-outline"),
    "delete_rules": ActionRow("Delete rules", "trash-can-outline"),
    "keep_layout": ActionRow(
        "&Keep layout…", "bookmark-plus-outline", ("Ctrl+K",), "Keep this layout by name", "Keep"
    ),
    "restore_layout": ActionRow(
        "Restore layout", "restore", (), "Make the chosen layout the current one", "Restore"
    ),
    "choose_baseline": ActionRow(
        "Use as the baseline", "flag-outline", (), "Measure savings against the chosen layout"
    ),
    "rename_layout": ActionRow("Rename layout…", "pencil-outline"),
    "delete_layout": ActionRow("Delete layout", "trash-can-outline"),
    "optimize": ActionRow(
        "&Optimize",
        "play",
        ("F5", "Ctrl+R"),
        "Find the best layout for the goal",
        "Optimize",
    ),
    "stop": ActionRow(
        "&Stop", "stop", ("Shift+F5", "Ctrl+."), "Stop, and keep the best layout so far", "Stop"
    ),
    "remedy": ActionRow(
        "Optimize within the baseline's peak",
        tip="Find the best layout whose peak is no higher than the baseline's",
    ),
    "goal": ActionRow(
        "Optimize &for…", "target", ("Ctrl+G",), "What to optimize for, limits and prices", "Goal"
    ),
    "trade_off": ActionRow(
        "&Trade-off…",
        "chart-scatter-plot",
        ("F7",),
        "Loaded travel against the machines moved, and against the peak load",
        "Trade-off",
    ),
    "advanced": ActionRow("&Advanced…", "tune", (), "Seed, threads and relaxation"),
    "certify": ActionRow(
        "Optimize with a c&ertificate…", "", (), "Write a proof that anyone can check"
    ),
    "verify": ActionRow("Verif&y a certificate…"),
    "rule_cost": ActionRow(
        "What do the &rules cost?", "scale-balance", (), "Optimize with the rules and without"
    ),
    "track": ActionRow("Trac&k…", "", ("Ctrl+T",), "Two-way loops, rows, free track and stations"),
    "cells": ActionRow("Ce&lls…", "", (), "Several tracks along a main track"),
    "import_cells": ActionRow("Import &cells…", "", (), "A table with Cell, Kind and Frontage"),
    "find_cells": ActionRow(
        "&Find cells…", "", (), "Divide the machines into cells, for the least travel"
    ),
    "compare_kinds": ActionRow(
        "Compare the cells' &kinds…", "", (), "Each cell on each kind of track"
    ),
    "move_to_cell": ActionRow("Move to cell"),
    "hold_in_cell": ActionRow(
        "Hold in the cell", "", (), "Find cells leaves these machines in their cells"
    ),
    "import_stations": ActionRow("Import s&tations…"),
    "open_plan": ActionRow(
        "Open a p&lan…", "floor-plan", (), "Lay a DXF, DWG, PDF or picture under the track", "Plan"
    ),
    "reverse_path": ActionRow(
        "Try the re&verse direction", "swap-horizontal", (), "Compare it with today's"
    ),
    "remove_path": ActionRow("Remove the drawn track"),
    "remove_obstacles": ActionRow("Remove all obstacles"),
    "remove_plan": ActionRow("Remove the underlay"),
    "compare_tracks": ActionRow("&Compare tracks…", "ray-start-end"),
    "simulate": ActionRow(
        "Simulate the &vehicles", "forklift", ("F6",), "See whether the loop keeps up", "Simulate"
    ),
    "play": ActionRow(
        "&Play the vehicles", "play-outline", (), "Watch them on the drawing", "Play"
    ),
    "simulation_options": ActionRow(
        "Simulation options…", "tune", (), "Fleet, waiting time, peak hour and more", "Options"
    ),
    "duplicate_demand": ActionRow(
        "Duplicate dema&nd…", "content-duplicate", (), "Add a scaled copy of a demand", "Duplicate"
    ),
    "scale_demand": ActionRow(
        "Scale demand…", "percent", (), "Scale it whole or by product", "Scale"
    ),
    "demand_earlier": ActionRow("Let the demand come earlier", "arrow-up"),
    "demand_later": ActionRow("Let the demand come later", "arrow-down"),
    "delete_demands": ActionRow("Delete demands", "trash-can-outline"),
    "find_optima": ActionRow(
        "Find each &demand's best",
        "table-search",
        (),
        "See how far each layout is from the best possible for each demand",
        "Find each demand's best",
    ),
    "adopt_row": ActionRow("Adopt layout", "restore", (), "Make it the current layout", "Adopt"),
    "plan": ActionRow(
        "P&lan the periods", "timeline-outline", (), "A layout for each period", "Plan"
    ),
    "adopt_period": ActionRow(
        "Adopt the period's layout",
        "restore",
        (),
        "Make it the current layout, to edit it",
        "Adopt",
    ),
    "edit_period": ActionRow(
        "Put the current layout into the plan",
        "pencil-outline",
        (),
        "Give the current layout to the chosen period, up to the next move",
        "Put into the plan",
    ),
    "how_sure": ActionRow("&How sure is the saving?", "chart-histogram"),
    "reset_panels": ActionRow("Reset &panels"),
    "manual": ActionRow("&Manual", "help-circle-outline", (Key.HelpContents, "F1")),
    "first_layout": ActionRow("Your &first layout"),
    "about": ActionRow("&About DCFLP"),
}


class Actions(QObject):
    """`about_to_run` comes before any bound action, so that a half-typed cell can be taken in."""

    about_to_run = Signal()
    refused = Signal(str)

    def __init__(self, window: QWidget, theme: Theme) -> None:
        super().__init__(window)
        self._actions = {name: _action(name, row, window) for name, row in ACTIONS.items()}
        self._paint_icons()
        theme.changed.connect(self._paint_icons)

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def bind(self, **handlers: Callable[[], object]) -> None:
        for name, handler in handlers.items():
            self.attach(self[name], handler)

    def attach(self, action: QAction, handler: Callable[[], object]) -> None:
        def run() -> None:
            self.about_to_run.emit()
            try:
                handler()
            except InputError as error:
                self.refused.emit(sentence(str(error)))

        action.triggered.connect(run)

    def enable(self, enabled: bool, *names: str) -> None:
        for name in names:
            self[name].setEnabled(enabled)

    def offer(self, is_wanted: bool, *names: str) -> None:
        """Keep these out of menus and bars while the project has no use for them."""
        for name in names:
            self[name].setVisible(is_wanted)

    def bar(self, *names: str | None) -> QToolBar:
        bar = QToolBar(iconSize=QSize(18, 18))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        return self.fill(bar, *names)

    def fill(self, holder: Holder, *names: str | None) -> Holder:
        """Add the actions of these names to a menu or a bar. None stands for a separator."""
        for name in names:
            if name is None:
                holder.addSeparator()
            else:
                holder.addAction(self[name])
        return holder

    def _paint_icons(self) -> None:
        for name, row in ACTIONS.items():
            if row.icon:
                self[name].setIcon(icon(row.icon))


def _action(name: str, row: ActionRow, window: QWidget) -> QAction:
    action = QAction(row.text, window)
    action.setObjectName(name)
    sequences: dict[str, QKeySequence] = {}
    for key in row.keys:
        for sequence in (
            [QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key)
        ):
            # The same shortcut twice would be ambiguous, and trigger nothing.
            sequences[sequence.toString()] = sequence
    action.setShortcuts(list(sequences.values()))
    shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    tip = row.tip or action.toolTip().rstrip("…")
    action.setToolTip(f"{tip} ({shortcut})" if shortcut else tip)
    if row.short_text:
        action.setIconText(row.short_text)
    else:
        action.setPriority(QAction.Priority.LowPriority)
    return action
