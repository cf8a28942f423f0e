"""A pass over a zipped workbook that keeps almost nothing, before it is really read.

The reader fills the whole used range, so a few bytes can ask for more memory than there is. It
also gives error cells and uncalculated formulas as empty, which would pass for zero.
"""

import posixpath
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

from dcflp_gui.files.containers.sheet import Area, column_index
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import BYTES_A_CELL, MEGABYTE, check_cell_count, check_unpacked_size

Attributes = dict[str, str]
UNCALCULATED = "#a formula that was never calculated"


@dataclass
class Findings:
    """What the reader does not tell about a sheet."""

    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    rows: int = 0
    columns: int = 0


class _LocalNames(dict[str, str]):
    def __missing__(self, tag: str) -> str:
        self[tag] = tag.rpartition(":")[2]
        return self[tag]


class Survey:
    """Raises an `InputError` past a limit, and leaves the findings by sheet name in `sheets`."""

    def __init__(self, archive: zipfile.ZipFile, file: str, feedback: Feedback) -> None:
        self._archive, self._file, self._feedback = archive, file, feedback
        self._size = sum(member.file_size for member in archive.infolist())
        check_unpacked_size(self._size, file)
        self._done = self._text_bytes = 0
        self._local = _LocalNames()
        self._parser = expat.ParserCreate()
        self._members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        self.sheets: dict[str, Findings] = {}
        if "xl/workbook.xml" in self._members:
            self._survey_xlsx()
        elif "content.xml" in self._members:
            self._survey_ods()

    def _parse(self, member: str, start: Callable[[str, Attributes], None]) -> None:
        self._parser = parser = expat.ParserCreate()
        parser.StartElementHandler = start
        with self._archive.open(self._members[member.lower()]) as stream:
            while chunk := stream.read(MEGABYTE // 4):
                parser.Parse(chunk)
                self._done += len(chunk)
                self._feedback.advance(self._done / self._size)
                self._check()
        parser.Parse(b"", True)
        self._check()

    def _check(self) -> None:
        check_unpacked_size(self._text_bytes, self._file)
        for name, found in self.sheets.items():
            check_cell_count(found.rows, found.columns, f"{self._file}, sheet '{name}'")
        cells = sum(found.rows * found.columns for found in self.sheets.values())
        check_unpacked_size(cells * BYTES_A_CELL, self._file)

    def _elements(self, member: str, name: str) -> list[Attributes]:
        found = []

        def start(tag: str, attributes: Attributes) -> None:
            if self._local[tag] == name:
                found.append({self._local[key]: value for key, value in attributes.items()})

        self._parse(member, start)
        return found

    def _survey_xlsx(self) -> None:
        links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        targets = {link["Id"]: link["Target"] for link in links}
        long_texts = self._long_shared_texts()
        for sheet in self._elements("xl/workbook.xml", "sheet"):
            member = posixpath.normpath(posixpath.join("/xl", targets.get(sheet["id"], "")))[1:]
            found = self.sheets[sheet["name"]] = Findings()
            if member.lower() in self._members:
                self._survey_xlsx_sheet(member, found, long_texts)

    def _long_shared_texts(self) -> dict[str, int]:
        """The lengths, by index, of texts that would matter if many cells repeated them."""
        lengths: dict[str, int] = {}
        index, length = -1, 0

        def count(text: str) -> None:
            nonlocal length
            length += len(text)
            if length > BYTES_A_CELL:
                lengths[str(index)] = length

        def start(tag: str, _: Attributes) -> None:
            nonlocal index, length
            if self._local[tag] == "si":
                index, length = index + 1, 0
                self._parser.CharacterDataHandler = count

        if "xl/sharedstrings.xml" in self._members:
            self._parse("xl/sharedstrings.xml", start)
        return lengths

    def _survey_xlsx_sheet(self, member: str, found: Findings, long_texts: dict[str, int]) -> None:
        row, unnumbered = -1, 0
        cell: Attributes = {}
        reference = ""
        local = self._local
        columns = _ColumnIndices()

        def position() -> tuple[int, int]:
            """A cell without a reference follows the one before it."""
            letters = reference.rstrip("0123456789")
            own_row = int(reference[len(letters) :]) - 1 if reference else row
            return own_row, columns[letters] + unnumbered

        def take_value(text: str) -> None:
            self._parser.CharacterDataHandler = None
            if cell.get("t") == "e":
                found.faults[position()] = text
            else:
                found.faults.pop(position(), None)
                if cell.get("t") == "s":
                    self._text_bytes += long_texts.get(text, 0)

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal row, unnumbered, cell, reference
            tag = local[tag]
            if tag == "c":
                cell = attributes
                self._parser.CharacterDataHandler = None
                if "r" in cell:
                    reference, unnumbered = cell["r"], 0
                else:
                    unnumbered += 1
            elif tag in ("v", "is", "f"):
                place = position()
                if place[0] >= found.rows:
                    found.rows = place[0] + 1
                if place[1] >= found.columns:
                    found.columns = place[1] + 1
                kind = cell.get("t")
                if tag == "f":
                    # A formula whose result is text may well give an empty one.
                    if kind != "str":
                        found.faults[place] = UNCALCULATED
                elif kind == "e" or place in found.faults or (kind == "s" and long_texts):
                    self._parser.CharacterDataHandler = take_value
            elif tag == "row":
                row = int(attributes.get("r", row + 2)) - 1
                reference, unnumbered = "", 0

        self._parse(member, start)

    def _survey_ods(self) -> None:
        found, row, height, column = Findings(), 0, 0, 0
        copies = 0

        def count(text: str) -> None:
            self._text_bytes += len(text) * copies

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal found, row, height, column, copies
            if tag in ("table:table-cell", "table:covered-table-cell"):
                width = int(attributes.get("table:number-columns-repeated", 1))
                copies = width * height
                if "office:value-type" in attributes or "table:formula" in attributes:
                    found.rows = max(found.rows, row + height)
                    found.columns = max(found.columns, column + width)
                    count(attributes.get("office:string-value", ""))
                    if attributes.get("calcext:value-type") == "error":
                        found.faults[row, column] = "#ERROR"
                    elif "office:value-type" not in attributes:
                        found.faults[row, column] = UNCALCULATED
                if (span := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                    found.merged.append(Area(row, column, row + span - 1, column))
                column += width
            elif tag == "text:s":
                self._text_bytes += int(attributes.get("text:c", 1)) * copies
            elif tag == "text:p" and found.faults.get((row, column - 1)) == UNCALCULATED:
                del found.faults[row, column - 1]  # Calculated, with an empty result.
            elif tag == "table:table-row":
                row, column = row + height, 0
                height = int(attributes.get("table:number-rows-repeated", 1))
            elif tag == "table:table":
                found = self.sheets[attributes.get("table:name", "")] = Findings()
                row = height = 0
                self._parser.CharacterDataHandler = count

        self._parse("content.xml", start)


class _ColumnIndices(dict[str, int]):
    def __missing__(self, letters: str) -> int:
        self[letters] = column_index(letters)
        return self[letters]
