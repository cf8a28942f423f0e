"""The dialog that shows an import before it happens."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QFrame,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QRadioButton,
    QScrollArea,
    QTabWidget,
    QWidget,
)

from dcflp_gui.editing.numbers import read_optional_number
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.importing.importer import OpenSources
from dcflp_gui.importing.merging import Target, names_match
from dcflp_gui.importing.refreshing import options_of
from dcflp_gui.importing.sources import Pasted
from dcflp_gui.project.project import Project
from dcflp_gui.project.sources import DataSource
from dcflp_gui.project.wording import periods_name
from dcflp_gui.runs.job import Job, failure_message
from dcflp_gui.views.importing.corrections import Corrections
from dcflp_gui.views.importing.grid import PlantList, SheetGrid
from dcflp_gui.views.importing.preview import Preview, attempt
from dcflp_gui.views.labels import Label, sentence
from dcflp_gui.views.progress import ProgressBar
from dcflp_gui.views.widgets import column, holder, row
from solvers import InputError

# Long enough that typing a range does not start an attempt with each key.
PAUSE_SECONDS = 0.15
# The height of the remarks, and of the notes where there are warnings too.
LINES, LINES_OF_NOTES = 9, 3
CONTROLS_WIDTH, SPAN_WIDTH = 320, 70
TAB_TITLES = ("Flows", "Machine list", "Quantities")
HINT = "The table is coloured. Drag over cells to choose another range."
LIST_HINT = "Coloured columns are read. Click a column’s letter to set its role."


def import_plant(
    parent: QWidget | None, path: Path | None, options: ImportOptions, current: Project | None
) -> Project | None:
    """Preview a file, or the clipboard if there is no `path`. None if the user cancels.

    The result replaces the `current` project. If that has machines, the user may choose to add to
    it or to replace its flows: then they keep their indices.
    """
    origin = path or Pasted(QApplication.clipboard().text())
    return _result(ImportDialog(parent, origin, options, current))


def refresh_plant(parent: QWidget | None, project: Project) -> Project | None:
    """Preview each of the project's sources as it is now. None if the user cancels any."""
    for source in project.sources:
        dialog = ImportDialog(parent, Path(source.file), options_of(source), project, source)
        if (refreshed := _result(dialog)) is None:
            return None
        project = refreshed
    return project


def _result(dialog: "ImportDialog") -> Project | None:
    try:
        return dialog.project if dialog.exec() else None
    finally:
        dialog.deleteLater()


class Remarks(QWidget):
    """The notes of an import, and under them its warnings. It takes no room if there are none."""

    def __init__(self) -> None:
        super().__init__(visible=False)
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("What was taken for what")
        self.notes.setMinimumHeight(LINES_OF_NOTES * self.fontMetrics().lineSpacing())
        self.warnings, self._area = (
            Label(bold=True, verbatim=True),
            QScrollArea(widgetResizable=True),
        )
        self.warnings.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._area.setFrameShape(QFrame.Shape.NoFrame)
        self._area.setAccessibleName("Warnings")
        self._area.setWidget(holder(column(self.warnings, None)))
        shares = (self.notes, LINES_OF_NOTES), (self._area, LINES - LINES_OF_NOTES - 1)
        self.setLayout(column(*shares))
        self.setFixedHeight(LINES * self.fontMetrics().lineSpacing())

    def show_remarks(self, notes: Sequence[str], warnings: Sequence[str]) -> None:
        """Show these in place of the earlier ones."""
        self.notes.setPlainText("\n".join(f"•  {note}" for note in notes))
        self.notes.setVisible(bool(notes))
        self.warnings.warn("\n".join(f"Warning: {warning}" for warning in warnings))
        self._area.setVisible(bool(warnings))
        self.setVisible(bool(notes or warnings))


class ImportDialog(QDialog):
    """Shows how a file is read, and reads it again in a thread after each correction.

    `project` is the result of the last reading, or None if that failed or is under way. If it
    `refreshes` a source of the `current` project, the file takes the place of what came from there.
    """

    def __init__(
        self,
        parent: QWidget | None,
        origin: Path | Pasted,
        options: ImportOptions,
        current: Project | None,
        refreshes: DataSource | None = None,
    ) -> None:
        super().__init__(parent)
        verb = "Refresh" if refreshes else "Import"
        file = origin if isinstance(origin, Path) else None
        self.setWindowTitle(f"{verb} {file.name if file else 'the clipboard'}")
        self._refreshes, self._changed_columns = refreshes, ""
        self.project: Project | None = None
        self._origin, self._current = origin, current
        self._opened: OpenSources = {}
        self.job = Job(self)
        self._may_suggest = not refreshes
        self.corrections = Corrections(options, file if refreshes else None)
        self.corrections.changed.connect(self._read_again)
        self.grids = {"flows": SheetGrid(), "machines": SheetGrid(), "quantities": SheetGrid()}
        self.tabs, self.plant = QTabWidget(), PlantList()
        for title, (side, grid) in zip(TAB_TITLES, self.grids.items(), strict=True):
            self.tabs.addTab(grid, title)
            grid.setAccessibleName(title)
            grid.role_chosen.connect(partial(self._choose_role, side))
            grid.selectionModel().selectionChanged.connect(self._offer_selection)
        self.tabs.tabBar().setAccessibleName("Tables of the file")
        self.tabs.currentChanged.connect(self._offer_selection)
        self.use_selection = QPushButton("Read only the selected &cells", autoDefault=False)
        self.use_selection.clicked.connect(self._choose_range)
        self._hint = Label(HINT, "faint")
        self.status = Label(bold=True, verbatim=True)
        self.notices = Remarks()
        self.bar = ProgressBar()
        self.replace = QRadioButton("&Replace the project")
        self.replace.setChecked(True)
        self.add = QRadioButton("&Add to the project")
        self.renew = QRadioButton("Replace the f&lows")
        self.renew.setToolTip("Keeps the machines, rules, layouts and baseline")
        self.as_demand = QRadioButton("Add as another demand")
        self.as_demand.setToolTip("A scenario or a period, beside the flows that the project has")
        self.span = QLineEdit()
        self.span.setFixedWidth(SPAN_WIDTH)
        self.span.setAccessibleName("Periods that the new demand covers")
        self.span.setToolTip(
            "0.25 for a quarter beside a year. The figures are scaled to one period"
        )
        self.span.textChanged.connect(self._read_again)
        for choice in (self.add, self.renew, self.as_demand):
            choice.toggled.connect(self._read_again)
        for choice in (self.replace, self.add, self.renew, self.as_demand):
            choice.clicked.connect(self._take_as_chosen)
        self._is_chosen = bool(refreshes)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = self.buttons.addButton(
            f"&{verb}", QDialogButtonBox.ButtonRole.AcceptRole
        )
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.job.progressed.connect(self.bar.show_share)
        self.job.succeeded.connect(self._show_preview)
        self.job.failed.connect(self._show_failure)
        self.job.changed.connect(self._show_bar)
        self.finished.connect(self.job.cancel)
        self._lay_out()
        self._offer_selection()
        self._read(0.0)

    def _lay_out(self) -> None:
        current, choices = self._current, (self.renew, self.replace, self.add, self.as_demand)
        periods = periods_name(current.settings) if current else "periods"
        span = Label("Covers", wraps=False), self.span, Label(periods, wraps=False)
        self._span_row = holder(row(*span))
        self._span_row.hide()
        self.corrections.setFixedWidth(CONTROLS_WIDTH)
        tables = row((self.tabs, 1), self.plant)
        right = column((tables, 1), row((self._hint, 1), self.use_selection))
        top = row(self.corrections, (right, 1), spacing=14)
        bottom = row(*choices, self._span_row, (self.bar, 1), None, self.buttons, spacing=10)
        self.setLayout(column((top, 1), self.status, self.notices, bottom, margin=11))
        has_plant = bool(current and (current.machines or current.floor))
        for choice in choices:
            choice.setVisible(has_plant and not self._refreshes)
        self.import_button.setDefault(True)
        self.resize(1240, 660)

    def _read_again(self) -> None:
        self._read(PAUSE_SECONDS)

    def _read(self, pause: float) -> None:
        self.project = None
        self.import_button.setEnabled(False)
        self.status.say("Reading…", "")
        self.job.cancel()
        target = Target(None if self.replace.isChecked() else self._current, self.renew.isChecked())
        if self.as_demand.isChecked():
            name = self._origin.stem if isinstance(self._origin, Path) else "Pasted"
            target = target._replace(as_demand=name)
        try:
            target = target._replace(span=read_optional_number(self.span.text()))
        except InputError as error:
            self.status.say(sentence(f"Covers: {error}"), "warning")
            return
        if self._refreshes:
            target = Target(self._current, span=target.span, refreshes=self._refreshes)
        self.bar.show_share(0.0)
        origin = self.corrections.file.path or self._origin
        self.job.start(
            attempt, origin, self.corrections.options(), target, self._opened, pause=pause
        )

    def _show_bar(self) -> None:
        self.bar.setVisible(self.job.is_running)

    def _show_failure(self, failure: BaseException) -> None:
        self.status.say(sentence(failure_message(failure)), "warning")

    def _show_preview(self, preview: Preview) -> None:
        if preview.changed_columns and self._refreshes:
            self._changed_columns = f"{preview.changed_columns} Check the role above each column."
            self._refreshes = replace(self._refreshes, columns=())
            self.corrections.forget_columns()
            self._read_again()
            return
        self.project, showed_flows = preview.project, self.tabs.isTabVisible(0)
        self.corrections.show_recognised(preview)
        self.plant.show_plant(preview.project)
        for side, grid in self.grids.items():
            grid.show_sheet(getattr(preview, side), preview.fault)
        self.tabs.setTabText(0, "Rules" if preview.kind == "rules" else TAB_TITLES[0])
        self.tabs.setTabVisible(0, not preview.holds_machines and preview.kind != "products")
        self.tabs.setTabVisible(2, preview.quantities.sheet is not None)
        self.tabs.setTabVisible(1, preview.machines.sheet is not None)
        if preview.kind == "products" and showed_flows:
            self.tabs.setCurrentIndex(2)
        for grid in self.grids.values():
            if grid.cells.fault and self.tabs.isTabVisible(self.tabs.indexOf(grid)):
                self.tabs.setCurrentWidget(grid)
        self.status.say(preview.summary, "warning" if preview.error else "")
        self.notices.show_remarks(
            preview.notices, [*filter(None, [self._changed_columns]), *preview.warnings]
        )
        self.import_button.setEnabled(preview.project is not None)
        asks_span = "--demand-span" in preview.asks
        self._span_row.setVisible(self.as_demand.isChecked() or asks_span or bool(self.span.text()))
        self._offer_selection()
        self._suggest_target(preview)
        if self._may_suggest:
            self._may_suggest = False
            self._suggest_variant(preview)

    def _take_as_chosen(self) -> None:
        self._is_chosen = True

    def _suggest_target(self, preview: Preview) -> None:
        """Choose to add to the open project if the file seems to be meant for it."""
        if self._is_chosen or self._current is None or not self.replace.isChecked():
            return
        awaits_flows = self._current.floor and not self._current.flows.any()
        is_for_machines = preview.holds_machines or preview.kind == "rules"
        if awaits_flows or (is_for_machines and self._current.machines):
            self.add.click()
        elif preview.kind == "products" and self._current.named_demands[0].routings:
            self.as_demand.click()
        elif names_match(preview.names, self._current):
            self.renew.click()

    def _suggest_variant(self, preview: Preview) -> None:
        variant = self.corrections.variant
        if preview.is_symmetric and preview.flows.table is None and not variant.currentIndex():
            variant.setCurrentIndex(variant.findData("one-way"))

    def _side(self) -> str:
        return list(self.grids)[self.tabs.currentIndex()]

    def _choose_role(self, side: str, column: int, role: str) -> None:
        self.corrections.choose_role(side, column, role, self.grids[side].cells.roles)

    def _offer_selection(self) -> None:
        grid = self.grids[self._side()]
        table = grid.cells.shown.table
        has_range = self._side() != "quantities"
        self.use_selection.setEnabled(has_range and grid.selected_area() is not None)
        self._hint.setText(LIST_HINT if table and not table.across else HINT)

    def _choose_range(self) -> None:
        grid = self.grids[self._side()]
        area, sheet = grid.selected_area(), grid.cells.shown.sheet
        if area is not None and sheet is not None:
            side = self._side() if self.tabs.isTabVisible(0) else "flows"
            self.corrections.choose_range(side, area, sheet.name)
