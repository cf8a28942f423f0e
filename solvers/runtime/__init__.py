"""What every search runs on: its incumbent and bound, its threads, kernels and child processes."""

import importlib.util
import os
import sys

# numba and OR-Tools need msvcp140.dll, which neither they, Python nor a new Windows bring. This
# library of Qt's does.
if sys.platform == "win32" and (_found := importlib.util.find_spec("shiboken6")):
    for _folder in _found.submodule_search_locations or ():
        os.add_dll_directory(_folder)
