"""Child processes, for work that cannot be interrupted in any other way."""

import atexit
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
import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from solvers.errors import SolverError

Message = tuple[str, Any]
POLL_SECONDS = 0.02
# A child speaks within a second or two, but a virus scanner can hold up its first start.
SILENT_SECONDS = 90.0
HEARTBEAT_SECONDS = 1.0
# Processor time between two heartbeats that shows more at work than the heartbeat itself.
_LEAST_WORK_SECONDS = 0.002
_MARK = b"dcflp:"
_CREATE_NO_WINDOW = 0x08000000
# The second is for Accelerate, which NumPy uses on macOS.
_SERIAL_BLAS = {"OPENBLAS_NUM_THREADS": "1", "VECLIB_MAXIMUM_THREADS": "1"}

# A child ends when its parent does, however that dies. Ctrl-C is for the parent alone to act on.
_PRELUDE = """\
import os, signal, sys, threading
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:] = {path!r}
def _end_with_parent():
{wait_for_parent}
    os._exit(1)
threading.Thread(target=_end_with_parent, daemon=True).start()
"""
# The parent holds the other end of this pipe, and never writes to it.
_WAIT_ON_PIPE = "    os.read({pipe}, 1)"
# On Windows, importing NumPy hangs while another thread reads a piped standard input (NumPy issue
# 24290). Error 87 says that there is no such process; after any other, the parent may well live.
_WAIT_ON_HANDLE = """\
    import _winapi
    try:
        parent = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, {parent})
        _winapi.WaitForSingleObject(parent, _winapi.INFINITE)
    except OSError as error:
        if error.winerror != 87:
            return"""


class ChildError(SolverError):
    """A child could not be started, or ended with a failure."""


@contextlib.contextmanager
def start_child(
    code: str, environment: Mapping[str, str], *, stdout: int, stdin: int = subprocess.DEVNULL
) -> Iterator["subprocess.Popen[bytes]"]:
    """Run Python `code` with this process's import path, and end it when the block is left.

    Its errors go where `stdout` does. `multiprocessing` would import the user's script again, and
    is barred in Dask workers.
    """
    path = [str(Path(__file__).resolve().parents[2]), *map(str, filter(None, sys.path))]
    python, variables = sys.executable or "", {**os.environ, **environment}
    options: dict[str, Any]
    with contextlib.ExitStack() as stack:
        if sys.platform == "win32":
            # In a virtual environment python.exe only launches the real interpreter, which could
            # outlive it. So start that one, told of the environment as the launcher would tell it.
            if (real := getattr(sys, "_base_executable", python)) != python:
                python, variables["__PYVENV_LAUNCHER__"] = real, python
            wait = _WAIT_ON_HANDLE.format(parent=os.getpid())
            options = {"creationflags": _CREATE_NO_WINDOW}
        else:
            pipe = os.pipe()
            for end in pipe:
                stack.callback(os.close, end)
            wait = _WAIT_ON_PIPE.format(pipe=pipe[0])
            options = {"pass_fds": pipe[:1], "start_new_session": True}
        try:
            # All three streams are named: under pythonw there are none to inherit.
            child = subprocess.Popen(
                [python, "-P", "-c", _PRELUDE.format(path=path, wait_for_parent=wait) + code],
                stdin=stdin,
                stdout=stdout,
                stderr=subprocess.STDOUT,
                env=variables,
                **options,
            )
        except OSError as error:
            raise ChildError(f"the solver could not start {python!r}: {error.strerror}") from None
        stack.enter_context(child)
        stack.callback(child.kill)
        yield child


class _Worker:
    """A child that imports a `module`, and then does one job after another.

    It says "done" after the import, from when on it `is_ready`, and after each job.
    """

    def __init__(self, module: str) -> None:
        code = f"import solvers.runtime.children; solvers.runtime.children.serve({module!r})"
        self._stack, pipe = contextlib.ExitStack(), subprocess.PIPE
        self.child = self._stack.enter_context(
            start_child(code, _SERIAL_BLAS, stdout=pipe, stdin=pipe)
        )
        self.messages: queue.Queue[Message] = queue.Queue()
        self.is_ready = False
        self._listen()

    def begin(self, job: Path) -> None:
        assert self.child.stdin is not None
        self._listen()
        # A child that has died has left its reason in its output.
        with contextlib.suppress(OSError):
            os.write(self.child.stdin.fileno(), json.dumps(str(job)).encode() + b"\n")

    def close(self) -> None:
        self.child.kill()
        self._reader.join()
        self._stack.close()

    def _listen(self) -> None:
        arguments = (self.child, self.messages)
        self._reader = threading.Thread(target=_collect, args=arguments, daemon=True)
        self._reader.start()


# For each module that `keep_ready` was called for, the children that wait for a job.
_idle: dict[str, list[_Worker]] = {}
_idle_lock = threading.Lock()


def keep_ready(module: str) -> None:
    """Start a child for this module now, and keep each one that ends its job for the next.

    A child takes about a second to start, which is far longer than a small job does.
    """
    with _idle_lock:
        if not _idle.setdefault(module, []):
            _idle[module].append(_Worker(module))


@atexit.register
def _close_idle() -> None:
    for workers in _idle.values():
        while workers:
            workers.pop().close()


def _worker_for(module: str) -> _Worker:
    with _idle_lock:
        while _idle.get(module):
            # This also fails in a forked process, which cannot use its parent's children.
            if (worker := _idle[module].pop()).child.poll() is None:
                return worker
            worker.close()
    return _Worker(module)


def work_in_child(
    module: str,
    arguments: tuple[object, ...],
    receive: Callable[[str, Any], None],
    should_stop: Callable[[], bool],
    *,
    may_fall_silent: bool = True,
) -> None:
    """Call ``work(send, *arguments)`` of `module` in a child, until it returns or is stopped.

    Each ``send(kind, value)`` there becomes a ``receive(kind, value)`` on this thread, by way of
    JSON. A failure there is a `SolverError` here, and so is a child that never gets to its work.
    Once there it `may_fall_silent`, as a library can hold the GIL for as long as it computes.
    """
    with _job_file(arguments) as job:
        worker, is_idle = _worker_for(module), False
        relay = partial(_relay, worker.messages, receive, should_stop, may_fall_silent)
        try:
            worker.is_ready = worker.is_ready or relay()
            if worker.is_ready and not should_stop():
                worker.begin(job)
                is_idle = relay()
            else:
                is_idle = True
        finally:
            if is_idle and module in _idle:
                _idle[module].append(worker)
            else:
                worker.close()


def serve(module: str) -> None:
    """The child's side of `work_in_child`."""
    # Not `sys.stdout`, which may be None, and which libraries replace.
    output = os.fdopen(os.dup(1), "wb")

    def send(kind: str, value: Any) -> None:
        # Libraries may print too, and leave their line open.
        output.write(b"\n" + _MARK + json.dumps([kind, value]).encode() + b"\n")
        output.flush()

    def beat_while_working() -> None:
        used = 0.0
        while True:
            before, used = used, time.process_time()
            if used > before + _LEAST_WORK_SECONDS:
                send("heartbeat", None)
            time.sleep(HEARTBEAT_SECONDS)

    try:
        threading.Thread(target=beat_while_working, daemon=True).start()
        work = importlib.import_module(module).work
        send("done", None)
        # Input is read only between jobs, and so never while NumPy is imported: see above.
        for job in os.fdopen(0, "rb"):
            arguments = pickle.loads(Path(json.loads(job)).read_bytes())
            send("started", None)
            work(send, *arguments)
            send("done", None)
    except Exception as failure:
        send("error", str(failure) or type(failure).__name__)
    os._exit(0)


def silence_error() -> SolverError:
    """What the user is told of a child that has been silent for too long."""
    return SolverError(
        f"the solver's process gave no sign of life for {SILENT_SECONDS:g} s, and was ended. "
        f"Check that no security software holds up {sys.executable}"
    )


@contextlib.contextmanager
def _job_file(job: object) -> Iterator[Path]:
    with contextlib.ExitStack() as stack:
        try:
            # Windows cannot delete a file that a virus scanner or a dying child still has open.
            folder = tempfile.TemporaryDirectory(prefix="dcflp-", ignore_cleanup_errors=True)
            path = Path(stack.enter_context(folder), "job")
            path.write_bytes(pickle.dumps(job))
        except OSError as error:
            raise ChildError(f"the solver could not write a temporary file: {error}") from error
        yield path


def _relay(
    messages: "queue.Queue[Message]",
    receive: Callable[[str, Any], None],
    should_stop: Callable[[], bool],
    may_fall_silent: bool,
) -> bool:
    """Whether the job came to its end."""
    # Counted in polls, not read from a clock, which would run on while the computer sleeps.
    silent_polls, must_speak = 0, True
    while not should_stop():
        try:
            message = messages.get(timeout=POLL_SECONDS)
        except queue.Empty:
            silent_polls += 1
            if must_speak and silent_polls * POLL_SECONDS > SILENT_SECONDS:
                raise silence_error() from None
            continue
        silent_polls = 0
        if message[0] == "done":
            return True
        if message[0] == "error":
            raise ChildError(f"the solver failed: {message[1]}")
        if message[0] == "started":
            must_speak = not may_fall_silent
        elif message[0] != "heartbeat":
            receive(*message)
    return False


def _collect(child: "subprocess.Popen[bytes]", messages: "queue.Queue[Message]") -> None:
    last_words = ""
    for line in child.stdout or ():
        if line.startswith(_MARK):
            with contextlib.suppress(ValueError):  # A killed child may leave half a line.
                kind, value = json.loads(line[len(_MARK) :])
                messages.put((kind, value))
                if kind == "done":
                    return
        elif line.strip():
            last_words = f" ({line.decode(errors='replace').strip()})"
    messages.put(("error", f"its process ended with code {child.wait()}{last_words}"))
