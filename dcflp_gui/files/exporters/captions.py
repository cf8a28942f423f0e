"""The words with which every export says what it shows."""

import math
import re

from dcflp_gui.project.layouts import NamedLayout
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Summary
from dcflp_gui.project.wording import AS_LISTED, layout_phrase
from dcflp_gui.version import __version__
from solvers import METHODS

_BLANKS = re.compile("[\x00-\x20\x7f-\x9f\u2028\u2029]+")


def title(project: Project) -> str:
    noun = "plant" if project.cells else project.placement.kind.noun
    return one_line(project.settings.title) or f"{noun.capitalize()} layout"


def one_line(text: str) -> str:
    """The text without line breaks, and without the control codes that XML and DXF cannot hold."""
    return _BLANKS.sub(" ", text).strip()


def summary(project: Project) -> list[str]:
    """The lines for under a drawing's title. Any after the first are warnings."""
    return list(map(one_line, Summary(project).caption))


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
