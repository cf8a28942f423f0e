"""A plan that is a picture: PNG or JPEG."""

import io
import math
import warnings

import numpy as np
from PIL import Image, ImageOps

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import MEGABYTE
from dcflp_gui.project.floor.floor import Bitmap
from solvers import InputError

FORMATS = ("PNG", "JPEG")
MAX_PIXELS = 80_000_000
# A larger picture is reduced, so that the window stays quick and the project can be sent on.
KEPT_PIXELS, KEPT_SIDE, KEPT_BYTES = 24_000_000, 16_000, 20 * MEGABYTE
_ORIENTATION = 0x0112
_FAULTS = (OSError, ValueError, SyntaxError, EOFError)


def read_bitmap(content: bytes, place: str, feedback: Feedback) -> Bitmap:
    """The file as it is, unless it has to be reduced or turned upright."""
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
    """As RGBA. Pillow would cut a 16-bit grey off at 255, which turns all but black into white."""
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
