"""The folders of numba's cache, and the two checks that numba does not make.

numba misses an edit to a function that a kernel calls in another file. So a module's folder is
named after the text of all that it imports. numba also loads damaged machine code, which ends the
process. So each folder has a checksum: a kernel's is written once it is compiled, and a module's
once all its kernels are. Nothing depends on where the source is, so a cache can be copied.

The Windows installer brings such a copy, which is only read.
"""

import contextlib
import functools
import hashlib
import importlib.metadata
import os
import platform
import re
import sys
import tempfile
import uuid
from pathlib import Path

import numpy as np
import platformdirs

_PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(r"^from (solvers[\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_CHECKSUM = "checksum"
# What numba compiles the shipped kernels for: any processor with AVX2, as most have since 2015.
# Without a feature, it would add all those of the processor that it runs on.
SHIPPED_TARGET = {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": "+avx2"}


@functools.cache
def shipped_kernels() -> Path | None:
    """Their folder, if the program came with compiled kernels that this processor can run."""
    folder = _PACKAGE / "compiled"
    if not folder.is_dir():
        return None
    levels = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    return folder if "X86_V3" in levels else None


@functools.cache
def cache_root() -> Path | None:
    """The first folder that can be written, of the user's cache and a temporary one."""
    usual = Path(os.environ.get("DCFLP_CACHE_DIR") or platformdirs.user_cache_dir("dcflp", False))
    with contextlib.suppress(OSError):
        return _writable(usual.absolute())
    with contextlib.suppress(OSError):
        return _writable(_own_temporary_folder())
    return None


def module_folder(module: str) -> Path:
    """The folder that holds a folder for each kernel of `module`. Raises `OSError` if none can."""
    name = f"{module.removeprefix('solvers.')}-{_version(module)}"
    if shipped := _shipped_folder(name):
        return shipped
    root = cache_root()
    if root is None:
        raise OSError("no folder can be written")
    return root / "kernels" / name


def is_complete(module: str) -> bool:
    """Whether importing this module would compile none of its own kernels."""
    return cache_root() is not None and is_intact(module_folder(module))


def is_intact(folder: Path) -> bool:
    """Whether the folder's files are those that its checksum was written for."""
    try:
        return (folder / _CHECKSUM).read_bytes() == _checksum(folder)
    except OSError:
        return False


def write_checksum(folder: Path) -> None:
    """Record the folder's files as good. If that fails, they are compiled again next time."""
    with contextlib.suppress(OSError):
        if not is_intact(folder):
            folder.mkdir(parents=True, exist_ok=True)
            (folder / _CHECKSUM).write_bytes(_checksum(folder))


@functools.cache
def imported_sources(module: str) -> dict[str, str]:
    """The text of `module` and of the solvers' modules that it imports, each after its imports."""
    sources: dict[str, str] = {}
    seen = set()

    def visit(name: str) -> None:
        if name not in seen and (text := _source(name)) is not None:
            seen.add(name)
            for package, members in _IMPORT.findall(text):
                if _source(package) is not None:
                    visit(package)
                else:
                    for member in re.findall(r"\w+", members):
                        visit(f"{package}.{member}")
            sources[name] = text

    visit(module)
    return sources


@functools.cache
def _shipped_folder(name: str) -> Path | None:
    root = shipped_kernels()
    return root / name if root and is_intact(root / name) else None


@functools.cache
def _source(module: str) -> str | None:
    path = _PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")
    if module.startswith("solvers.") and path.is_file():
        return path.read_text(encoding="utf-8")
    return None


@functools.cache
def _version(module: str) -> str:
    facts = (imported_sources(module), sys.version, platform.machine(), _numba_version())
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:12]


@functools.cache
def _numba_version() -> str:
    return importlib.metadata.version("numba")


def _checksum(folder: Path) -> bytes:
    digest = hashlib.sha256()
    for path in sorted([*folder.rglob("*.nb[ic]"), *folder.glob(f"*/{_CHECKSUM}")]):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest().encode()


def _writable(root: Path) -> Path:
    """One plain `open`: on Windows `tempfile` tries almost for ever where writing is denied."""
    probe = root / "kernels" / f"{uuid.uuid4().hex[:8]}.probe"
    probe.parent.mkdir(parents=True, exist_ok=True)
    probe.open("xb").close()
    with contextlib.suppress(OSError):
        probe.unlink()
    return root


def _own_temporary_folder() -> Path:
    """The same one for each command. What it holds is run, so nobody else may write to it."""
    if sys.platform == "win32":  # Each user has a temporary folder of their own.
        return Path(tempfile.gettempdir(), "dcflp-cache")
    folder = Path(tempfile.gettempdir(), f"dcflp-cache-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o022 or folder.is_symlink():
        raise PermissionError(f"{folder} is open to others")
    return folder
