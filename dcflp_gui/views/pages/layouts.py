"""The kept layouts: their figures side by side, and the machines that the chosen one moves."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

from PySide6.QtGui import QHideEvent

from dcflp_gui.editing import layout_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project import track_words
from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.goals import has_own_value, measure_of
from dcflp_gui.project.layouts import NamedLayout
from dcflp_gui.project.move_sequence import Action, move_sequence
from dcflp_gui.project.parts import free_name, name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Figure, Summary
from dcflp_gui.project.verdict import verdict
from dcflp_gui.project.wording import (
    NOTHING,
    amount_text,
    counted,
    number_text,
    period_text,
    track_text,
    travel_text,
)
from dcflp_gui.views.actions import Actions, unless
from dcflp_gui.views.canvas.view import DrawingView
from dcflp_gui.views.dialogs.questions import ask_name
from dcflp_gui.views.labels import Label
from dcflp_gui.views.pages.page import MARGIN, Page
from dcflp_gui.views.tables.figures import FigureTable
from dcflp_gui.views.widgets import column, row

# For more machines, the steps take long enough to be felt, and are left to the report.
MOST_SEQUENCED = 500
MOST_ROWS = 8
_ON_KEPT = ("choose_baseline", "rename_layout", "delete_layout")


@dataclass(frozen=True)
class LayoutEntry:
    """A layout of the open `project`.

    `index` is that in its `layouts`: the current layout and "As listed" have none.
    """

    project: Project
    named: NamedLayout
    index: int | None = None
    is_baseline: bool = False

    @cached_property
    def summary(self) -> Summary:
        """Its summary, on its own track."""
        return Summary(self.project.variant(self.named), self.project.layout_of(self.named))

    @property
    def comparison(self) -> Comparison | None:
        return None if self.is_baseline else self.summary.comparison

    @property
    def warning(self) -> str:
        return (self.comparison and self.comparison.warning) or ""

    def text(self, name: str) -> str:
        """The text of this figure of the summary."""
        figure: Figure | None = getattr(self.summary, name, None)
        return NOTHING if figure is None else figure.text

    def change(self, name: str) -> str:
        """This figure's change against the baseline."""
        change = getattr(self.summary, name).change
        return "baseline" if self.is_baseline else NOTHING if change is None else change.signed


# By its heading, what gives the texts of a column.
Columns = dict[str, Callable[[LayoutEntry], str]]


def show_layouts(table: FigureTable, project: Project, columns: Columns) -> list[LayoutEntry]:
    """Give the table a row for each layout, with the current one first, and return those."""
    entries = [LayoutEntry(project, project.kept("Current"))] if project.machines else []
    if entries and project.baseline is None and (listed := project.named_baseline):
        entries.append(LayoutEntry(project, listed, is_baseline=True))
    for index, named in enumerate(project.layouts if entries else ()):
        entries.append(LayoutEntry(project, named, index, named.name == project.baseline))
    table.show_rows(
        ["Layout", *columns],
        entries,
        lambda entry: [entry.named.name, *(text(entry) for text in columns.values())],
        {row: entry.warning for row, entry in enumerate(entries)},
    )
    return entries


def _columns(project: Project) -> Columns:
    columns: Columns = {}
    if len(project.layouts_here) < len(project.kept_layouts):
        columns["Track"] = _track
    if has_own_value(project):
        columns[measure_of(project).noun.capitalize()] = _value
    columns["Loaded\ntravel"] = lambda entry: entry.text("travel")
    columns["Change"] = lambda entry: entry.change("travel")
    columns[f"Saving\n{period_text(project.settings)}".removesuffix(" of the flows")] = _saving
    columns["Moved"] = lambda entry: entry.text("moves")
    if project.has_move_costs and project.has_prices:
        columns["Pays back"] = lambda entry: entry.text("payback")
    columns["Verdict"] = lambda entry: entry.summary.verdict.in_short
    return columns


def _track(entry: LayoutEntry) -> str:
    project = entry.summary.project
    return counted(len(project.cells), "cell") if project.cells else project.placement.kind.label


def _value(entry: LayoutEntry) -> str:
    """The value in the open project's goal, which a layout on another track may lack."""
    has_goal = measure_of(entry.summary.project) is measure_of(entry.project)
    return entry.text("value" if has_goal else entry.project.model.goal.name)


def _saving(entry: LayoutEntry) -> str:
    """The saving in money, or else in loaded travel."""
    if entry.comparison is None or entry.comparison.is_withheld:
        return NOTHING
    money, settings = entry.comparison.payback.saving, entry.project.settings
    if money is None:
        return travel_text(entry.comparison.loaded.saved, settings.length_unit).replace("-", "−", 1)
    return amount_text(money, settings).replace("-", "−", 1)


def _moves(summary: Summary, comparison: Comparison) -> list[tuple[int, tuple[str, str, str, str]]]:
    """Each machine that moves, with its name, its two places, its way and its steps.

    They are in the sequence in which they are moved.
    """
    project, placement = summary.project, summary.project.placement
    before = track_words.place_names(comparison.today.placement, comparison.baseline)
    after, moves = track_words.place_names(placement, summary.layout), []
    steps: dict[int, str] = {}
    sequence = move_sequence(comparison) if len(project.machines) <= MOST_SEQUENCED else []
    for number, (action, machine) in enumerate(sequence, start=1):
        step = f"{number} to park it, then " if action is Action.PARK else str(number)
        steps[machine] = steps.get(machine, "") + step
    along = comparison.shifts
    if project.keeps_positions:
        on_new_sides = replace(comparison.baseline, inside=summary.layout.inside)
        along = placement.shifts(on_new_sides, summary.layout)
    for machine in dict.fromkeys([*steps, *summary.layout.order]):
        if shift := float(comparison.shifts[machine]):
            unit = project.settings.length_unit
            distance = number_text(abs(along[machine]), unit) if abs(along[machine]) > 0 else ""
            way = track_words.move_text(project, placement, shift, distance)
            if math.isnan(shift) and distance:
                way = (
                    f"{track_words.move_text(project, placement, along[machine], distance)}, {way}"
                )
            places = f"{before[machine]} → {after[machine]}"
            name = project.machines[machine].name
            moves.append((machine, (name, places, way, steps.get(machine, NOTHING))))
    return moves


class LayoutsPage(Page):
    """The drawing previews the layout that is chosen in `view`."""

    def __init__(self, document: Document, actions: Actions, drawing: DrawingView) -> None:
        super().__init__(document)
        self._drawing = drawing
        self.view, self.moves = FigureTable("Layouts", MOST_ROWS), FigureTable("Machines that move")
        self.heading, self.warning = Label(bold=True), Label()
        bar = row(actions.bar("keep_layout", "restore_layout", *_ON_KEPT), None)
        parts = bar, self.view, self.heading, self.warning, (self.moves, 1)
        self.setLayout(column(*parts, margin=MARGIN))
        actions.offer_on(self.view, "restore_layout", *_ON_KEPT)
        actions.bind(
            keep_layout=self._keep,
            restore_layout=lambda: layout_commands.restore_layout(document, self.view.item.named),
            choose_baseline=lambda: layout_commands.choose_baseline(document, self.view.item.index),
            rename_layout=self._rename,
            delete_layout=lambda: layout_commands.delete_layout(document, self.view.item.index),
        )
        for names, is_met, reason in (
            (_ON_KEPT, lambda entry: entry.index is not None, "choose a kept layout"),
            (
                ["choose_baseline"],
                lambda entry: not entry.is_baseline,
                "choose another than the baseline",
            ),
            (["restore_layout"], _differs, "choose another layout than the current one"),
        ):
            obstacle = unless(partial(self._is_chosen, is_met), reason)
            actions.require(names, obstacle, self.view.changed)
        self.view.doubleClicked.connect(actions["restore_layout"].trigger)
        self.view.changed.connect(self._show_moves)
        self.view.chosen.connect(self._preview)
        self.moves.chosen.connect(self._select_machine)
        # The commands go by the chosen row, which must not lag behind an edit.
        document.edited.connect(self.catch_up)

    def refresh(self) -> None:
        project = self.document.project
        show_layouts(self.view, project, _columns(project))

    def hideEvent(self, event: QHideEvent) -> None:
        self._drawing.end_preview()

    def _is_chosen(self, is_met: Callable[[LayoutEntry], bool]) -> bool:
        return self.view.item is not None and is_met(self.view.item)

    def _show_moves(self) -> None:
        project = self.document.project
        entry = self.view.item or (
            project.machines and LayoutEntry(project, project.kept("Current"))
        )
        comparison, moves = entry.comparison if entry else None, []
        if not entry:
            text = "Layouts can be compared once there are machines."
        elif entry.is_baseline:
            text = "This is the baseline. Choose another layout to see what moves."
        elif comparison is None:
            text = "There is no baseline yet. Keep a layout to compare others with it."
        else:
            text, moves = entry.summary.recommendation, _moves(entry.summary, comparison)
            if comparison.has_new_track:
                track = track_text(entry.summary.project.placement, project.settings.length_unit)
                text += f" The new track is {track}."
        self.heading.setText(text)
        self.warning.warn(entry.warning if entry else None)
        headings = "Machine", track_words.place_heading(project.placement), "Moves", "Step"
        self.moves.show_rows(headings, moves, lambda move: move[1])

    def _preview(self) -> None:
        entry = self.view.item
        if entry is not None and _differs(entry):
            project = entry.summary.project.with_layout(entry.summary.layout)
            self._drawing.preview(entry.named.name, project)
        else:
            self._drawing.end_preview()

    def _select_machine(self) -> None:
        if self.moves.item is not None:
            self.document.select([self.moves.item[0]])

    def _keep(self) -> None:
        project = self.document.project
        taken = [layout.name for layout in project.layouts]
        name = "As-is" if layout_commands.is_kept_as_baseline(project) else "Layout"
        name = "Optimized" if verdict(project).optimized else name
        if name == "Layout" or name_key(name) in map(name_key, taken):
            name = free_name(name, taken)
        keep = partial(layout_commands.keep_layout, self.document)
        ask_name(self.window(), "Keep this layout", name, keep)

    def _rename(self) -> None:
        entry = self.view.item
        rename = partial(layout_commands.rename_layout, self.document, entry.index)
        ask_name(self.window(), "Rename the layout", entry.named.name, rename)


def _differs(entry: LayoutEntry) -> bool:
    return not entry.project.is_current(entry.named)
