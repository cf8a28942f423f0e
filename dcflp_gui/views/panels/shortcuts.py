"""The Track panel's ways to add a shortcut: by drawing, from a layer, or as a suggestion."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QMenu,
    QPushButton,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.editing import layout_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project.floor.from_drawing import layer_shortcuts, underlay_of
from dcflp_gui.project.shortcuts import NO_SUGGESTION, Suggestion, suggestion_row, way_back
from dcflp_gui.runs.analyses import suggest_shortcuts, suggestion_job
from dcflp_gui.views.canvas.loop_canvas import LoopCanvas
from dcflp_gui.views.dialogs.form import NumberField
from dcflp_gui.views.labels import Label, plain_entry, sentence
from solvers import InputError

HEADINGS = ("", "From", "To", "Length", "Saves", "")


class ShortcutControls(QWidget):
    """Suggestions are listed, and shown on the canvas, while the button that asks for them is down.

    It comes up when the layout or the data changes.
    """

    def __init__(self, document: Document, canvas: LoopCanvas) -> None:
        super().__init__()
        self._document, self._stage = document, canvas.stage
        self._shown: list[Suggestion] = []
        self.job = suggestion_job(document, self)
        self.draw, self.from_layer = QPushButton("Draw a shortcut"), QPushButton("From a layer")
        self.layers = QMenu(self)
        self.from_layer.setMenu(self.layers)
        self.from_layer.setToolTip("Take each line on a layer of the drawing as a shortcut")
        self.suggest = QPushButton("Suggest a shortcut")
        self.suggest.setCheckable(True)
        self.suggest.setToolTip("Find where a new one would save most in the layout on screen")
        self.length = NumberField("the length of a new shortcut")
        self.length.setPlaceholderText("Its length")
        self.length.setToolTip("If this is blank, each runs straight across a circle")
        self.remark = Label()
        self.suggestions = QTreeWidget()
        self.suggestions.setRootIsDecorated(False)
        self.suggestions.setAccessibleName("Suggested shortcuts")
        self.suggestions.setHeaderLabels(HEADINGS)
        self.suggestions.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.suggestions.header().setStretchLastSection(False)
        self._arrange()
        tool = canvas.toolbox.actions["shortcut"]
        self.draw.setEnabled(tool.isEnabled())
        tool.enabledChanged.connect(self.draw.setEnabled)
        self.draw.clicked.connect(tool.trigger)
        self.layers.aboutToShow.connect(self._list_layers)
        self.suggest.clicked.connect(self._suggest)
        self.suggestions.currentItemChanged.connect(self._show_on_canvas)
        self.job.changed.connect(self._refresh)
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        project, job = self._document.project, self.job
        found = job.answer if self.suggest.isChecked() else None
        on_floor, underlay = project.floor_path is not None, project.floor.underlay
        self.from_layer.setVisible(on_floor and bool(underlay and underlay.drawing))
        self.length.setVisible(not on_floor)
        self.suggest.setChecked(job.is_running or bool(found))
        remark = "Looking for shortcuts…" if job.is_running else job.remark
        self.remark.say(NO_SUGGESTION if found == [] else remark, "faint")
        self.suggestions.setVisible(bool(found))
        if (found or []) != self._shown:
            self._shown = found or []
            self._list_suggestions()

    def _list_suggestions(self) -> None:
        view = self.suggestions
        view.clear()
        for rank, suggestion in enumerate(self._shown, start=1):
            *lengths, saved, share = suggestion_row(self._document.project, suggestion)
            item, add = QTreeWidgetItem(view, [str(rank), *lengths, share]), QToolButton()
            add.setText("Add")
            add.setAccessibleName(f"Add suggestion {rank} as a proposal")
            add.setToolTip(f"Propose this shortcut, which saves {saved} of loaded travel")
            # Adding it empties the list, and so deletes the button.
            propose = partial(self._propose, suggestion)
            add.clicked.connect(propose, Qt.ConnectionType.QueuedConnection)
            view.setItemWidget(item, len(HEADINGS) - 1, add)
            if rank == 1:
                view.setCurrentItem(item)
        self._show_on_canvas()

    def _show_on_canvas(self) -> None:
        shortcuts = [each.shortcut for each in self._shown]
        self._stage.show_suggestions(shortcuts, self.suggestions.currentIndex().row())

    def _suggest(self, is_down: bool) -> None:
        try:
            if is_down:
                self.job.start(suggest_shortcuts, self.length.optional_value())
            else:
                self.job.cancel()
                self._refresh()
        except InputError as error:
            self.suggest.setChecked(False)
            self.remark.warn(sentence(str(error)))

    def _propose(self, suggestion: Suggestion, _checked: bool = False) -> None:
        layout_commands.propose_shortcut(self._document, suggestion.shortcut)
        self.remark.say("It is proposed. Optimize again: another layout may use it better.")

    def _list_layers(self) -> None:
        self.layers.clear()
        names = [layer.name for layer in underlay_of(self._document.project)[1].layers]
        for title, both_ways in (("One way, as drawn", False), ("Both ways", True)):
            menu = self.layers.addMenu(title)
            for name in names:
                menu.addAction(plain_entry(name), partial(self._take_layer, name, both_ways))

    def _take_layer(self, name: str, both_ways: bool) -> None:
        try:
            found = layer_shortcuts(self._document.project, name)
            found += [way_back(each) for each in found if both_ways]
            layout_commands.add_shortcuts(self._document, found, f"Take shortcuts from {name}")
        except InputError as error:
            self.remark.warn(sentence(str(error)))

    def _arrange(self) -> None:
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        for widgets in ((self.draw, self.from_layer), (self.suggest, self.length)):
            row = QHBoxLayout()
            for widget in widgets:
                row.addWidget(widget, 1)
            column.addLayout(row)
        column.addWidget(self.remark)
        column.addWidget(self.suggestions)
