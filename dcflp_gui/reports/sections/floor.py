"""What collides on the floor."""

from dcflp_gui.project.floor.collisions import collisions
from dcflp_gui.project.project import Project
from dcflp_gui.reports.content import Field, Paragraph, Section, Table
from dcflp_gui.reports.sections.phrases import aligned


def collisions_on_floor(project: Project) -> Section | None:
    if not (found := collisions(project, project.layout)):
        return None
    machines, unit = [each.machines[0] for each in found], project.settings.length_unit
    centres = aligned(project.layout.positions[machines].tolist())
    fields = [
        Field("Machine", [project.machines[machine].name for machine in machines]),
        Field(f"Centre ({unit})" if unit else "Centre", centres, is_number=True),
        Field("Collides with", [each.other for each in found]),
    ]
    text = (
        "The layout cannot be built as it is drawn. Move these machines or change their side, or "
        "block the tight spots and optimize again."
    )
    return Section("Collisions on the floor", [Paragraph(text), Table(fields)])
