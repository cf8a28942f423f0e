"""The XML spreadsheet of Excel 2003, which many programs export under the ending xls."""

from xml.parsers import expat

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import MEGABYTE, check_cell_count
from dcflp_gui.importing.containers.cell_formats import makes_names
from dcflp_gui.importing.containers.findings import UNCALCULATED, SheetFindings, put
from dcflp_gui.importing.containers.sheet import MAX_COLUMNS, Area, Cell, Sheet, tidy
from solvers import InputError

Attributes = dict[str, str]


def read_xml_workbook(text: str, file: str, feedback: Feedback) -> list[Sheet]:
    """Its sheets."""
    workbook, parser = _Workbook(file), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = workbook.start, workbook.end
    parser.CharacterDataHandler = workbook.take_text
    parser.EntityDeclHandler = workbook.refuse_entity
    text = text.lstrip()
    try:
        for start in range(0, len(text), MEGABYTE // 4):
            feedback.advance(start / len(text))
            parser.Parse(text[start : start + MEGABYTE // 4])
        parser.Parse("", True)
    except InputError:
        raise
    except (expat.ExpatError, ValueError) as error:
        raise InputError(f"{file}: the XML workbook is damaged ({error})") from None
    return workbook.sheets


class _Workbook:
    def __init__(self, file: str) -> None:
        self.sheets: list[Sheet] = []
        self._file = file
        self._formats: dict[str, str] = {}
        self._style = self._type = ""
        self._text: list[str] = []
        self._in_comment = False
        self._cells = 0
        self._starts = {
            "Style": self._start_style,
            "NumberFormat": self._start_format,
            "Worksheet": self._start_sheet,
            "Column": self._start_column,
            "Row": self._start_row,
            "Cell": self._start_cell,
        }
        self._start_sheet({})

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        own = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        self._in_comment |= tag == "Comment"
        if tag in ("Data", "Visible") and not self._in_comment:
            self._type, self._text = own.get("Type", "String"), []
        elif start := self._starts.get(tag):
            start(own)

    def take_text(self, text: str) -> None:
        if self._type:
            self._text.append(text)

    def end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "Comment":
            self._in_comment = False
        elif tag == "Data" and self._type:
            self._put(_value("".join(self._text), self._type))
            self._type = ""
        elif tag == "Visible":
            self._is_hidden, self._type = "Hidden" in "".join(self._text), ""
        elif tag == "Worksheet":
            sheet = self._found.sheet(self._file, self._name, self._rows, hidden=self._is_hidden)
            self.sheets.append(sheet)
            self._cells += len(self._rows) * self._found.columns
            self._start_sheet({})

    def refuse_entity(self, *_: object) -> None:
        """Entities can unpack to any size, and no spreadsheet declares one."""
        raise ValueError("it declares entities")

    def _start_style(self, own: Attributes) -> None:
        self._style = own.get("ID", "")

    def _start_format(self, own: Attributes) -> None:
        if makes_names(own.get("Format", "")):
            self._formats[self._style] = own["Format"]

    def _start_sheet(self, own: Attributes) -> None:
        self._name, self._is_hidden = own.get("Name", ""), False
        self._rows: list[list[Cell]] = []
        self._found = SheetFindings()
        self._column_styles: dict[int, str] = {}
        self._row = self._column = self._next_row = self._next_column = 0

    def _start_column(self, own: Attributes) -> None:
        run = _run(own, self._next_column, "Span")
        self._next_column = self._checked_column(run.stop)
        self._column_styles |= dict.fromkeys(run, own.get("StyleID", ""))
        self._found.hidden_columns += [run] if own.get("Hidden") == "1" else []

    def _start_row(self, own: Attributes) -> None:
        run = _run(own, self._next_row, "Span")
        self._row, self._next_row, self._next_column = run.start, run.stop, 0
        self._found.hidden_rows += [run] if own.get("Hidden") == "1" else []

    def _start_cell(self, own: Attributes) -> None:
        run = _run(own, self._next_column, "MergeAcross")
        row, self._column, self._next_column = self._row, run.start, self._checked_column(run.stop)
        style = own.get("StyleID") or self._column_styles.get(run.start, "")
        if style in self._formats:
            self._found.formats[row, run.start] = self._formats[style]
        if down := int(own.get("MergeDown", 0)):
            self._found.merged.append(Area(row, run.start, row + down, run.start))
        if "Formula" in own:
            self._put(UNCALCULATED)

    def _checked_column(self, count: int) -> int:
        if count > MAX_COLUMNS:
            raise InputError(
                f"{self._file}: the table is beyond the limit of {MAX_COLUMNS:,} columns"
            )
        return count

    def _put(self, cell: Cell) -> None:
        found, rows = self._found, self._rows
        found.columns = max(found.columns, self._column + 1)
        earlier = self._cells // found.columns
        check_cell_count(earlier + max(len(rows), self._row + 1), found.columns, self._file)
        rows.extend([] for _ in range(self._row + 1 - len(rows)))
        put(rows[self._row], self._column, cell)


def _run(own: Attributes, following: int, span: str) -> range:
    """An element stands at its index, or after the one before, and may take further places."""
    start = int(own.get("Index", following + 1)) - 1
    if start < 0:
        raise ValueError("an index is below 1")
    return range(start, start + 1 + max(int(own.get(span, 0)), 0))


def _value(text: str, kind: str) -> Cell:
    if kind == "Number":
        try:
            return float(text)
        except ValueError:
            return tidy(text)
    if kind == "Boolean":
        return "TRUE" if text.strip() == "1" else "FALSE"
    if kind == "DateTime":
        moment = text.strip().removesuffix(".000").removeprefix("1899-12-31T")
        return moment.removesuffix("T00:00:00").replace("T", " ")
    return tidy(text)
