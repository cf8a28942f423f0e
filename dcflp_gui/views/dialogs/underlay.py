"""Reading the hall's drawing, with the questions that its file leaves open."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QSpinBox, QWidget

from dcflp_gui.drawing.floor.underlay import prepare
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.floor import ENDINGS, page_count, read_underlay
from dcflp_gui.project.floor.advice import proposed_track_layer
from dcflp_gui.project.floor.floor import Underlay
from dcflp_gui.project.project import Project
from dcflp_gui.project.units import UNITS, conversion
from dcflp_gui.project.wording import number_text
from dcflp_gui.runs.job import Report, ShouldStop
from dcflp_gui.views.dialogs.form import FormDialog
from dcflp_gui.views.dialogs.questions import show_failure
from dcflp_gui.views.progress import wait_for
from dcflp_gui.views.widgets import Choice

TITLE = "Open the hall's drawing"
FILTERS = f"Drawings ({' '.join(f'*{ending}' for ending in ENDINGS)});;All files (*)"


def ask_underlay(
    parent: QWidget, path: Path, project: Project, feedback: Feedback
) -> Underlay | None:
    """The drawing in this file. None if the user cancels, or has been told why it is not read."""
    label = f"Reading {path.name}…"

    def count_pages(report: Report, should_stop: ShouldStop) -> int:
        return page_count(path, Feedback(should_stop=should_stop))

    def read(report: Report, should_stop: ShouldStop) -> Underlay:
        feedback.progress, feedback.should_stop = report, should_stop
        underlay = read_underlay(path, project, feedback, page=page)
        prepare(underlay)
        if underlay.drawing is not None:  # The Floor page then finds the answer ready.
            proposed_track_layer(underlay.drawing, is_loop=project.placement.kind.closed)
        feedback.advance()
        return underlay

    try:
        page = _ask_page(parent, wait_for(parent, label, count_pages) or 0)
        underlay = wait_for(parent, label, read) if page else None
    except Exception as failure:
        show_failure(parent, "The drawing was not opened", failure)
        return None
    return underlay and _with_unit(parent, underlay, project.settings.length_unit)


def _ask_page(parent: QWidget, pages: int) -> int:
    """The number of the page to read, or 0 for none."""
    if pages <= 1:
        return pages
    field, chosen = QSpinBox(minimum=1, maximum=pages), []
    dialog = FormDialog(parent, TITLE, lambda: chosen.append(field.value()))
    dialog.form.addRow(f"&Page, of {pages}", field)
    return chosen[0] if dialog.ask() else 0


def _with_unit(parent: QWidget, underlay: Underlay, own: str) -> Underlay | None:
    if underlay.drawing is None or underlay.drawing.unit:
        return underlay
    field, chosen = Choice("Unit", {unit.name: unit.name for unit in UNITS}), []
    field.setCurrentText(own)
    size = underlay.box[1] - underlay.box[0]
    measures = f"{number_text(size.real)} by {number_text(size.imag)}"
    text = f"{underlay.name} does not say its unit. What it shows measures {measures}."
    dialog = FormDialog(parent, TITLE, lambda: chosen.append(field.currentText()), text)
    dialog.form.addRow("&Unit", field)
    if not dialog.ask():
        return None
    drawing = replace(underlay.drawing, unit=chosen[0])
    return replace(underlay, plan=drawing, scale=conversion(chosen[0], own))
