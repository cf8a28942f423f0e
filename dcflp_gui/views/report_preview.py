"""The report's preview, with its title, its author, its comment and the choice of its sections."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPixmap, QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QScrollArea,
    QWidget,
)

from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.project import Project
from dcflp_gui.project.report_settings import ALL, DEFAULT, ReportSettings
from dcflp_gui.project.wording import counted
from dcflp_gui.reports.formats import ExportOptions
from dcflp_gui.reports.pdf import sheets
from dcflp_gui.reports.report import is_chosen, topics
from dcflp_gui.runs.job import Job, Report, ShouldStop, failure_message
from dcflp_gui.views.labels import Label, sentence
from dcflp_gui.views.progress import JobStatus
from dcflp_gui.views.widgets import column, holder, row

# Each page's picture takes several megabytes.
MOST_PAGES = 20
# The preview follows once typing has paused for this long.
PAUSE_SECONDS = 0.35
WIDTH, HEIGHT, FORM_WIDTH, COMMENT_HEIGHT = 1120, 900, 290, 84
# In pixels: for the scroll bar and the margins beside a page.
BESIDE_PAGE = 44


class ReportPreview(QDialog):
    """Shows the report of a snapshot of the project. `ending` is that of the file to be saved.

    Its `options` hold the sections that were written, so the file takes no new searches.
    """

    def __init__(self, parent: QWidget, project: Project, options: ExportOptions) -> None:
        super().__init__(parent)
        self.setWindowTitle("Report")
        self.ending, self.options = "", replace(options, written={})
        self._snapshot, self._topics = project, topics(project)
        self.title = QLineEdit(project.settings.title)
        self.author = QLineEdit(project.report.author)
        self.comment = QPlainTextEdit(tabChangesFocus=True, plainText=project.report.comment)
        self.comment.setFixedHeight(COMMENT_HEIGHT)
        self.sections = {name: QCheckBox(topic.title) for name, topic in self._topics.items()}
        for name, box in self.sections.items():
            box.setChecked(is_chosen(project, name, self._topics[name]))
            box.toggled.connect(self._follow_soon)
        self.pages, self.note = QScrollArea(widgetResizable=True), Label()
        self.pages.setAccessibleName("Pages of the report")
        self.job, self._is_partial = Job(self), False
        self._lay_out()
        for field in (self.title, self.author, self.comment):
            field.textChanged.connect(self._follow_soon)
        self.job.succeeded.connect(self._show_pages)
        self.job.failed.connect(self._show_failure)
        self.finished.connect(self.job.cancel)

    @property
    def project(self) -> Project:
        """The snapshot, with what was entered here."""
        entered = ReportSettings(self.author.text(), self.comment.toPlainText(), self._chosen())
        settings = replace(self._snapshot.settings, title=self.title.text().strip())
        return replace(self._snapshot, report=entered, settings=settings)

    def _chosen(self) -> tuple[str, ...]:
        """While no default section is left out, those that the project gains later join them."""
        before, offered = self._snapshot.report.sections, self._topics.items()
        ticked = [name for name, box in self.sections.items() if box.isChecked()]
        if ticked == [name for name, topic in offered if is_chosen(self._snapshot, name, topic)]:
            return before
        ticked += [name for name in before if name not in (*self._topics, DEFAULT, ALL)]
        usual = {name for name, topic in offered if topic.is_default}
        if usual.issubset(ticked):
            return (DEFAULT, *(name for name in ticked if name not in usual))
        return tuple(ticked)

    def _lay_out(self) -> None:
        form = QFormLayout(fields := QWidget())
        form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapAllRows)
        form.addRow("&Title", self.title)
        form.addRow("&Author", self.author)
        form.addRow("Co&mment", self.comment)
        form.addRow(Label("Sections after the recommendation"))
        for box in self.sections.values():
            form.addRow(box)
        side = QScrollArea(widgetResizable=True)
        side.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        side.setWidget(fields)
        side.setFixedWidth(FORM_WIDTH)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        for ending, text in ((".pdf", "Save as &PDF…"), (".html", "Save as &web page…")):
            button = buttons.addButton(text, QDialogButtonBox.ButtonRole.AcceptRole)
            button.clicked.connect(lambda *_, ending=ending: self.save_as(ending))
        status = JobStatus(self.job, lambda share: ("Making the preview…", share))
        foot = row((self.note, 2), (status, 1), buttons)
        self.setLayout(column((row(side, (self.pages, 1)), 1), foot, margin=11))
        self.author.setFocus()
        room = self.screen().availableSize()
        self.resize(min(WIDTH, room.width() - 60), min(HEIGHT, room.height() - 80))

    def save_as(self, ending: str) -> None:
        """Close the preview, and ask for the report in the format with this ending."""
        self.ending = ending
        self.accept()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow()

    def _follow_soon(self) -> None:
        self._follow(PAUSE_SECONDS)

    def _follow(self, pause: float = 0.0) -> None:
        width = max(self.pages.width() - BESIDE_PAGE, FORM_WIDTH) * self.devicePixelRatioF()
        project = self.project
        # Some sections search for seconds, so the first page alone is shown meanwhile.
        self._is_partial = self.pages.widget() is None
        if self._is_partial:
            project = replace(project, report=replace(project.report, sections=()))
        self.job.start(_painted, project, self.options, round(width), pause=pause)

    def _show_pages(self, answer: tuple[list[QImage], int]) -> None:
        images, count = answer
        shown = holder(pages := column(margin=9))
        for number, image in enumerate(images, start=1):
            image.setDevicePixelRatio(self.devicePixelRatioF())
            page = QLabel(pixmap=QPixmap.fromImage(image))
            page.setAccessibleName(f"Page {number}")
            pages.addWidget(page, alignment=Qt.AlignmentFlag.AlignHCenter)
        scrolled = self.pages.verticalScrollBar().value()
        self.pages.setWidget(shown)
        self.pages.verticalScrollBar().setValue(scrolled)
        if self._is_partial:
            self._follow()
        else:
            rest = f" These are the first {MOST_PAGES}." if count > MOST_PAGES else ""
            self.note.say(f"The PDF has {counted(count, 'page')}.{rest}", "")

    def _show_failure(self, failure: BaseException) -> None:
        self.pages.setWidget(QWidget())
        self.note.warn(f"There is no preview. {sentence(failure_message(failure))}")


def _painted(
    project: Project, options: ExportOptions, width: int, report: Report, should_stop: ShouldStop
) -> tuple[list[QImage], int]:
    """The pictures of the first pages, and the number of all."""
    monitor = ProgressMonitor(report, should_stop)
    pages = sheets(project, options, monitor.part(0, 0.7))
    return [each.image(width) for each in monitor.part(0.7, 1).each(pages[:MOST_PAGES])], len(pages)
