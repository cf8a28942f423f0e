"""A pass over a zipped workbook that keeps almost nothing, before it is really read.

The reader fills the whole used range, so a few bytes can ask for more memory than there is. It
also gives error cells and uncalculated formulas as empty, which would pass for zero, and tells
neither which rows are hidden nor how a number is shown.
"""

import posixpath
import zipfile
from collections.abc import Callable, Iterator
from itertools import product
from xml.parsers import expat

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import BYTES_A_CELL, MEGABYTE, check_cell_count, check_unpacked_size
from dcflp_gui.importing.containers import binary_survey
from dcflp_gui.importing.containers.cell_formats import looks_like_a_code, naming_styles
from dcflp_gui.importing.containers.findings import UNCALCULATED, SheetFindings
from dcflp_gui.importing.containers.sheet import Area, column_index

Attributes = dict[str, str]
# Beyond this, cells that are alike are a filling and no names.
MOST_REPEATED_NAMES = 1000
_YES = ("1", "true")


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
        self._awaits_calculation = False
        self._local = _LocalNames()
        self._parser = expat.ParserCreate()
        self._members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        self.sheets: dict[str, SheetFindings] = {}
        if "xl/workbook.xml" in self._members:
            self._survey_xlsx()
        elif "xl/workbook.bin" in self._members:
            self._survey_xlsb()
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

    def _parts(self, workbook: str, links: dict[str, str]) -> Iterator[tuple[SheetFindings, str]]:
        """Each sheet's findings, and its member. `links` has the id of each sheet's link."""
        elements = self._elements(f"xl/_rels/{workbook}.rels", "Relationship")
        targets = {link["Id"]: link["Target"] for link in elements}
        for name, link in links.items():
            member = posixpath.normpath(posixpath.join("/xl", targets.get(link, "")))[1:]
            self.sheets[name] = SheetFindings()
            if member.lower() in self._members:
                yield self.sheets[name], member

    def _survey_xlsb(self) -> None:
        def read(member: str) -> bytes:
            name = self._members.get(member.lower())
            return self._archive.read(name) if name else b""

        styles = binary_survey.styles_of(read("xl/styles.bin"))
        sizes = binary_survey.text_sizes(read("xl/sharedStrings.bin"))
        links = binary_survey.sheet_links(read("xl/workbook.bin"))
        for found, member in self._parts("workbook.bin", links):
            data = read(member)
            self._text_bytes += binary_survey.survey_sheet(
                data, found, styles, sizes, self._feedback
            )
            self._check()

    def _survey_xlsx(self) -> None:
        long_texts, styles = self._long_shared_texts(), self._naming_styles()
        calculation = self._elements("xl/workbook.xml", "calcPr")
        # A script that writes formulas stores 0 for each, and asks the spreadsheet to calculate.
        self._awaits_calculation = any(each.get("fullCalcOnLoad") in _YES for each in calculation)
        links = {each["name"]: each["id"] for each in self._elements("xl/workbook.xml", "sheet")}
        for found, member in self._parts("workbook.xml", links):
            self._survey_xlsx_sheet(member, found, long_texts, styles)

    def _naming_styles(self) -> dict[str | None, str]:
        codes: dict[int, str] = {}
        used: list[int] = []

        def start(tag: str, attributes: Attributes) -> None:
            number = int(attributes.get("numFmtId", 0))
            if self._local[tag] == "numFmt":
                codes.setdefault(number, attributes.get("formatCode", ""))
            elif self._local[tag] == "cellXfs":
                used.clear()
            elif self._local[tag] == "xf":
                used.append(number)

        if "xl/styles.xml" in self._members:
            self._parse("xl/styles.xml", start)
        return {str(index): code for index, code in naming_styles(codes, used).items()}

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

    def _survey_xlsx_sheet(
        self,
        member: str,
        found: SheetFindings,
        long_texts: dict[str, int],
        styles: dict[str | None, str],
    ) -> None:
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
                found.overrides[position()] = text
            elif text != "0" or cell.get("t") == "s" or not self._awaits_calculation:
                found.overrides.pop(position(), None)
                if cell.get("t") == "s":
                    self._text_bytes += long_texts.get(text, 0)

        def look_closer(tag: str, place: tuple[int, int]) -> None:
            kind = cell.get("t")
            if cell.get("s") in styles:
                found.formats[place] = styles[cell["s"]]
            if tag == "f":
                # A formula whose result is text may well give an empty one.
                if kind != "str":
                    found.overrides[place] = UNCALCULATED
            elif kind == "e" or place in found.overrides or (kind == "s" and long_texts):
                self._parser.CharacterDataHandler = take_value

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
                if tag == "f" or styles or long_texts or found.overrides or cell.get("t") == "e":
                    look_closer(tag, place)
            elif tag == "row":
                row = int(attributes.get("r", row + 2)) - 1
                reference, unnumbered = "", 0
                if attributes.get("hidden") in _YES or attributes.get("ht") == "0":
                    found.hidden_rows.append(range(row, row + 1))
            elif tag == "col" and attributes.get("hidden") in _YES:
                found.hidden_columns.append(
                    range(int(attributes["min"]) - 1, int(attributes["max"]))
                )

        self._parse(member, start)

    def _survey_ods(self) -> None:
        def count(size: int) -> None:
            self._text_bytes += size

        content = _OdsContent(self.sheets, count)

        def start(tag: str, attributes: Attributes) -> None:
            self._parser.CharacterDataHandler = content.take_text
            content.start(tag, attributes)

        self._parse("content.xml", start)


class _OdsContent:
    """Rows and cells that are alike are written once, with the number of their repeats."""

    def __init__(
        self, sheets: dict[str, SheetFindings], count_bytes: Callable[[int], None]
    ) -> None:
        self._sheets, self._count_bytes = sheets, count_bytes
        self._found = SheetFindings()
        self._rows = self._columns = range(0)
        self._is_number = False

    def start(self, tag: str, attributes: Attributes) -> None:
        found, place = self._found, (self._rows.start, self._columns.stop - 1)
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self._columns = _following(self._columns, attributes, "columns")
            self._start_cell(attributes)
        elif tag == "text:s":
            self._count_text(int(attributes.get("text:c", 1)))
        elif tag == "text:p" and found.overrides.get(place) == UNCALCULATED:
            del found.overrides[place]  # Calculated, with an empty result.
        elif tag == "table:table-row":
            self._rows, self._columns = _following(self._rows, attributes, "rows"), range(0)
            if _is_hidden(attributes):
                found.hidden_rows.append(self._rows)
        elif tag == "table:table-column":
            self._columns = _following(self._columns, attributes, "columns")
            if _is_hidden(attributes):
                found.hidden_columns.append(self._columns)
        elif tag == "table:table":
            self._found = self._sheets[attributes.get("table:name", "")] = SheetFindings()
            self._rows = self._columns = range(0)

    def take_text(self, text: str) -> None:
        self._count_text(len(text))
        is_small = len(self._rows) * len(self._columns) <= MOST_REPEATED_NAMES
        if self._is_number and is_small and looks_like_a_code(text):
            self._found.texts |= dict.fromkeys(product(self._rows, self._columns), text)

    def _count_text(self, size: int) -> None:
        self._count_bytes(size * len(self._rows) * len(self._columns))

    def _start_cell(self, attributes: Attributes) -> None:
        found, row, column = self._found, self._rows.start, self._columns.start
        self._is_number = attributes.get("office:value-type") == "float"
        if "office:value-type" in attributes or "table:formula" in attributes:
            found.rows = max(found.rows, self._rows.stop)
            found.columns = max(found.columns, self._columns.stop)
            self._count_text(len(attributes.get("office:string-value", "")))
            if attributes.get("calcext:value-type") == "error":
                found.overrides[row, column] = "#ERROR"
            elif "office:value-type" not in attributes:
                found.overrides[row, column] = UNCALCULATED
        if (span := int(attributes.get("table:number-rows-spanned", 1))) > 1:
            found.merged.append(Area(row, column, row + span - 1, column))


def _following(before: range, attributes: Attributes, lines: str) -> range:
    return range(
        before.stop, before.stop + int(attributes.get(f"table:number-{lines}-repeated", 1))
    )


def _is_hidden(attributes: Attributes) -> bool:
    return attributes.get("table:visibility", "visible") != "visible"


class _ColumnIndices(dict[str, int]):
    def __missing__(self, letters: str) -> int:
        self[letters] = column_index(letters)
        return self[letters]
