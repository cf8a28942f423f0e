"""Reading a DXF drawing: within limits, and without following anything that it refers to."""

import io
import logging
import re
from itertools import islice

from ezdxf import recover
from ezdxf.document import Drawing as Document
from ezdxf.filemanagement import dxf_stream_info
from ezdxf.lldxf.tagger import binary_tags_loader

from dcflp_gui.files.feedback import Feedback, ImportCancelled
from dcflp_gui.files.floor.tracing import MAX_ENTITIES, Tracer, over_limit
from dcflp_gui.project.floor.floor import Drawing
from dcflp_gui.project.units import UNITS, unit_named
from dcflp_gui.project.wording import counted, names_text
from solvers import InputError

LINES_BETWEEN_CHECKS = 50_000
_BINARY = b"AutoCAD Binary DXF"
_RECORD = re.compile(rb"\n *0\r?\n(?!VERTEX|SEQEND)[A-Z]")
_BINARY_RECORD = re.compile(rb"\0\0(?:LINE|LWPOLYLINE|POLYLINE|ARC|CIRCLE|INSERT|M?TEXT|POINT)\0")
# Beside its entities, a file has records for its tables and objects.
OTHER_RECORDS = 10_000

# The library tells of each oddity in a drawing, which would land on the terminal.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def read_drawing(
    content: bytes, place: str, feedback: Feedback, unit: str | None, track_layer: str
) -> tuple[Drawing, frozenset[str]]:
    """The model space as plain lines, and the layers that are switched off in it."""
    records = (_BINARY_RECORD if content.startswith(_BINARY) else _RECORD).finditer(content)
    try:
        if next(islice(records, MAX_ENTITIES + OTHER_RECORDS, None), None):
            raise over_limit("entities")
        feedback.begin_stage(0.0, 0.5)
        document = _document(content, feedback)
        feedback.begin_stage(0.5, 1.0)
        tracer = Tracer(document, feedback)
        tracer.trace()
        layers, middle = tracer.layers()
        polylines, outlines = tracer.pieces.polylines(track_layer), tracer.outlines()
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except (ImportCancelled, MemoryError):
        raise
    except Exception:  # A damaged file makes the library fail in any way at all.
        raise InputError(f"{place}: the drawing is damaged or cut short, or is no DXF") from None
    outside = [block.name for block in document.blocks if block.block and block.block.is_xref]
    if outside := [*outside, *tracer.images]:
        feedback.note(f"{place}: external references are not followed: {names_text(outside)}.")
    if tracer.failures:
        feedback.warn(f"{place}: {counted(tracer.failures, 'object')} could not be drawn.")
    if not layers:
        raise InputError(f"{place}: the drawing has nothing in its model space")
    stated = next((each for each in UNITS if each.code == document.units), None)
    chosen = stated if unit is None else unit_named(unit)
    drawing = Drawing(layers, middle, chosen.name if chosen else "", polylines, outlines)
    return drawing, frozenset(layer.name for layer in layers if layer.name in tracer.hidden_layers)


class _Watched(io.StringIO):
    """Tells how far it has been read, and stops on Cancel."""

    def __init__(self, text: str, feedback: Feedback) -> None:
        super().__init__(text, newline=None)
        self._feedback, self._size, self._lines = feedback, len(text), 0

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        self._lines += 1
        if not self._lines % LINES_BETWEEN_CHECKS:
            self._feedback.advance(self.tell() / self._size)
        return super().readline(size)


def _document(content: bytes, feedback: Feedback) -> Document:
    if content.startswith(_BINARY):
        return Document.load(binary_tags_loader(content))
    content = content.removeprefix(b"\xef\xbb\xbf")
    if b"EOF" not in content[-4096:]:
        raise EOFError
    try:
        head = io.StringIO(content[:200_000].decode(errors="ignore"), newline=None)
        text = content.decode(dxf_stream_info(head).encoding, errors="replace")
        document = Document.read(_Watched(text, feedback))
    except (ImportCancelled, MemoryError):
        raise
    except Exception:  # Many programs write DXF that is not quite to the letter.
        document, _ = recover.read(io.BytesIO(content), errors="replace")
        feedback.warn("The drawing has faults, and was mended. Check that nothing is missing.")
    if b"$INSUNITS" not in content:
        document.units = 0  # The library fills in metres.
    return document
