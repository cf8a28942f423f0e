"""The window's actions on the floor, and their menu."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QComboBox, QMenu, QSpinBox, QWidget

from dcflp_gui.drawing.floor.underlay import prepare
from dcflp_gui.editing import floor_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.floor import ENDINGS, page_count, read_underlay
from dcflp_gui.project.floor.advice import proposed_track_layer
from dcflp_gui.project.floor.floor import Underlay
from dcflp_gui.project.units import UNITS, conversion
from dcflp_gui.project.wording import number_text
from dcflp_gui.runs.job import Report, ShouldStop
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas.floor.toolbox import MACHINES, Toolbox
from dcflp_gui.views.dialogs import questions
from dcflp_gui.views.dialogs.form import FormDialog
from dcflp_gui.views.messages import MessageStrip
from dcflp_gui.views.progress_dialog import wait_for

FILTERS = f"Plans ({' '.join(f'*{ending}' for ending in ENDINGS)});;All files (*)"
_ON_PATH = ("reverse_path",)
_REMOVALS = ("remove_path", "remove_obstacles", "remove_plan")


class FloorActions(QObject):
    """The commands of the floor. `plan_arrived` asks the window to show a new floor plan."""

    plan_arrived = Signal()

    def __init__(
        self,
        window: QWidget,
        document: Document,
        actions: Actions,
        messages: MessageStrip,
        toolbox: Toolbox,
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._actions = window, document, actions
        self._messages, self._toolbox = messages, toolbox

        def removal(label: str, **parts: object) -> Callable[[], None]:
            return lambda: floor_commands.change_floor(document, label, **parts)

        actions.bind(
            open_plan=self._ask_plan,
            reverse_path=lambda: floor_commands.reverse_path(document),
            remove_path=removal("Remove the drawn track", track=None),
            remove_obstacles=removal("Remove all obstacles", obstacles=()),
            remove_plan=removal("Remove the underlay", underlay=None),
        )
        document.edited.connect(self._enable)
        toolbox.chosen.connect(self._refuse_cells)
        self._enable()

    def fill(self, menu: QMenu) -> None:
        self._actions.fill(menu, "open_plan", None)
        menu.addActions([each for name, each in self._toolbox.actions.items() if name != MACHINES])
        self._actions.fill(menu, None, *_ON_PATH, None)
        self._actions.fill(menu, *_REMOVALS)

    def open_plan(self, path: Path) -> None:
        """Lay this floor plan under the track. For a picture, the user then sets the scale."""
        if self._refuse_cells():
            return
        feedback = Feedback()
        try:
            underlay = self._read(path, feedback)
        except Exception as failure:
            questions.show_failure(self._window, "The plan was not opened", failure)
            return
        if underlay is None:
            return
        floor_commands.lay_underlay(self._document, underlay)
        self.plan_arrived.emit()
        if underlay.drawing is None:
            self._toolbox.choose("scale")
            feedback.note("Scale the picture: click two points, and type their distance.")
        if text := " ".join([*feedback.warnings, *feedback.notes]):
            self._messages.tell(text, "warning" if feedback.warnings else "")

    def _refuse_cells(self) -> bool:
        if has_cells := bool(self._document.project.cells):
            self._toolbox.choose(MACHINES)
            self._messages.warn("A floor is for one track. Cells are drawn schematically.")
        return has_cells

    def _ask_plan(self) -> None:
        if self._refuse_cells():
            return
        if path := questions.ask_file_to_read(self._window, "Open a plan", FILTERS):
            self.open_plan(path)

    def _read(self, path: Path, feedback: Feedback) -> Underlay | None:
        project, label = self._document.project, f"Reading {path.name}…"
        pages = wait_for(
            self._window, label, lambda _, stop: page_count(path, Feedback(should_stop=stop))
        )
        if not (page := pages and self._ask_page(pages)):
            return None

        def read(report: Report, should_stop: ShouldStop) -> Underlay:
            feedback.progress, feedback.should_stop = report, should_stop
            underlay = read_underlay(path, project, feedback, page=page)
            prepare(underlay)
            if underlay.drawing is not None:  # The Floor panel then finds the answer ready.
                proposed_track_layer(underlay.drawing, is_loop=project.placement.kind.closed)
            feedback.advance()
            return underlay

        underlay = wait_for(self._window, label, read)
        if underlay is None or underlay.drawing is None or underlay.drawing.unit:
            return underlay
        return self._ask_unit(underlay)

    def _ask_page(self, pages: int) -> int | None:
        if pages == 1:
            return 1
        field, chosen = QSpinBox(minimum=1, maximum=pages), []
        dialog = FormDialog(self._window, "Open a plan", lambda: chosen.append(field.value()))
        dialog.form.addRow(f"&Page, of {pages}", field)
        return chosen[0] if dialog.ask() else None

    def _ask_unit(self, underlay: Underlay) -> Underlay | None:
        own, field, chosen = self._document.project.settings.length_unit, QComboBox(), []
        field.addItems([unit.name for unit in UNITS])
        field.setCurrentText(own)
        size = underlay.box[1] - underlay.box[0]
        measures = f"{number_text(size.real)} by {number_text(size.imag)}"
        text = f"{underlay.name} does not say its unit. What it shows measures {measures}."
        dialog = FormDialog(
            self._window, "Open a plan", lambda: chosen.append(field.currentText()), text
        )
        dialog.form.addRow("&Unit", field)
        if not dialog.ask() or underlay.drawing is None:
            return None
        drawing = replace(underlay.drawing, unit=chosen[0])
        return replace(underlay, plan=drawing, scale=conversion(chosen[0], own))

    def _enable(self) -> None:
        project, enable = self._document.project, self._actions.enable
        self._actions.offer(bool(project.floor), *_ON_PATH, *_REMOVALS)
        enable(project.floor_path is not None, *_ON_PATH)
        enable(project.floor.track is not None, "remove_path")
        enable(bool(project.floor.obstacles), "remove_obstacles")
        enable(project.floor.underlay is not None, "remove_plan")
