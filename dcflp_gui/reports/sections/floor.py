"""What collides on the floor."""

from dcflp_gui.project.floor.collisions import collision_warning, collisions
from dcflp_gui.project.project import Project
from dcflp_gui.reports.content import Callout, Field, Paragraph, Section, Table, Tone
from dcflp_gui.reports.sections.phrases import aligned


def collision_callouts(project: Project) -> list[Callout]:
    """For the first page, right under the figures."""
    warning = collision_warning(project, project.layout)
    return [Callout("Does not fit the floor", warning, Tone.WARNING)] if warning else []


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
