"""The words with which every export says what it shows."""

import math
import re

from dcflp_gui.project import figures
from dcflp_gui.project.comparison import against_baseline
from dcflp_gui.project.outcome import Grade, verdict
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text
from dcflp_gui.version import __version__
from solvers import METHODS

_BLANKS = re.compile("[\x00-\x20\x7f-\x9f\u2028\u2029]+")


def title(project: Project) -> str:
    return one_line(project.settings.title) or "Loop layout"


def one_line(text: str) -> str:
    """Without line breaks, and without the control codes that XML and DXF cannot hold."""
    return _BLANKS.sub(" ", text).strip()


def per_period(project: Project) -> str:
    """What follows an amount: " per month", or nothing."""
    return f" per {project.settings.period}" if project.settings.period else ""


def status(project: Project) -> str:
    """How good the current layout is. A bound alone must not pass for an optimization."""
    standing = verdict(project, project.order)
    if standing.optimized or standing.grade is Grade.NOT_OPTIMIZED:
        return standing.text
    return f"Not optimized; {standing.text[0].lower()}{standing.text[1:]}"


def summary(project: Project) -> str:
    """One line for under a drawing's title."""
    travel = number_text(
        figures.loaded_travel(project, project.order), project.settings.length_unit
    )
    text = f"Loaded travel {travel}{per_period(project)}"
    comparison = against_baseline(project, project.order)
    if comparison is not None and comparison.loaded.saved:
        text += f", {comparison.loaded.text} than {comparison.baseline.name}"
    return one_line(f"{text}. {status(project)}.")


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
