"""Zoom and pan. The track grows while type and strokes keep their size, so zooming adds names."""

from dataclasses import dataclass, replace

from dcflp_gui.drawing.frames import Frame

SMALLEST_ZOOM = 0.5
# Enough to give each machine of any plant room for its name and its edges.
LARGEST_ZOOM = 8.0
ZOOM_A_MACHINE = 0.06


@dataclass(frozen=True)
class Viewport:
    """`shift` is in radii of the fitted track, so that the view survives a resize."""

    zoom: float = 1.0
    shift: complex = 0j

    def applied_to(self, fitted: Frame) -> Frame:
        return fitted.zoomed(self.zoom, self.shift * fitted.radius)

    def zoomed(self, fitted: Frame, factor: float, about: complex, machines: int) -> "Viewport":
        """What is at the pixel `about` stays there."""
        largest = max(LARGEST_ZOOM, ZOOM_A_MACHINE * machines)
        zoom = min(max(self.zoom * factor, SMALLEST_ZOOM), largest)
        arm = self.applied_to(fitted).centre - about
        return replace(self, zoom=zoom).panned(fitted, arm * (zoom / self.zoom - 1))

    def panned(self, fitted: Frame, pixels: complex) -> "Viewport":
        """No further than leaves the edge of the track in view."""
        shift = self.shift + pixels / fitted.radius
        corner = self.zoom * (fitted.box[1] - fitted.centre) / fitted.radius
        across, down = corner.real + 0.8, corner.imag + 0.8
        held = complex(min(max(shift.real, -across), across), min(max(shift.imag, -down), down))
        return replace(self, shift=held)
