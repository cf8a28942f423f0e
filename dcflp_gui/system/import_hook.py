"""In a checkout's .venv, installs a library that was left out when it is first imported.

The set-up copies this file into the environment, where Python runs `activate` as it starts. So it
imports little, and nothing of the project. An installed package has no such hook.
"""

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder

# The large libraries that many commands do without: each module, and the name it is installed by.
OPTIONAL = {
    "PySide6": "PySide6-Essentials",
    "pyqtgraph": "pyqtgraph",
    "qtawesome": "qtawesome",
    "ezdxf": "ezdxf",
    "shapely": "shapely",
    "PIL": "pillow",
    "pypdfium2": "pypdfium2",
    "cvxpy": "cvxpy",
    "distributed": "distributed",
}
# A folder beside the libraries, with an empty file for each of those that is whole.
MARKS = "dcflp-provided"
MODULE_NAME = "_dcflp_import_hook"


class Provider:
    """The finder and loader of the optional libraries that have no mark yet."""

    def __init__(self, root: str, marks: str) -> None:
        self._root, self._marks = root, marks

    def lacks(self, name: str) -> bool:
        return not os.access(f"{self._marks}{os.sep}{name}", os.F_OK)

    def provide(self, *names: str) -> None:
        """Install those of `names` that are missing, or raise a `ModuleNotFoundError`."""
        if not (missing := list(filter(self.lacks, names))):
            return
        import importlib
        import subprocess

        # In a process of its own, which finishes the work even if this one is a stopped solver.
        code = (
            f"import sys; sys.path.insert(0, {self._root!a}); "
            "from dcflp_gui.system.environment import serve; serve()"
        )
        done = subprocess.run(
            [sys.executable, "-P", "-c", code, self._root, *missing],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
        )
        if done.returncode:
            cause = done.stdout.decode(errors="replace") or "its installation was cut short"
            raise ModuleNotFoundError(f"{missing[0]} is missing: {cause}", name=missing[0])
        importlib.invalidate_caches()

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        # Python holds up the imports of all threads during this call, but not during loading.
        if name in OPTIONAL and self.lacks(name):
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """Install the library, and turn `spec` into its own, so that its own loader goes on."""
        self.provide(spec.name)
        found = PathFinder.find_spec(spec.name)
        if found is None:
            raise ModuleNotFoundError(f"No module named {spec.name!r}", name=spec.name)
        vars(spec).update(vars(found))

    def exec_module(self, module: object) -> None:
        """Never reached, but Python takes only a loader that has it."""


def activate(root: str, marks: str) -> None:
    """Stand before Python's own finders, which would take a half-written library for whole."""
    if not any(isinstance(finder, Provider) for finder in sys.meta_path):
        sys.meta_path.insert(0, Provider(root, marks))
    # The libraries were installed without bytecode. Where none may be written beside the sources,
    # every start would compile them anew, so it is kept apart in the environment.
    if sys.dont_write_bytecode and not sys.pycache_prefix and os.access(marks, os.W_OK):
        sys.pycache_prefix, sys.dont_write_bytecode = f"{sys.prefix}{os.sep}dcflp-bytecode", False


def provide(*names: str) -> None:
    """In a checkout's .venv, install these now and together. Anywhere else, do nothing."""
    for finder in sys.meta_path:
        if type(finder).__module__ == MODULE_NAME:
            finder.provide(*names)  # type: ignore[attr-defined]
