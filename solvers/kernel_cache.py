"""Where compiled kernels are kept, and whether what is kept can be trusted.

numba loads whatever it finds, and damaged machine code ends the process. So each kernel has a
folder of its own with a checksum, and one that does not match is compiled anew. A folder is filled
under another name and then renamed, so that no program sees another's unfinished work.
"""

import contextlib
import functools
import hashlib
import importlib.metadata
import os
import platform
import re
import shutil
import sys
import tempfile
import time
import uuid
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent
_IMPORT = re.compile(r"^from (solvers[\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_CHECKSUM = "checksum"
# Lists a module's kernels, once all are compiled.
_MARKER = "complete"
# A folder this old is no longer being filled: its program was ended.
_ABANDONED_SECONDS = 3600

_kernels_of: dict[str, list[Path]] = defaultdict(list)


@functools.cache
def cache_root() -> Path | None:
    """The first folder that can be written, of the user's cache and a temporary one."""
    usual = Path(os.environ.get("DCFLP_CACHE_DIR") or platformdirs.user_cache_dir("dcflp", False))
    with contextlib.suppress(OSError):
        return _writable(usual.absolute())
    with contextlib.suppress(OSError):
        return _writable(_own_temporary_folder())
    return None


@contextlib.contextmanager
def kernel_folder(module: str, name: str) -> Iterator[Path]:
    """The folder that numba may read this kernel from, or else an empty one to compile it into."""
    folder = _module_folder(module) / name
    _kernels_of[module].append(folder)
    if _is_intact(folder):
        _check_writable(folder)
        yield folder
        _seal(folder)  # numba adds to it on a processor of another kind.
        return
    draft = folder.with_name(f"{uuid.uuid4().hex[:8]}.draft")
    draft.mkdir(parents=True)
    try:
        yield draft
        with contextlib.suppress(OSError):  # Another program was faster.
            _seal(draft)
            if not _is_intact(folder):
                shutil.rmtree(folder, ignore_errors=True)
                draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def mark_complete(module: str) -> None:
    """Record that this module, which has been imported, has all its kernels in the cache."""
    folder = _module_folder(module)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _MARKER).write_bytes(_listing([kernel.name for kernel in _kernels_of[module]]))
    for draft in folder.glob("*.draft"):
        with contextlib.suppress(OSError):
            if draft.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
                shutil.rmtree(draft)


def is_complete(module: str) -> bool:
    """Whether importing this module would compile none of its own kernels."""
    try:
        folder = _module_folder(module)
        listing = (folder / _MARKER).read_bytes()
    except OSError:
        return False
    names = listing.decode(errors="replace").split()[:-1]
    return listing == _listing(names) and all(_is_intact(folder / name) for name in names)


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


def _path(module: str) -> Path:
    return _PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")


@functools.cache
def _source(module: str) -> str | None:
    if module.startswith("solvers.") and _path(module).is_file():
        return _path(module).read_text(encoding="utf-8")
    return None


def _module_folder(module: str) -> Path:
    root = cache_root()
    if root is None:
        raise OSError("no folder can be written")
    return root / "kernels" / f"{module.removeprefix('solvers.')}-{_version(module)}"


@functools.cache
def _version(module: str) -> str:
    """Changes with the module or any that it imports: numba would miss those edits."""
    # numba goes by the file's place and, in some versions, by its time.
    file = (str(_path(module)), _path(module).stat().st_mtime)
    facts = (file, imported_sources(module), sys.version, platform.machine(), _numba_version())
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:12]


@functools.cache
def _numba_version() -> str:
    return importlib.metadata.version("numba")


def _listing(names: list[str]) -> bytes:
    text = "".join(f"{name}\n" for name in names).encode()
    return text + hashlib.sha256(text).hexdigest().encode()


def _checksum(folder: Path) -> bytes:
    digest = hashlib.sha256()
    for path in sorted(folder.glob("*/*.nb[ic]")):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest().encode()


def _is_intact(folder: Path) -> bool:
    try:
        return (folder / _CHECKSUM).read_bytes() == _checksum(folder)
    except (OSError, ValueError):
        return False


def _seal(folder: Path) -> None:
    if not _is_intact(folder):
        (folder / _CHECKSUM).write_bytes(_checksum(folder))


def _writable(root: Path) -> Path:
    (root / "kernels").mkdir(parents=True, exist_ok=True)
    _check_writable(root / "kernels")
    return root


def _check_writable(folder: Path) -> None:
    """One plain `open`: on Windows `tempfile` tries almost for ever where writing is denied."""
    probe = folder / f"{uuid.uuid4().hex[:8]}.probe"
    probe.open("xb").close()
    with contextlib.suppress(OSError):
        probe.unlink()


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
