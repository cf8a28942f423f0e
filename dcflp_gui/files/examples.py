"""The example projects that come with the program. All are invented."""

from dataclasses import dataclass
from pathlib import Path

from dcflp_gui.resource_files import resource_path
from solvers import InputError


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    description: str

    @property
    def path(self) -> Path:
        return resource_path("examples", f"{self.name}.dcflp")


GEARBOX = Example(
    "gearbox",
    "Gearbox cell",
    "Nine machines, with today's layout as the baseline, prices and vehicles",
)

EXAMPLES = (
    Example("four-machines", "Four machines", "A loop that is small enough to check by hand"),
    GEARBOX,
    Example("tool-turret", "Tool turret", "Twelve tools on a turret that indexes one way"),
    Example(
        "two-way-turret", "Two-way turret", "Ten tools in 14 slots; it indexes the shorter way"
    ),
    Example(
        "conveyor", "Existing conveyor", "Ten machines on twelve uneven docks, two of them fixed"
    ),
    Example("shifting-mix", "Shifting mix", "Five years in which one later move pays"),
    Example("hall", "Hall 3", "An L-shaped loop in its hall, with columns and a fixed furnace"),
    Example(
        "shop", "Machine shop", "24 machines on both sides of an aisle, as its drawing has them"
    ),
    Example("pump-plant", "Pump plant", "Forty machines in groups, with flows from routings"),
    Example("drive-plant", "Drive plant", "Forty machines in four cells along a main loop"),
)


def point_to_example(path: Path) -> None:
    """Refuse a missing file that has an example's name, and say where the example is installed."""
    for example in EXAMPLES:
        if path.name in (example.path.name, example.path.stem) and not path.exists():
            raise InputError(f"{path}: there is no such file. That example is at {example.path}")
