"""Machines slide aside for a dragged one, rather than jump."""

import time
from dataclasses import replace

from dcflp_gui.drawing.scene import Scene
from solvers.model.numbers import Floats

GLIDE_SECONDS = 0.14


class Glide:
    """Only for the eye: hits and costs always go by where the machines are heading."""

    def __init__(self) -> None:
        self._lag: Floats | None = None
        self._started = 0.0

    @property
    def is_moving(self) -> bool:
        return self._lag is not None

    def start(self, before: Scene, after: Scene, held: frozenset[int]) -> None:
        """The `held` machines do not lag, as they belong to the pointer."""
        shown = self.applied_to(before).spans.centres
        self._lag, self._started = (
            after.track.shorter(shown - after.spans.centres),
            time.monotonic(),
        )
        self._lag[list(held)] = 0.0

    def stop(self) -> None:
        self._lag = None

    def applied_to(self, scene: Scene) -> Scene:
        left = 1 - (time.monotonic() - self._started) / GLIDE_SECONDS
        if self._lag is None or left <= 0:
            self.stop()
            return scene
        centres = scene.spans.centres + self._lag * left**2
        return replace(scene, spans=replace(scene.spans, centres=centres))
