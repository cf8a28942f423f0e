"""Messages that need an answer, and the choice of files."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QFileDialog, QLineEdit, QMessageBox, QWidget

from dcflp_gui.runs.job import failure_message
from dcflp_gui.views.dialogs.form import FormDialog
from dcflp_gui.views.labels import sentence

Answer = QMessageBox.StandardButton


def message_box(parent: QWidget, kind: QMessageBox.Icon, title: str, text: str) -> QMessageBox:
    box = QMessageBox(kind, title, text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def answer_to(box: QMessageBox, *answers: Answer) -> Answer:
    """The first of the `answers` is the default."""
    for answer in answers:
        if box.button(answer) is None:
            box.addButton(answer)
    box.setDefaultButton(answers[0])
    chosen = Answer(box.exec())
    box.deleteLater()
    return chosen


def show_failure(parent: QWidget, title: str, failure: BaseException) -> None:
    text = f"{title}.\n\n{sentence(failure_message(failure))}"
    answer_to(message_box(parent, QMessageBox.Icon.Warning, title, text), Answer.Ok)


def ask_name(parent: QWidget, title: str, name: str, commit: Callable[[str], None]) -> None:
    field = QLineEdit(name)
    dialog = FormDialog(parent, title, lambda: commit(field.text()))
    dialog.form.addRow("&Name", field)
    dialog.ask()


def ask_file_to_read(parent: QWidget, title: str, filters: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(last_folder()), filters)
    return _remembered(Path(name)) if name else None


def ask_files_to_read(parent: QWidget, title: str, filters: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(last_folder()), filters)
    return [_remembered(Path(name)) for name in names]


def ask_file_to_write(
    parent: QWidget, title: str, stem: Path, kinds: Mapping[str, str]
) -> Path | None:
    """Ask for a file of one of the `kinds`, which gives the name of each by its ending.

    The answer has the ending that the user typed, or else that of the kind which they chose.
    """
    endings = {f"{kind} (*{ending})": ending for ending, kind in kinds.items()}
    first = next(iter(kinds))
    proposal = f"{stem}{first}" if len(kinds) == 1 else str(stem)
    name, kind = QFileDialog.getSaveFileName(parent, title, proposal, ";;".join(endings))
    if not name:
        return None
    path = Path(name)
    if not path.name.lower().endswith(tuple(kinds)):
        path = path.with_name(path.name + endings.get(kind, first))
        # The file dialog has asked only about the name as it was typed.
        if path.exists():
            text = f"{path.name} already exists. Replace it?"
            box = message_box(parent, QMessageBox.Icon.Warning, title, text)
            if answer_to(box, Answer.No, Answer.Yes) != Answer.Yes:
                return None
    return _remembered(path)


def last_folder() -> Path:
    return Path(str(QSettings().value("folder") or Path.cwd()))


def _remembered(path: Path) -> Path:
    QSettings().setValue("folder", str(path.parent))
    return path
