"""The first page: the summary, with its main figures in large type, and the drawing."""

from PySide6.QtCore import QSize

from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.files.exporters.tables import with_unit
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Figure, Note, Summary, Tone
from dcflp_gui.project.wording import amount_text, currency_text, percent_text, travel_text
from dcflp_gui.reports.content import Decision, Field, Paragraph, ReportTable, Section, Tile
from dcflp_gui.reports.pictures import layout_picture
from dcflp_gui.reports.sections.blocks import WHOLE_PAGE, WORTH_A_PAGE, aligned

SMALL_LOOP = QSize(700, 520)


def decision(summary: Summary, style: DrawingStyle) -> Decision:
    """The first page. What qualifies the figures is right under them, and the rest lower down."""
    project, saving, notes = summary.project, summary.saving, summary.warnings
    if saving is not None and saving.remark:
        tone = Tone.WARNING if saving.tone is Tone.WARNING else Tone.PLAIN
        notes.append(Note("All prices together", f"It costs {saving.remark}, {saving.span}.", tone))
    notes.append(summary.assurance)
    if summary.assumptions:
        notes.append(Note("This rests on assumptions", " ".join(summary.assumptions), Tone.WARNING))
    size = WHOLE_PAGE if len(project.machines) >= WORTH_A_PAGE.start else SMALL_LOOP
    picture = layout_picture(project, summary.layout, style, size)
    remarks = [*summary.faults, *summary.remarks]
    return Decision(summary.recommendation, _tiles(summary), notes, picture, remarks)


def _tiles(summary: Summary) -> list[Tile]:
    value, comparison = summary.value, summary.comparison
    tiles = [Tile(value.label, value.text, value.span or "for the flows given")]
    if comparison is None or not comparison.differs or comparison.is_withheld:
        return [*tiles, Tile("Driven travel", summary.driven.text, "at least")]
    travel, change, moves = summary.travel, comparison.loaded, summary.moves
    amount = f"{travel_text(abs(change.saved), travel.unit)} {travel.span}".rstrip()
    label = "Extra travel" if change.saved < 0 else "Travel saved"
    tiles.append(Tile(label, percent_text(change.share), amount, travel.tone))
    if summary.saving is not None:
        tiles.append(_money_tile(summary, summary.saving, summary.saving.span))
    if summary.building is not None:
        outlay = (comparison.payback.moving or 0.0) + (comparison.payback.building or 0.0)
        once = Figure("One-off cost", amount_text(outlay, summary.project.settings))
        tiles.append(_money_tile(summary, once, "track and moves" if summary.moving else "track"))
    elif moves is not None and summary.moving is not None:
        tiles.append(_money_tile(summary, summary.moving, f"for {moves.line} machines"))
    elif moves is not None:
        tiles.append(Tile(moves.label, moves.text, moves.span))
    if (payback := summary.payback) is not None:
        count, _, periods = payback.text.partition(" ")
        label = "Pays back in" if periods else "Pays back"
        tiles.append(Tile(label, count.capitalize(), periods, payback.tone))
    return tiles


def _money_tile(summary: Summary, figure: Figure, detail: str) -> Tile:
    """A tile for a sum. With no currency, the long words for one go into the small type."""
    settings, text = summary.project.settings, figure.text
    if not settings.currency:
        words = currency_text(settings)
        text, detail = text.removesuffix(f" {words}"), f"{words} {detail}"
    return Tile(figure.label, text, detail, figure.tone)


def collisions_on_floor(project: Project) -> Section | None:
    if not (found := project.evaluate().collisions):
        return None
    machines, unit = [each.machines[0] for each in found], project.settings.length_unit
    centres = aligned(project.layout.positions[machines].tolist())
    fields = [
        Field("Machine", [project.machines[machine].name for machine in machines]),
        Field(with_unit("Centre", unit), centres, is_number=True),
        Field("Collides with", [each.other for each in found]),
    ]
    text = "The layout cannot be built as it is drawn. Move these machines, or optimize."
    return Section("Collisions on the floor", [Paragraph(text), ReportTable(fields)])
