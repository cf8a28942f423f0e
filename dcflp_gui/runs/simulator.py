"""Simulating the vehicles in a thread."""

import sys
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project.project import Project
from dcflp_gui.project.simulated import fingerprint, fleet_summary, still_valid, valid_simulation
from dcflp_gui.project.simulation import Simulation
from dcflp_gui.runs.job import Report, Runner, ShouldStop, failure_message
from dcflp_gui.simulation.loop import Loop

if TYPE_CHECKING:
    from dcflp_gui.simulation.sizing import SizingProgress

# SimPy holds the GIL, and one repaint asks for it dozens of times. Each waits this long, not 5 ms.
SWITCH_SECONDS = 0.0002


def _simulate(project: Project, report: Report, should_stop: ShouldStop) -> Simulation:
    from dcflp_gui.simulation.sizing import simulate

    usual = sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_SECONDS)
    try:
        return simulate(project, curve=True, progress=report, stop=should_stop)
    finally:
        sys.setswitchinterval(usual)


class Simulator(Runner):
    """One run at a time, on a snapshot. Its result is one undo step.

    A change of the data or the layout stops the run and voids it. `changed` follows any change of
    the public state, and `remark` says why the last run left no result.
    """

    changed = Signal()

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.progress: SizingProgress | None = None
        self.remark = ""
        self._document, self._fingerprint = document, ""
        document.changed.connect(self._check_change)
        document.opened.connect(self._orphan)

    @property
    def simulation(self) -> Simulation:
        """For the project on screen: what a run knows so far, or else the saved result."""
        project = self._document.project
        if self.progress is None:
            return valid_simulation(project)
        return still_valid(self.progress.simulation, project)

    def start(self) -> None:
        """Raises an `InputError` with the reason if the project cannot be simulated."""
        if self.is_running:
            return
        project = self._document.project
        Loop.of(project, project.layout)
        self._fingerprint, self.remark = fingerprint(project, project.layout), ""
        job = self.new_job(lambda report, stop: _simulate(project, report, stop))
        job.progressed.connect(self._take_progress)
        job.succeeded.connect(self._take_result)
        job.failed.connect(self._take_failure)
        job.ended.connect(self.changed)
        job.start()
        self.changed.emit()

    def _check_change(self) -> None:
        project = self._document.project
        if not self.is_running:
            self.remark = ""
        elif self._fingerprint and self._fingerprint != fingerprint(project, project.layout):
            self._orphan()
            self.remark = "The data or the layout changed, so the simulation was stopped."

    def _orphan(self) -> None:
        self._fingerprint, self.progress, self.remark = "", None, ""
        self.stop()
        self.changed.emit()

    def _take_progress(self, progress: "SizingProgress") -> None:
        if self._fingerprint:
            self.progress = progress
            self.changed.emit()

    def _take_failure(self, failure: BaseException) -> None:
        self.progress, self.remark = None, f"The simulation failed: {failure_message(failure)}."

    def _take_result(self, simulation: Simulation) -> None:
        self.progress = None
        project, earlier = self._document.project, self.simulation.layout
        # A stopped run replaces a whole result only if it answers what that one leaves open.
        is_news = simulation.fleet is not None and not fleet_summary(project)
        keeps_earlier = self.was_stopped and earlier and earlier.is_complete and not is_news
        if not self._fingerprint or simulation.layout is None or keeps_earlier:
            return
        if simulation.layout.is_complete or simulation.layout.fleets:
            commands.record_simulation(self._document, simulation)
        elif not self.was_stopped:
            self.remark = "The time was up before there was a result. Allow more under Options."
