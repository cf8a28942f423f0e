"""The Help menu, and the manual with its search. The pages are the program's own files."""

import re
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, QUrl
from PySide6.QtGui import QColor, QDesktopServices, QImage, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import (
    QDialog,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QMessageBox,
    QTextBrowser,
    QTextEdit,
    QWidget,
)

from dcflp_gui.resource_files import manual_path
from dcflp_gui.version import __version__
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.dialogs.questions import Answer, answer_to, message_box
from dcflp_gui.views.theme import colours, mixed
from dcflp_gui.views.widgets import column, holder, row

# As the README lists them.
CHAPTERS = {
    "Get started": ("first-layout", "shop", "installing", "designer", "glossary"),
    "Describe your plant": ("preparing-data", "rules", "tracks", "floor", "cells"),
    "Choose a layout": ("optimizing", "demands", "simulation", "reports"),
    "Automate": ("command-line", "python-api", "file-format"),
    "Check the mathematics": ("methods", "semidefinite", "certificates", "studies", "benchmarks"),
    "Change the program": ("architecture",),
}
PICTURE_WIDTH = 860
CONTENTS_WIDTH = 240
PARAGRAPH_GAP, HEADING_GAP = 6, 16
MATCH_TINT = 0.4
# An entry of the list holds the link to its page or section.
LINK_ROLE = Qt.ItemDataRole.UserRole

ABOUT = (
    f"DCFLP {__version__}\n\nA designer for one-way loop layouts that proves its answers.\n\n"
    "It builds on K. Maier, Exact and Heuristic Approaches for the Directed Circular Facility "
    "Layout Problem, master's thesis, Klagenfurt, 2018."
)


class Passage(NamedTuple):
    """A `heading` of the page with this `name`, and the `text` up to the next heading."""

    name: str
    heading: str
    text: str

    @property
    def link(self) -> QUrl:
        return QUrl(f"{self.name}.md#{anchor_of(self.heading)}")


def anchor_of(heading: str) -> str:
    """What stands for this heading in a link."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def sections_of(name: str) -> list[Passage]:
    """The sections of a page, without the targets of its links. The first has the page's title."""
    text = re.sub(r"\]\(.*?\)|[`*\[]", "", manual_path(f"{name}.md").read_text(encoding="utf-8"))
    parts = re.split(r"^#+ (.+)", text, flags=re.MULTILINE)
    return [Passage(name, *both) for both in zip(parts[1::2], parts[2::2], strict=True)]


def search(sections: list[Passage], words: list[str]) -> list[Passage]:
    """The sections that have all the words, starting with those that have them in the heading."""

    def has_words(text: str) -> bool:
        return all(word.lower() in text.lower() for word in words)

    found = [each for each in sections if has_words(each.heading + each.text)]
    return sorted(found, key=lambda each: not has_words(each.heading))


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
            if block.blockFormat().headingLevel() and anchor_of(block.text()) == anchor:
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.setTextCursor(QTextCursor(block))
                self.verticalScrollBar().setValue(round(top))
                return
            block = block.next()

    def highlight(self, words: list[str]) -> None:
        """Mark the words, and bring the first one after the cursor into view."""
        marks, document = [], self.document()
        for word in words:
            cursor = QTextCursor(document)
            while not (cursor := document.find(word, cursor)).isNull():
                mark = QTextEdit.ExtraSelection()
                mark.cursor = cursor
                mark.format.setBackground(mixed(colours().paper, colours().heat, MATCH_TINT))
                marks.append(mark)
        self.setExtraSelections(marks)
        if words:
            self.find(words[0])


class Manual(QDialog):
    """`contents` lists the pages, or while there is a `query`, the sections that match it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("DCFLP manual")
        self.resize(CONTENTS_WIDTH + PICTURE_WIDTH + 90, 660)
        self._pages = {name: sections_of(name) for names in CHAPTERS.values() for name in names}
        self.query = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.query.setAccessibleName("Search the manual")
        self.contents = QListWidget()
        self.contents.setAccessibleName("Contents")
        self.contents.setWordWrap(True)
        self.contents.setSpacing(2)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.page = _ManualPage(openLinks=False)
        self.page.setAccessibleName("Page")
        side = holder(column(self.query, self.contents))
        side.setFixedWidth(CONTENTS_WIDTH)
        self.setLayout(row(side, self.page, margin=9))
        self._fill_contents()
        self.query.textChanged.connect(self._fill_contents)
        self.query.returnPressed.connect(self.contents.setFocus)
        self.contents.currentItemChanged.connect(self._turn_to)
        self.page.anchorClicked.connect(self._follow_link)

    def open_at(self, name: str) -> None:
        """Show the page with this name, and end any search."""
        self.query.clear()
        title = self._pages[name][0].heading
        self.contents.setCurrentItem(self.contents.findItems(title, Qt.MatchFlag.MatchExactly)[0])
        self.show()
        self.raise_()
        self.activateWindow()

    def _fill_contents(self) -> None:
        self.contents.clear()
        self.page.highlight([])
        if words := self.query.text().split():
            self._list_matches(words)
            return
        for chapter, names in CHAPTERS.items():
            self._add_heading(chapter)
            for name in names:
                self._add_entry(self._pages[name][0])

    def _list_matches(self, words: list[str]) -> None:
        found = search([each for page in self._pages.values() for each in page], words)
        if not found:
            self._add_heading("No section has all these words.")
            return
        for name, sections in groupby(found, lambda section: section.name):
            self._add_heading(self._pages[name][0].heading)
            for section in sections:
                self._add_entry(section)
        self.contents.setCurrentRow(1)

    def _add_heading(self, text: str) -> None:
        heading, bold = QListWidgetItem(text, self.contents), self.contents.font()
        bold.setBold(True)
        heading.setFlags(Qt.ItemFlag.NoItemFlags)
        heading.setFont(bold)
        heading.setForeground(QColor(colours().faint_ink))

    def _add_entry(self, section: Passage) -> None:
        QListWidgetItem(section.heading, self.contents).setData(LINK_ROLE, section.link)

    def _turn_to(self, entry: QListWidgetItem | None) -> None:
        if entry is not None and (link := entry.data(LINK_ROLE)):
            self.page.show_page(manual_path(link.path()))
            self.page.go_to_heading(link.fragment())
            self.page.highlight(self.query.text().split())

    def _follow_link(self, link: QUrl) -> None:
        """A link with no path stays on its page."""
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
            return
        if link.path():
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
        self.manual.query.setFocus()

    def _tell_about(self) -> None:
        box = message_box(self._window, QMessageBox.Icon.NoIcon, "About DCFLP", ABOUT)
        answer_to(box, Answer.Ok)
