"""New, Open, Import and Save, the recent files, and the recovery of unsaved work."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QMimeData, QObject, QSettings, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document, FileVersion
from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.project_file import (
    PROJECT_SUFFIX,
    is_project_file,
    read_project,
    write_project,
)
from dcflp_gui.importing.choosing import read_side_table
from dcflp_gui.importing.loading import ImportOptions, read_input
from dcflp_gui.importing.refreshing import NO_SOURCES
from dcflp_gui.importing.tables.table import Context
from dcflp_gui.project.project import Project
from dcflp_gui.runs.autosave import Autosave, Copy, orphaned_copies
from dcflp_gui.runs.job import Report, ShouldStop
from dcflp_gui.study.generator import generate
from dcflp_gui.views.actions import Actions, unless
from dcflp_gui.views.dialogs import questions
from dcflp_gui.views.dialogs.advanced import GeneratorDialog
from dcflp_gui.views.dialogs.questions import Answer, answer_to, message_box, show_failure
from dcflp_gui.views.labels import sentence
from dcflp_gui.views.messages import MessageStrip
from dcflp_gui.views.progress import wait_for

MOST_RECENT_FILES = 10
NO_OPTIONS = ImportOptions()
DATA_PATTERNS = "*.csv *.tsv *.txt *.xlsx *.xlsm *.xlsb *.xls *.ods *.mtx"
IMPORT_FILTERS = f"Spreadsheets and data ({DATA_PATTERNS});;All files (*)"
OPEN_FILTERS = (
    f"Projects and data (*{PROJECT_SUFFIX} {DATA_PATTERNS});;"
    f"Projects (*{PROJECT_SUFFIX});;All files (*)"
)


def recent_files() -> list[Path]:
    # An INI file gives a list of one back as plain text.
    names = QSettings().value("recent") or []
    return [Path(name) for name in (names if isinstance(names, list) else [str(names)])]


def set_recent_files(paths: list[Path]) -> None:
    QSettings().setValue("recent", [str(path) for path in dict.fromkeys(paths)][:MOST_RECENT_FILES])


def dropped_file(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)


def document_name(document: Document) -> str:
    return document.path.name if document.path else document.project.settings.title or "Untitled"


def proposed_stem(document: Document) -> Path:
    """Where a file about the project would go, without its ending."""
    if document.path is not None:
        return document.path.with_suffix("")
    stem = re.sub(r'[\x00-\x1f<>:"/\\|?*]', " ", document_name(document))[:80].strip(" .")
    return questions.last_folder() / (stem or "Untitled")


class SideTable(NamedTuple):
    """The `rows` of a table of stations or cells, the `name` of its file, and what was noticed."""

    name: str
    rows: Any
    feedback: Feedback


def ask_side_table(parent: QWidget, kind: str, project: Project) -> SideTable | None:
    """Ask for a file, and read its table of this kind. None if the user cancels."""
    if (path := questions.ask_file_to_read(parent, f"Import {kind}", IMPORT_FILTERS)) is None:
        return None

    def read(report: Report, should_stop: ShouldStop) -> SideTable:
        context = Context(ImportOptions(), Feedback(should_stop=should_stop), project=project)
        return SideTable(path.name, read_side_table(path, kind, context), context.feedback)

    return wait_for(parent, f"Reading {path.name}…", read)


class ProjectFiles(QObject):
    """The File menu's commands for the project, and its autosave.

    `plant_arrived` follows New, Open, Generate, Import and a recovery.
    """

    plant_arrived = Signal()

    def __init__(
        self, window: QWidget, document: Document, actions: Actions, messages: MessageStrip
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._messages = window, document, messages
        self.autosave = Autosave(document, self)
        self.autosave.failed.connect(self._tell_autosave_failure)
        document.opened.connect(self.plant_arrived)
        actions.bind(new=self.new, open=self._ask_and_open, save=self.save, save_as=self.save_as)
        actions.bind(import_file=self._ask_and_import, paste_import=lambda: self.import_data(None))
        actions.bind(generate=self._ask_and_generate, refresh_data=self.refresh_data)
        has_no_files = unless(lambda: document.project.sources, NO_SOURCES)
        actions.require(["refresh_data"], has_no_files, document.edited)

    def new(self) -> bool:
        """Begin an empty project. False if the user would rather stay with the open one."""
        if not self.may_discard():
            return False
        self._document.open(Project())
        return True

    def open(self, path: Path, options: ImportOptions = NO_OPTIONS) -> bool:
        """Open a project or a data file, and return whether that succeeded.

        Save writes back to the file only if it is a project that was opened without options.
        """
        if not self.may_discard():
            return False
        try:
            # Before it is read: a change in between then leads to a question, and not to a loss.
            file = wait_for(self._window, "Opening…", lambda *_: FileVersion.of(path.resolve()))
            project = self._read(path, options)
        except Exception as failure:
            show_failure(self._window, "The file could not be opened", failure)
            return False
        if project is None:
            return False
        path = path.resolve()
        is_example = any(path == example.path.resolve() for example in EXAMPLES)
        is_own_file = is_project_file(path) and options == NO_OPTIONS and not is_example
        self._document.open(project, file if is_own_file else None)
        if not is_example:
            set_recent_files([path, *recent_files()])
        return True

    def take(self, path: Path) -> None:
        """A dropped project is opened, and dropped data is imported."""
        if is_project_file(path):
            self.open(path)
        else:
            self.import_data(path)

    def import_data(self, path: Path | None) -> None:
        """Import a file into the open project, or the clipboard if there is no `path`."""
        basis = self._document.project
        if project := self._preview(path, NO_OPTIONS, basis):
            label = f"Import {path.name if path else 'the clipboard'}"
            commands.import_project(self._document, project, basis, label)
            self.plant_arrived.emit()

    def refresh_data(self) -> None:
        """Read the files that the data came from again, as one undo step."""
        from dcflp_gui.views.importing.dialog import refresh_plant

        basis = self._document.project
        if project := refresh_plant(self._window, basis):
            commands.import_project(self._document, project, basis, "Refresh data")

    def save(self) -> bool:
        path = self._document.path
        return self.save_as() if path is None else self._write(path)

    def save_as(self) -> bool:
        stem, kinds = proposed_stem(self._document), {PROJECT_SUFFIX: "Projects"}
        path = questions.ask_file_to_write(self._window, "Save the project", stem, kinds)
        return path is not None and self._write(path)

    def may_discard(self) -> bool:
        """Offer to save unsaved work. False if the user would rather stay with it."""
        if not self._document.is_modified:
            return True
        text = f"Save the changes to “{document_name(self._document)}”?"
        box = message_box(self._window, QMessageBox.Icon.Warning, "Unsaved changes", text)
        answer = answer_to(box, Answer.Save, Answer.Discard, Answer.Cancel)
        return answer == Answer.Discard or (answer == Answer.Save and self.save())

    def offer_recovery(self) -> bool:
        """True if work was recovered. Copies that are not discarded are offered again next time."""
        recovered = False
        for copy in orphaned_copies():
            if not recovered and self._recover(copy):
                recovered = True
            else:
                copy.lock.unlock()
        return recovered

    def _ask_and_open(self) -> None:
        if path := questions.ask_file_to_read(self._window, "Open", OPEN_FILTERS):
            self.open(path)

    def _ask_and_import(self) -> None:
        for path in questions.ask_files_to_read(self._window, "Import", IMPORT_FILTERS):
            self.import_data(path)

    def _ask_and_generate(self) -> None:
        dialog = GeneratorDialog(self._window)
        if not (dialog.ask() and self.may_discard()):
            return
        choice = dialog.choice
        if project := wait_for(self._window, "Generating…", lambda *_: generate(*choice)):
            self._document.open(project)

    def _read(self, path: Path, options: ImportOptions) -> Project | None:
        if not is_project_file(path):
            return self._preview(path, options, None)
        label = f"Opening {path.name}…"
        return wait_for(self._window, label, lambda *_: read_input(path, options).project)

    def _preview(
        self, path: Path | None, options: ImportOptions, current: Project | None
    ) -> Project | None:
        from dcflp_gui.views.importing.dialog import import_plant

        return import_plant(self._window, path, options, current)

    def _write(self, path: Path) -> bool:
        document, file = self._document, self._document.file
        is_own = file is not None and os.path.realpath(path) == os.path.realpath(file.path)
        if file and is_own and not wait_for(self._window, "Saving…", lambda *_: file.is_on_disk()):
            answer = self._ask_about_changed_file(path)
            if answer != Answer.Yes:
                return answer == Answer.Save and self.save_as()
        project = document.project

        def write(*_: object) -> FileVersion:
            write_project(project, path)
            return FileVersion.of(path)

        try:
            written = wait_for(self._window, f"Saving {path.name}…", write)
        except Exception as failure:
            show_failure(self._window, "The project was not saved", failure)
            return False
        if written is None:
            return False
        document.mark_saved(project, written)
        set_recent_files([path.resolve(), *recent_files()])
        return True

    def _ask_about_changed_file(self, path: Path) -> Answer:
        """Ask how to save over a changed file: Save means another name, and Yes this one."""
        exists = os.access(path, os.F_OK)
        text = (
            f"“{path.name}” has been changed by another window or program since it was opened or "
            "saved here.\n\nSave under another name to keep both, or overwrite those changes?"
            if exists
            else f"“{path.name}” has been moved or deleted since it was opened or saved here."
            "\n\nSave under another name, or there again?"
        )
        box = message_box(self._window, QMessageBox.Icon.Warning, "The file has changed", text)
        box.addButton(Answer.Save).setText("Save &as…")
        box.addButton(Answer.Yes).setText("&Overwrite" if exists else "Save &there again")
        return answer_to(box, Answer.Save, Answer.Yes, Answer.Cancel)

    def _recover(self, copy: Copy) -> bool:
        name = f"“{copy.original.path.name}”" if copy.original else "a project that had no file yet"
        text = (
            f"DCFLP was not closed properly. There are unsaved changes to {name}, from "
            f"{copy.written:%d %B %Y, %H:%M}.\n\nRecover them?"
        )
        box = message_box(self._window, QMessageBox.Icon.Question, "Recover unsaved work", text)
        box.addButton(Answer.Open).setText("&Recover")
        box.addButton(Answer.Cancel).setText("&Later")
        answer = answer_to(box, Answer.Open, Answer.Discard, Answer.Cancel)
        if answer == Answer.Discard:
            copy.remove()
        if answer != Answer.Open:
            return False
        try:
            project = wait_for(self._window, "Recovering…", lambda *_: read_project(copy.path))
        except Exception as failure:
            show_failure(self._window, "The work could not be recovered", failure)
            return False
        if project is None:
            return False
        self._document.open(project, copy.original, saved=False)
        self.autosave.adopt(copy)
        return True

    def _tell_autosave_failure(self, cause: str) -> None:
        self._messages.warn(f"Autosave does not work, so save your work often. {sentence(cause)}")
