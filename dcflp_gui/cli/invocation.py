"""How the program was started, so that the commands it suggests work as they are printed."""

import os
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Invocation:
    """`may_install` is true under main.py, which promises to do all the set-up."""

    may_install: bool


def program_words() -> list[str]:
    script = Path(sys.argv[0])
    if script.name == "main.py":
        return [next(filter(shutil.which, ("python", "python3")), sys.executable), sys.argv[0]]
    if script.stem != "dcflp":
        return [sys.executable, "-m", "dcflp_gui"]
    on_path = shutil.which("dcflp")
    return ["dcflp" if on_path and Path(on_path).parent == script.parent else sys.argv[0]]


def command_text(*arguments: str | Path) -> str:
    """A call of this program, quoted for the system's shell."""
    words = [*program_words(), *map(str, arguments)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
