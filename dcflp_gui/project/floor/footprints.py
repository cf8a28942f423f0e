"""The rectangles on which machines stand beside the drawn track."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcflp_gui.project.parts import INSIDE
from dcflp_gui.project.path import Points, TrackPath
from dcflp_gui.project.project import Project
from solvers.model.numbers import Floats

# Along the track and away from it, in lengths and depths from the transfer point.
_CORNERS = np.array([-0.5, 0.5, 0.5 + 1j, -0.5 + 1j])


@dataclass(frozen=True, eq=False)
class Footprints:
    """Each has its transfer point in the middle of its front, and a unit vector to its back."""

    transfers: Points
    backwards: Points
    lengths: Floats
    depths: Floats

    @classmethod
    def beside(
        cls,
        path: TrackPath,
        width: float,
        shares: Floats,
        sizes: tuple[Floats, Floats],
        sides: Floats,
    ) -> "Footprints":
        """Of these lengths and depths. A side is 1 for the outside, and -1 for the inside.

        Within a bend, a machine stands back so far that its front corners touch the track's edge.
        """
        lengths, depths = sizes
        with np.errstate(divide="ignore", invalid="ignore"):
            edge = 1 / (path.curvatures(shares) * path.outside.imag * sides) - width / 2
            setbacks = edge - np.sqrt(edge**2 - lengths**2 / 4)
        setbacks = np.where(np.isfinite(setbacks) & (edge > 0), setbacks, 0.0)
        transfers = path.points(shares, sides * (width / 2 + setbacks))
        return cls(transfers, sides * path.normals(shares), lengths, depths)

    @cached_property
    def middles(self) -> Points:
        return self.transfers + self.backwards * self.depths / 2

    @property
    def rotations(self) -> Floats:
        """In degrees, anticlockwise. At 0 a machine lies along x, with its front towards -y."""
        angles: Floats = np.angle(-1j * self.backwards, deg=True)
        return np.round(angles, 7) % 360

    def corners(self, margin: float = 0.0) -> Points:
        """Four for each, the two of the front first, less a `margin` all round."""
        along = _CORNERS.real * (self.lengths[:, None] - 2 * margin)
        across = _CORNERS.imag * (self.depths[:, None] - 2 * margin) + margin
        corners: Points = self.transfers[:, None] + self.backwards[:, None] * (across - 1j * along)
        return corners


def machine_sizes(project: Project) -> tuple[Floats, Floats]:
    """Lengths and depths. With no depth, a machine is square, or as deep as a usual one is long."""
    lengths = np.array([machine.length for machine in project.machines], dtype=np.float64)
    depths = np.array([machine.depth or 0.0 for machine in project.machines], dtype=np.float64)
    if not depths.all():
        depths = np.where(depths > 0, depths, np.minimum(lengths, np.median(lengths)))
    return lengths, depths


def machine_sides(project: Project) -> Floats:
    """1 for the outside of the track, and -1 for the inside."""
    return np.array([-1.0 if machine.side == INSIDE else 1.0 for machine in project.machines])


def footprints(project: Project, positions: Floats) -> Footprints:
    """Of the machines at these positions, by index. The project has a `floor_path`."""
    path, drawn = project.floor_path, project.floor.track
    assert path is not None and drawn is not None
    shares = positions / path.length
    sizes, sides = machine_sizes(project), machine_sides(project)
    return Footprints.beside(path, drawn.width, shares, sizes, sides)
