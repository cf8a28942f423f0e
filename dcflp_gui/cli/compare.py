"""`dcflp compare`: the same plant on each kind of track."""

from typing import Annotated

from dcflp_gui.cli import terminal
from dcflp_gui.cli.answers import Json, layout_json
from dcflp_gui.cli.option_groups import AsJson
from dcflp_gui.cli.plant_files import PlantInput
from dcflp_gui.files.flags import Option
from dcflp_gui.project.track_comparison import (
    TWO_WAY_CAVEAT,
    TrackOption,
    goal_note,
    search_track,
    track_options,
)
from solvers import Progress
from solvers.solve import check_settings


def compare(
    source: PlantInput,
    *,
    time_limit: Annotated[float, Option("Seconds for each kind of track.", "S")] = 10.0,
    as_json: AsJson = False,
) -> None:
    """Lay the plant out as a one-way loop, a two-way loop and a row."""
    check_settings(time_limit, 0, None)
    project, found = source.read(two_way=True), []
    if note := goal_note(project):
        terminal.tell(f"Note: {note}")
    with terminal.StoppableWork() as work:

        def show(rival: TrackOption, standing: Progress) -> None:
            work.show_run(standing, time_limit, f"{rival.kind.label.lower()}: ")

        for rival in track_options(project):
            found.append(search_track(rival, time_limit, progress=show, stop=work.stopped))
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


def _json(rival: TrackOption) -> Json:
    found = {} if rival.cost is None else layout_json(rival.project, rival.project.layout)
    goal = {"goal": rival.project.taken_goal.name, "value": rival.value}
    return {"kind": rival.kind.name, "cost": None, **found, **goal, "result": rival.standing}
