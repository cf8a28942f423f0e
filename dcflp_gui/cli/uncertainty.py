"""`dcflp uncertainty`: how sure is the saving?"""

import math
from typing import Annotated, Any

from dcflp_gui.cli import terminal
from dcflp_gui.cli.answers import Json
from dcflp_gui.cli.option_groups import AsJson, changes_to
from dcflp_gui.cli.plant_files import PlantInput, ProjectOutput
from dcflp_gui.cli.runs import SolveFirst, solved
from dcflp_gui.files.flags import Option
from dcflp_gui.project import uncertainty as draws_of_saving
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.orders import read_layout
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import Uncertainty
from dcflp_gui.project.uncertainty import SavingDraws, draw_savings, with_draws
from dcflp_gui.project.wording import digits_text, travel_text
from solvers import InputError

BARS, LONGEST_BAR = 12, 40
_DRAWS = changes_to(
    Uncertainty, draws=Option("Demands to draw.", "N"), seed=Option("Seeds the draws.", "N")
)


def uncertainty(
    source: PlantInput,
    *,
    optimize: SolveFirst = False,
    time_limit: Annotated[float, Option("Seconds for --optimize.", "S")] = RunSettings.time_limit,
    order: Annotated[str | None, Option("The layout.  [default: as in FILE]", "A,B,C")] = None,
    draws: Annotated[dict[str, Any], _DRAWS],
    as_json: AsJson = False,
    output: ProjectOutput,
) -> None:
    """Show how sure the saving against the baseline is, if quantities are --off-by so much."""
    if optimize and order is not None:
        raise InputError("--optimize and --order each give the layout: choose one")
    project = with_draws(source.read(), **draws)
    output.check(project, source.file)
    if order is not None:
        project = project.with_layout(read_layout(order, project, "--order", None)[1])
    if optimize and project.named_baseline is not None:
        project = solved(project, RunSettings(time_limit=time_limit))
    drawn = draw_savings(project)
    if as_json:
        terminal.answer_json(_json(project, drawn))
    else:
        _print(project, drawn)
    output.save(project, source.file)


def _print(project: Project, drawn: SavingDraws) -> None:
    terminal.answer(f"{draws_of_saving.headline(project, drawn)}\n")
    counts, edges = draws_of_saving.histogram(drawn, BARS)
    bars = [
        (
            travel_text(start),
            travel_text(end),
            digits_text(count),
            "#" * math.ceil(LONGEST_BAR * count / max(counts)),
        )
        for count, start, end in zip(counts, edges, edges[1:], strict=False)
    ]
    terminal.answer_table([("Saving above", "up to", "Draws", ""), *bars], ">>><")
    terminal.answer()
    terminal.answer_facts(draws_of_saving.facts(project, drawn))
    if causes := draws_of_saving.cause_rows(project, drawn):
        terminal.answer()
        terminal.answer_table([draws_of_saving.CAUSE_HEADINGS, *causes], "<>>")
    terminal.answer(f"\n{draws_of_saving.distribution(project, drawn)}")


def _json(project: Project, drawn: SavingDraws) -> Json:
    counts, edges = draws_of_saving.histogram(drawn)
    return {
        "stated": drawn.stated,
        "wins": drawn.wins,
        "range": drawn.range,
        "share_range": drawn.share_range,
        "histogram": {"counts": counts, "edges": edges},
        "causes": [cause._asdict() for cause in drawn.causes],
        "draws": drawn.uncertainty.draws,
        "seed": drawn.uncertainty.seed,
        "distribution": draws_of_saving.distribution(project, drawn),
    }
