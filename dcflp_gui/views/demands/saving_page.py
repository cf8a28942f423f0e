"""The tab “How sure is the saving?”, which samples uncertain quantities (Monte Carlo)."""

from dataclasses import replace

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QFrame,
    QHBoxLayout,
    QScrollArea,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.plots.savings import draw_saving_plot
from dcflp_gui.editing.demand_commands import change_uncertainty
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.numbers import write_number
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project import uncertainty
from dcflp_gui.project.demands import products_of
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import FEWEST_DRAWS, MOST_DRAWS, Uncertainty
from dcflp_gui.project.uncertainty import SavingDraws, draw_savings, saving_lack
from dcflp_gui.runs.job import ProjectJob, Report, ShouldStop, failure_message
from dcflp_gui.views.demands.parts import ProductTable, TextGrid
from dcflp_gui.views.dialogs.form import NumberField
from dcflp_gui.views.labels import Label, sentence
from dcflp_gui.views.panels.live import LivePanel
from dcflp_gui.views.theme import colours
from solvers import InputError

INVITATION = "Tick the box, and say how far the quantities may be off."
LARGEST_SEED, PRODUCTS_WIDTH = 2**31 - 1, 210


def _draw(project: Project, report: Report, stop: ShouldStop) -> SavingDraws:
    return draw_savings(project, ProgressMonitor(should_stop=stop).check)


class _Histogram(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(240, 190)
        self.setAccessibleName("The saving in each draw")
        self.draws: SavingDraws | None = None
        self.unit = ""

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.draws is not None:
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), strokes.colour(colours().paper))
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                draw_saving_plot(painter, QRectF(self.rect()), self.draws, self.unit, colours())


class SavingPage(LivePanel):
    """While the tab is in sight, it draws new samples in a thread after each change."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        # Any change makes a new project object, and so cancels the draws.
        self.job, self._shown = ProjectJob(document, self, key=id), Uncertainty()
        self.job.succeeded.connect(self._show)
        self.job.failed.connect(self._show_failure)
        self.wanted = QCheckBox("Quantities may be off by ±")
        self.percent, self.products = NumberField("the percentage"), ProductTable("± %")
        self.draws = QSpinBox(minimum=FEWEST_DRAWS, maximum=MOST_DRAWS)
        self.seed = QSpinBox(maximum=LARGEST_SEED)
        self.verdict, self.distribution = Label(bold=True), Label(tone="faint")
        self.plot, self._result = _Histogram(), QWidget()
        self.facts, self.causes = (
            TextGrid(("Figure", "Saving")),
            TextGrid(uncertainty.CAUSE_HEADINGS),
        )
        self._arrange()
        self._fill()
        self.wanted.clicked.connect(self._store)
        self.products.itemChanged.connect(self._store, Qt.ConnectionType.QueuedConnection)
        for field in (self.percent, self.draws, self.seed):
            field.editingFinished.connect(self._store)

    def refresh(self) -> None:
        project = self.document.project
        given = project.uncertainty
        if given is not None and given != self._shown:
            self._shown = given
            self._fill()
        self.wanted.setChecked(given is not None)
        self.products.show_products(products_of(project.named_demands), self._shown.by_product)
        for field in (self.percent, self.draws, self.seed, self.products):
            field.setEnabled(given is not None)
        if given is None:
            self._tell(INVITATION, "faint")
        elif lack := saving_lack(project):
            self._tell(sentence(lack.cause), "warning")
        else:
            self.job.start(_draw)

    def _tell(self, text: str, tone: str) -> None:
        self.verdict.say(text, tone)
        self.plot.draws = None
        self._result.hide()

    def _show_failure(self, failure: BaseException) -> None:
        self._tell(sentence(failure_message(failure)), "warning")

    def _show(self, draws: SavingDraws) -> None:
        project = self.job.snapshot
        self.verdict.say(uncertainty.headline(project, draws), "")
        self.plot.draws, self.plot.unit = draws, project.settings.length_unit
        self.plot.update()
        self.facts.show_rows(uncertainty.facts(project, draws))
        self.causes.show_rows(uncertainty.cause_rows(project, draws))
        self.causes.setVisible(bool(draws.causes))
        for table in (self.facts, self.causes):
            table.fit_height()
        self.distribution.say(uncertainty.distribution(project, draws))
        self._result.show()

    def _fill(self) -> None:
        self.percent.setText(write_number(self._shown.percent))
        self.draws.setValue(self._shown.draws)
        self.seed.setValue(min(self._shown.seed, LARGEST_SEED))

    def _store(self) -> None:
        try:
            given = None
            if self.wanted.isChecked():
                own = tuple(self.products.percents().items())
                is_same = replace(self._shown, products=own).by_product == self._shown.by_product
                own = self._shown.products if is_same else own
                given = Uncertainty(
                    self.percent.value(), own, self.draws.value(), self.seed.value()
                )
            change_uncertainty(self.document, given)
            self.invalidate()
        except InputError as error:
            self.verdict.say(sentence(str(error)), "warning")

    def _arrange(self) -> None:
        top = QHBoxLayout()
        top.addWidget(self.wanted)
        self.percent.setMaximumWidth(56)
        top.addWidget(self.percent)
        top.addWidget(Label("%", wraps=False))
        top.addStretch()
        for caption, field in (("Draws", self.draws), ("Seed", self.seed)):
            field.setAccessibleName(caption)
            field.setMaximumWidth(80)
            top.addWidget(Label(caption, "faint", wraps=False))
            top.addWidget(field)
        self.facts.horizontalHeader().hide()
        column = QVBoxLayout(self._result)
        column.setContentsMargins(0, 0, 0, 0)
        for widget in (self.plot, self.facts, self.causes, self.distribution):
            column.addWidget(widget, int(widget is self.plot))
        holder, scroller = QWidget(), QScrollArea(widgetResizable=True)
        column = QVBoxLayout(holder)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self._result)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setWidget(holder)
        self.products.setMaximumWidth(PRODUCTS_WIDTH)
        self.products.setToolTip("A product with a percentage of its own takes that instead")
        body = QHBoxLayout()
        body.addWidget(self.products)
        body.addWidget(scroller, 1)
        page = QVBoxLayout(self)
        page.setContentsMargins(6, 4, 6, 4)
        page.addLayout(top)
        page.addWidget(self.verdict)
        page.addLayout(body, 1)
