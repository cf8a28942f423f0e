import pytest
from PySide6.QtCore import QLocale

from dcflp_gui.editing.numbers import follow_locale, read_number, write_number
from dcflp_gui.editing.plant_sheets import Sequences
from dcflp_gui.editing.sheet import block_from_text, text_from_block
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.wording import number_text, percent_text, use_marks
from dcflp_gui.project.work_centres import WorkCentres
from solvers import InputError


@pytest.fixture
def in_locale():
    yield lambda name: QLocale.setDefault(QLocale(name))
    QLocale.setDefault(QLocale.system())
    use_marks(".", ",")


@pytest.mark.parametrize(
    ("locale", "travel", "share"),
    [
        ("en_US", "152,675.5 sq. m", "12.1 %"),
        ("C", "152,675.5 sq. m", "12.1 %"),
        ("de_DE", "152.675,5 sq. m", "12,1 %"),
        ("fr_FR", "152\u00a0675,5 sq. m", "12,1 %"),
    ],
)
def test_figures_have_the_decimal_mark_of_the_cells(in_locale, locale, travel, share):
    in_locale(locale)
    follow_locale()
    assert (number_text(152675.5, "sq. m"), percent_text(0.121)) == (travel, share)
    assert read_number(number_text(152675.5)) == 152675.5


@pytest.mark.parametrize(
    ("locale", "text"),
    [
        ("en_US", " 1,513.5"),
        ("C", "1513.5"),
        ("de_DE", "1.513,50"),
        ("es_ES", "1513,5"),
        ("es_ES", "1.513,5"),
        ("fr_FR", "1 513,5"),
        ("fr_FR", "1\u00a0513,5"),
        ("de_CH", "1'513.5"),
        ("de_CH", "1’513.5"),
        ("ar_EG", "١٥١٣٫٥"),
    ],
)
def test_a_number_is_read_as_its_locale_writes_it(in_locale, locale, text):
    in_locale(locale)
    assert read_number(text) == 1513.5
    assert read_number(write_number(1513.5)) == 1513.5
    assert read_number(write_number(2.5e-9)) == 2.5e-9


@pytest.mark.parametrize(
    ("locale", "text"),
    [("en_US", "2,5"), ("de_DE", "2.5"), ("en_US", "0,500"), ("en_US", "nan"), ("en_US", "1e999")],
)
def test_the_wrong_decimal_mark_is_refused_and_not_guessed_at(in_locale, locale, text):
    in_locale(locale)
    with pytest.raises(InputError, match="not a number"):
        read_number(text)


def test_names_that_hold_separators_are_steps_like_any_other():
    sequences = Sequences(
        WorkCentres(tuple(map(Machine, ["<b>Saw</b>", "A", "B", "A > B", "Wash, dry"])))
    )
    steps = (0, 1, 2, 3, 4, 0)
    assert sequences.read(sequences.write(steps)) == steps
    assert sequences.read("b -> wash,  dry; a,") == (2, 4, 1)


def test_the_clipboard_keeps_tabs_quotes_and_line_breaks_in_cells():
    block = [['5" drill', "two\nlines"], ["", "a\tb"]]
    assert block_from_text(text_from_block(block)) == block
    assert block_from_text('"Big" saw\t2\r\n') == [['"Big" saw', "2"]]
