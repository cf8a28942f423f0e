"""Views change the project through the commands in `editing`, and in no other way."""

import ast
from pathlib import Path

import pytest

from dcflp_gui import views
from dcflp_gui.editing.document import Document

FOLDER = Path(views.__file__).parent
WAYS_IN = {"apply", "preview", "settle", "undo_stack"}


def ways_in(source):
    """The lines that reach into a document, which views always call by that name."""
    return [
        node.lineno
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Attribute)
        and ast.unparse(node.value).endswith("document")
        and (node.attr in WAYS_IN or node.attr.startswith("_") or isinstance(node.ctx, ast.Store))
    ]


@pytest.mark.parametrize(
    "line", ["self._document.apply(label, project)", "document._project", "a.document.file = b"]
)
def test_a_way_in_is_found(line):
    assert ways_in(line) == [1]


def test_no_view_reaches_into_the_document(application):
    assert all(hasattr(Document(), name) for name in WAYS_IN)
    found = {path.name: ways_in(path.read_text("utf-8")) for path in FOLDER.rglob("*.py")}
    assert "window.py" in found
    assert {name: lines for name, lines in found.items() if lines} == {}
