"""Where the machines stand, before and after."""

from dataclasses import replace

from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.files.exporters.tables import layout_columns
from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import digits_text
from dcflp_gui.reports.content import Field, Panel, Panels, Paragraph, Section, Table
from dcflp_gui.reports.pictures import loop_picture
from dcflp_gui.reports.sections.phrases import aligned, field_of, grown, travel

MOVE_COLOURS = {"Moves": "#34597f", "Stays": "#b4bfcb"}
# At half the page's width, more arrows than this are a blur.
FLOWS_IN_A_PANEL = 30


def before_and_after(
    project: Project, comparison: Comparison | None, style: DrawingStyle
) -> Section | None:
    if comparison is None or not comparison.moved:
        return None
    # As groups, the two kinds of machine get their colours and their entries in the legend.
    groups = ["Moves" if shift else "Stays" for shift in comparison.shifts]
    machines = zip(project.machines, groups, strict=True)
    marked = replace(
        project, machines=tuple(replace(each, group=group, colour="") for each, group in machines)
    )
    series = tuple(MOVE_COLOURS[group] for group in dict.fromkeys(groups))
    style = replace(
        style, palette=replace(style.palette, series=series), flow_limit=FLOWS_IN_A_PANEL
    )
    size, loaded = grown(project, 420, 380, share_of_page=0.4), comparison.loaded
    panels = [
        Panel(
            f"Before: {comparison.baseline.name}",
            f"Loaded travel {travel(project, loaded.before)}",
            loop_picture(marked, comparison.baseline.order, style, size),
        ),
        Panel(
            "After: this layout",
            f"Loaded travel {travel(project, loaded.after)}, {loaded.text}",
            loop_picture(marked, project.order, style, size),
        ),
    ]
    return Section("Before and after", [Panels(panels)])


def machines_in_order(project: Project, comparison: Comparison | None) -> Section:
    text = f"Places and centres count clockwise from “{project.machines[project.origin].name}”."
    if comparison is None or not comparison.moved:
        fields = [field_of(column) for column in layout_columns(project, None)]
    else:
        *columns, moves = layout_columns(project, comparison)
        shifts = [float(shift or 0) for shift in moves.values]
        cells = [
            f"{distance} {'forward' if shift > 0 else 'back'}" if shift else "stays"
            for shift, distance in zip(shifts, aligned(list(map(abs, shifts))), strict=True)
        ]
        heading = replace(moves, heading="Move").title
        fields = [*map(field_of, columns), Field(heading, cells, is_number=True)]
        size, moved = digits_text(len(project.machines)), digits_text(comparison.moved)
        text += f" Of {size} machines, {moved} must move; forward is clockwise."
    return Section("The machines in order", [Paragraph(text), Table(fields)])
