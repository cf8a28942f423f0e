"""Commands on the named layouts."""

from dataclasses import replace

from dcflp_gui.editing.document import Document
from dcflp_gui.project.outcome import verdict


def keep_layout(document: Document, name: str) -> None:
    """The first becomes the baseline, unless that would hide what an optimization has saved."""
    project = document.project
    layout = project.named(name.strip(), project.layout)
    has_baseline = project.baseline is not None or (
        project.has_machine_list and verdict(project, project.layout).optimized
    )
    kept = replace(
        project,
        layouts=(*project.layouts, layout),
        baseline=project.baseline if has_baseline else layout.name,
    )
    document.apply(f"Keep layout {layout.name}", kept)


def rename_layout(document: Document, index: int, name: str) -> None:
    project = document.project
    layouts = list(project.layouts)
    old_name = layouts[index].name
    layouts[index] = replace(layouts[index], name=name.strip())
    baseline = layouts[index].name if project.baseline == old_name else project.baseline
    renamed = replace(project, layouts=tuple(layouts), baseline=baseline)
    document.apply(f"Rename layout {old_name}", renamed)


def delete_layout(document: Document, index: int) -> None:
    project = document.project
    name = project.layouts[index].name
    layouts = project.layouts[:index] + project.layouts[index + 1 :]
    baseline = None if project.baseline == name else project.baseline
    document.apply(f"Delete layout {name}", replace(project, layouts=layouts, baseline=baseline))


def choose_baseline(document: Document, index: int) -> None:
    project = document.project
    name = project.layouts[index].name
    document.apply(f"Make {name} the baseline", replace(project, baseline=name))
