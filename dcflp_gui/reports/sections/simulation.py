"""The simulated fleet, beside the lower estimate."""

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter

from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.drawing.waiting_plot import draw_waiting_plot, plotted
from dcflp_gui.project.project import Project
from dcflp_gui.project.simulated import valid_simulation
from dcflp_gui.project.simulation import Simulation
from dcflp_gui.project.summary import Note, Tone
from dcflp_gui.project.wording import digits_text
from dcflp_gui.reports.content import Block, Field, Panel, Panels, Paragraph, Section, Table
from dcflp_gui.reports.pictures import Picture
from dcflp_gui.simulation import wording

PLOT_SIZE = QSize(780, 260)


def simulated_fleet(project: Project) -> Section | None:
    """Only while the project has a result that holds."""
    simulation = valid_simulation(project)
    if simulation.layout is None:
        return None
    fleet, (answer, *rest) = simulation.fleet, wording.verdict(project, simulation)
    tone = Tone.PLAIN if wording.is_satisfactory(simulation) else Tone.WARNING
    blocks: list[Block] = [Note(answer, " ".join(rest), tone)]
    if fleet is not None:
        blocks.append(Paragraph(wording.assumptions(project)))
        labels, figures = zip(*wording.facts(project, fleet), strict=True)
        blocks.append(Table([Field("Figure", labels), Field("Simulated", figures)]))
    if rows := wording.demand_rows(project, simulation):
        blocks.append(_table(wording.DEMAND_HEADINGS, rows))
    if sum(map(len, plotted(simulation))) > 1:
        blocks.append(_plot(project, simulation))
    if len(rows := wording.fleet_rows(project, simulation)) > 1:
        blocks.append(_table(wording.FLEET_HEADINGS, rows))
    if fleet is not None and fleet.keeps_up and (queues := wording.queues(project, fleet)):
        lengths = [digits_text(longest) for _, longest in queues]
        bars = [longest / queues[0][1] for _, longest in queues]
        heading = f"Longest queue with {wording.vehicles_text(fleet.vehicles)}"
        names = Field("Machine", [name for name, _ in queues])
        blocks.append(Table([names, Field(heading, lengths, is_number=True, bars=bars)]))
    return Section("The simulated fleet", blocks)


def _table(headings: tuple[str, ...], rows: list[tuple[str, ...]]) -> Table:
    columns = enumerate(zip(headings, zip(*rows, strict=True), strict=True))
    return Table([Field(*column, is_number=place > 0) for place, column in columns])


def _plot(project: Project, simulation: Simulation) -> Panels:
    def draw(painter: QPainter, area: QRectF) -> None:
        draw_waiting_plot(painter, area, simulation, wording.baseline_name(project), LIGHT)

    title = "Waiting against the size of the fleet"
    detail = "All have the same calls. Fleets that do not keep up are left out."
    if simulation.layout and simulation.layout.by_demand:
        detail += " Each point is for the demand in which loads wait longest."
    return Panels([Panel(title, detail, Picture(title, PLOT_SIZE, draw))])
