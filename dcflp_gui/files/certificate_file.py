"""Writing a run's certificate, and saying what a checked one means for a project."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.certificates.certificate import Certificate
from solvers.certificates.certify import Verification
from solvers.runtime.atomic import atomic_write

# Of a longer order, only the beginning is told.
MOST_NAMES = 12


class Relevance(NamedTuple):
    """Whether a certificate is about a project's plant, and also about its current layout."""

    is_same_plant: bool
    is_current_layout: bool
    text: str


def write_certificate(
    certificate: Certificate, path: Path, progress: Callable[[float], object] | None = None
) -> str:
    """Write the certificate, and return what to tell the user."""
    with atomic_write(path) as temporary:
        certificate.write(temporary, progress=progress)
    return f"Wrote the certificate {path}. {certificate.text}"


def relevance(verdict: Verification, project: Project) -> Relevance:
    """What a certificate that was not refused says of this project."""
    try:
        problem = project.problem()
    except InputError as error:
        return Relevance(False, False, f"It cannot be about this project: {error}.")
    if differences := verdict.differences(problem):
        text = (
            "It is not about this project, and proves nothing of it. It is about a plant that "
            f"differs from this one in its {names_text(differences)}."
        )
        return Relevance(False, False, text)
    layout = problem.placement.layout(verdict.order)
    is_current = layout == project.layout
    kept = [each.name for each in project.layouts if project.layout_here(each) == layout]
    if is_current:
        which = "and about its current layout"
    elif kept:
        which = f"but about the layout “{kept[0]}”, not the current one"
    else:
        names = names_text([project.names[machine] for machine in layout.order], MOST_NAMES)
        which = f"but not about its current layout. Its order is {names}"
    text = f"It is about this project's lengths, flows and rules, {which}. {verdict.text}"
    if not problem.goal.is_plain:
        text += " That is for loaded travel alone, and not for the project's goal and limits."
    return Relevance(True, is_current, text)
