"""The menu bar, and the commands of the Edit menu that work on whatever has the focus."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QObject
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QLineEdit, QMenu, QMenuBar, QWidget

from dcflp_gui.editing.document import Document
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.reports.formats import Paper
from dcflp_gui.views.actions import Actions, unless
from dcflp_gui.views.exports import choose_paper, chosen_paper
from dcflp_gui.views.labels import plain_entry, plain_tip
from dcflp_gui.views.tables.figures import FigureTable
from dcflp_gui.views.tables.sheet_view import SheetView
from dcflp_gui.views.theme import Theme

# None is a separator. The other commands have a button on their page.
MENUS = {
    "&File": (
        *("new", "open", "start_page", None, "save", "save_as", None),
        *("import_file", "paste_import", "refresh_data", None),
        *("export_report", "export", "copy_picture", None, "quit"),
    ),
    "&Edit": (
        *("undo", "redo", None, "cut", "copy", "paste", None),
        *("add_machine", "keep_layout", "settings"),
    ),
    "&Optimize": (
        *("optimize", "stop", "goal", None),
        *("trade_off", "compare_tracks", "find_cells", "simulate"),
    ),
    "&View": ("show_plant", "show_flows", "show_track", "show_decide", "show_drawing", None),
    "&Advanced": ("method", "certify", "verify", "export_model", "generate"),
    "&Help": ("manual", "first_layout", None, "about"),
}
PAPERS = {"": "As usual in this &country", Paper.A4.value: "&A4", Paper.LETTER.value: "&Letter"}
THEMES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}

LONGEST_STEP_NAME = 50


def fill_menus(bar: QMenuBar, actions: Actions, theme: Theme) -> None:
    """Add all menus to an empty bar."""
    menus = {title: actions.fill(bar.addMenu(title), *names) for title, names in MENUS.items()}
    papers = QMenu("Paper si&ze", bar)
    menus["&File"].insertMenu(actions["copy_picture"], papers)
    _add_choices(papers, PAPERS, chosen_paper() or "", choose_paper)
    _add_choices(menus["&View"].addMenu("T&heme"), THEMES, theme.name, theme.choose)


def _add_choices(
    menu: QMenu, choices: Mapping[str, str], present: str, choose: Callable[[str], None]
) -> None:
    group = QActionGroup(menu)
    for name, text in choices.items():
        action = group.addAction(menu.addAction(text))
        action.setCheckable(True)
        action.setChecked(name == present)
        action.setData(name)
    group.triggered.connect(lambda action: choose(action.data()))


class EditingActions(QObject):
    """Outside the tables, Copy takes the drawing and Paste is an import."""

    def __init__(self, window: QWidget, document: Document, actions: Actions) -> None:
        super().__init__(window)
        self._window, self._document, self._actions = window, document, actions
        actions.bind(undo=document.undo, redo=document.redo)
        actions.bind(cut=self._cut, copy=self._copy, paste=self._paste)
        nothing_done = unless(lambda: document.undo_text, "there is no step to take back")
        nothing_undone = unless(lambda: document.redo_text, "no step has been taken back")
        actions.require(["undo"], nothing_done, document.history_changed)
        actions.require(["redo"], nothing_undone, document.history_changed)
        actions.about_to_run.connect(self.finish_typing)
        document.history_changed.connect(self._name_steps)

    def finish_typing(self) -> None:
        """Buttons and shortcuts take no focus, so a half-typed entry would be left out."""
        for view in self._window.findChildren(SheetView):
            if not view.finish_typing():
                view.setFocus()
        field = self._window.focusWidget()
        if isinstance(field, QLineEdit) and field.isModified():
            field.editingFinished.emit()

    def _focused_sheet(self) -> SheetView | None:
        focused = self._window.focusWidget()
        return focused if isinstance(focused, SheetView) and focused.sheet.rowCount() else None

    def _cut(self) -> None:
        if view := self._focused_sheet():
            view.cut()

    def _copy(self) -> None:
        view = self._focused_sheet() or self._window.focusWidget()
        if isinstance(view, SheetView | FigureTable):
            view.copy()
        else:
            self._actions["copy_picture"].trigger()

    def _paste(self) -> None:
        if view := self._focused_sheet():
            view.paste()
        else:
            self._actions["paste_import"].trigger()

    def _name_steps(self) -> None:
        for verb, step in (("Undo", self._document.undo_text), ("Redo", self._document.redo_text)):
            step = in_terms(step)
            short = step if len(step) <= LONGEST_STEP_NAME else f"{step[:LONGEST_STEP_NAME]}…"
            action = self._actions[verb.lower()]
            action.setText(f"&{verb}: {plain_entry(short)}" if step else f"&{verb}")
            if step:
                action.setToolTip(plain_tip(f"{verb}: {short}"))
