"""Commands on what Optimize works with: the kept layouts, the goal and the track."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from dcflp_gui.editing.commands import with_settings
from dcflp_gui.editing.document import Document
from dcflp_gui.project.floor.changes import check_on_floor
from dcflp_gui.project.goal_settings import GoalSettings
from dcflp_gui.project.layouts import NamedLayout
from dcflp_gui.project.optimization import RunSettings, with_hand_layout_kept
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.shortcuts import with_shortcut_proposed, with_shortcuts
from dcflp_gui.project.track_change import with_baseline_corrected, with_kind_proposed, with_track
from dcflp_gui.project.trade_offs import Compromise, Curve, adopted
from dcflp_gui.project.verdict import verdict
from solvers import InputError, Shortcut, Station
from solvers.model.track import TRACK_KINDS


def is_kept_as_baseline(project: Project) -> bool:
    """Whether the current layout is taken for today's when it is kept.

    It takes the place of the machine list's layout only if it is that layout, or if it was
    arranged by hand and the list gives no places.
    """
    if project.baseline is not None or not project.has_machine_list:
        return project.baseline is None
    is_arranged = project.is_by_hand and project.listed.positions is None
    return (is_arranged or project.is_current(project.listed)) and not verdict(project).optimized


def keep_layout(document: Document, name: str) -> None:
    """Keep the current layout under this name, and as the baseline if it is today's."""
    project = document.project
    layout = project.kept(name.strip())
    baseline = layout.name if is_kept_as_baseline(project) else project.baseline
    kept = replace(project, layouts=(*project.layouts, layout), baseline=baseline)
    document.apply(f"Keep layout {layout.name}", kept)


def restore_layout(document: Document, layout: NamedLayout) -> None:
    """Make a kept layout the current one, with its track, cells and sides."""
    document.apply(f"Adopt {layout.name}", document.project.restored(layout))


def correct_baseline(document: Document) -> None:
    """Give the baseline the current layout's track, cells and sides: they are today's."""
    document.apply("Correct today's plant", with_baseline_corrected(document.project))


def rename_layout(document: Document, index: int, name: str) -> None:
    project = document.project
    layouts = list(project.layouts)
    old_name = layouts[index].name
    layouts[index] = replace(layouts[index], name=name.strip())
    baseline = layouts[index].name if project.baseline == old_name else project.baseline
    renamed = replace(project, layouts=tuple(layouts), baseline=baseline)
    document.apply(f"Rename layout {old_name}", renamed)


def delete_layout(document: Document, index: int) -> None:
    project = document.project
    name = project.layouts[index].name
    layouts = project.layouts[:index] + project.layouts[index + 1 :]
    baseline = None if project.baseline == name else project.baseline
    document.apply(f"Delete layout {name}", replace(project, layouts=layouts, baseline=baseline))


def choose_baseline(document: Document, index: int) -> None:
    project = document.project
    name = project.layouts[index].name
    document.apply(f"Make {name} the baseline", replace(project, baseline=name))


def change_goal(document: Document, goal: GoalSettings, price: float | None, **units: Any) -> None:
    """Set the goal, the price of loaded travel and, if they are given, `currency` and `period`.

    A goal that lacks something is refused.
    """
    settings = replace(document.project.settings, price=price, **units)
    project = replace(with_settings(document.project, settings), goal=goal)
    if project.goal_lack:
        raise InputError(project.goal_lack.cause)
    document.apply("Change the goal", project)


def adopt_point(
    document: Document, curve: Curve | None, point: Compromise, settings: RunSettings
) -> None:
    """Take a layout of a trade-off, with the limit and the proof that go with it."""
    project = with_hand_layout_kept(document.project, may_be_baseline=False)
    document.apply("Adopt a trade-off", adopted(project, curve, point, settings))


def change_kind(document: Document, kind: str) -> None:
    track = document.project.track.as_kind(kind)
    document.apply(_kind_label(kind), check_on_floor(with_track(document.project, track)))


def adopt_track(document: Document, solved: Project) -> None:
    """Take the kind of track of `solved`; and its layout and proof, if the data is still its."""
    project, kind = with_hand_layout_kept(document.project), solved.track.kind
    project = check_on_floor(with_kind_proposed(project, kind))
    if replace(project, goal=solved.goal).fingerprint == solved.fingerprint:
        project = replace(project.with_layout(solved.layout), last_run=solved.last_run)
    document.apply(_kind_label(kind), project)


def set_stations(document: Document, stations: Sequence[Station]) -> None:
    """Replace each station by the one at its index. Machines follow their stations."""
    project = document.project
    track = replace(project.track, stations=tuple(stations))
    pairs = list(zip(project.track.stations, stations, strict=False))
    names = {name_key(old.name): new.name for old, new in pairs if old.name not in ("", new.name)}
    if names or any(new.name and not old.name for old, new in pairs):
        unmoved = [replace(old, name=new.name) for old, new in pairs]
        machines = tuple(
            replace(machine, station=names.get(name_key(machine.station), machine.station))
            for machine in project.machines
        )
        renamed = replace(project.track, stations=tuple(unmoved))
        project = replace(project, machines=machines, track=renamed)
    document.apply("Edit stations", with_track(project, track))


def set_shortcuts(document: Document, shortcuts: Iterable[Shortcut], label: str) -> None:
    """Replace the track's shortcuts. No machine moves."""
    document.apply(label, with_shortcuts(document.project, shortcuts))


def add_shortcuts(document: Document, shortcuts: Iterable[Shortcut], label: str) -> None:
    """One that the track has already is not added again."""
    set_shortcuts(document, (*document.project.track.shortcuts, *shortcuts), label)


def propose_shortcut(document: Document, shortcut: Shortcut) -> None:
    """Add a shortcut that today's plant does not have."""
    document.apply("Propose a shortcut", with_shortcut_proposed(document.project, shortcut))


def _kind_label(kind: str) -> str:
    return f"Make the track a {TRACK_KINDS[kind].label.lower()}"
