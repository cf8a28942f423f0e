"""When demand changes: the layouts against the demands, how sure the saving is, and the plan."""

from contextlib import suppress
from functools import partial

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter

from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.drawing.plots.savings import draw_saving_plot
from dcflp_gui.drawing.plots.timeline import (
    PeriodStrip,
    draw_timeline,
    shows_numbers,
    strips_of,
    timeline_height,
)
from dcflp_gui.project import plans, uncertainty
from dcflp_gui.project.demand_table import (
    EXPLANATION,
    DemandTable,
    best_text,
    excess_text,
    with_optima,
)
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.plans import valid_plan
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Note, Tone
from dcflp_gui.project.uncertainty import draw_savings
from dcflp_gui.project.wording import digits_text, per_period, percent_text, travel_text
from dcflp_gui.reports.content import Block, Panel, Panels, Paragraph
from dcflp_gui.reports.pictures import Picture
from dcflp_gui.reports.sections.blocks import Subject
from dcflp_gui.reports.tables import Field, ReportTable, table_of
from solvers import InputError

# For the optima of all demands together, where the project has none yet.
OPTIMA_SECONDS = 10.0
LAYOUTS_A_TABLE, STRIPS_A_PICTURE, MOST_MOVES = 2, 12, 120
# With more machines, their numbers have no room either.
MOST_IN_A_KEY = 60
WIDTH, PLOT_HEIGHT = 780, 250
# With fewer wins than this, the saving is no safe ground for a decision.
SAFE_WINS = 0.95


def layouts_against_demands(subject: Subject) -> list[Block]:
    """Each layout's loaded travel in each demand, against the best possible there."""
    project, monitor = subject.project, subject.monitor
    if None in DemandTable(project).best:
        follow, settings = monitor.follow(OPTIMA_SECONDS), RunSettings(time_limit=OPTIMA_SECONDS)
        with suppress(InputError):
            project, _ = with_optima(
                project, settings, lambda _, standing: follow(standing), monitor.should_stop
            )
    monitor.reach(1)
    table, unit = DemandTable(project), project.settings.length_unit
    span = per_period(project.settings)
    text = (
        f"Loaded travel{unit and f' in {unit}'}{span}. Elsewhere in this report it "
        f"is the weighted mean, and the peak load is the largest in any demand. {EXPLANATION}"
    )
    blocks: list[Block] = [Paragraph(text)]
    if verdict := table.verdict():
        blocks.insert(0, Note("One layout for all", verdict))
    shared = [
        Field("Demand", [*table.names, "Weighted mean", "Regret"]),
        Field("Weight", [*map(percent_text, project.demands.shares), "", ""], is_number=True),
        Field("Best possible", [*map(best_text, table.best), "", ""], is_number=True),
    ]
    rows = [table.rows[0]._replace(name="This layout"), *table.rows[1:]]
    for first in range(0, len(rows), LAYOUTS_A_TABLE):
        fields = list(shared)
        for name, layout in rows[first : first + LAYOUTS_A_TABLE]:
            costs = [*map(travel_text, [*table.costs(layout), table.mean(layout)]), ""]
            excesses = [*map(excess_text, table.excesses(layout)), ""]
            excesses.append(excess_text(table.regret(layout)))
            fields += [Field(name, costs, True), Field("Above the best", excesses, True)]
        blocks.append(ReportTable(fields))
    return blocks


def uncertain_saving(subject: Subject) -> list[Block]:
    """How sure the saving is, given that the quantities may be off."""
    project, monitor = subject.project, subject.monitor
    draws, title = draw_savings(project, monitor.check), "The saving in each draw"

    def draw(painter: QPainter, area: QRectF) -> None:
        draw_saving_plot(painter, area, draws, project.settings.length_unit, LIGHT)

    tone = Tone.GOOD if draws.wins >= SAFE_WINS else Tone.WARNING
    detail = f"Loaded travel{per_period(project.settings)}, against the baseline"
    blocks: list[Block] = [
        Note(uncertainty.headline(project, draws), uncertainty.distribution(project, draws), tone),
        Panels([Panel(title, detail, Picture(title, QSize(WIDTH, PLOT_HEIGHT), draw))]),
        table_of(("Figure", "Saving"), uncertainty.facts(project, draws), numbers=False),
    ]
    if causes := uncertainty.cause_rows(project, draws):
        headings = ("What makes the saving vary", "Share of the variation")
        blocks.append(table_of(headings, [(cause, share) for cause, share, _ in causes]))
    return blocks


def plan(subject: Subject) -> list[Block]:
    """The project's plan: the layout of each period, and the moves between them."""
    project, found = subject.project, valid_plan(subject.project)
    assert found is not None
    text = f"{plans.verdict_text(project, found)}. {plans.assumptions(project)}"
    blocks: list[Block] = [
        Note(plans.headline(project, found), text),
        table_of(plans.RIVAL_HEADINGS, plans.rival_rows(project, found)),
    ]
    strips = strips_of(project, found)
    # Each further picture starts with the last row of the one before, for the moves from there.
    for first in range(0, max(len(strips) - 1, 1), STRIPS_A_PICTURE - 1):
        blocks.append(_timeline(project, strips[first : first + STRIPS_A_PICTURE]))
    if shows_numbers(project, WIDTH) and len(project.machines) <= MOST_IN_A_KEY:
        key = (f"{row}\N{NO-BREAK SPACE}{name}" for row, name in enumerate(project.names, start=1))
        blocks.append(Paragraph(f"{', '.join(key)}."))
    blocks.append(table_of(plans.PERIOD_HEADINGS, plans.period_rows(project, found)))
    moves = [move for period in plans.moves(project, found) for move in period]
    if len(moves) > MOST_MOVES:
        count = f"{digits_text(MOST_MOVES)} of {digits_text(len(moves))}"
        blocks.append(Paragraph(f"These are the first {count} moves."))
    if moves:
        blocks.append(table_of(plans.MOVE_HEADINGS, moves[:MOST_MOVES], numbers=False))
    return blocks


def _timeline(project: Project, strips: list[PeriodStrip]) -> Panels:
    title, size = "The layout in each period", QSize(WIDTH, timeline_height(len(strips)))
    detail = "The track from its start, with loaded travel. What moves is purple."
    draw = partial(draw_timeline, project=project, strips=strips, palette=LIGHT)
    return Panels([Panel(title, detail, Picture(title, size, draw))])
