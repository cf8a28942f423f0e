"""What the libraries need on Windows, before any of them is imported."""

import contextlib
import os
import sys

_SEARCH_SYSTEM32 = 0x800


def prepare_libraries() -> None:
    """Give Qt the system's ICU, and keep ezdxf's list of fonts in our own cache."""
    if sys.platform == "win32":
        import ctypes

        import platformdirs

        # Anaconda's Python would find its own icuuc.dll first, whose functions have other names.
        with contextlib.suppress(OSError):
            ctypes.WinDLL("icuuc.dll", winmode=_SEARCH_SYSTEM32)
        # Or ezdxf would make a folder .cache in the user's home.
        os.environ.setdefault("XDG_CACHE_HOME", platformdirs.user_cache_dir("dcflp", False))
