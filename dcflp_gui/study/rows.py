"""A run of a study: how it was set up, and what came of it."""

from dataclasses import dataclass
from typing import NamedTuple

from dcflp_gui.study.instances import Identity
from dcflp_gui.study.library import entry_of
from dcflp_gui.study.variants import kind_of
from solvers import METHODS

# Beside the solvers' statuses: the run broke down, or its answer failed a check.
ERROR = "error"
INVALID = "invalid"


class Setup(NamedTuple):
    """Runs that share this differ in instance and seed alone. Most methods take no relaxation."""

    method: str
    relaxation: str
    time_limit: float
    threads: int
    shuffled: bool

    @property
    def is_heuristic(self) -> bool:
        method = METHODS.get(self.method)
        return method is not None and method.module.startswith("solvers.heuristics.")

    def __str__(self) -> str:
        words = (
            self.method,
            "" if self.relaxation == "strong" else self.relaxation,
            f"{self.time_limit:g} s",
            f"{self.threads} threads" if self.threads > 1 else "",
            "" if self.shuffled else "unshuffled",
        )
        return " ".join(filter(None, words))


class Key(NamedTuple):
    """A results file has one row for each key."""

    identity: Identity
    setup: Setup
    seed: int

    def __str__(self) -> str:
        return f"{self.identity}, {self.setup}, seed {self.seed}"


class Moment(NamedTuple):
    seconds: float
    cost: float | None
    lower_bound: float | None


@dataclass(frozen=True)
class Row:
    """`layout` has the machines' names as in the instance file, however they were shuffled."""

    key: Key
    size: int
    status: str
    version: str
    cost: float | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    layout: tuple[str, ...] = ()
    trace: tuple[Moment, ...] = ()
    error: str = ""

    @property
    def failed(self) -> bool:
        return self.status in (ERROR, INVALID)

    @property
    def collection(self) -> str:
        """The variant. The large instances stand apart, since they would swamp any mean."""
        name, variant, _ = self.key.identity
        entry, kind = entry_of(name, variant), kind_of(variant)
        return f"{kind}, large" if entry is not None and entry.group == "large" else kind
