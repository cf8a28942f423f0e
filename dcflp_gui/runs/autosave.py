"""A copy of unsaved work, kept where the next start finds it if this program is killed."""

import uuid
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import platformdirs
from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from dcflp_gui.editing.document import Document, FileVersion
from dcflp_gui.files.project_file import PROJECT_SUFFIX, write_project
from dcflp_gui.project.project import Project
from dcflp_gui.runs.job import Job, failure_message

# Counted from the first change, so that steady typing does not put it off. A dense plant takes
# long to write, and gets a second more for each so many flows.
DELAY_MILLISECONDS = 2000
CELLS_A_SECOND = 100_000


def recovery_folder() -> Path:
    return platformdirs.user_state_path("dcflp", appauthor=False) / "recovery"


@dataclass(frozen=True)
class Copy:
    """The files of one window's copy. Its lock is held for as long as that window lives."""

    path: Path
    lock: QLockFile

    @classmethod
    def at(cls, path: Path) -> "Copy":
        lock = QLockFile(str(path.with_suffix(".lock")))
        # However old a lock is, it is free only once its process has gone.
        lock.setStaleLockTime(0)
        return cls(path, lock)

    @property
    def written(self) -> datetime:
        return datetime.fromtimestamp(self.path.stat().st_mtime)

    @property
    def original(self) -> FileVersion | None:
        """The file as it was when the project had been opened from it or saved to it."""
        name, digest = self._note(".path"), self._note(".digest")
        return FileVersion(Path(name), digest) if name else None

    def write(self, project: Project, original: FileVersion | None) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if not self.lock.isLocked():
            self.lock.tryLock(0)
        name, digest = (str(original.path), original.digest) if original else ("", "")
        self.path.with_suffix(".path").write_text(name, "utf-8", "surrogateescape")
        write_project(project, self.path)
        # Last, so that an older copy never passes for one of a newer file.
        self.path.with_suffix(".digest").write_text(digest, "utf-8")

    def remove(self) -> None:
        with suppress(OSError):
            for suffix in (PROJECT_SUFFIX, ".path", ".digest"):
                self.path.with_suffix(suffix).unlink(missing_ok=True)
        self.lock.unlock()

    def _note(self, suffix: str) -> str:
        try:
            return self.path.with_suffix(suffix).read_text("utf-8", "surrogateescape")
        except OSError:
            return ""


def orphaned_copies() -> list[Copy]:
    """The copies of windows that were never closed, newest first. The caller holds their locks."""
    copies = map(Copy.at, recovery_folder().glob(f"copy-*{PROJECT_SUFFIX}"))
    orphans = [copy for copy in copies if copy.lock.tryLock(0) and copy.path.exists()]
    return sorted(orphans, key=lambda copy: copy.written, reverse=True)


class Autosave(QObject):
    """Keeps a copy of the project for as long as the document has unsaved changes."""

    failed = Signal(str)

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self._copy = Copy.at(recovery_folder() / f"copy-{uuid.uuid4().hex}{PROJECT_SUFFIX}")
        self._has_complained = False
        self.job = Job(self)
        self.job.failed.connect(self._complain)
        self.job.ended.connect(self._remove_if_saved)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._write)
        document.history_changed.connect(self._follow)

    def adopt(self, copy: Copy) -> None:
        """Carry on with a recovered copy, so that there is no moment without one."""
        self.close()
        self._copy = copy

    def write_now(self) -> None:
        """Write the copy on this thread, because the program may be about to end."""
        if self._document.is_modified:
            self.job.cancel_and_wait()
            self._copy.write(self._document.project, self._document.file)

    def close(self) -> None:
        self._timer.stop()
        self.job.cancel_and_wait()
        self._copy.remove()

    def _schedule(self) -> None:
        if not self._timer.isActive():
            cells = self._document.project.direct_flows.size
            self._timer.start(DELAY_MILLISECONDS + 1000 * cells // CELLS_A_SECOND)

    def _follow(self) -> None:
        if self._document.is_modified:
            self._schedule()
        self._remove_if_saved()

    def _write(self) -> None:
        if self.job.is_running:
            self._schedule()
        elif self._document.is_modified:
            copy, project, original = self._copy, self._document.project, self._document.file
            self.job.start(lambda report, should_stop: copy.write(project, original))

    def _remove_if_saved(self) -> None:
        if not (self._document.is_modified or self.job.is_running):
            self._copy.remove()

    def _complain(self, failure: BaseException) -> None:
        if not self._has_complained:
            self._has_complained = True
            self.failed.emit(failure_message(failure))
