"""The problems that a study makes of a catalogue's file."""

from collections.abc import Callable, Mapping

import numpy as np

from dcflp_gui.files import options
from dcflp_gui.files.variants import directed
from dcflp_gui.project.project import Project
from solvers import Problem, Track

THESIS_VARIANTS = options.VARIANTS
_TURRET = "turret"


def kind_of(variant: str) -> str:
    """A turret's variant also has its number of slots, as in ``turret-100``."""
    return _TURRET if variant.startswith(_TURRET) else variant


def _loop(project: Project, variant: str, seed: int) -> Problem:
    return Problem(project.lengths, directed(project.flows, variant, seed))


def _row(project: Project, variant: str, seed: int) -> Problem:
    return Problem(project.lengths, np.triu(project.flows), track=Track("row"))


def _turret(project: Project, variant: str, seed: int) -> Problem:
    track = Track("two-way").with_even_stations(int(variant.removeprefix(f"{_TURRET}-")))
    return Problem(np.ones(len(project.names)), np.triu(project.flows), track=track)


def _ordering(project: Project, variant: str, seed: int) -> Problem:
    """One more station balances each machine's flows. The best loop, cut there, is the best order.

    Each unit of the matrix that an order loses then costs one lap.
    """
    flows = np.pad(np.maximum(project.flows - project.flows.T, 0), (0, 1))
    surplus = flows.sum(axis=0) - flows.sum(axis=1)
    flows[:, -1], flows[-1] = np.maximum(surplus, 0), np.maximum(-surplus, 0)
    return Problem(np.ones(len(flows)), flows)


VARIANTS: Mapping[str, Callable[[Project, str, int], Problem]] = {
    **dict.fromkeys(THESIS_VARIANTS, _loop),
    "row": _row,
    _TURRET: _turret,
    "ordering": _ordering,
}
