"""A plan that is a picture: PNG, JPEG, or a page of a PDF."""

import io
import math
import warnings

from PIL import Image, ImageOps

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import MEGABYTE
from dcflp_gui.project.floor.underlay import Bitmap
from solvers import InputError

FORMATS = ("PNG", "JPEG")
MAX_PIXELS = 80_000_000
# A larger picture is reduced, so that the window stays quick and the project can be sent on.
KEPT_PIXELS, KEPT_SIDE, KEPT_BYTES = 24_000_000, 16_000, 20 * MEGABYTE
PDF_DOTS_AN_INCH, POINTS_AN_INCH = 300, 72
_ORIENTATION = 0x0112
_FAULTS = (OSError, ValueError, SyntaxError, EOFError)


def read_bitmap(content: bytes, place: str, feedback: Feedback, page: int) -> Bitmap:
    """The file as it is, unless it has to be reduced or turned upright."""
    if b"%PDF-" in content[:1024]:
        return _encoded(_rendered(content, place, feedback, page))
    try:
        image = _opened(content, MAX_PIXELS)
        image.load()
        share = _share_kept(*image.size)
        if share >= 1 and len(content) <= KEPT_BYTES and image.getexif().get(_ORIENTATION, 1) == 1:
            return Bitmap(content, *image.size)
        upright = ImageOps.exif_transpose(image).convert("RGBA")
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except _FAULTS:
        raise InputError(f"{place}: the picture is damaged or cut short") from None
    if share < 1:
        width, height = (max(int(share * side), 1) for side in upright.size)
        upright = upright.resize((width, height), Image.Resampling.BOX)
        feedback.note(f"{place} is reduced to {width:,} by {height:,} pixels.")
    paper = Image.new("RGB", upright.size, "white")
    paper.paste(upright, mask=upright)
    return _encoded(paper)


def stored_bitmap(content: bytes) -> Bitmap:
    """One that a project file holds. Only its header is read."""
    return Bitmap(content, *_opened(content, KEPT_PIXELS).size)


def _opened(content: bytes, most: int) -> Image.Image:
    limit = f"more than the limit of {most // 1_000_000} million pixels"
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            image = Image.open(io.BytesIO(content), formats=FORMATS)
    except Image.DecompressionBombError:
        raise InputError(f"the picture has {limit}") from None
    except _FAULTS:
        raise InputError("the picture is damaged, or is neither PNG nor JPEG") from None
    if image.width * image.height > most:
        raise InputError(f"the picture is {image.width:,} by {image.height:,}, which is {limit}")
    return image


def _share_kept(width: float, height: float) -> float:
    return min(math.sqrt(KEPT_PIXELS / (width * height)), KEPT_SIDE / max(width, height))


def _rendered(content: bytes, place: str, feedback: Feedback, number: int) -> Image.Image:
    import pypdfium2

    try:
        with pypdfium2.PdfDocument(content) as document:
            if not 1 <= number <= len(document):
                raise InputError(f"{place} has no page {number}: its last is {len(document)}")
            if len(document) > 1:
                feedback.note(f"{place}: page {number} of {len(document)} is taken.")
            page = document[number - 1]
            # The renderer rounds its size up.
            scale = min(PDF_DOTS_AN_INCH / POINTS_AN_INCH, 0.99 * _share_kept(*page.get_size()))
            image: Image.Image = page.render(scale=scale).to_pil().convert("RGB")
    except pypdfium2.PdfiumError:
        raise InputError(f"{place}: the PDF is damaged, or needs a password") from None
    return image


def pdf_pages(content: bytes) -> int:
    """1 if it cannot be read, which reading its first page will then say."""
    import pypdfium2

    try:
        with pypdfium2.PdfDocument(content) as document:
            return len(document)
    except pypdfium2.PdfiumError:
        return 1


def _encoded(image: Image.Image) -> Bitmap:
    """Lines stay sharp as PNG. A photograph may be too large that way."""
    for kind in FORMATS:
        buffer = io.BytesIO()
        image.save(buffer, kind, compress_level=3, quality=80)
        if buffer.tell() <= KEPT_BYTES:
            break
    return Bitmap(buffer.getvalue(), *image.size)
