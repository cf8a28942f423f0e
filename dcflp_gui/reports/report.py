"""The one content of the report, in the order in which it is read."""

import datetime

from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Summary
from dcflp_gui.project.wording import counted, track_text
from dcflp_gui.reports.content import Report
from dcflp_gui.reports.formats import ExportOptions
from dcflp_gui.reports.sections import alternatives, cells, demands, inputs, layout, traffic
from dcflp_gui.reports.sections.decision import collisions_on_floor, decision


def compose(project: Project, options: ExportOptions, monitor: ProgressMonitor) -> Report:
    """The whole report of the current layout. Some sections search, which `monitor` follows."""
    if project.demands or project.demands.products:
        project = project.showing(None)
    style = DrawingStyle(shape=options.shape)
    summary = Summary(project)
    comparison = summary.comparison
    sections = [
        layout.before_and_after(project, comparison, style),
        alternatives.trade_offs(project, comparison, monitor.part(0, 0.3)),
        layout.moves(project, comparison),
        *(
            cells.cell_parts(project, comparison, style)
            if project.cells
            else (layout.machines_in_order(project, comparison), traffic.stretches(project))
        ),
        collisions_on_floor(project),
        traffic.vehicles(project),
        traffic.simulated_fleet(project),
        traffic.costliest_flows(project, comparison),
        demands.layouts_against_demands(project, monitor.part(0.3, 0.4)),
        demands.uncertain_saving(project, monitor),
        demands.plan(project),
        alternatives.rules(project, comparison, monitor.part(0.4, 0.6)),
        alternatives.tracks(project, style, monitor.part(0.6, 1)),
        inputs.method(project),
        inputs.data(project),
    ]
    track = track_text(project.placement, project.settings.length_unit)
    plant = f"{counted(len(project.machines), 'machine')} on {track}"
    return Report(
        captions.title(project),
        f"{plant}  ·  {datetime.date.today().isoformat()}",
        decision(summary, style),
        [section for section in sections if section is not None],
    )
