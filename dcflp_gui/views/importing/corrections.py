"""The controls with which the user corrects what was recognised."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QSpinBox,
    QWidget,
)

from dcflp_gui.files.options import NO_SPLIT, TABLE_KINDS, ImportOptions
from dcflp_gui.importing.containers.sheet import Area, column_letters
from dcflp_gui.importing.containers.text import ENCODINGS
from dcflp_gui.importing.demands import SPLITS
from dcflp_gui.importing.importer import kind_title
from dcflp_gui.importing.refreshing import without_places
from dcflp_gui.importing.tables.choices import SKIP, column_choices
from dcflp_gui.importing.tables.registry import KINDS
from dcflp_gui.views.dialogs import questions
from dcflp_gui.views.importing.preview import Preview, PreviewedSheet
from dcflp_gui.views.labels import Label, plain_entry
from dcflp_gui.views.widgets import LARGEST_SEED, row

LIST_FILTERS = "Tables (*.csv *.tsv *.txt *.xlsx *.xlsm *.xlsb *.xls *.ods);;All files (*)"
AUTOMATIC, UNANSWERED = "Automatic", "Choose…"
_DIRECTIONS = {"from=rows": "From rows to columns", "from=columns": "From columns to rows"}
_VARIANTS = {"one-way": "One-way", "random": "Random"}
_HIDDEN_ROWS = {"count": "Count them", "skip": "Leave them out"}
_SIMILAR_PRODUCTS = {"same": "Are one product", "different": "Are different products"}
_DATE_ORDERS = {
    "day-first": "Day first: 31/03/25",
    "month-first": "Month first: 03/31/25",
    "year-first": "Year first: 25/03/31",
}
# Several columns may have one of these roles.
_SHARED_ROLES = ("step", "skip", "deleted", "version", "time")


def _kind_title(kind: str) -> str:
    title = kind_title(kind).removeprefix("a ").removeprefix("an ")
    return title[0].upper() + title[1:]


def _pick_title(value: str) -> str:
    return ", ".join(
        part.replace("=", ": ").replace("_", " ") if "=" in part else f"The {part} of each"
        for part in value.split(",")
    )


class _FileChoice(QWidget):
    """A second file, with the buttons that choose and remove it."""

    changed = Signal()

    def __init__(self, title: str, prompt: str, path: Path | None) -> None:
        super().__init__()
        self._title, self._prompt = title, prompt
        self.choose = QPushButton(autoDefault=False)
        self.choose.clicked.connect(self._ask)
        self.remove = QPushButton("Remove", autoDefault=False)
        self.remove.clicked.connect(lambda: self.take(None))
        self.setLayout(row((self.choose, 1), self.remove))
        self.take(path)

    def take(self, path: Path | None) -> None:
        self.path = path
        name = path.name if path else ""
        short = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, 170)
        self.choose.setText(plain_entry(short) if path else self._prompt)
        self.remove.setVisible(path is not None)
        self.changed.emit()

    def _ask(self) -> None:
        if path := questions.ask_file_to_read(self, self._title, LIST_FILTERS):
            self.take(path)


class Corrections(QWidget):
    """The import options as controls. It emits `changed` when the user sets one."""

    changed = Signal()

    def __init__(self, options: ImportOptions, file: Path | None = None) -> None:
        """With a `file`, the user may choose another in its place."""
        super().__init__()
        self._given = options
        self.file = _FileChoice("Flows", "Choose the file…", file)
        self.file.remove.hide()
        self.file.changed.connect(self.file.remove.hide)
        self.file.changed.connect(self.changed)
        self._roles: dict[str, dict[int, str]] = {"flows": {}, "machines": {}, "quantities": {}}
        # By its field of `ImportOptions`, how to read each control that states one option.
        self._readers: dict[str, Callable[[], Any]] = {}
        self.sheet, self.range = self._choice("sheet"), self._field("range")
        self.kind = self._choice("table_kind", {kind: _kind_title(kind) for kind in TABLE_KINDS})
        self.direction = self._choice("", _DIRECTIONS)
        self.variant = self._choice("variant", _VARIANTS, "Keep both directions")
        self.seed = QSpinBox(maximum=LARGEST_SEED)
        self.seed.setValue(min(options.variant_seed, LARGEST_SEED))
        self.seed.valueChanged.connect(self.changed)
        self.pick, self.demands = self._choice("pick", none="Nothing"), self._choice("demands_by")
        self.hidden_rows = self._choice("hidden_rows", _HIDDEN_ROWS, UNANSWERED)
        self.similar_products = self._choice("similar_products", _SIMILAR_PRODUCTS, UNANSWERED)
        self.date_order = self._choice("date_order", _DATE_ORDERS)
        self.machines = _FileChoice("Machine list", "Take it from another &file…", options.machines)
        self.machines.changed.connect(self._take_other_machines)
        self.quantities = _FileChoice(
            "Quantities", "Take the &quantities from a file…", options.quantities
        )
        self.quantities.changed.connect(self._take_other_quantities)
        self.quantities_sheet = self._choice("quantities_sheet")
        self._quantities_title = Label("Quantities", bold=True)
        self.machines_sheet = self._choice("machines_sheet")
        self.machines_range = self._field("machines_range")
        self.encoding = self._choice("encoding", {page: page for page in ENCODINGS})
        self.decimal = self._choice(
            "decimal", {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}
        )
        self.sheet.currentIndexChanged.connect(self.range.clear)
        self._lay_out()

    def _lay_out(self) -> None:
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow(Label("Flows", bold=True))
        form.addRow(self.file)
        form.setRowVisible(self.file, self.file.path is not None)
        form.addRow("&Sheet", self.sheet)
        form.addRow("Ra&nge", self.range)
        form.addRow("&Kind of table", self.kind)
        form.addRow("Flows &go", self.direction)
        form.addRow("&Variant", self.variant)
        form.addRow("Variant see&d", self.seed)
        form.addRow("Demands", self.demands)
        form.addRow("&Pick", self.pick)
        form.addRow("Hidden r&ows", self.hidden_rows)
        form.addRow("Similar products", self.similar_products)
        form.addRow("Da&tes", self.date_order)
        form.addRow(self._quantities_title)
        form.addRow(self.quantities)
        form.addRow("Sheet", self.quantities_sheet)
        form.addRow(Label("Machine list", bold=True, verbatim=True))
        form.addRow(self.machines)
        form.addRow("S&heet", self.machines_sheet)
        form.addRow("Range", self.machines_range)
        form.addRow(Label("Spelling", bold=True))
        form.addRow("&Encoding", self.encoding)
        form.addRow("Decimal &mark", self.decimal)
        for control in (
            *(self.sheet, self.direction, self.variant, self.seed, self.machines_sheet),
            *(self.demands, self.pick, self.hidden_rows, self.similar_products, self.date_order),
            *(self._quantities_title, self.quantities, self.quantities_sheet),
        ):
            form.setRowVisible(control, False)

    def _pairs(self, side: str) -> list[str]:
        roles = sorted(self._roles[side].items())
        return [f"{role}={column_letters(column)}" for column, role in roles]

    def options(self) -> ImportOptions:
        pairs = self._pairs("flows") + self._pairs("machines")
        if self.kind.currentData() in (None, "chart"):
            pairs += filter(None, [self.direction.currentData()])
        return replace(
            self._given,
            **{option: read() for option, read in self._readers.items()},
            columns=_joined(self._given.columns, pairs),
            variant_seed=self.seed.value(),
            quantities=self.quantities.path,
            quantities_columns=_joined(self._given.quantities_columns, self._pairs("quantities")),
            machines=self.machines.path,
        )

    def show_recognised(self, preview: Preview) -> None:
        """In each control that is left automatic, show what the importer chose."""
        self._list_sheets(self.sheet, self.range, preview.flows)
        machines = preview.machines
        if not (self.machines.path or machines.sheet):
            machines = PreviewedSheet(sheet_names=preview.flows.sheet_names)
        self._list_sheets(self.machines_sheet, self.machines_range, machines)
        _say_automatic(self.kind, _kind_title(preview.kind) if preview.kind else None)
        _say_automatic(self.encoding, preview.encoding)
        variant = self.variant.currentData()
        self._form.setRowVisible(self.direction, preview.kind == "chart")
        self._form.setRowVisible(self.variant, preview.is_symmetric or variant is not None)
        self._form.setRowVisible(self.seed, variant == "random")
        self._offer_picks(preview.picks)
        self._offer_splits(preview.splits)
        count = len(preview.project.demands) if preview.project else 0
        _say_automatic(self.demands, f"{count} demands" if count else None)
        for flag, choice in (
            ("--hidden-rows", self.hidden_rows),
            ("--similar-products", self.similar_products),
            ("--date-order", self.date_order),
        ):
            self._form.setRowVisible(choice, flag in preview.asks or choice.currentIndex() > 0)
        self._offer_quantities(preview)

    def _offer_picks(self, picks: tuple[str, ...]) -> None:
        """What is still open is offered on top of what is picked already."""
        chosen = self.pick.currentData()
        with QSignalBlocker(self.pick):
            for pick in picks:
                value = f"{chosen},{pick}" if chosen else pick
                if self.pick.findData(value) < 0:
                    self.pick.addItem(_pick_title(value), value)
        self._form.setRowVisible(self.pick, self.pick.count() > 1)

    def _offer_splits(self, splits: tuple[str, ...]) -> None:
        with QSignalBlocker(self.demands):
            for by in (by for by in splits if self.demands.findData(by) < 0):
                what = by.removesuffix("s") if by in SPLITS else f"“{by.replace('_', ' ')}”"
                title = "One: add them together" if by == NO_SPLIT else f"One for each {what}"
                self.demands.addItem(title, by)
        self._form.setRowVisible(self.demands, self.demands.count() > 1)

    def _offer_quantities(self, preview: Preview) -> None:
        kind = KINDS.get(preview.kind)
        has_routings = kind is not None and kind.has_products and kind.holds == "flows"
        offered = bool(self.quantities.path) or has_routings
        for control in (self._quantities_title, self.quantities):
            self._form.setRowVisible(control, offered)
        self._list_sheets(self.quantities_sheet, None, preview.quantities)

    def choose_role(self, side: str, column: int, role: str, present: dict[int, str]) -> None:
        """Give a column this role. `present` has the roles that the table's columns have now."""
        roles = self._roles[side]
        if "step" in (role, present.get(column)):
            roles |= {each: "step" for each in present if present[each] == "step"}
        for other in [each for each in roles if roles[each] == role and role not in _SHARED_ROLES]:
            del roles[other]
        if (role, present.get(column)) == ("product", "version"):
            # Each version then is a product of its own.
            roles |= {each: role for each in present if present[each] == role}
        roles[column] = role
        self.changed.emit()

    def forget_columns(self) -> None:
        """Forget the roles and ranges, which went by columns that the file no longer has."""
        self._given = without_places(self._given)
        with QSignalBlocker(self.range), QSignalBlocker(self.machines_range):
            self.range.clear()
            self.machines_range.clear()

    def choose_range(self, side: str, area: Area, sheet_name: str) -> None:
        sheet, field = (
            (self.sheet, self.range)
            if side == "flows"
            else (self.machines_sheet, self.machines_range)
        )
        with QSignalBlocker(sheet):
            sheet.setCurrentIndex(max(sheet.findData(sheet_name), 0))
        field.setText(str(area))

    def _take_other_machines(self) -> None:
        self._roles["machines"].clear()
        with QSignalBlocker(self):
            self.machines_sheet.setCurrentIndex(0)
            self.machines_range.clear()
        self.changed.emit()

    def _take_other_quantities(self) -> None:
        self._roles["quantities"].clear()
        with QSignalBlocker(self):
            self.quantities_sheet.setCurrentIndex(0)
        self.changed.emit()

    def _list_sheets(
        self, choice: QComboBox, field: QLineEdit | None, shown: PreviewedSheet
    ) -> None:
        chosen = choice.currentData()
        names = list(shown.sheet_names)
        if chosen is not None and chosen not in names:
            names.append(chosen)
        if names != [choice.itemData(index) for index in range(1, choice.count())]:
            with QSignalBlocker(choice):
                choice.clear()
                choice.addItem(AUTOMATIC)
                for name in names:
                    choice.addItem(name, name)
                choice.setCurrentIndex(max(choice.findData(chosen), 0))
        _say_automatic(choice, shown.table.sheet.name if shown.table else None)
        self._form.setRowVisible(choice, bool(names))
        if field is not None:
            area = f": {shown.table.area}" if shown.table else ""
            field.setPlaceholderText(AUTOMATIC + area)

    def _choice(
        self, option: str, titles: dict[str, str] | None = None, none: str = AUTOMATIC
    ) -> QComboBox:
        """A list for this option, which also offers the value that was given."""
        choice, value = QComboBox(), getattr(self._given, option, None)
        choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        choice.addItem(none)
        for data, title in (titles or {}).items():
            choice.addItem(title, data)
        if value and choice.findData(value) < 0:
            choice.addItem(value, value)
        choice.setCurrentIndex(choice.findData(value) if value else 0)
        choice.currentIndexChanged.connect(self._take_change)
        if option:
            self._readers[option] = choice.currentData
        return choice

    def _field(self, option: str) -> QLineEdit:
        text = getattr(self._given, option) or ""
        field = QLineEdit(text, placeholderText=AUTOMATIC, clearButtonEnabled=True)
        field.textChanged.connect(self._take_change)
        self._readers[option] = lambda: field.text().strip() or None
        return field

    def _take_change(self) -> None:
        """Forget the columns' roles if another table is chosen, as they mean nothing there."""
        if self.sender() in (self.sheet, self.range, self.kind):
            self._roles["flows"].clear()
            self._given = replace(self._given, columns=None)
            with QSignalBlocker(self.pick):
                self.pick.setCurrentIndex(0)
                self.pick.model().removeRows(1, self.pick.count() - 1)
        elif self.sender() is self.quantities_sheet:
            self._roles["quantities"].clear()
        elif self.sender() in (self.machines_sheet, self.machines_range):
            self._roles["machines"].clear()
        self.changed.emit()


def _joined(given: str | None, pairs: list[str]) -> str | None:
    """The roles that were given at the start, and those that the user has set in their place."""
    taken = {pair.partition("=")[0] for pair in pairs} - {SKIP}
    kept = [f"{role}={column}" for role, column in column_choices(given) if role not in taken]
    return ",".join(kept + pairs) or None


def _say_automatic(choice: QComboBox, recognised: str | None) -> None:
    automatic = choice.currentIndex() == 0 and recognised
    choice.setItemText(0, f"{AUTOMATIC}: {recognised}" if automatic else AUTOMATIC)
