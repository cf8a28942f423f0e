"""The main window, which wires the parts together."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QVBoxLayout, QWidget

from dcflp_gui.editing.document import Document
from dcflp_gui.editing.layout_figures import LayoutFigures
from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.runs.job import Job
from dcflp_gui.runs.optimizer import Optimizer
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas.loop_canvas import LoopCanvas
from dcflp_gui.views.messages import MessageStrip, NoticeStrip
from dcflp_gui.views.panels.result import ResultPanel
from dcflp_gui.views.project_files import ProjectFiles, document_name
from dcflp_gui.views.solving import Solving
from dcflp_gui.views.theme import Theme
from solvers.solve import precompile


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.theme = Theme(self)
        self.commands = Actions(self, self.theme)
        self.document = Document(parent=self)
        self.optimizer = Optimizer(self.document, self)
        self.messages = MessageStrip(self.document)
        self.files = ProjectFiles(self, self.document, self.commands, self.messages)
        self.solving = Solving(self, self.document, self.optimizer, self.commands, self.messages)
        self.canvas = LoopCanvas(self.document)
        self.result = ResultPanel(self.document, LayoutFigures(self.document), self.optimizer)
        self._precompiling = Job(lambda report, should_stop: precompile(should_stop), self)
        self._arrange()
        stack = self.document.undo_stack
        self.commands.bind(quit=self.close, undo=stack.undo, redo=stack.redo)
        self.optimizer.changed.connect(self._show_incumbent)
        for signal in (self.document.changed, self.document.saved, stack.cleanChanged):
            signal.connect(self._show_title)
        self._show_title()

    def begin(self, path: Path | None, options: ImportOptions) -> None:
        """What happens once the window is on the screen."""
        self._precompiling.start()
        if not self.files.offer_recovery():
            self.files.open(path or GEARBOX.path, options)

    def end_jobs(self) -> None:
        self.optimizer.abandon()
        self._precompiling.abandon()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_discard():
            event.ignore()
            return
        self.end_jobs()
        self.files.autosave.close()
        event.accept()

    def _arrange(self) -> None:
        actions = self.commands
        centre = QWidget()
        column = QVBoxLayout(centre)
        column.addWidget(self.canvas, 1)
        column.addWidget(self.messages)
        column.addWidget(NoticeStrip(self.document))
        self.setCentralWidget(centre)
        dock = QDockWidget("Result")
        dock.setObjectName("result")
        dock.setMinimumWidth(290)
        dock.setWidget(self.result)
        self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
        self.toolbar = actions.bar("open", "save", "undo", "redo")
        self.toolbar.setObjectName("main")
        self.solving.add_controls(self.toolbar)
        self.addToolBar(self.toolbar)
        for title, names in (
            ("&File", ("open", "save", "save_as", "quit")),
            ("&Edit", ("undo", "redo")),
            ("&Solve", ("optimize", "stop", "advanced")),
        ):
            self.menuBar().addMenu(title).addActions([actions[name] for name in names])
        self.resize(1200, 700)

    def _show_incumbent(self) -> None:
        self.canvas.show_incumbent(self.optimizer.incumbent)

    def _show_title(self) -> None:
        # Qt takes a doubled placeholder for the text itself.
        name = document_name(self.document).replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – DCFLP")
        self.setWindowModified(self.document.is_modified)
