"""Tables of instances in the form of the thesis's 6.1 to 6.7, our figures beside its own."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from dcflp_gui.study.catalogue import Entry, catalogue, entry_of
from dcflp_gui.study.instances import GENERATED, THESIS_VARIANTS, Identity, kind_of
from dcflp_gui.study.results import Setup, StudyRow
from dcflp_gui.study.study import BestKnown
from dcflp_gui.study.tables import (
    TextColumn,
    TextTable,
    bound_cell,
    cost_cell,
    mean,
    percent_cell,
    seconds_cell,
)
from solvers.result import relative_gap

# The thesis divides its single-row instances between 36 machines and 40.
LARGEST_SMALL = 36


class TableForm(NamedTuple):
    """One kind of table. `theirs` names the methods of the thesis that it shows."""

    title: str
    part: str
    takes: Callable[[Setup], bool]
    theirs: tuple[str, ...] = ()


def _is_heuristic(setup: Setup) -> bool:
    return setup.is_heuristic


def _is_exact(setup: Setup) -> bool:
    return not _is_heuristic(setup)


def _is_semidefinite(setup: Setup) -> bool:
    return bool(setup.relaxation)


def _is_other_exact(setup: Setup) -> bool:
    return _is_exact(setup) and not _is_semidefinite(setup)


FORMS = (
    TableForm("Table 6.1: exact methods, up to 36 machines", "small", _is_exact, ("sdp", "ilp")),
    TableForm("Table 6.2: heuristics, up to 36 machines", "small", _is_heuristic, ("tabu", "vns")),
    TableForm(
        "Table 6.3: semidefinite methods, 40 to 80 machines", "medium", _is_semidefinite, ("sdp",)
    ),
    TableForm(
        "Table 6.4: other exact methods, 40 to 80 machines", "medium", _is_other_exact, ("ilp",)
    ),
    TableForm("Table 6.5: heuristics, 40 to 80 machines", "medium", _is_heuristic, ("tabu", "vns")),
    TableForm("Table 6.6: exact methods, graphs", "graphs", _is_exact, ("sdp", "ilp")),
    TableForm("Table 6.7: heuristics, graphs", "graphs", _is_heuristic, ("tabu", "vns")),
    TableForm("Exact methods, large instances", "large", _is_exact),
    TableForm("Heuristics, large instances", "large", _is_heuristic),
    TableForm("Exact methods", "further", _is_exact),
    TableForm("Heuristics", "further", _is_heuristic),
    TableForm("Exact methods, as in Table 6.1", GENERATED, _is_exact),
    TableForm("Heuristics, as in Table 6.2", GENERATED, _is_heuristic),
)


def instance_tables(rows: Sequence[StudyRow], best_known: BestKnown) -> Iterator[TextTable]:
    """The tables of instances. Each variant and variant seed has its own."""
    for form in FORMS:
        by_variant: dict[tuple[str, int | None], list[StudyRow]] = defaultdict(list)
        for row in rows:
            if not row.failed and form.takes(row.key.setup) and _part(row) == form.part:
                _, variant, seed = row.key.identity
                by_variant[kind_of(variant), seed].append(row)
        for variant, seed in sorted(by_variant):
            title = f"{form.title}; {variant}" + ("" if seed is None else f", variant seed {seed}")
            yield _table(title, form, by_variant[variant, seed], best_known)


def _part(row: StudyRow) -> str:
    entry = entry_of(*row.key.identity[:2])
    if entry is None:
        return GENERATED
    if entry.variant not in THESIS_VARIANTS:
        return "further"
    if entry.group == "rows":
        return "small" if entry.size <= LARGEST_SMALL else "medium"
    return entry.group


def _table(
    title: str, form: TableForm, rows: Sequence[StudyRow], best_known: BestKnown
) -> TextTable:
    places = {(entry.name, entry.variant): place for place, entry in enumerate(catalogue())}
    sizes = {row.key.identity: row.size for row in rows}
    identities = sorted(sizes, key=lambda one: (places.get(one[:2], 0), sizes[one], one))
    runs: dict[tuple[Setup, Identity], list[StudyRow]] = defaultdict(list)
    for row in rows:
        runs[row.key.setup, row.key.identity].append(row)
    references = [one.entry.reference_cost if one.entry else None for one in identities]
    is_one_way = identities[0].variant == "one-way"
    columns = [
        TextColumn("", "instance", [one.instance for one in identities], is_text=True),
        TextColumn("", "n", [str(sizes[one]) for one in identities]),
        TextColumn("", "optimum" if is_one_way else "reference", list(map(cost_cell, references))),
    ]
    if kind_of(identities[0].variant) != identities[0].variant:
        columns.insert(
            1, TextColumn("", "variant", [one.variant for one in identities], is_text=True)
        )
    entries = [entry for one in identities if (entry := entry_of(*one[:2]))]
    records = [entry.published["record"] for entry in entries if "record" in entry.published]
    if records:
        columns.append(TextColumn("", "record", list(map(cost_cell, records))))
    for setup in sorted({row.key.setup for row in rows}):
        lines = [runs[setup, one] for one in identities]
        columns += _our_columns(setup, lines, best_known)
        if records:
            columns.append(TextColumn(str(setup), "short %", list(map(_shortfall, entries, lines))))
    for method in form.theirs:
        columns += _their_columns(method, entries)
    return TextTable(title, _note(form, rows), columns)


def _our_columns(
    setup: Setup, lines: list[list[StudyRow]], best_known: BestKnown
) -> list[TextColumn]:
    def bound(row: StudyRow) -> float | None:
        if _is_exact(setup):
            return row.lower_bound
        known = best_known[row.key.identity].bound.value
        return known if known >= 0 else None

    costs, bounds, gaps, times = [], [], [], []
    for rows in lines:
        own_bounds = [row.lower_bound for row in rows if row.lower_bound is not None]
        costs.append(cost_cell(min((row.cost or 0.0 for row in rows), default=None)))
        bounds.append(bound_cell(max(own_bounds, default=None)))
        gaps.append(percent_cell(mean([relative_gap(row.cost, bound(row)) for row in rows])))
        times.append(seconds_cell(mean([row.seconds for row in rows])))
    shown = {"cost": costs, "bound": bounds, "gap %": gaps, "s": times}
    if bounds == costs:
        del shown["bound"]
    return [TextColumn(str(setup), heading, cells) for heading, cells in shown.items()]


def _shortfall(entry: Entry, rows: list[StudyRow]) -> str:
    """How far the order's value falls short of the record. A unit of value is one lap."""
    laps = [((row.cost or 0.0) - (entry.reference_cost or 0.0)) / entry.size for row in rows]
    return percent_cell(mean([lost / entry.published["record"] for lost in laps]), 4)


def _their_columns(method: str, entries: Sequence[Entry]) -> list[TextColumn]:
    """The thesis's figures for a method. Its random costs are left out, being of other coins."""
    costs, gaps, times = [], [], []
    for entry in entries:
        figures = entry.published
        cost = figures.get(f"{method}_cost") if entry.variant == "one-way" else None
        percent = figures.get(f"{method}_gap_percent")
        gap = relative_gap(cost, entry.reference_cost) if percent is None else percent / 100
        costs.append(cost_cell(cost))
        gaps.append(percent_cell(gap))
        times.append(seconds_cell(figures.get(f"{method}_seconds")))
    shown = {"cost": costs, "gap %": gaps, "s": times}
    return [TextColumn(f"thesis {method}", heading, cells) for heading, cells in shown.items()]


def _note(form: TableForm, rows: Sequence[StudyRow]) -> str:
    bound = "the best known bound" if form.takes is _is_heuristic else "the run's own bound"
    sentences = [f"Gap: (cost - bound) / cost, with {bound}."]
    if len({row.key.seed for row in rows}) > 1:
        sentences.append("Of several seeds: the best cost and bound, the mean gap and time.")
    if form.theirs:
        sentences.append("The thesis's times are from its 2018 machine.")
        if rows[0].key.identity.variant == "random":
            sentences.append("It flipped other coins, so its costs are left out.")
    return " ".join(sentences)
