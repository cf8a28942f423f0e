"""The first page: the summary's figures and verdict, what they rest on, and the lines to sign."""

from dcflp_gui.files.exporters.tables import Column
from dcflp_gui.project import plans
from dcflp_gui.project.goals import MEASURES, goal_text, value_text
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import MOST_MOVES_NAMED, Figure, Note, Summary, Tone
from dcflp_gui.project.wording import (
    amount_text,
    counted,
    currency_text,
    names_text,
    number_text,
    per_period,
    percent_text,
    period_text,
    periods_text,
    travel_text,
)
from dcflp_gui.reports.content import Block, FactList, Paragraph, Signatures, Tile
from dcflp_gui.reports.sections.blocks import travel
from dcflp_gui.reports.tables import Field, ReportTable, field_of
from solvers import LayoutPlan

MOST_MOVES_LISTED = 15


def opening(summary: Summary) -> list[Block]:
    """All that stands under the figures. What qualifies them comes first."""
    project, saving = summary.project, summary.saving
    blocks: list[Block] = [*summary.warnings, *summary.faults]
    if saving is not None and saving.remark:
        tone = Tone.WARNING if saving.tone is Tone.WARNING else Tone.PLAIN
        blocks.append(
            Note("All prices together", f"It costs {saving.remark}, {saving.span}.", tone)
        )
    if (plan := _recommended_plan(summary)) is not None:
        note = Note(plans.verdict_text(project, plan), "The verdict is about the whole plan.")
        blocks += [note, FactList(_basis_of_plan(project))]
    else:
        blocks += [summary.assurance, FactList(_basis(summary))]
    if summary.assumptions:
        text = " ".join(summary.assumptions)
        blocks.append(Note("This rests on assumptions", text, Tone.WARNING))
    blocks += summary.remarks
    if lines := project.report.comment.strip().splitlines():
        blocks.append(FactList([("Comment", lines[0]), *(("", line) for line in lines[1:])]))
    signers = [("Prepared by", project.report.author), ("Checked by", ""), ("Approved by", "")]
    return [*blocks, Signatures(signers)]


def _recommended_plan(summary: Summary) -> LayoutPlan | None:
    """The project's plan, if the recommendation is about that and not about one layout."""
    plan = plans.valid_plan(summary.project)
    is_meant = plan and summary.recommendation == plans.headline(summary.project, plan)
    return plan if is_meant else None


def _basis_of_plan(project: Project) -> list[tuple[str, str]]:
    names = project.demands.names
    return [
        ("Horizon", f"The plan runs from {names[0]} to {names[-1]}."),
        ("Assumptions", " ".join([plans.assumptions(project), *_prices(project)])),
    ]


def _basis(summary: Summary) -> list[tuple[str, str]]:
    project, measure = summary.project, MEASURES[summary.project.taken_goal.name]
    # The recommendation speaks of loaded travel whatever the goal is.
    measures = {each.noun.capitalize(): each.summary for each in (measure, MEASURES["travel"])}
    facts = [
        *_what_moves(summary),
        ("Horizon", f"{_horizon(project)} {summary.advice}".strip()),
        ("Goal", f"The layout should have {goal_text(project)}."),
        *measures.items(),
        ("Assumptions", " ".join(_assumptions(summary))),
    ]
    unit, built = project.settings.length_unit, project.today.track.shortcuts
    if project.keeps_positions and (new := [e for e in project.track.shortcuts if e not in built]):
        shortcuts = [
            f"a shortcut of {number_text(each.length, unit)} from {number_text(each.start, unit)} "
            f"to {number_text(each.end, unit)} along the track"
            for each in new
        ]
        facts.append(("To be built", f"This layout needs {names_text(shortcuts, len(new))}."))
    return facts


def _what_moves(summary: Summary) -> list[tuple[str, str]]:
    """On a floor, whose drawings come on later pages, the machines that are not named yet."""
    project, comparison = summary.project, summary.comparison
    if project.hall is None or comparison is None or comparison.moved <= MOST_MOVES_NAMED:
        return []
    return [("What moves", f"{names_text(comparison.moved_names, MOST_MOVES_LISTED)}.")]


def _horizon(project: Project) -> str:
    if project.goal.horizon is None:
        return f"None is set. The figures are {period_text(project.settings)}."
    return f"A change must pay back within {periods_text(project.goal.horizon, project.settings)}."


def _assumptions(summary: Summary) -> list[str]:
    """A sentence on the flows, on each price, and on the cost of moving."""
    project, settings = summary.project, summary.project.settings
    total = travel_text(float(project.flows.sum()), settings.flow_unit) + per_period(settings)
    sentences = [f"The flows stay as they are given, with {total} in all."]
    if project.demands:
        demands = counted(len(project.demands), "demand")
        sentences = [f"The flows are the weighted mean of {demands}, with {total} in all."]
    sentences += _prices(project)
    if summary.moving is not None:
        sentences.append("A move costs only its move cost, once, and no interest is counted.")
    elif summary.comparison is not None and summary.comparison.moved:
        sentences.append("No cost of moving is counted.")
    if project.hall is not None:
        clearance = number_text(settings.clearance, settings.length_unit)
        sentences.append(
            f"Neighbours keep a clearance of {clearance}."
            if settings.clearance
            else "No clearance is set, so neighbours may touch."
        )
    return sentences


def _prices(project: Project) -> list[str]:
    settings, goal, each = project.settings, project.goal, f"for {travel(project, 1)}"
    return [
        f"{what} {number_text(price, currency_text(settings))} {span}."
        for what, price, span in (
            ("Loaded travel costs", settings.price, each),
            ("Driven travel adds", goal.driven_price, each),
            ("A vehicle costs", goal.vehicle_price, period_text(settings)),
        )
        if price is not None
    ]


def tiles(summary: Summary) -> list[Tile]:
    """The main figures, starting with the goal's."""
    if (plan := _recommended_plan(summary)) is not None:
        rivals = plans.rival_rows(summary.project, plan)
        return [Tile(way, cost, against or "for travel and moves") for way, cost, against in rivals]
    value, comparison = summary.value, summary.comparison
    detail = value.span or "for the flows given"
    if value.change is not None and value.change.saved:
        detail += f"; today {value_text(summary.project, value.change.before)}"
    row = [_money_tile(summary, Figure(value.label, value.text), detail)]
    if comparison is None or not comparison.differs or comparison.is_withheld:
        driven = Tile("Driven travel", summary.driven.text, "at least")
        return row if summary.project.settings.is_turret else [*row, driven]
    travel, change, moves = summary.travel, comparison.loaded, summary.moves
    amount = f"{travel_text(abs(change.saved), travel.unit)} {travel.span}".rstrip()
    noun = summary.project.settings.machine_noun
    label = "Extra travel" if change.saved < 0 else "Travel saved"
    row.append(Tile(label, percent_text(change.share), amount, travel.tone))
    if summary.saving is not None:
        row.append(_money_tile(summary, summary.saving, summary.saving.span))
    if summary.building is not None:
        outlay = (comparison.payback.moving or 0.0) + (comparison.payback.building or 0.0)
        once = Figure("One-off cost", amount_text(outlay, summary.project.settings))
        row.append(_money_tile(summary, once, "track and moves" if summary.moving else "track"))
    elif moves is not None and summary.moving is not None:
        row.append(_money_tile(summary, summary.moving, f"for {moves.line} {noun}s"))
    elif moves is not None:
        row.append(Tile(moves.label, moves.text, moves.span))
    if (payback := summary.payback) is not None:
        count, _, periods = payback.text.partition(" ")
        label = "Pays back in" if periods else "Pays back"
        row.append(Tile(label, count.capitalize(), periods, payback.tone))
    return row


def _money_tile(summary: Summary, figure: Figure, detail: str) -> Tile:
    """A tile for a sum. With no currency, the long words for one go into the small type."""
    settings, text = summary.project.settings, figure.text
    if not settings.currency and text.endswith(words := currency_text(settings)):
        text, detail = text.removesuffix(f" {words}"), f"{words} {detail}"
    return Tile(figure.label, text, detail, figure.tone)


def collisions(project: Project) -> list[Block]:
    """What collides on the floor, if anything does."""
    if not (found := project.evaluate().collisions):
        return []
    machines, unit = [each.machines[0] for each in found], project.settings.length_unit
    fields = [
        Field("Machine", [project.machines[machine].name for machine in machines]),
        field_of(Column("Centre", project.layout.positions[machines].tolist(), unit)),
        Field("Collides with", [each.other for each in found]),
    ]
    text = "The layout cannot be built as it is drawn. Move these machines, or optimize."
    return [Paragraph(text), ReportTable(fields)]
