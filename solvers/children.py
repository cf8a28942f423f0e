"""Child processes, for work that cannot be interrupted in any other way."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

# The parent holds the child's standard input open. When the parent dies, however it dies, the
# read below returns and the child ends too. Ctrl-C is for the parent alone to act on.
_PRELUDE = """\
import os, signal, sys, threading
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:] = {path!r}
def _end_with_parent():
    os.read(0, 1)
    os._exit(1)
threading.Thread(target=_end_with_parent, daemon=True).start()
"""


@contextlib.contextmanager
def start_child(
    code: str, environment: Mapping[str, str], *, stdout: int
) -> Iterator["subprocess.Popen[bytes]"]:
    """Run Python `code` with this process's import path, and end it when the block is left.

    `multiprocessing` would import the user's script again, and is barred in Dask workers.
    """
    path = [str(Path(__file__).resolve().parents[1]), *map(str, filter(None, sys.path))]
    with subprocess.Popen(
        [sys.executable, "-P", "-c", _PRELUDE.format(path=path) + code],
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **environment},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as child:
        try:
            yield child
        finally:
            child.kill()
