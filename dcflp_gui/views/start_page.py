"""The first screen: the ways to begin, the recent files, and the examples with their pictures."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QImage, QPainter, QPixmap, QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from dcflp_gui.drawing.cells.overview import draw_plant
from dcflp_gui.drawing.legend import LEGEND_HEIGHT
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.files.project_file import read_project
from dcflp_gui.runs.job import Job, Report, ShouldStop
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.labels import Label, plain_tip
from dcflp_gui.views.project_files import recent_files, set_recent_files
from dcflp_gui.views.theme import colours
from dcflp_gui.views.widgets import button, column, holder, row

PATH_ROLE = Qt.ItemDataRole.UserRole
# An example is drawn at the first size, and shown at the second.
DRAWN_SIZE, PICTURE_SIZE = QSize(560, 380), QSize(165, 112)
CARD_SIZE, SIDE_WIDTH = QSize(450, 124), 330
PURPOSE = "Place machines along a loop so that material travels least, and see what pays to move."


def _draw_examples(palette: Palette, report: Report, should_stop: ShouldStop) -> list[QImage]:
    images, style = [], replace(DrawingStyle(palette), shows_underlay=False)
    for example in EXAMPLES:
        if should_stop():
            break
        project, image = read_project(example.path), QImage(DRAWN_SIZE, QImage.Format.Format_RGB32)
        image.fill(QColor(palette.paper))
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            # The legend falls below the image's edge.
            area = QRectF(image.rect()).adjusted(0, 0, 0, LEGEND_HEIGHT)
            draw_plant(painter, area, project, project.layout, style)
        smooth = Qt.TransformationMode.SmoothTransformation
        images.append(image.scaledToWidth(2 * PICTURE_SIZE.width(), smooth))
    return images


class StartPage(QWidget):
    """`chosen` carries the path of a recent file or an example. `back` leads to the project.

    `begun` carries the name of the command with which a new project is to begin.
    """

    chosen = Signal(object)
    begun = Signal(str)

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self.painting, self._painted_in = Job(self), ""
        self.recent, self.examples = self._list("Recent files"), self._list("Examples")
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.examples.setWordWrap(True)
        self.examples.setFlow(QListWidget.Flow.LeftToRight)
        self.examples.setWrapping(True)
        self.examples.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.examples.setIconSize(PICTURE_SIZE)
        for example in EXAMPLES:
            item = QListWidgetItem(f"{example.title}\n{example.description}", self.examples)
            item.setData(PATH_ROLE, str(example.path))
            item.setSizeHint(CARD_SIZE)
        self.back = button("&Back to the project", actions["show_drawing"].trigger)
        self.clear = button("&Clear the list", self._clear_recent)
        side = column(
            Label("DCFLP", scale=2.0, bold=True),
            Label(PURPOSE, "faint", verbatim=True),
            button("&New project", actions["new"].trigger),
            button("&Import a spreadsheet…", lambda: self.begun.emit("import_file")),
            button("Open the hall's &drawing…", lambda: self.begun.emit("open_floor")),
            button("Open a &project…", actions["open"].trigger),
            self.back,
            Label("Recent files", bold=True),
            (self.recent, 1),
            self.clear,
            spacing=8,
        )
        left = holder(side)
        left.setFixedWidth(SIDE_WIDTH)
        right = column(Label("Examples", bold=True), self.examples)
        self.setLayout(row(left, (right, 1), margin=20, spacing=24))
        self.painting.succeeded.connect(self._show_pictures)

    def showEvent(self, event: QShowEvent) -> None:
        self._list_recent()
        if self._painted_in != colours().paper:
            self._painted_in = colours().paper
            self.painting.start(_draw_examples, colours())

    def _list(self, name: str) -> QListWidget:
        view = QListWidget()
        view.setAccessibleName(name)
        view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        view.setCursor(Qt.CursorShape.PointingHandCursor)
        view.itemClicked.connect(self._choose)
        view.itemActivated.connect(self._choose)
        return view

    def _choose(self, item: QListWidgetItem) -> None:
        if self.isVisible():  # One click may count as an activation too.
            self.chosen.emit(Path(item.data(PATH_ROLE)))

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in recent_files():
            item = QListWidgetItem(f"{path.name}  –  {path.parent}", self.recent)
            item.setData(PATH_ROLE, str(path))
            item.setToolTip(plain_tip(str(path)))
        self.clear.setVisible(self.recent.count() > 0)

    def _clear_recent(self) -> None:
        set_recent_files([])
        self._list_recent()

    def _show_pictures(self, images: list[QImage]) -> None:
        for index, image in enumerate(images):
            self.examples.item(index).setIcon(QIcon(QPixmap.fromImage(image)))
