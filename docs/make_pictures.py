"""Remake the manual's pictures from the real window: ``python -m docs.make_pictures``."""

import os
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QLocale, QSettings, QTimer

from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.views.app import make_application
from dcflp_gui.views.window import MainWindow

IMAGES = Path(__file__).resolve().parent / "images"
WIDTH, HEIGHT = 1366, 768
SETTLE_MILLISECONDS = 500


def photograph(window: MainWindow, name: str) -> None:
    loop = QEventLoop()
    QTimer.singleShot(SETTLE_MILLISECONDS, loop.quit)
    loop.exec()
    window.grab().save(str(IMAGES / f"{name}.png"))
    print(IMAGES / f"{name}.png")


def optimize(window: MainWindow) -> None:
    loop = QEventLoop()
    window.optimizer.finished.connect(loop.quit)
    window.optimizer.failed.connect(loop.quit)
    window.commands["optimize"].trigger()
    loop.exec()


def make_pictures(window: MainWindow) -> None:
    window.files.open(GEARBOX.path)
    optimize(window)
    photograph(window, "window")


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    make_application()
    QLocale.setDefault(QLocale("en_US"))
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        window = MainWindow()
        window.theme.choose("light")
        window.resize(WIDTH, HEIGHT)
        window.show()
        make_pictures(window)
        window.document.undo_stack.setClean()
        window.close()


if __name__ == "__main__":
    main()
