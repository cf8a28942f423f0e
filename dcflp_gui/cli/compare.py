"""`dcflp compare`: the same plant on each kind of track."""

from typing import Annotated

from dcflp_gui.cli import terminal
from dcflp_gui.cli.input_options import InputFile, input_options, read_plant
from dcflp_gui.cli.layout_json import Json, layout_json
from dcflp_gui.cli.option_groups import AsJson, option, with_options
from dcflp_gui.cli.terminal import ProgressDisplay, stop_on_interrupt
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.track_comparison import TWO_WAY_CAVEAT, Rival, goal_note, rivals, searched
from solvers import Progress
from solvers.solve import check_settings


@with_options(options=input_options)
def compare(
    file: InputFile,
    *,
    time_limit: Annotated[float, option("S", "Seconds for each kind of track.")] = 10.0,
    as_json: AsJson = False,
    options: ImportOptions,
) -> None:
    """Lay the plant out as a one-way loop, a two-way loop and a row."""
    check_settings(time_limit, 0, None)
    project, found = read_plant(file, options, two_way=True), []
    if note := goal_note(project):
        terminal.tell(f"Note: {note}")
    with stop_on_interrupt() as stopped, ProgressDisplay() as display:

        def show(rival: Rival, standing: Progress) -> None:
            display.show_run(standing, time_limit, f"{rival.kind.label.lower()}: ")

        for rival in rivals(project):
            found.append(searched(rival, time_limit, progress=show, stop=stopped))
    if as_json:
        terminal.answer_json({"tracks": list(map(_json, found))})
        return
    own = next(rival for rival in found if rival.kind.name == project.track.kind)
    columns = [rival.figures(own) for rival in found]
    labels = dict.fromkeys(label for column in columns for label in column)
    rows = [("", *(rival.kind.label for rival in found))]
    rows += [(label, *(column.get(label, "-") for column in columns)) for label in labels]
    terminal.answer_table(rows, "<" + ">" * len(found))
    terminal.answer()
    terminal.answer_facts([(rival.kind.label, rival.standing) for rival in found])
    terminal.answer(f"\n{TWO_WAY_CAVEAT} Adopt a kind with --track-kind.")


def _json(rival: Rival) -> Json:
    found = {} if rival.cost is None else layout_json(rival.project, rival.project.layout)
    goal = {"goal": rival.project.taken_goal.name, "value": rival.value}
    return {"kind": rival.kind.name, "cost": None, **found, **goal, "result": rival.standing}
