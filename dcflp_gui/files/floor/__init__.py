"""Reading a hall's plan. The libraries that do so are imported only when one is read."""

from pathlib import Path

from dcflp_gui.files.feedback import Feedback, suggestion
from dcflp_gui.files.limits import read_bytes
from dcflp_gui.project.floor.floor import Drawing, Layer, Underlay
from dcflp_gui.project.project import Project
from dcflp_gui.project.units import conversion, unit_named
from dcflp_gui.project.wording import names_text
from solvers import InputError

PICTURE_ENDINGS = (".pdf", ".png", ".jpg", ".jpeg")
ENDINGS = (".dxf", ".dwg", *PICTURE_ENDINGS)


def read_underlay(
    path: Path,
    project: Project,
    feedback: Feedback,
    *,
    unit: str | None = None,
    page: int = 1,
    track_layer: str = "",
) -> Underlay:
    """A drawing lies to scale if it, or `unit`, says its unit. A picture gets a first guess.

    The `track_layer` keeps its true arcs, however many other layers the drawing has.
    """
    ending, own = path.suffix.lower(), project.settings.length_unit
    if ending not in ENDINGS:
        raise InputError(
            f"{path}: this is no plan that can be read. Give a DXF, DWG, PDF, PNG or JPEG file"
        )
    content = read_bytes(path)
    if ending in PICTURE_ENDINGS:
        from dcflp_gui.files.floor.pictures import read_bitmap, read_page

        if b"%PDF-" in content[:1024]:
            bitmap = read_page(content, str(path), feedback, page)
        else:
            bitmap = read_bitmap(content, str(path), feedback)
        width = project.placement.length or 50.0
        return Underlay(path.name, bitmap, width / max(bitmap.width, bitmap.height))
    from dcflp_gui.files.floor.cad import as_dxf, read_drawing

    if ending == ".dwg":
        content = as_dxf(content, str(path), feedback)
    drawing, hidden = read_drawing(content, str(path), feedback, unit, track_layer)
    if drawing.unit and not unit_named(own):
        feedback.warn(
            f"{path} is in {drawing.unit}, which cannot be turned into the project's unit, "
            f"'{own}'. One is taken for the other."
        )
    return Underlay(path.name, drawing, conversion(drawing.unit, own), hidden_layers=hidden)


def layer_named(drawing: Drawing, name: str, flag: str) -> Layer:
    """The layer that an option names. One that has nothing on it is refused."""
    if (layer := drawing.layer(name)) is None:
        known = [layer.name for layer in drawing.layers]
        raise InputError(
            f"nothing is on a layer '{name}'. Name one with {flag}: the drawing has "
            f"{names_text(known, 12)}.{suggestion(name, known)}"
        )
    return layer


def page_count(path: Path, feedback: Feedback) -> int:
    """The number of pages of a PDF, and 1 for any other plan."""
    if path.suffix.lower() != ".pdf":
        return 1
    from dcflp_gui.files.floor.pictures import count_pages

    return count_pages(read_bytes(path), str(path), feedback)
