"""How sure the saving is, from samples of uncertain quantities (Monte Carlo)."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QSpinBox

from dcflp_gui.drawing.plots.savings import draw_saving_plot
from dcflp_gui.editing.commands import change_project
from dcflp_gui.editing.document import Document
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project import uncertainty
from dcflp_gui.project.demands import products_of
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import FEWEST_DRAWS, MOST_DRAWS, Uncertainty
from dcflp_gui.project.uncertainty import SavingDraws, draw_savings, saving_lack
from dcflp_gui.runs.job import ProjectJob, Report, ShouldStop
from dcflp_gui.views.labels import Label, sentence
from dcflp_gui.views.pages.demands import ProductTable
from dcflp_gui.views.pages.page import MARGIN, Page
from dcflp_gui.views.tables.figures import FigureTable
from dcflp_gui.views.theme import colours
from dcflp_gui.views.widgets import (
    LARGEST_SEED,
    Facts,
    NumberField,
    PictureView,
    captioned,
    column,
    holder,
    row,
    scrolling,
)

INVITATION = f"{uncertainty.TITLE} Tick the box, and say how far the quantities may be off."
FIELD_WIDTH, PRODUCTS_HEIGHT, MOST_CAUSES = 72, 170, 10


def _draw(project: Project, report: Report, stop: ShouldStop) -> SavingDraws:
    return draw_savings(project, ProgressMonitor(should_stop=stop).check)


class UncertaintyPage(Page):
    """While the page is in sight, it draws new samples in a thread after each change."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        # Any change makes a new project object, and so cancels the draws.
        self.job, self._shown = ProjectJob(document, self, id, "sampling"), Uncertainty()
        self.wanted = QCheckBox("Quantities may be off by ±")
        self.percent, self.products = NumberField("the percentage"), ProductTable("± %")
        self.draws = QSpinBox(minimum=FEWEST_DRAWS, maximum=MOST_DRAWS)
        self.seed = QSpinBox(maximum=LARGEST_SEED)
        self.verdict, self.distribution = Label(bold=True), Label(tone="faint")
        self.plot, self.facts = PictureView("The saving in each draw", 220), Facts()
        self.causes = FigureTable("What the saving depends on", MOST_CAUSES)
        self._result = holder(column(self.plot, self.facts, self.causes, self.distribution))
        self._arrange()
        self._fill()
        self.job.succeeded.connect(self._show)
        self.job.failed.connect(lambda _: self._tell(self.job.remark, "warning"))
        self.products.itemChanged.connect(self._take_entry, Qt.ConnectionType.QueuedConnection)
        self.wanted.clicked.connect(self._take_entry)
        for field in (self.percent, self.draws, self.seed):
            field.editingFinished.connect(self._take_entry)

    def refresh(self) -> None:
        project = self.document.project
        given = project.uncertainty
        if given is not None and given != self._shown:
            self._shown = given
            self._fill()
        self.wanted.setChecked(given is not None)
        products = products_of(project.named_demands) if given else []
        self.products.show_products(products, self._shown.by_product)
        for field in (self.percent, self.draws, self.seed):
            field.setEnabled(given is not None)
        if given is None:
            self._tell(INVITATION, "faint")
        elif lack := saving_lack(project):
            self._tell(sentence(lack.cause), "warning")
        else:
            self.job.start(_draw)

    def _tell(self, text: str, tone: str) -> None:
        self.verdict.say(text, tone)
        self._result.hide()

    def _show(self, draws: SavingDraws) -> None:
        project, unit = self.job.snapshot, self.job.snapshot.settings.length_unit
        self.verdict.say(uncertainty.headline(project, draws), "")
        self.plot.show_picture(partial(draw_saving_plot, draws=draws, unit=unit, palette=colours()))
        self.facts.show_facts(dict(uncertainty.facts(project, draws)))
        self.causes.show_rows(uncertainty.CAUSE_HEADINGS, uncertainty.cause_rows(project, draws))
        self.causes.setVisible(bool(draws.causes))
        self.distribution.say(uncertainty.distribution(project, draws))
        self._result.show()

    def _fill(self) -> None:
        self.percent.show_value(self._shown.percent)
        self.draws.setValue(self._shown.draws)
        self.seed.setValue(min(self._shown.seed, LARGEST_SEED))

    def _take_entry(self) -> None:
        self.attempt(self._store)

    def _store(self) -> None:
        given = None
        if self.wanted.isChecked():
            own = tuple(self.products.percents().items())
            is_same = replace(self._shown, products=own).by_product == self._shown.by_product
            own = self._shown.products if is_same or self.products.isHidden() else own
            given = Uncertainty(self.percent.value(), own, self.draws.value(), self.seed.value())
        change_project(self.document, "Change uncertainty", uncertainty=given)

    def _arrange(self) -> None:
        for field in (self.percent, self.draws, self.seed):
            field.setMaximumWidth(FIELD_WIDTH)
        self.products.setFixedHeight(PRODUCTS_HEIGHT)
        self.products.setToolTip("A product with a percentage of its own takes that instead")
        draws, seed = captioned("Random draws", self.draws), captioned("Seed", self.seed)
        top = row(self.wanted, self.percent, Label("%", wraps=False), None, draws, seed)
        parts = top, self.refusal, self.verdict, self._result, self.products, None
        self.setLayout(scrolling(column(*parts, margin=MARGIN)))
