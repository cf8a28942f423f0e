"""Child processes, for work that cannot be interrupted in any other way."""

import contextlib
import importlib
import json
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from solvers.errors import SolverError

Message = tuple[str, Any]
POLL_SECONDS = 0.02
_MARK = "dcflp:"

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


def work_in_child(
    module: str,
    arguments: tuple[object, ...],
    receive: Callable[[str, Any], None],
    should_stop: Callable[[], bool],
) -> None:
    """Call ``work(send, *arguments)`` of `module` in a child, until it returns or is stopped.

    Each ``send(kind, value)`` there becomes a ``receive(kind, value)`` on this thread, by way of
    JSON. A failure there is a `SolverError` here.
    """
    messages: queue.Queue[Message | None] = queue.Queue()
    with tempfile.TemporaryDirectory(prefix="dcflp-") as folder:
        job = Path(folder, "job")
        job.write_bytes(pickle.dumps((module, arguments)))
        code = f"import solvers.children; solvers.children.serve({str(job)!r})"
        with start_child(code, {"OPENBLAS_NUM_THREADS": "1"}, stdout=subprocess.PIPE) as child:
            reader = threading.Thread(target=_collect, args=(child, messages))
            reader.start()
            try:
                while not should_stop():
                    try:
                        message = messages.get(timeout=POLL_SECONDS)
                    except queue.Empty:
                        continue
                    if message is None:
                        return
                    if message[0] == "error":
                        raise SolverError(f"the solver failed: {message[1]}")
                    receive(*message)
            finally:
                child.kill()
                reader.join()


def serve(job: str) -> None:
    """The child's side of `work_in_child`."""

    def send(kind: str, value: Any) -> None:
        print(_MARK + json.dumps([kind, value]), flush=True)

    try:
        module, arguments = pickle.loads(Path(job).read_bytes())
        importlib.import_module(module).work(send, *arguments)
    except Exception as failure:
        send("error", str(failure) or type(failure).__name__)
    os._exit(0)


def _collect(child: "subprocess.Popen[bytes]", messages: "queue.Queue[Message | None]") -> None:
    for line in child.stdout or ():
        # Libraries may print too, and a killed child may leave half a line.
        if line.startswith(_MARK.encode()) and line.endswith(b"\n"):
            kind, value = json.loads(line[len(_MARK) :])
            messages.put((kind, value))
    if code := child.wait():
        messages.put(("error", f"its process ended with code {code}"))
    messages.put(None)
