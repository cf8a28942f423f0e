"""The controls with which the user corrects what was recognised."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QSpinBox,
    QWidget,
)

from dcflp_gui.files.containers.decoding import ALPHABETS
from dcflp_gui.files.containers.sheet import Area, column_letters
from dcflp_gui.files.options import TABLE_KINDS, ImportOptions
from dcflp_gui.files.tables.table import KIND_NAMES
from dcflp_gui.views.dialogs import questions
from dcflp_gui.views.importing.preview import Preview, Shown
from dcflp_gui.views.labels import Label, plain_entry

LIST_FILTERS = "Tables (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods);;All files (*)"
AUTOMATIC = "Automatic"
# The largest number that a spin box holds.
LARGEST_SEED = 2**31 - 1
_DIRECTIONS = {"from=rows": "From rows to columns", "from=columns": "From columns to rows"}
_VARIANTS = {"one-way": "One-way", "random": "Random"}


def _kind_title(kind: str) -> str:
    title = KIND_NAMES[kind].removeprefix("a ")
    return title[0].upper() + title[1:]


class Corrections(QWidget):
    changed = Signal()

    def __init__(self, options: ImportOptions) -> None:
        super().__init__()
        self._given = options
        self._machines_path = options.machines
        self._roles: dict[str, dict[int, str]] = {"flows": {}, "machines": {}}
        self.sheet = self._choice({}, options.sheet)
        self.range = self._field(options.range)
        self.kind = self._choice(
            {kind: _kind_title(kind) for kind in TABLE_KINDS}, options.table_kind
        )
        self.direction = self._choice(_DIRECTIONS, None)
        self.variant = self._choice(_VARIANTS, options.variant, "Keep both directions")
        self.seed = QSpinBox(maximum=LARGEST_SEED)
        self.seed.setValue(min(options.variant_seed, LARGEST_SEED))
        self.seed.valueChanged.connect(self.changed)
        self.machines = QPushButton(autoDefault=False)
        self.machines.clicked.connect(self._ask_for_machines)
        self.no_machines = QPushButton("Remove", autoDefault=False)
        self.no_machines.clicked.connect(lambda: self.take_machines(None))
        self.machines_sheet = self._choice({}, options.machines_sheet)
        self.machines_range = self._field(options.machines_range)
        pages = ("utf-8", "utf-16", *ALPHABETS)
        self.encoding = self._choice({page: page for page in pages}, options.encoding)
        self.decimal = self._choice(
            {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}, options.decimal
        )
        self.sheet.currentIndexChanged.connect(self.range.clear)
        self._lay_out()
        self._name_machines_file()

    def _lay_out(self) -> None:
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow(Label("Flows", bold=True))
        form.addRow("&Sheet", self.sheet)
        form.addRow("Ra&nge", self.range)
        form.addRow("&Kind of table", self.kind)
        form.addRow("Flows &go", self.direction)
        form.addRow("&Variant", self.variant)
        form.addRow("Variant see&d", self.seed)
        form.addRow(Label("Machine list", bold=True))
        buttons = QHBoxLayout()
        buttons.addWidget(self.machines, 1)
        buttons.addWidget(self.no_machines)
        form.addRow(buttons)
        form.addRow("S&heet", self.machines_sheet)
        form.addRow("Range", self.machines_range)
        form.addRow(Label("Spelling", bold=True))
        form.addRow("&Encoding", self.encoding)
        form.addRow("Decimal &mark", self.decimal)
        for control in (self.sheet, self.direction, self.variant, self.seed, self.machines_sheet):
            form.setRowVisible(control, False)

    def options(self) -> ImportOptions:
        pairs = [
            f"{role}={column_letters(column)}"
            for roles in self._roles.values()
            for column, role in sorted(roles.items())
        ]
        if self.kind.currentData() in (None, "chart"):
            pairs += filter(None, [self.direction.currentData()])
        return replace(
            self._given,
            sheet=self.sheet.currentData(),
            range=self.range.text().strip() or None,
            table_kind=self.kind.currentData(),
            columns=",".join(pairs) or self._given.columns,
            variant=self.variant.currentData(),
            variant_seed=self.seed.value(),
            machines=self._machines_path,
            machines_sheet=self.machines_sheet.currentData(),
            machines_range=self.machines_range.text().strip() or None,
            encoding=self.encoding.currentData(),
            decimal=self.decimal.currentData(),
        )

    def show_recognised(self, preview: Preview) -> None:
        """Each control that is left automatic says what that came to."""
        self._list_sheets(self.sheet, self.range, preview.flows)
        self._list_sheets(self.machines_sheet, self.machines_range, preview.machines)
        if preview.flows.sheet_names and not self._machines_path and not preview.machines.sheet:
            self._list_sheets(
                self.machines_sheet,
                self.machines_range,
                Shown(sheet_names=preview.flows.sheet_names),
            )
        _say_automatic(self.kind, _kind_title(preview.kind) if preview.kind else None)
        _say_automatic(self.encoding, preview.encoding)
        variant = self.variant.currentData()
        self._form.setRowVisible(self.direction, preview.kind == "chart")
        self._form.setRowVisible(self.variant, preview.is_symmetric or variant is not None)
        self._form.setRowVisible(self.seed, variant == "random")

    def choose_role(self, side: str, column: int, role: str, present: dict[int, str]) -> None:
        """`present` has the roles that the columns of that side's table have now."""
        roles = self._roles[side]
        if "step" in (role, present.get(column)):
            roles |= {each: "step" for each in present if present[each] == "step"}
        for other in [
            each for each in roles if roles[each] == role and role not in ("step", "skip")
        ]:
            del roles[other]
        roles[column] = role
        self.changed.emit()

    def choose_range(self, side: str, area: Area, sheet_name: str) -> None:
        sheet, field = (
            (self.sheet, self.range)
            if side == "flows"
            else (self.machines_sheet, self.machines_range)
        )
        with QSignalBlocker(sheet):
            sheet.setCurrentIndex(max(sheet.findData(sheet_name), 0))
        field.setText(str(area))

    def take_machines(self, path: Path | None) -> None:
        self._machines_path = path
        self._roles["machines"].clear()
        with QSignalBlocker(self):
            self.machines_sheet.setCurrentIndex(0)
            self.machines_range.clear()
        self._name_machines_file()
        self.changed.emit()

    def _ask_for_machines(self) -> None:
        if path := questions.ask_file_to_read(self, "Machine list", LIST_FILTERS):
            self.take_machines(path)

    def _name_machines_file(self) -> None:
        path = self._machines_path
        name = (
            self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, 170)
            if path
            else ""
        )
        self.machines.setText(plain_entry(name) if path else "Take it from another &file…")
        self.no_machines.setVisible(path is not None)

    def _list_sheets(self, choice: QComboBox, field: QLineEdit, shown: Shown) -> None:
        chosen = choice.currentData()
        names = [*shown.sheet_names, *([chosen] * (chosen not in (None, *shown.sheet_names)))]
        if names != [choice.itemData(index) for index in range(1, choice.count())]:
            with QSignalBlocker(choice):
                choice.clear()
                choice.addItem(AUTOMATIC)
                for name in names:
                    choice.addItem(name, name)
                choice.setCurrentIndex(max(choice.findData(chosen), 0))
        _say_automatic(choice, shown.table.sheet.name if shown.table else None)
        self._form.setRowVisible(choice, bool(names))
        field.setPlaceholderText(f"{AUTOMATIC}: {shown.table.area}" if shown.table else AUTOMATIC)

    def _choice(
        self, titles: dict[str, str], value: str | None, none: str = AUTOMATIC
    ) -> QComboBox:
        choice = QComboBox()
        choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        choice.addItem(none)
        for data, title in (
            titles | ({value: value} if value and value not in titles else {})
        ).items():
            choice.addItem(title, data)
        choice.setCurrentIndex(max(choice.findData(value), 0) if value else 0)
        choice.currentIndexChanged.connect(self._take_change)
        return choice

    def _field(self, text: str | None) -> QLineEdit:
        field = QLineEdit(text or "", placeholderText=AUTOMATIC, clearButtonEnabled=True)
        field.textChanged.connect(self._take_change)
        return field

    def _take_change(self) -> None:
        """Roles are those of one table, and mean nothing for the next."""
        if self.sender() in (self.sheet, self.range, self.kind):
            self._roles["flows"].clear()
            self._given = replace(self._given, columns=None)
        elif self.sender() in (self.machines_sheet, self.machines_range):
            self._roles["machines"].clear()
        self.changed.emit()


def _say_automatic(choice: QComboBox, recognised: str | None) -> None:
    automatic = choice.currentIndex() == 0 and recognised
    choice.setItemText(0, f"{AUTOMATIC}: {recognised}" if automatic else AUTOMATIC)
