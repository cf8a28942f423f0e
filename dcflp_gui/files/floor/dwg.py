"""Turning a DWG drawing into DXF, by way of the ODA File Converter."""

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import ezdxf
from ezdxf.addons import odafc

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import check_file_size
from solvers import InputError

CHECK_SECONDS = 0.05
_SAVE_AS_DXF = "Save it as DXF in your CAD program"


def as_dxf(content: bytes, place: str, feedback: Feedback) -> bytes:
    """The DXF of a DWG file. After Cancel, the converter ends on its own and leaves no file."""
    # On Windows the converter's folder has its version in the name, which ezdxf does not expect.
    programs = Path(os.environ.get("PROGRAMFILES", "/"))
    for program in sorted(programs.glob("ODA/*/ODAFileConverter.exe"))[-1:]:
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
