"""The one content of the report, and the table of its sections in the order of reading."""

import datetime
from collections.abc import Callable
from typing import NamedTuple

from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project import uncertainty
from dcflp_gui.project.plans import valid_record
from dcflp_gui.project.project import Project
from dcflp_gui.project.report_settings import ALL, DEFAULT
from dcflp_gui.project.simulation import valid_simulation
from dcflp_gui.project.summary import Summary
from dcflp_gui.project.trade_offs import valid_records
from dcflp_gui.project.wording import counted, track_text
from dcflp_gui.reports.content import Block, Report, Section
from dcflp_gui.reports.formats import ExportOptions
from dcflp_gui.reports.sections import (
    alternatives,
    cells,
    decision,
    demands,
    inputs,
    layout,
    traffic,
)
from dcflp_gui.reports.sections.blocks import Subject


class Topic(NamedTuple):
    """A section that the user can choose. If it `is_default`, the decision needs it."""

    title: str
    write: Callable[[Subject], list[Block]]
    applies: bool = True
    is_default: bool = True


def topics(project: Project) -> dict[str, Topic]:
    """The sections that this project can have, by their names in `SECTIONS`."""
    comparison, has_cells = Summary(project).comparison, bool(project.cells)
    has_moves, has_flows = layout.has_moves(project, comparison), bool(project.flows.any())
    is_simulated = valid_simulation(project).layout is not None
    is_uncertain = project.uncertainty is not None and not uncertainty.saving_lack(project)
    is_studied, has_rules = any(valid_records(project)), bool(project.active_rules)
    # Without steps for the crew, only the table of places says how to build a new layout.
    needs_places = comparison is None or (comparison.differs and not has_moves)
    noun, drives = project.settings.machine_noun, not project.settings.is_turret
    loads = cells.loads if has_cells else traffic.stretches
    table = {
        "layout": Topic("The layout", layout.drawings),
        "moves": Topic("The moves, in sequence", layout.moves, has_moves),
        "places": Topic(f"The {noun}s in order", layout.places, not has_cells, needs_places),
        "cells": Topic("The cells", cells.cells, has_cells),
        "work-centres": Topic("Work centres", traffic.work_centres, bool(project.work_centres)),
        "vehicles": Topic("Vehicles and driven travel", traffic.vehicles, drives),
        "simulation": Topic("The simulated fleet", traffic.simulated_fleet, is_simulated),
        "demands": Topic(
            "Layouts against demands", demands.layouts_against_demands, bool(project.demands)
        ),
        "uncertainty": Topic(uncertainty.TITLE, demands.uncertain_saving, is_uncertain),
        "plan": Topic("A plan over the periods", demands.plan, bool(valid_record(project))),
        "rules": Topic("Placement rules", alternatives.rules, bool(project.rules)),
        "rule-costs": Topic("What the rules cost", alternatives.rule_costs, has_rules, False),
        "trade-offs": Topic("Trade-offs", alternatives.trade_offs, has_flows, is_studied),
        "loads": Topic("Loads on the stretches", loads, is_default=False),
        "flows": Topic("The flows that cost most", traffic.costliest_flows, has_flows, False),
        "tracks": Topic("Other kinds of track", alternatives.tracks, has_flows, is_default=False),
        "method": Topic("Method", inputs.method, is_default=False),
        "data": Topic("Input data", inputs.data, is_default=False),
    }
    return {name: topic for name, topic in table.items() if topic.applies}


def is_chosen(project: Project, name: str, topic: Topic) -> bool:
    """Whether the project's report has this section."""
    chosen = project.report.sections
    return name in chosen or ALL in chosen or (DEFAULT in chosen and topic.is_default)


def compose(project: Project, options: ExportOptions, monitor: ProgressMonitor) -> Report:
    """The report of the current layout. Some sections search, which `monitor` follows."""
    if project.demands or project.demands.products:
        project = project.showing(None)
    summary, style = Summary(project), DrawingStyle(shape=options.shape)
    chosen = [each for each in topics(project).items() if is_chosen(project, *each)]
    written = {} if options.written is None else options.written
    for (name, topic), part in monitor.shared_among(chosen):
        part.reach(0)
        if name not in written:
            blocks = topic.write(Subject(project, summary.comparison, style, part))
            written[name] = Section(topic.title, blocks)
    sections = [written[name] for name, _ in chosen]
    sections.insert(1, Section("Collisions on the floor", decision.collisions(project)))
    settings, author = project.settings, captions.one_line(project.report.author)
    track = track_text(project.placement, settings.length_unit)
    plant = f"{counted(len(project.machines), settings.machine_noun)} on {track}"
    return Report(
        captions.title(project),
        "  ·  ".join(filter(None, [plant, author, datetime.date.today().isoformat()])),
        summary.recommendation,
        decision.tiles(summary),
        decision.opening(summary),
        [section for section in sections if section.blocks],
    )
