"""A project's optima, plan, trade-offs and uncertainty as the content of its file, and back."""

from dataclasses import replace
from typing import Any

from dcflp_gui.files.project_schema import (
    StoredOptimum,
    StoredPlan,
    StoredProject,
    StoredTradeOff,
    StoredUncertainty,
)
from dcflp_gui.files.stored_layouts import read_layout, stored_layout
from dcflp_gui.files.stored_names import Names, each_entry
from dcflp_gui.project.demand_table import valid_optima
from dcflp_gui.project.plans import valid_record
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import Optimum, PlanRecord, TradeOffRecord, Uncertainty
from dcflp_gui.project.trade_offs import valid_records
from solvers import InputError


def stored_outlook(project: Project) -> dict[str, Any]:
    """Results whose data has changed are left out."""
    names, given = project.names, project.uncertainty
    keys: dict[str, Any] = {}
    if optima := project.optima and list(filter(None, valid_optima(project))):
        keys["optima"] = [
            StoredOptimum(
                fingerprint=each.fingerprint,
                layout=stored_layout(each.layout, names),
                lower_bound=each.lower_bound,
            )
            for each in optima
        ]
    if plan := valid_record(project):
        keys["plan"] = StoredPlan(
            fingerprint=plan.fingerprint,
            layouts=[stored_layout(each, names) for each in plan.layouts],
            lower_bound=plan.lower_bound,
            never_move=plan.never_move,
            move_once=plan.move_once,
        )
    if trade_offs := valid_records(project):
        keys["trade_offs"] = [
            StoredTradeOff(
                against=each.against,
                fingerprint=each.fingerprint,
                layouts=[stored_layout(layout, names) for layout in each.layouts],
                lower_bounds=list(each.lower_bounds),
                complete=each.complete,
            )
            for each in trade_offs
        ]
    if given is not None:
        keys["uncertainty"] = StoredUncertainty(
            percent=given.percent, products=dict(given.products), draws=given.draws, seed=given.seed
        )
    return keys


def with_stored_outlook(project: Project, stored: StoredProject, names: Names) -> Project:
    if not (stored.optima or stored.plan or stored.trade_offs or stored.uncertainty):
        return project

    def optimum(entry: StoredOptimum) -> Optimum:
        return Optimum(entry.fingerprint, read_layout(entry.layout, names), entry.lower_bound)

    def trade_off(entry: StoredTradeOff) -> TradeOffRecord:
        layouts = each_entry("layouts", entry.layouts, lambda each: read_layout(each, names))
        bounds = tuple(entry.lower_bounds)
        return TradeOffRecord(entry.against, entry.fingerprint, layouts, bounds, entry.complete)

    return replace(
        project,
        trade_offs=each_entry("trade_offs", stored.trade_offs or (), trade_off),
        optima=each_entry("optima", stored.optima or (), optimum),
        plan=_plan(stored.plan, names) if stored.plan else None,
        uncertainty=_uncertainty(stored.uncertainty) if stored.uncertainty else None,
    )


def _plan(stored: StoredPlan, names: Names) -> PlanRecord:
    layouts = each_entry("plan, layouts", stored.layouts, lambda entry: read_layout(entry, names))
    return PlanRecord(
        stored.fingerprint, layouts, stored.lower_bound, stored.never_move, stored.move_once
    )


def _uncertainty(stored: StoredUncertainty) -> Uncertainty:
    try:
        products = tuple(stored.products.items())
        return Uncertainty(stored.percent, products, stored.draws, stored.seed)
    except InputError as error:
        raise InputError(f"uncertainty: {error}") from None
