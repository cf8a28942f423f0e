"""The options for the report's author, comment and sections."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.flags import HelpSection, Option
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.project import Project
from dcflp_gui.project.report_settings import ALL, DEFAULT, SECTIONS


@dataclass(frozen=True)
class ReportOptions:
    """What is not given stays as the project has it."""

    section: ClassVar = HelpSection.REPORT

    author: Annotated[str | None, Option("Who has prepared the report.", "NAME")] = None
    comment: Annotated[str | None, Option("A text for its first page.", "TEXT")] = None
    sections: Annotated[
        str | Sequence[str] | None,
        Option(
            f"What follows that page: any of {', '.join((DEFAULT, ALL, *SECTIONS))}.", "A,B|none"
        ),
    ] = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        texts = {"author": self.author, "comment": self.comment}
        given: dict[str, Any] = {key: str(text) for key, text in texts.items() if text is not None}
        if self.sections is not None:
            names = self.sections.split(",") if isinstance(self.sections, str) else self.sections
            names = [str(name).strip().lower() for name in names]
            given["sections"] = () if names == ["none"] else tuple(names)
        return replace(project, report=replace(project.report, **given))
