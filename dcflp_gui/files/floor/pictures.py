"""A plan that is a picture: PNG, JPEG, or a page of a PDF.

A PDF of a few lines can keep PDFium busy for minutes and fill the memory, and PDFium can be
neither interrupted nor asked beforehand. So it works in a child process, within a limit of time.
"""

import base64
import contextlib
import io
import math
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from PIL import Image, ImageOps

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import MEGABYTE
from dcflp_gui.project.floor.floor import Bitmap
from solvers import InputError
from solvers.runtime.children import ChildError, work_in_child

FORMATS = ("PNG", "JPEG")
MAX_PIXELS = 80_000_000
# A larger picture is reduced, so that the window stays quick and the project can be sent on.
KEPT_PIXELS, KEPT_SIDE, KEPT_BYTES = 24_000_000, 16_000, 20 * MEGABYTE
_ORIENTATION = 0x0112
_FAULTS = (OSError, ValueError, SyntaxError, EOFError)

DOTS_AN_INCH, POINTS_AN_INCH = 300, 72
# Processor time, so that a busy computer refuses no more than an idle one. Reading a page can take
# a few hundred megabytes a second, so its limit is also what limits the memory.
READING_SECONDS, DRAWING_SECONDS = 3, 10
WATCH_SECONDS = 0.05
_ADVICE = "Save a copy with only the layers that you need, or save the page as PNG"

Send = Callable[[str, Any], None]


def read_bitmap(content: bytes, place: str, feedback: Feedback) -> Bitmap:
    """Read a PNG or JPEG file. It is kept as it is, unless it must be reduced or set upright."""
    try:
        image = _opened(content, MAX_PIXELS)
        image.load()
        share = share_kept(*image.size)
        if share >= 1 and len(content) <= KEPT_BYTES and image.getexif().get(_ORIENTATION, 1) == 1:
            return Bitmap(content, *image.size)
        upright = _with_eight_bits(ImageOps.exif_transpose(image))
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
    return encoded(paper)


def stored_bitmap(content: bytes) -> Bitmap:
    """A picture that a project file holds. Only its header is read."""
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


def _with_eight_bits(image: Image.Image) -> Image.Image:
    """The image as RGBA. Pillow alone would cut a 16-bit grey off at 255, so nearly all white."""
    if not image.mode.startswith("I"):
        return image.convert("RGBA")
    greys = np.asarray(image)
    shades = (greys >> 8).astype(np.uint8)
    if "transparency" in image.info:
        shades[greys == image.info["transparency"]] = 255
    return Image.fromarray(shades).convert("RGBA")


def share_kept(width: float, height: float) -> float:
    """The factor that brings a picture of this size to the largest that a project keeps."""
    return min(math.sqrt(KEPT_PIXELS / (width * height)), KEPT_SIDE / max(width, height))


def encoded(image: Image.Image) -> Bitmap:
    """The picture as PNG, which keeps lines sharp, unless a photograph is too large that way."""
    for kind in FORMATS:
        buffer = io.BytesIO()
        image.save(buffer, kind, compress_level=3, quality=80)
        if buffer.tell() <= KEPT_BYTES:
            break
    return Bitmap(buffer.getvalue(), *image.size)


def count_pages(content: bytes, place: str, feedback: Feedback) -> int:
    """How many pages the PDF has."""
    return int(_ask_child(content, place, feedback, None)["pages"])


def read_page(content: bytes, place: str, feedback: Feedback, page: int) -> Bitmap:
    """A picture of the page with this number, counted from 1."""
    answers = _ask_child(content, place, feedback, page)
    if answers["pages"] > 1:
        feedback.note(f"{place}: page {page} of {answers['pages']} is taken.")
    return stored_bitmap(base64.b64decode(answers["picture"]))


def _ask_child(content: bytes, place: str, feedback: Feedback, page: int | None) -> dict[str, Any]:
    answers: dict[str, Any] = {}

    def receive(kind: str, value: Any) -> None:
        if kind == "refusal":
            raise InputError(f"{place}: {value}")
        answers[kind] = value

    try:
        work_in_child(__name__, (content, page), receive, feedback.should_stop or (lambda: False))
    except ChildError as error:
        raise InputError(
            f"{place}: reading the PDF failed, perhaps for lack of memory. {_ADVICE}"
        ) from error
    feedback.advance()
    return answers


def work(send: Send, content: bytes, number: int | None) -> None:
    """In the child: send the number of pages, and then the picture of one if it is asked for."""
    import pypdfium2

    try:
        with _limited(READING_SECONDS, "read", send):
            document = pypdfium2.PdfDocument(content)
            send("pages", len(document))
            if number is None:
                return
            if not 1 <= number <= len(document):
                send("refusal", f"the PDF has no page {number}: its last is {len(document)}")
                return
            page = document[number - 1]
        with _limited(DRAWING_SECONDS, "draw", send):
            # The renderer rounds its size up.
            scale = min(DOTS_AN_INCH / POINTS_AN_INCH, 0.99 * share_kept(*page.get_size()))
            image = page.render(scale=scale).to_pil().convert("RGB")
    except pypdfium2.PdfiumError:
        send("refusal", "the PDF is damaged, or needs a password")
        return
    send("picture", base64.b64encode(encoded(image).content).decode())


@contextlib.contextmanager
def _limited(seconds: float, verb: str, send: Send) -> Iterator[None]:
    """If the block takes longer, send a refusal, at which the parent ends this process."""
    end, done = time.process_time() + seconds, threading.Event()

    def watch() -> None:
        while not done.wait(WATCH_SECONDS):
            if time.process_time() > end:
                cause = f"the page has so much on it that it takes over {seconds} s to {verb}"
                send("refusal", f"{cause}, which is the limit. {_ADVICE}")
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()
