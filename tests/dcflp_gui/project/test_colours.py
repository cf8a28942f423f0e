from PySide6.QtGui import QColor

from dcflp_gui.project.parts import hex_colour


def test_a_colour_is_the_one_that_qt_paints():
    keywords = [name for name in QColor.colorNames() if name != "transparent"]
    for text in [*keywords, "Dark Red", "#1aF", "#80112233", "#111222333", "#111122223333"]:
        assert hex_colour(text) == QColor(text).name()


def test_other_text_is_no_colour():
    for text in ("reddish", "#12345", "336699", "#33669g", "#336699\n", " "):
        assert hex_colour(text) is None
