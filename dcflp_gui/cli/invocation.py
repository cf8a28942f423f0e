"""How the program was started, so that the commands it suggests work as they are printed."""

import re
import shlex
import shutil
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
        # Windows has a "python" that only opens its store, where the real one is started by "py".
        names = ("py", "python") if sys.platform == "win32" else ("python", "python3")
        return [next(filter(shutil.which, names), sys.executable), sys.argv[0]]
    if script.stem != "dcflp":
        return [sys.executable, "-m", "dcflp_gui"]
    on_path = shutil.which("dcflp")
    return ["dcflp" if on_path and Path(on_path).parent == script.parent else sys.argv[0]]


def command_text(*arguments: str | Path) -> str:
    """A call of this program, quoted for the system's shell."""
    words = [*program_words(), *map(str, arguments)]
    return (
        " ".join(map(_quoted_for_windows, words)) if sys.platform == "win32" else shlex.join(words)
    )


def _quoted_for_windows(word: str) -> str:
    """Also for signs such as & and (, which the shells act on. No file name there has a quote."""
    if re.fullmatch(r"[\w.:/\\-]+", word):
        return word
    # Backslashes before the closing quote would escape it.
    return '"' + word + "\\" * (len(word) - len(word.rstrip("\\"))) + '"'
