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


class Row(NamedTuple):
    """An action with a `short_text` shows it beside its icon on a bar."""

    text: str
    icon: str = ""
    keys: tuple[Key | str, ...] = ()
    tip: str = ""
    short_text: str = ""


ACTIONS = {
    "new": Row("&New", "file-outline", (Key.New,), "Start an empty project"),
    "open": Row("&Open…", "folder-open-outline", (Key.Open,), "Open a project or a data file"),
    "generate": Row("&Generate…", "dice-multiple-outline", (), "Make up a project of any size"),
    "save": Row("&Save", "content-save-outline", (Key.Save,), "Save the project"),
    "save_as": Row("Save &as…", "", (Key.SaveAs, "Ctrl+Shift+S")),
    "import_file": Row(
        "&Import…", "table-arrow-left", ("Ctrl+I",), "Bring in machines or flows from a spreadsheet"
    ),
    "paste_import": Row(
        "&Paste as import…", "", ("Ctrl+Shift+V",), "Bring in a table copied from a spreadsheet"
    ),
    "export_report": Row(
        "Export &report…", "file-document-outline", ("Ctrl+E",), "Write a PDF report", "Report"
    ),
    "copy_picture": Row("Copy as a pict&ure", "image-outline", ("Ctrl+Shift+C",)),
    "quit": Row("&Quit", "", (Key.Quit, "Ctrl+Q")),
    "undo": Row("&Undo", "undo", (Key.Undo,)),
    "redo": Row("&Redo", "redo", (Key.Redo, "Ctrl+Y", "Ctrl+Shift+Z")),
    "cut": Row("Cu&t", "content-cut", (Key.Cut,)),
    "copy": Row("&Copy", "content-copy", (Key.Copy,)),
    "paste": Row("&Paste", "content-paste", (Key.Paste,)),
    "add_machine": Row("Add &machine", "plus", ("Ctrl+M",), "Add a machine", "Add"),
    "duplicate_machines": Row(
        "D&uplicate machines", "content-duplicate", ("Ctrl+D",), "Duplicate the selected machines"
    ),
    "delete_machines": Row(
        "&Delete machines", "trash-can-outline", (), "Delete the selected machines and their flows"
    ),
    "colour_machines": Row(
        "Machine c&olour…", "palette-outline", (), "Colour the selected machines"
    ),
    "uncolour_machines": Row("Use the &group's colour"),
    "add_routing": Row("Add routing", "plus", (), "Add a product and its way", "Add"),
    "duplicate_routings": Row("Duplicate routings", "content-duplicate"),
    "delete_routings": Row("Delete routings", "trash-can-outline"),
    "copy_chart": Row(
        "Copy the chart with names",
        "content-copy",
        (),
        "Copy the whole chart for a spreadsheet",
        "Copy with names",
    ),
    "settings": Row(
        "Project &settings…",
        "cog-outline",
        ("Ctrl+,",),
        "Title, units, clearance and price",
        "Settings",
    ),
    "add_rule": Row("Add r&ule…", "plus", (), "Add a placement rule", "Add"),
    "edit_rule": Row("Change rule…", "pencil-outline"),
    "delete_rules": Row("Delete rules", "trash-can-outline"),
    "keep_layout": Row(
        "&Keep layout…", "bookmark-plus-outline", ("Ctrl+K",), "Keep this layout by name", "Keep"
    ),
    "restore_layout": Row(
        "Restore layout", "restore", (), "Make the chosen layout the current one", "Restore"
    ),
    "choose_baseline": Row(
        "Use as the baseline", "flag-outline", (), "Measure savings against the chosen layout"
    ),
    "rename_layout": Row("Rename layout…", "pencil-outline"),
    "delete_layout": Row("Delete layout", "trash-can-outline"),
    "optimize": Row(
        "&Optimize",
        "play",
        ("F5", "Ctrl+R"),
        "Find the best layout for the goal",
        "Optimize",
    ),
    "stop": Row(
        "&Stop", "stop", ("Shift+F5", "Ctrl+."), "Stop, and keep the best layout so far", "Stop"
    ),
    "remedy": Row(
        "Optimize within the baseline's peak",
        tip="Find the best layout whose peak is no higher than the baseline's",
    ),
    "goal": Row(
        "Optimize &for…", "target", ("Ctrl+G",), "What to optimize for, limits and prices", "Goal"
    ),
    "trade_off": Row(
        "&Trade-off…",
        "chart-scatter-plot",
        ("F7",),
        "Loaded travel against the machines moved, and against the peak load",
        "Trade-off",
    ),
    "advanced": Row("&Advanced…", "tune", (), "Seed, threads and relaxation"),
    "certify": Row("Optimize with a c&ertificate…", "", (), "Write a proof that anyone can check"),
    "verify": Row("Verif&y a certificate…"),
    "rule_cost": Row(
        "What do the &rules cost?", "scale-balance", (), "Optimize with the rules and without"
    ),
    "track": Row("Trac&k…", "", ("Ctrl+T",), "Two-way loops, rows, free track and stations"),
    "cells": Row("Ce&lls…", "", (), "Several tracks along a main track"),
    "import_cells": Row("Import &cells…", "", (), "A table with Cell, Kind and Frontage"),
    "find_cells": Row(
        "&Find cells…", "", (), "Divide the machines into cells, for the least travel"
    ),
    "compare_kinds": Row("Compare the cells' &kinds…", "", (), "Each cell on each kind of track"),
    "move_to_cell": Row("Move to cell"),
    "hold_in_cell": Row(
        "Hold in the cell", "", (), "Find cells leaves these machines in their cells"
    ),
    "import_stations": Row("Import s&tations…"),
    "open_plan": Row(
        "Open a p&lan…", "floor-plan", (), "Lay a DXF, PDF or picture under the track", "Plan"
    ),
    "block_tight_spots": Row(
        "Block ti&ght spots",
        "cancel",
        (),
        "Block the track where corners and obstacles leave no room",
        "Block tight spots",
    ),
    "reverse_path": Row(
        "Re&verse the direction", "swap-horizontal", (), "Let loads travel the other way", "Reverse"
    ),
    "remove_path": Row("Remove the drawn track"),
    "remove_obstacles": Row("Remove all obstacles"),
    "remove_plan": Row("Remove the underlay"),
    "compare_tracks": Row("&Compare tracks…", "ray-start-end"),
    "simulate": Row(
        "Simulate the &vehicles", "forklift", ("F6",), "See whether the loop keeps up", "Simulate"
    ),
    "play": Row("&Play the vehicles", "play-outline", (), "Watch them on the drawing", "Play"),
    "simulation_options": Row(
        "Simulation options…", "tune", (), "Fleet, waiting time, peak hour and more", "Options"
    ),
    "duplicate_demand": Row(
        "Duplicate dema&nd…", "content-duplicate", (), "Add a scaled copy of a demand", "Duplicate"
    ),
    "scale_demand": Row("Scale demand…", "percent", (), "Scale it whole or by product", "Scale"),
    "demand_earlier": Row("Let the demand come earlier", "arrow-up"),
    "demand_later": Row("Let the demand come later", "arrow-down"),
    "delete_demands": Row("Delete demands", "trash-can-outline"),
    "find_optima": Row(
        "Find each &demand's best",
        "table-search",
        (),
        "See how far each layout is from the best possible for each demand",
        "Find each demand's best",
    ),
    "adopt_row": Row("Adopt layout", "restore", (), "Make it the current layout", "Adopt"),
    "plan": Row("P&lan the periods", "timeline-outline", (), "A layout for each period", "Plan"),
    "adopt_period": Row(
        "Adopt the period's layout",
        "restore",
        (),
        "Make it the current layout, to edit it",
        "Adopt",
    ),
    "edit_period": Row(
        "Put the current layout into the plan",
        "pencil-outline",
        (),
        "Give the current layout to the chosen period, up to the next move",
        "Put into the plan",
    ),
    "how_sure": Row("&How sure is the saving?", "chart-histogram"),
    "reset_panels": Row("Reset &panels"),
    "manual": Row("&Manual", "help-circle-outline", (Key.HelpContents, "F1")),
    "first_layout": Row("Your &first layout"),
    "about": Row("&About DCFLP"),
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
        """None is a separator."""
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


def _action(name: str, row: Row, window: QWidget) -> QAction:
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
