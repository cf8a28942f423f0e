"""The workbook: summary, layout, machines, flows, distances and loads. It can be imported again."""

import tempfile
from pathlib import Path

import numpy as np

from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.files.exporters.sheets import Fact, Sheets
from dcflp_gui.files.exporters.tables import (
    Column,
    layout_columns,
    machine_columns,
    stretch_columns,
)
from dcflp_gui.project import figures
from dcflp_gui.project.comparison import Comparison, against_baseline
from dcflp_gui.project.outcome import verdict
from dcflp_gui.project.project import Project
from solvers import Rule

# With more, the distances would push the workbook past the size that can be imported again.
MOST_MACHINES_WITH_DISTANCES = 1000


def write(project: Project, path: Path, monitor: ProgressMonitor) -> None:
    comparison = against_baseline(project, project.order)
    names, settings = project.names, project.settings
    with tempfile.TemporaryDirectory(prefix="dcflp-") as folder, Sheets(folder) as sheets:
        sheets.add_facts("Summary", captions.title(project), _summary(project, comparison))
        sheets.add_table("Layout", layout_columns(project, comparison))
        sheets.add_table("Machines", _machines(project))
        sheets.add_chart("Flows", "From/To", names, project.flows, monitor.part(0, 0.35))
        if len(names) <= MOST_MACHINES_WITH_DISTANCES:
            corner = Column("Distance", (), settings.length_unit).title
            distances = figures.distances(project, project.order)
            sheets.add_chart("Distances", corner, names, distances, monitor.part(0.35, 0.7))
        else:
            advice = (
                f"Left out beyond {MOST_MACHINES_WITH_DISTANCES:,} machines. A distance is "
                "MOD(centre of the target - centre of the source, loop length)."
            )
            sheets.add_facts("Distances", "Distances", [[Fact("Note", advice)]])
        sheets.add_table("Loads", stretch_columns(project))
        if project.active_rules or project.origin:
            sheets.add_table("Rules", _rules(project))
        sheets.save(path, monitor.part(0.7, 1))


def _machines(project: Project) -> list[Column]:
    colours = [machine.colour for machine in project.machines]
    return [*machine_columns(project), *([Column("Colour", colours)] if any(colours) else [])]


def _rules(project: Project) -> list[Column]:
    """In the columns that --rules reads."""
    rules, names = [Rule("origin", project.origin), *project.active_rules], project.names
    return [
        Column("Rule", [rule.kind for rule in rules]),
        Column("Machine", [names[rule.machine] for rule in rules]),
        Column("Other", ["" if rule.other is None else names[rule.other] for rule in rules]),
        Column("Value", [rule.value for rule in rules]),
    ]


def _summary(project: Project, comparison: Comparison | None) -> list[list[Fact]]:
    settings, unit = project.settings, project.settings.length_unit
    standing = verdict(project, project.order)
    result = [
        Fact("Status", captions.status(project)),
        Fact("Loaded travel", figures.loaded_travel(project, project.order), unit),
        Fact("Lower bound", standing.lower_bound, unit),
        Fact("Gap", standing.gap, is_share=True),
    ]
    driving = figures.driving(project, project.order)
    vehicles = [
        Fact("Peak load", driving.laps, settings.flow_unit),
        Fact("Driven travel, at least", driving.driven_travel, unit),
        Fact("Driven empty", driving.empty_share, is_share=True),
        Fact("Vehicles, at least", driving.vehicles),
    ]
    plant = [
        Fact("Number of machines", len(project.machines)),
        Fact("Loop length", figures.loop_length(project), unit),
        Fact("Clearance", settings.clearance, unit),
        Fact("Period", settings.period or None),
    ]
    run = [Fact(label, value) for label, value in captions.run_facts(project)]
    return [result, _saving(project, comparison), vehicles, plant, run]


def _saving(project: Project, comparison: Comparison | None) -> list[Fact]:
    if comparison is None:
        return [Fact("Baseline", "None, so no saving is claimed")]
    settings, unit, loaded = project.settings, project.settings.length_unit, comparison.loaded
    money = None if settings.price is None else loaded.saved * settings.price
    return [
        Fact("Baseline", comparison.baseline.name),
        Fact("Loaded travel of the baseline", loaded.before, unit),
        Fact("Loaded travel saved", loaded.saved, unit),
        Fact("Share saved", float(np.sign(loaded.saved)) * loaded.share, is_share=True),
        Fact("Money saved", money, settings.currency),
        Fact("Machines that move", comparison.moved),
        Fact("Driven travel of the baseline", comparison.driven.before, unit),
        Fact("Warning", comparison.warning),
    ]
