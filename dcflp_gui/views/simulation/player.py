"""Play: the vehicles moving on the drawing."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QElapsedTimer, QEvent, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QHBoxLayout,
    QPushButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.frames import fit_frame
from dcflp_gui.drawing.legend import LEGEND_HEIGHT, draw_legend
from dcflp_gui.drawing.painter import draw_backdrop, draw_scene
from dcflp_gui.drawing.plant import DrawingStyle, DrawnPlant
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.drawing.vehicles import draw_on_shortcut, draw_queues, draw_vehicles, vehicle_entries
from dcflp_gui.editing.document import Document
from dcflp_gui.project.project import Project
from dcflp_gui.project.simulation import fingerprint
from dcflp_gui.project.wording import digits_text
from dcflp_gui.simulation.loop import Loop
from dcflp_gui.simulation.replay import Replay
from dcflp_gui.simulation.traffic import MAIN_TRACK
from dcflp_gui.views.labels import Label
from dcflp_gui.views.theme import colours
from solvers import InputError

FRAME_MILLISECONDS = 33
SPEEDS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000)
# At first, an unhindered lap takes about this long to watch.
LAP_SECONDS = 6.0


class PlayerCanvas(QWidget):
    """The plant, painted once without its flows, and over it the vehicles at one moment."""

    def __init__(self, project: Project, style: DrawingStyle, replay: Replay) -> None:
        super().__init__()
        self.setMinimumSize(320, 240)
        self.show_plant(project, style, replay)

    def show_plant(self, project: Project, style: DrawingStyle, replay: Replay) -> None:
        self._project, self._style, self.replay = project, style, replay
        self._still: tuple[Scene, QPixmap] | None = None
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._still = None

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._still = None

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._still is None or self._still[1].devicePixelRatio() != self.devicePixelRatio():
            self._still = self._paint_still()
        (scene, picture), moment = self._still, self.replay.moment
        in_siding = moment.is_handling & self.replay.loop.settings.sidings
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, picture)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            draw_queues(painter, scene, moment.queues)
            own = moment.shortcuts == MAIN_TRACK
            draw_vehicles(painter, scene, moment.positions[own], moment.loads[own], in_siding[own])
            for shortcut in set(moment.shortcuts[~own].tolist()):
                own = moment.shortcuts == shortcut
                draw_on_shortcut(painter, scene, shortcut, moment.positions[own], moment.loads[own])

    def _paint_still(self) -> tuple[Scene, QPixmap]:
        palette, area = colours(), QRectF(self.rect())
        bare = replace(self._style, flow_limit=0, along_track=False)
        style = replace(bare, palette=palette, shows_loads=False, shows_moves=False)
        plant = DrawnPlant(self._project, style)
        frame = fit_frame(plant, area.adjusted(0, 0, 0, -LEGEND_HEIGHT))
        scene = Scene.of(plant, frame, self._project.layout)
        picture = QPixmap(self.size() * self.devicePixelRatio())
        picture.setDevicePixelRatio(self.devicePixelRatio())
        picture.fill(strokes.colour(palette.paper))
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            draw_backdrop(
                painter, scene, area.adjusted(0, 0, 0, -LEGEND_HEIGHT), self.devicePixelRatio()
            )
            draw_scene(painter, scene, area)
            draw_legend(painter, area, vehicle_entries(palette), palette)
        return scene, picture


class Player(QDialog):
    """The window that animates the vehicles.

    It starts again when the data changes, and closes if the new data cannot be simulated.
    """

    def __init__(
        self, parent: QWidget, document: Document, style: Callable[[], DrawingStyle], vehicles: int
    ) -> None:
        project = document.project
        loop = Loop.of(project, project.layout)
        super().__init__(parent)
        self.setWindowTitle("Play")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._document, self._style = document, style
        self._fingerprint = fingerprint(project, project.layout)
        self.vehicles = QSpinBox(minimum=1, maximum=loop.most_vehicles, value=vehicles)
        self.floor = PlayerCanvas(project, style(), Replay(loop, self.vehicles.value()))
        self.pause = QPushButton("&Pause", autoDefault=False)
        self.pause.setCheckable(True)
        self.again = QPushButton("&From the start", autoDefault=False)
        self.speed, self.clock = QComboBox(), Label(wraps=False)
        for speed in SPEEDS:
            self.speed.addItem(f"{digits_text(speed)} ×", speed)
        wanted = loop.lap * loop.tick_seconds / LAP_SECONDS
        self.speed.setCurrentIndex(sum(speed <= wanted for speed in SPEEDS[1:]))
        self._arrange()
        self._watch = QElapsedTimer()
        self._watch.start()
        self._frames = QTimer(self, interval=FRAME_MILLISECONDS)
        self._frames.timeout.connect(self._next_frame)
        self._frames.start()
        self.again.clicked.connect(self._start_again)
        self.vehicles.valueChanged.connect(self._start_again)
        document.changed.connect(self._follow)
        document.opened.connect(self.close)

    def advance(self, seconds: float) -> None:
        """Show the plant so much later."""
        self.floor.replay.advance(seconds)
        moment = self.floor.replay.moment
        minutes, rest = divmod(int(moment.seconds), 60)
        self.clock.setText(
            f"{minutes // 60}:{minutes % 60:02}:{rest:02}   {digits_text(moment.delivered)} "
            f"delivered, {digits_text(moment.queues.sum())} waiting"
        )
        self.floor.update()

    def _next_frame(self) -> None:
        seconds = self._watch.restart() / 1000
        if not self.pause.isChecked():
            self.advance(seconds * self.speed.currentData())

    def _start_again(self) -> None:
        self._fingerprint = ""
        self._follow()

    def _follow(self) -> None:
        project, replay = self._document.project, self.floor.replay
        try:
            loop = Loop.of(project, project.layout)
        except InputError:
            self.close()
            return
        if (present := fingerprint(project, project.layout)) != self._fingerprint:
            self.vehicles.setMaximum(loop.most_vehicles)
            self._fingerprint, replay = present, Replay(loop, self.vehicles.value())
        self.floor.show_plant(project, self._style(), replay)
        self.advance(0)

    def _arrange(self) -> None:
        controls = QHBoxLayout()
        controls.addWidget(self.pause)
        controls.addWidget(self.again)
        for text, field in (("Speed", self.speed), ("Vehicles", self.vehicles)):
            field.setAccessibleName(text)
            controls.addSpacing(8)
            controls.addWidget(Label(text, wraps=False))
            controls.addWidget(field)
        controls.addStretch()
        controls.addWidget(self.clock)
        column = QVBoxLayout(self)
        column.addWidget(self.floor, 1)
        column.addLayout(controls)
        self.resize(QSize(860, 660).boundedTo(self.screen().availableSize() * 0.9))
