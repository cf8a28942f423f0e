"""Reading a CAD drawing: within limits, and without following anything that it refers to.

A DWG file is first turned into DXF by the ODA File Converter.
"""

import io
import logging
import os
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import islice
from pathlib import Path

import ezdxf
from ezdxf import recover
from ezdxf.addons import odafc
from ezdxf.document import Drawing as Document
from ezdxf.filemanagement import dxf_stream_info
from ezdxf.lldxf.tagger import binary_tags_loader

from dcflp_gui.files.exporters.monitor import Cancelled
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.floor.tracing import MAX_ENTITIES, Tracer, over_limit
from dcflp_gui.files.limits import check_file_size
from dcflp_gui.project.floor.floor import Drawing
from dcflp_gui.project.units import UNITS, unit_named
from dcflp_gui.project.wording import counted, names_text
from solvers import InputError

_BINARY = b"AutoCAD Binary DXF"
_RECORD = re.compile(rb"\n *0\r?\n(?!VERTEX|SEQEND)[A-Z]")
_BINARY_RECORD = re.compile(rb"\0\0(?:LINE|LWPOLYLINE|POLYLINE|ARC|CIRCLE|INSERT|M?TEXT|POINT)\0")
# Beside its entities, a file has records for its tables and objects.
OTHER_RECORDS = 10_000

# The library tells of each oddity in a drawing, which would land on the terminal.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())

CHECK_SECONDS = 0.05
_SAVE_AS_DXF = "Save it as DXF in your CAD program"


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
    except (Cancelled, MemoryError):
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


def _document(content: bytes, feedback: Feedback) -> Document:
    if content.startswith(_BINARY):
        return Document.load(binary_tags_loader(content))
    content = content.removeprefix(b"\xef\xbb\xbf")
    if b"EOF" not in content[-4096:]:
        raise EOFError
    try:
        head = io.StringIO(content[:200_000].decode(errors="ignore"), newline=None)
        encoding = dxf_stream_info(head).encoding
        document = Document.read(io.TextIOWrapper(feedback.watched(content), encoding, "replace"))
    except (Cancelled, MemoryError):
        raise
    except Exception:  # Many programs write DXF that is not quite to the letter.
        document, _ = recover.read(io.BytesIO(content), errors="replace")
        feedback.warn("The drawing has faults, and was mended. Check that nothing is missing.")
    if b"$INSUNITS" not in content:
        document.units = 0  # The library fills in metres.
    return document


def as_dxf(content: bytes, place: str, feedback: Feedback) -> bytes:
    """The DXF of a DWG file. After Cancel, the converter ends on its own and leaves no file."""
    # On Windows the converter's folder has its version in the name, which ezdxf does not expect.
    programs = Path(os.environ.get("PROGRAMFILES", "/"))
    if program := max(programs.glob("ODA/*/ODAFileConverter.exe"), default=None):
        ezdxf.options.set("odafc-addon", "win_exec_path", str(program))  # type: ignore[attr-defined]
    pool = ThreadPoolExecutor(1)
    conversion = pool.submit(_converted, content, place)
    pool.shutdown(wait=False)
    while not wait([conversion], CHECK_SECONDS).done:
        feedback.advance()
    try:
        return conversion.result()
    except odafc.ODAFCNotInstalledError:  # type: ignore[attr-defined]
        raise InputError(
            f"{place}: reading DWG needs the free ODA File Converter, from opendesign.com, and it "
            f"is not installed. {_SAVE_AS_DXF}, or install the converter"
        ) from None
    except (OSError, KeyError):  # With no display on Linux, ezdxf fails to look one up.
        raise InputError(
            f"{place}: the ODA File Converter could not read it. {_SAVE_AS_DXF}"
        ) from None


def _converted(content: bytes, place: str) -> bytes:
    # The converter takes a file's name for a pattern, so it gets a copy with a plain one.
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "plan.dwg"), Path(folder, "plan.dxf")
        source.write_bytes(content)
        odafc.convert(source, target, version="R2018")  # type: ignore[attr-defined]
        check_file_size(target.stat().st_size, f"{place}, as DXF")
        return target.read_bytes()
