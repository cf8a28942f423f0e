"""`dcflp suggest`: where a new shortcut would save most."""

from typing import Annotated

from dcflp_gui.cli import terminal
from dcflp_gui.cli.option_groups import AsJson
from dcflp_gui.cli.plant_files import PlantInput
from dcflp_gui.files.flags import Option
from dcflp_gui.project import shortcuts


def suggest(
    source: PlantInput,
    *,
    length: Annotated[
        float | None,
        Option("With no floor, the shortcut's length.  [default: straight across a circle]", "L"),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Rank the places where a new shortcut would save most loaded travel."""
    project = source.read()
    with terminal.StoppableWork() as work:
        found = shortcuts.suggested_shortcuts(project, length, work.stopped)
    if as_json:
        entries = [
            {"start": new.start, "end": new.end, "length": new.length, "saving": saving}
            for new, saving in found
        ]
        terminal.answer_json({"cost": project.evaluate().travel, "shortcuts": entries})
    elif found:
        rows = [shortcuts.suggestion_row(project, each) for each in found]
        terminal.answer_table([shortcuts.SUGGESTION_HEADINGS, *rows], ">>>>>")
        best = found[0].shortcut
        terminal.answer(
            f"\nTry the first with --shortcut {best.start:.12g}-{best.end:.12g}:{best.length:.12g}"
        )
    else:
        terminal.answer(shortcuts.NO_SUGGESTION)
