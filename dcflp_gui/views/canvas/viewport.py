"""Zoom and pan. The track grows while type and strokes keep their size, so zooming adds names."""

from dataclasses import dataclass, replace

from dcflp_gui.drawing.scene import WIDEST_NAME, Frame

SMALLEST_ZOOM = 0.5
# Enough to give each machine of any plant room for its name and its edges.
LARGEST_ZOOM = 8.0
ZOOM_A_MACHINE = 0.06
# From here the names run off the screen anyway, so they need not be cut to fit it.
FULL_NAMES_ZOOM = 1.5


@dataclass(frozen=True)
class Viewport:
    """`shift` is in radii of the fitted track, so that the view survives a resize."""

    zoom: float = 1.0
    shift: complex = 0j

    def applied_to(self, fitted: Frame) -> Frame:
        track = fitted.track.zoomed(self.zoom, self.shift * fitted.track.radius)
        if self.zoom >= FULL_NAMES_ZOOM:
            return Frame(track, WIDEST_NAME, spokes=True)
        return replace(fitted, track=track)

    def zoomed(self, fitted: Frame, factor: float, about: complex, machines: int) -> "Viewport":
        """What is at the pixel `about` stays there."""
        largest = max(LARGEST_ZOOM, ZOOM_A_MACHINE * machines)
        zoom = min(max(self.zoom * factor, SMALLEST_ZOOM), largest)
        arm = self.applied_to(fitted).track.centre - about
        return replace(self, zoom=zoom).panned(fitted, arm * (zoom / self.zoom - 1))

    def panned(self, fitted: Frame, pixels: complex) -> "Viewport":
        """No further than leaves the edge of the loop in view."""
        shift = self.shift + pixels / fitted.track.radius
        down = self.zoom + 0.8
        across = down + self.zoom * fitted.track.half_straight / fitted.track.radius
        held = complex(min(max(shift.real, -across), across), min(max(shift.imag, -down), down))
        return replace(self, shift=held)
