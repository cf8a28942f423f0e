"""The same plant on each kind of track."""

import math
import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property

from dcflp_gui.project.comparison import Change
from dcflp_gui.project.goals import goal_text
from dcflp_gui.project.optimization import (
    RunSettings,
    layout_found,
    no_layout_text,
    record_run,
    solve_project,
)
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Figure, Summary
from dcflp_gui.project.track_change import with_kind_proposed
from dcflp_gui.project.verdict import Grade, verdict
from solvers import InputError, Progress, Status
from solvers.model.track import TRACK_KINDS, TrackKind
from solvers.runtime.driver import without_compiling

TWO_WAY_CAVEAT = "With two-way travel, vehicles must pass each other and turn round."


@dataclass(frozen=True)
class TrackOption:
    """The `project` on one kind of track with its best layout so far, or else a `fault`."""

    kind: TrackKind
    project: Project
    fault: str = ""

    @property
    def cost(self) -> float | None:
        project = self.project
        is_layout = not self.fault and project.evaluate().can_be_built
        return project.evaluate().travel if is_layout else None

    @property
    def value(self) -> float | None:
        """The layout's value in the goal that the tracks are compared by."""
        return None if self.cost is None else self.project.evaluate().value

    @property
    def standing(self) -> str:
        return self.fault or verdict(self.project).text

    @property
    def is_settled(self) -> bool:
        """Whether a search has nothing to add."""
        return bool(self.fault) or verdict(self.project).grade is Grade.OPTIMAL

    def figures(self, own: "TrackOption") -> dict[str, str]:
        """By label, the figures of its summary, each with its change against the `own` track."""
        texts, before = {}, {each.label: each.number for each in own._figures}
        for figure in self._figures:
            old, texts[figure.label] = before.get(figure.label), figure.text
            if self is not own and figure.unit and old is not None and figure.number is not None:
                texts[figure.label] += f" ({Change(old, figure.number).signed})"
        return texts

    @cached_property
    def _figures(self) -> list[Figure]:
        """The summary's figures, without those against the baseline, which has another track."""
        alone = replace(self.project, baseline=None, has_machine_list=False)
        return [] if self.cost is None else Summary(alone).figures

    def against(self, own: "TrackOption") -> Change | None:
        before, after = own.value, self.value
        return None if before is None or after is None else Change(before, after)


def track_options(project: Project) -> list[TrackOption]:
    """The project on each kind of track, with the same placement, rules and order of machines."""
    return [_rival(as_compared(project), kind) for kind in TRACK_KINDS.values()]


def as_compared(project: Project) -> Project:
    """The project with the goal and the limit that all tracks can share."""
    return replace(project, goal=project.goal.across_tracks())


def goal_note(project: Project) -> str:
    """What the tracks are laid out for, and what is left out. Empty in the plain case."""
    compared, notes = as_compared(project), []
    if not project.taken_goal.is_plain:
        notes.append(f"Each track is laid out for {goal_text(compared)}.")
        if project.taken_goal.name != compared.goal.name or project.goal.max_moves is not None:
            notes.append("Moves, money and regret do not compare across tracks.")
    if project.track.shortcuts:
        notes.append("Only the one-way loop has the shortcuts.")
    return " ".join(notes)


def _rival(project: Project, kind: TrackKind) -> TrackOption:
    try:
        project = with_kind_proposed(project, kind.name)
    except InputError as error:
        return TrackOption(kind, project, _sentence(error))
    lack = project.placement.lack_of_room(project.naming)
    return TrackOption(kind, project, _sentence(lack) if lack else "")


def search_track(
    rival: TrackOption,
    seconds: float,
    *,
    may_compile: bool = True,
    progress: Callable[[TrackOption, Progress], object] = lambda *_: None,
    stop: Callable[[], bool] = lambda: False,
) -> TrackOption:
    """Search this track for so many `seconds`, and return it with the best layout found.

    Unless it `may_compile`, they count from now, and a search that is not compiled yet is left to
    the one that stands in for it.
    """
    if rival.is_settled:
        return rival
    project, end = rival.project, math.inf if may_compile else time.monotonic() + seconds
    settings = RunSettings(time_limit=seconds)

    def show(standing: Progress) -> None:
        layout = project.layout if standing.order is None else layout_found(project, standing)
        progress(replace(rival, project=project.with_layout(layout)), standing)

    try:
        with nullcontext() if may_compile else without_compiling():
            result = solve_project(
                project, settings, show, lambda: stop() or time.monotonic() > end
            )
    except InputError as error:
        return replace(rival, fault=_sentence(error))
    if result.status is Status.UNKNOWN and stop():
        return rival
    if result.order is None:
        return replace(rival, fault=no_layout_text(project, result))
    return replace(rival, project=record_run(project, result, settings))


def _sentence(cause: object) -> str:
    return f"Not possible: {cause}"
