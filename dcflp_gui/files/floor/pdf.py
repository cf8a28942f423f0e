"""A plan that is a page of a PDF.

A file of a few lines can keep PDFium busy for minutes and fill the memory, and PDFium can be
neither interrupted nor asked beforehand. So it works in a child process, within a limit of time.
"""

import base64
import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.floor.bitmaps import encoded, share_kept, stored_bitmap
from dcflp_gui.project.floor.floor import Bitmap
from solvers import InputError
from solvers.runtime.children import ChildError, work_in_child

DOTS_AN_INCH, POINTS_AN_INCH = 300, 72
# Processor time, so that a busy computer refuses no more than an idle one. Reading a page can take
# a few hundred megabytes a second, so its limit is also what limits the memory.
READING_SECONDS, DRAWING_SECONDS = 3, 10
WATCH_SECONDS = 0.05
_ADVICE = "Save a copy with only the layers that you need, or save the page as PNG"

Send = Callable[[str, Any], None]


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
