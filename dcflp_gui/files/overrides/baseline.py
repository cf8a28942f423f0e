"""--baseline: the layout that savings and moves are measured against."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, count

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.orders import read_layout
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.project import Project


@dataclass(frozen=True)
class BaselineOptions:
    baseline: str | Sequence[str] | None = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        if self.baseline is None:
            return project
        if self.baseline == "none" and project.names != ["none"]:
            return replace(project, baseline=None, has_machine_list=False)
        taken = {name_key(layout.name) for layout in project.layouts}
        names = chain(["Baseline"], (f"Baseline {number}" for number in count(2)))
        name = next(name for name in names if name_key(name) not in taken)
        _, layout = read_layout(self.baseline, project, "--baseline")
        return replace(
            project, layouts=(*project.layouts, project.named(name, layout)), baseline=name
        )
