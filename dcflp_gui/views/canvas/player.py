"""Play: the vehicles moving on the drawing."""

from PySide6.QtCore import QElapsedTimer, QTimer, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QPushButton, QSpinBox, QWidget

from dcflp_gui.drawing.scene import Scene
from dcflp_gui.drawing.vehicles import draw_on_shortcut, draw_queues, draw_vehicles
from dcflp_gui.editing.document import Document
from dcflp_gui.project.simulation import fingerprint
from dcflp_gui.project.wording import digits_text
from dcflp_gui.simulation.loop import Loop
from dcflp_gui.simulation.replay import Replay
from dcflp_gui.simulation.traffic import MAIN_TRACK
from dcflp_gui.views.labels import Label
from dcflp_gui.views.widgets import Choice, button, captioned, column, row
from solvers import InputError

FRAME_MILLISECONDS = 33
SPEEDS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000)
# At first, an unhindered lap takes about this long to watch.
LAP_SECONDS = 6.0


class Player(QWidget):
    """The controls of the `replay`, which are in sight while there is one.

    It starts again when the data changes, and ends if the new data cannot be simulated. `toggled`
    follows its start and its end, and `moved` each of its frames.
    """

    toggled = Signal()
    moved = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._fingerprint = document, ""
        self.replay: Replay | None = None
        self.pause, self.vehicles = QPushButton("Pause"), QSpinBox(minimum=1)
        self.pause.setCheckable(True)
        self.speed = Choice("Speed", {speed: f"{digits_text(speed)} ×" for speed in SPEEDS})
        self.clock = Label()
        again, end = button("From the start", self._start_again), button("End", self.end)
        self.setLayout(
            column(
                row(self.pause, again, end, None),
                row(self.speed, captioned("Vehicles", self.vehicles), (self.clock, 1)),
                margin=4,
                spacing=2,
            )
        )
        self.hide()
        self._watch, self._frames = QElapsedTimer(), QTimer(self, interval=FRAME_MILLISECONDS)
        self._frames.timeout.connect(self._next_frame)
        self.vehicles.valueChanged.connect(self._start_again)
        document.changed.connect(self._follow)
        document.opened.connect(self.end)

    def play(self, vehicles: int) -> None:
        """Start with so many vehicles. Raises `InputError` if the plant cannot be simulated."""
        project = self._document.project
        loop = Loop.of(project, project.layout)
        wanted = loop.lap * loop.tick_seconds / LAP_SECONDS
        self.speed.setCurrentIndex(sum(speed <= wanted for speed in SPEEDS[1:]))
        self.vehicles.setMaximum(loop.most_vehicles)
        self.vehicles.setValue(vehicles)
        self._begin(loop)
        self.pause.setChecked(False)
        self._watch.start()
        self._frames.start()
        self.show()
        self.toggled.emit()

    def end(self) -> None:
        """Take the vehicles off the drawing."""
        self.replay = None
        self._frames.stop()
        self.hide()
        self.toggled.emit()

    def advance(self, seconds: float) -> None:
        """Show the plant so much later."""
        assert self.replay is not None
        self.replay.advance(seconds)
        moment = self.replay.moment
        minutes, rest = divmod(int(moment.seconds), 60)
        self.clock.setText(
            f"{minutes // 60}:{minutes % 60:02}:{rest:02}   {digits_text(moment.delivered)} "
            f"delivered, {digits_text(moment.queues.sum())} waiting"
        )
        self.moved.emit()

    def paint(self, painter: QPainter, scene: Scene) -> None:
        """Paint the vehicles and the waiting loads over the scene."""
        assert self.replay is not None
        moment = self.replay.moment
        in_siding = moment.is_handling & self.replay.loop.settings.sidings
        draw_queues(painter, scene, moment.queues)
        own = moment.shortcuts == MAIN_TRACK
        draw_vehicles(painter, scene, moment.positions[own], moment.loads[own], in_siding[own])
        for shortcut in set(moment.shortcuts[~own].tolist()):
            own = moment.shortcuts == shortcut
            draw_on_shortcut(painter, scene, shortcut, moment.positions[own], moment.loads[own])

    def _next_frame(self) -> None:
        seconds = self._watch.restart() / 1000
        if not self.pause.isChecked():
            self.advance(seconds * self.speed.currentData())

    def _begin(self, loop: Loop) -> None:
        project = self._document.project
        self._fingerprint = fingerprint(project, project.layout)
        self.replay = Replay(loop, self.vehicles.value())
        self.advance(0)

    def _start_again(self) -> None:
        self._fingerprint = ""
        self._follow()

    def _follow(self) -> None:
        project = self._document.project
        if self.replay is None:
            return
        try:
            loop = Loop.of(project, project.layout)
        except InputError:
            self.end()
            return
        if fingerprint(project, project.layout) != self._fingerprint:
            self.vehicles.setMaximum(loop.most_vehicles)
            self._begin(loop)
