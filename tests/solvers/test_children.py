import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from solvers import SolverError
from solvers.runtime import children
from solvers.runtime.children import keep_ready, start_child, work_in_child

# Stands in for Windows's own module: the parent "ends" when the file `ended` appears.
FAKE_WINAPI = """
import os, time
SYNCHRONIZE, INFINITE = 0x100000, 0xFFFFFFFF
def OpenProcess(access, inherit, pid):
    assert (access, pid) == (SYNCHRONIZE, os.getppid())
    if "WINERROR" in os.environ:
        error = OSError()
        error.winerror = int(os.environ["WINERROR"])
        raise error
    return 7
def WaitForSingleObject(handle, milliseconds):
    assert (handle, milliseconds) == (7, INFINITE)
    while not os.path.exists(os.path.join(os.path.dirname(__file__), "ended")):
        time.sleep(0.01)
"""


@pytest.fixture
def module(tmp_path, monkeypatch):
    """Writes a module that children can import, and gives its name."""
    monkeypatch.syspath_prepend(tmp_path)

    def write(text, name="job"):
        (tmp_path / f"{name}.py").write_text(text)
        return name

    return write


@pytest.fixture
def windows(monkeypatch, module):
    """Takes the branch for Windows, and gives the calls of `Popen` that it makes."""
    if sys.platform == "win32":
        pytest.skip("the other tests run on the real thing")
    module(FAKE_WINAPI, "_winapi")
    calls, popen = [], subprocess.Popen

    def start(command, creationflags, **options):
        calls.append(SimpleNamespace(python=command[0], flags=creationflags, **options))
        return popen([sys.executable, *command[1:]], **options)

    fake = SimpleNamespace(
        platform="win32", path=sys.path, executable="launcher.exe", _base_executable="real.exe"
    )
    monkeypatch.setattr(children, "sys", fake)
    monkeypatch.setattr(subprocess, "Popen", start)
    return calls


def received(name, **options):
    messages = []
    work_in_child(name, (), lambda *message: messages.append(message), lambda: False, **options)
    return messages


def test_on_windows_the_real_interpreter_starts_with_no_console_and_its_own_input(windows, module):
    assert received(module("def work(send): send('answer', 42)")) == [("answer", 42)]
    (call,) = windows
    assert (call.python, call.env["__PYVENV_LAUNCHER__"]) == ("real.exe", "launcher.exe")
    assert (call.flags, call.stdin) == (0x08000000, subprocess.PIPE)
    assert not hasattr(call, "pass_fds"), "Windows refuses it"


def test_on_windows_a_child_ends_when_its_parents_handle_is_signalled(windows, tmp_path):
    code = "print(flush=True); import time; time.sleep(600)"
    with start_child(code, {}, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        assert child.poll() is None
        (tmp_path / "ended").touch()
        assert child.wait(60) == 1


@pytest.mark.parametrize(("error", "status"), [("87", 1), ("5", 0)])
def test_on_windows_only_a_parent_that_is_gone_ends_its_child(windows, error, status):
    """87 is "no such process", and 5 "access denied"."""
    code = "for thread in threading.enumerate()[1:]: thread.join()"
    with start_child(code, {"WINERROR": error}, stdout=subprocess.DEVNULL) as child:
        assert child.wait(60) == status


@pytest.mark.skipif(sys.platform == "win32", reason="needs a named pipe")
def test_a_child_ends_when_its_parent_is_killed(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    inner = f"held = open({str(pipe)!r}, 'w'); import time; time.sleep(600)"
    outer = (
        "from solvers.runtime.children import start_child; import subprocess\n"
        f"with start_child({inner!r}, {{}}, stdout=subprocess.DEVNULL) as child: child.wait()"
    )
    with start_child(outer, {}, stdout=subprocess.DEVNULL) as parent, pipe.open() as reading:
        parent.kill()
        assert reading.read() == "", "the pipe closes when the child ends"


def test_messages_arrive_without_standard_streams_and_among_other_output(module, monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    name = module(
        "import os, sys\n"
        "def work(send):\n"
        "    sys.stdout = sys.stderr = None\n"
        "    os.write(1, b'an open line \\xff')\n"
        "    send('answer', 42)\n"
    )
    assert received(name) == [("answer", 42)]


@pytest.mark.parametrize(
    ("text", "may_fall_silent"),
    [("time.sleep(600)", True), ("def work(send): time.sleep(600)", False)],
)
def test_a_silent_child_ends_in_a_message(module, monkeypatch, text, may_fall_silent):
    monkeypatch.setattr(children, "SILENT_SECONDS", 1.2)
    with pytest.raises(SolverError, match=r"no sign of life for 1\.2 s"):
        received(module(f"import time\n{text}"), may_fall_silent=may_fall_silent)


def test_a_child_at_work_may_be_silent(module, monkeypatch):
    name = module("import time\ndef work(send): send('a', 1); time.sleep(0.3); send('b', 2)")
    kinds = []

    def receive(kind, value):
        kinds.append(kind)
        monkeypatch.setattr(children, "SILENT_SECONDS", 0.0)

    work_in_child(name, (), receive, lambda: False)
    assert kinds == ["a", "b"]


def test_a_kept_child_does_the_next_job_unless_it_was_stopped(module, monkeypatch):
    name = module("import os\ndef work(send): send('id', os.getpid())")
    monkeypatch.setattr(children, "_idle", {})
    keep_ready(name)
    first, (waiting,) = received(name), children._idle[name]
    assert received(name) == first
    kinds = []
    work_in_child(name, (), lambda kind, _: kinds.append(kind), lambda: bool(kinds))
    assert waiting.child.poll() is not None
    assert received(name) != first
    children._close_idle()


def test_a_crash_is_told_with_the_childs_last_words(module):
    with pytest.raises(SolverError, match=r"code 3 \(out of memory\)"):
        received(module("import os; os.write(2, b'out of memory\\n'); os._exit(3)"))


def test_an_interpreter_that_cannot_start_is_named(monkeypatch):
    for name in ("executable", "_base_executable"):
        monkeypatch.setattr(sys, name, "no-such-python")
    with pytest.raises(SolverError, match="could not start 'no-such-python'"):
        received("job")
