"""The Help menu, and the manual's pages, which are read from the program's own files."""

import re
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QUrl
from PySide6.QtGui import QColor, QDesktopServices, QImage, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QMessageBox,
    QTextBrowser,
    QWidget,
)

from dcflp_gui.resource_files import manual_path
from dcflp_gui.version import __version__
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.dialogs.questions import Answer, answer_to, message_box
from dcflp_gui.views.theme import colours

# As the README lists them.
CHAPTERS = {
    "Get started": ("first-layout", "shop", "installing", "designer", "loop", "glossary"),
    "Describe your plant": ("preparing-data", "rules", "tracks", "floor", "ways", "cells"),
    "Choose a layout": ("results", "goals", "demands", "simulation", "reports"),
    "Automate": ("command-line", "python-api", "file-format"),
    "Check the mathematics": ("methods", "semidefinite", "certificates", "studies", "benchmarks"),
    "Change the program": ("architecture",),
}
PICTURE_WIDTH = 680
CONTENTS_WIDTH = 220
PARAGRAPH_GAP, HEADING_GAP = 6, 16

ABOUT = (
    f"DCFLP {__version__}\n\nA designer for one-way loop layouts that proves its answers.\n\n"
    "It builds on K. Maier, Exact and Heuristic Approaches for the Directed Circular Facility "
    "Layout Problem, master's thesis, Klagenfurt, 2018."
)


def page_title(page: Path) -> str:
    heading = re.search(r"^# (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return heading[1].replace("`", "") if heading else page.stem


class _ManualPage(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        """Pictures are as wide as the text at most."""
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return None
        image, ratio = QImage(str(manual_path(QUrl(name).path()))), self.devicePixelRatioF()
        if image.width() > PICTURE_WIDTH:
            smooth = Qt.TransformationMode.SmoothTransformation
            image = image.scaledToWidth(round(PICTURE_WIDTH * ratio), smooth)
            image.setDevicePixelRatio(ratio)
        return image

    def show_page(self, page: Path) -> None:
        self.setMarkdown(page.read_text(encoding="utf-8"))
        document = self.document()
        document.setDocumentMargin(HEADING_GAP)
        block = document.begin()
        while block.isValid():
            spacing = block.blockFormat()
            if spacing.headingLevel():
                spacing.setTopMargin(HEADING_GAP)
                spacing.setBottomMargin(PARAGRAPH_GAP)
            spacing.setNonBreakableLines(False)
            QTextCursor(block).setBlockFormat(spacing)
            block = block.next()
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                look = frame.format()
                look.setCellPadding(4)
                look.setBorderBrush(QColor(colours().faint_ink))
                frame.setFormat(look)

    def go_to_heading(self, anchor: str) -> None:
        block = self.document().begin()
        while block.isValid():
            slug = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and slug == anchor:
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top))
                return
            block = block.next()


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("DCFLP manual")
        self.resize(CONTENTS_WIDTH + PICTURE_WIDTH + 90, 640)
        self._pages: dict[int, Path] = {}
        self.contents = QListWidget()
        self.contents.setAccessibleName("Contents")
        self.contents.setWordWrap(True)
        self.contents.setSpacing(2)
        self.contents.setFixedWidth(CONTENTS_WIDTH)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list_pages()
        self.page = _ManualPage(openLinks=False)
        self.page.setAccessibleName("Page")
        row = QHBoxLayout(self)
        row.addWidget(self.contents)
        row.addWidget(self.page)
        self.contents.currentRowChanged.connect(self._turn_to)
        self.page.anchorClicked.connect(self._follow_link)

    def open_at(self, name: str) -> None:
        for row, page in self._pages.items():
            if page.stem == name:
                self.contents.setCurrentRow(row)
        self.show()
        self.raise_()
        self.activateWindow()

    def _list_pages(self) -> None:
        bold = self.contents.font()
        bold.setBold(True)
        for chapter, names in CHAPTERS.items():
            heading = QListWidgetItem(chapter, self.contents)
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            heading.setFont(bold)
            heading.setForeground(QColor(colours().faint_ink))
            for name in names:
                page = self._pages[self.contents.count()] = manual_path(f"{name}.md")
                self.contents.addItem(page_title(page))

    def _turn_to(self, row: int) -> None:
        if row in self._pages:
            self.page.show_page(self._pages[row])

    def _follow_link(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        else:
            self.open_at(Path(link.path()).stem)
            self.page.go_to_heading(link.fragment())


class Help(QObject):
    def __init__(self, window: QWidget, actions: Actions) -> None:
        super().__init__(window)
        self._window = window
        self.manual: Manual | None = None
        actions.bind(
            manual=lambda: self._show("designer"),
            first_layout=lambda: self._show("first-layout"),
            about=self._tell_about,
        )

    def _show(self, page: str) -> None:
        if self.manual is None:
            self.manual = Manual(self._window)
        self.manual.open_at(page)

    def _tell_about(self) -> None:
        box = message_box(self._window, QMessageBox.Icon.NoIcon, "About DCFLP", ABOUT)
        answer_to(box, Answer.Ok)
