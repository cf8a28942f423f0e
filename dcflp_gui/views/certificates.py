"""Optimizing with a certificate, and checking one."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from dcflp_gui.editing.document import Document
from dcflp_gui.files.certificate_file import relevance, write_certificate
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.runs.job import Report, ShouldStop
from dcflp_gui.runs.optimizer import Ending, Optimizer
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.dialogs import questions
from dcflp_gui.views.messages import MessageStrip
from dcflp_gui.views.progress_dialog import wait_for
from dcflp_gui.views.project_files import proposed_stem
from solvers import InputError, verify
from solvers.certificates.certify import check_certifiable


class Certifying(QObject):
    """The two menu entries. A certificate is written when the run that made it has ended."""

    def __init__(
        self,
        window: QWidget,
        document: Document,
        optimizer: Optimizer,
        actions: Actions,
        messages: MessageStrip,
        settings: Callable[[], RunSettings],
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._optimizer = window, document, optimizer
        self._messages, self._settings = messages, settings
        self._path = Path()
        actions.bind(certify=self._start, verify=self._verify)
        optimizer.finished.connect(self._write)

    def _start(self) -> None:
        settings = replace(self._settings(), certify=True)
        check_certifiable(self._document.project.problem(), settings.method)
        stem, kinds = Path(f"{proposed_stem(self._document)}.json"), {".gz": "Certificate"}
        path = questions.ask_file_to_write(self._window, "Certificate", stem, kinds)
        if path is not None:
            self._path = path
            self._messages.clear()
            self._optimizer.optimize(settings)

    def _write(self, ending: Ending) -> None:
        certificate, path = ending.result.certificate, self._path
        if certificate is None:
            return
        try:
            text = wait_for(
                self._window,
                f"Writing {path.name}…",
                lambda *job: write_certificate(certificate, path, _watching(*job)),
            )
        except InputError as failure:
            questions.show_failure(self._window, "The certificate was not written", failure)
            return
        aside = f" The run's layout is kept as “{ending.kept_as}”." if ending.kept_as else ""
        self._messages.tell((text or "The certificate was not written.") + aside)

    def _verify(self) -> None:
        filters = "Certificates (*.gz *.json);;All files (*)"
        path = questions.ask_file_to_read(self._window, "Verify a certificate", filters)
        if path is None:
            return
        verdict = wait_for(
            self._window,
            f"Checking {path.name}…",
            lambda *job: verify(path, progress=_watching(*job)),
        )
        if verdict is None:
            return
        if verdict.is_refused:
            self._messages.warn(f"{path.name}: {verdict.text}")
            return
        found = relevance(verdict, self._document.project)
        is_proven = verdict.is_optimal and found.is_current_layout
        self._messages.tell(f"{path.name}: {found.text}", "" if is_proven else "warning")


def _watching(report: Report, should_stop: ShouldStop) -> Callable[[float], None]:
    def watch(share: float) -> None:
        if should_stop():
            raise CancelledError
        report(share)

    return watch
