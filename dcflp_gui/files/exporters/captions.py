"""The words with which every export says what it shows."""

import math
import re

from dcflp_gui.project import figures
from dcflp_gui.project.comparison import against_baseline
from dcflp_gui.project.floor.collisions import collision_warning
from dcflp_gui.project.goals import goal_text, names_goal
from dcflp_gui.project.layouts import NamedLayout
from dcflp_gui.project.outcome import Grade, verdict
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import AS_LISTED, layout_phrase, travel_text
from dcflp_gui.version import __version__
from solvers import METHODS

_BLANKS = re.compile("[\x00-\x20\x7f-\x9f\u2028\u2029]+")


def title(project: Project) -> str:
    noun = "plant" if project.cells else project.placement.kind.noun
    return one_line(project.settings.title) or f"{noun.capitalize()} layout"


def one_line(text: str) -> str:
    """Without line breaks, and without the control codes that XML and DXF cannot hold."""
    return _BLANKS.sub(" ", text).strip()


def per_period(project: Project) -> str:
    """What follows an amount: " per month", or nothing."""
    return f" per {project.settings.period}" if project.settings.period else ""


def status(project: Project) -> str:
    """How good the current layout is. A bound alone must not pass for an optimization."""
    standing = verdict(project, project.layout)
    if standing.optimized and names_goal(project):
        return f"{standing.text} (the goal is {goal_text(project)})"
    if standing.optimized or standing.grade is Grade.NOT_OPTIMIZED:
        return standing.text
    return f"Not optimized; {standing.text[0].lower()}{standing.text[1:]}"


def summary(project: Project) -> list[str]:
    """The lines for under a drawing's title. A saving's warning, if it has one, is the second."""
    travel = travel_text(
        figures.loaded_travel(project, project.layout), project.settings.length_unit
    )
    text = f"Loaded travel {travel}{per_period(project)}"
    comparison = against_baseline(project, project.layout)
    if comparison is not None and comparison.loaded.saved:
        text += f", {comparison.loaded.against(comparison.name)}"
    warnings = [comparison.warning] if comparison is not None and comparison.warning else []
    warnings += filter(None, [one_line(collision_warning(project, project.layout) or "")])
    warnings += [one_line(f"Assumed: {each.text}") for each in project.standing_assumptions]
    return [one_line(f"{text}. {status(project)}."), *warnings]


def start_phrase(project: Project) -> str | None:
    """What the last optimization started from. None for a layout that has no name."""
    run = project.valid_run
    if run is None or run.start is None:
        return "a layout that is not recorded"
    if not run.start:
        return "no given layout"
    start = project.with_order(run.start).order
    listed = NamedLayout(AS_LISTED, tuple(range(len(start))))
    for layout in (*project.layouts, listed):
        if project.with_order(layout.order).order == start:
            return layout_phrase(layout.name)
    return None


def run_facts(project: Project) -> list[tuple[str, str | float]]:
    """What it takes to repeat the last optimization. Numbers that are settings come as text."""
    run = project.valid_run
    if run is None:
        return [("Method", "None: the layout is not optimized"), ("Version", __version__)]
    facts: list[tuple[str, str | float]] = [
        ("Method", run.method),
        ("Time taken (s)", round(run.seconds, 2)),
        ("Time limit (s)", run.time_limit if math.isfinite(run.time_limit) else "none"),
        ("Seed", str(run.seed)),
        ("Threads", str(run.threads or "all")),
    ]
    if run.method in METHODS and METHODS[run.method].takes_relaxation:
        facts.append(("Relaxation", run.relaxation))
    return [*facts, ("Version", run.version)]
