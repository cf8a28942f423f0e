"""A file or pasted text, opened: as text or as sheets, with the tables that they show."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from dcflp_gui.files.feedback import Feedback, suggestion
from dcflp_gui.files.limits import check_file_size, read_bytes
from dcflp_gui.importing.containers.markup import is_markup, read_markup
from dcflp_gui.importing.containers.sheet import Sheet, quoted
from dcflp_gui.importing.containers.text import decode, read_delimited
from dcflp_gui.importing.containers.workbooks import is_workbook, read_workbook
from dcflp_gui.importing.tables.finding import find_tables
from dcflp_gui.importing.tables.headings import count_headings
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.table import Table
from dcflp_gui.project.wording import names_text
from solvers import InputError

CLIPBOARD = "Clipboard"
# In characters: some thousands of rows, and ten times as many.
BEGINNINGS = (250_000, 2_500_000)


@dataclass(frozen=True)
class Pasted:
    """Text from the clipboard."""

    text: str


@dataclass(eq=False)
class Source:
    """Sheets and tables are worked out once, so that a correction in the preview is quick.

    The `encoding` of a text `is_guessed` if it is a code page that the user has not named.
    """

    name: str
    text: str | None
    encoding: str | None = None
    is_guessed: bool = False
    is_cut_short: bool = False
    _sheets: list[Sheet] | None = None
    _tables: dict[Sheet, list[Table]] = field(default_factory=dict)

    def sheets(self, feedback: Feedback) -> list[Sheet]:
        """A workbook's sheets, or the one that a text makes."""
        if self._sheets is None:
            self._sheets = [read_delimited(self.text or "", self.name, feedback, count_headings)]
        return self._sheets

    def tell_of_encoding(self, feedback: Feedback) -> None:
        """Name the encoding, if that is a guess."""
        if self.is_guessed:
            feedback.note(
                f"{self.name}: read in the encoding {self.encoding}. If names look wrong, choose "
                "another with --encoding."
            )

    def beginnings(self) -> Iterator["Source"]:
        """Ever longer beginnings of a long text, unless the whole has been split already."""
        text = self.text if self.text and self._sheets is None and not self.is_cut_short else ""
        for size in BEGINNINGS:
            if len(text) > 5 * size:
                yield Source(
                    self.name,
                    text[: text.rfind("\n", 0, size) + 1],
                    self.encoding,
                    is_cut_short=True,
                )

    def chosen_sheets(self, name: str | None, feedback: Feedback) -> list[Sheet]:
        """The sheet with this name, or number from 1; all if there is none."""
        sheets = self.sheets(feedback)
        if name is None:
            return sheets
        if not any(sheet.name for sheet in sheets):
            feedback.note(
                f"{self.name} is text and has no sheets, so {quoted(str(name))} is ignored."
            )
            return sheets
        key = key_of(str(name))
        named = [sheet for sheet in sheets if key_of(sheet.name) == key]
        numbered = [sheet for number, sheet in enumerate(sheets, start=1) if str(number) == key]
        if not named and not numbered:
            names = [sheet.name for sheet in sheets]
            raise InputError(
                f"{self.name}: there is no sheet {quoted(str(name))}. It has "
                f"{names_text(list(map(quoted, names)), 12)}.{suggestion(key, names)}"
            )
        return (named or numbered)[:1]

    def tables(self, sheets: Iterable[Sheet], feedback: Feedback) -> list[Table]:
        """The tables on these sheets that show what they are."""
        return [table for sheet in sheets for table in self._tables_on(sheet, feedback)]

    def _tables_on(self, sheet: Sheet, feedback: Feedback) -> list[Table]:
        if sheet.chosen_range is not None:
            return find_tables(sheet, feedback)
        if sheet not in self._tables:
            self._tables[sheet] = find_tables(sheet, feedback)
        return self._tables[sheet]


def open_source(origin: Path | Pasted, encoding: str | None, feedback: Feedback) -> Source:
    """The content decides what a file is, and not its ending."""
    if isinstance(origin, Pasted):
        check_file_size(len(origin.text), CLIPBOARD)
        if not origin.text.strip():
            raise InputError("The clipboard holds no text. Copy the cells of a table first")
        return _opened(Source(CLIPBOARD, origin.text), feedback)
    content, name = read_bytes(origin), str(origin)
    if is_workbook(content):
        return Source(name, None, _sheets=read_workbook(content, name, feedback))
    text, used = decode(content, name, encoding)
    if not text.strip():
        raise InputError(f"{name}: the file is empty")
    is_guessed = encoding is None and not used.startswith("utf")
    return _opened(Source(name, text, used, is_guessed), feedback)


def _opened(source: Source, feedback: Feedback) -> Source:
    if source.text is None or not is_markup(source.text):
        return source
    return replace(source, text=None, _sheets=read_markup(source.text, source.name, feedback))
