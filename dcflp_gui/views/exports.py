"""The File menu's exports, and the drawing on the clipboard."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QSettings
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from dcflp_gui.drawing.geometry import Shape
from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.files.project_file import PROJECT_SUFFIX
from dcflp_gui.project.project import Project
from dcflp_gui.reports.formats import FORMATS, ExportOptions, Paper, export
from dcflp_gui.runs.job import Report, ShouldStop
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.dialogs.questions import ask_file_to_write, show_failure
from dcflp_gui.views.messages import MessageStrip
from dcflp_gui.views.progress import wait_for
from dcflp_gui.views.project_files import proposed_stem

COMPILING = "Compiling a solver. This happens only once."
MODELS = (".lp", ".mps")
OTHERS = tuple(each.ending for each in FORMATS if each.ending not in (*MODELS, PROJECT_SUFFIX))


def chosen_paper() -> Paper | None:
    """The paper size that the user chose, or None for the usual one in their country."""
    remembered = QSettings().value("paper")
    return next((paper for paper in Paper if paper == remembered), None)


def choose_paper(name: str) -> None:
    QSettings().setValue("paper", name)


class Exporting(QObject):
    """Writes exports behind a progress dialog. They draw the loop in the screen's `shape`."""

    def __init__(
        self,
        window: QWidget,
        document: Document,
        actions: Actions,
        messages: MessageStrip,
        shape: Callable[[], Shape],
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._messages = window, document, messages
        self._shape = shape
        actions.bind(
            export_report=self.preview_report,
            export=lambda: self.export(*OTHERS),
            export_model=lambda: self.export(*MODELS),
            copy_picture=self.copy_picture,
        )

    def preview_report(self) -> None:
        """What the user enters in the preview is kept as one undo step, also if no file follows."""
        from dcflp_gui.views.report_preview import ReportPreview

        preview = ReportPreview(self._window, self._document.project, self._options())
        preview.exec()
        shown, ending, options = preview.project, preview.ending, preview.options
        preview.deleteLater()
        entered = {"report": shown.report, "settings": shown.settings}
        commands.change_project(self._document, "Change the report", **entered)
        if ending:
            self.export(ending, previewed=(shown, options))

    def export(self, *endings: str, previewed: tuple[Project, ExportOptions] | None = None) -> None:
        """Ask for a file with one of these endings, and write it."""
        formats = [each for each in FORMATS if each.ending in endings]
        try:
            formats[0].check_size(len(self._document.project.machines))
            kinds = {each.ending: each.label for each in formats}
            path = ask_file_to_write(self._window, "Export", proposed_stem(self._document), kinds)
            if path is None:
                return
            project, options = previewed or (self._document.project, self._options())

            def write(report: Report, should_stop: ShouldStop) -> list[str]:
                return export(
                    project,
                    path,
                    options,
                    progress=report,
                    should_stop=should_stop,
                    compiling=lambda: report(COMPILING),
                )

            notices = wait_for(self._window, f"Writing {path.name}…", write)
        except Exception as failure:
            show_failure(self._window, "Nothing was exported", failure)
            return
        if notices is None:
            self._messages.tell("The export was cancelled, and nothing was written.")
        else:
            self._messages.tell(" ".join([f"Exported to {path}.", *notices]), file=path)

    def copy_picture(self) -> None:
        from dcflp_gui.reports.image import layout_image

        project, options = self._document.project, self._options()
        image = wait_for(self._window, "Drawing…", lambda *_: layout_image(project, options))
        if image is not None:
            QGuiApplication.clipboard().setImage(image)
            self._messages.tell("The drawing is on the clipboard.")

    def _options(self) -> ExportOptions:
        return ExportOptions(chosen_paper(), self._shape())
