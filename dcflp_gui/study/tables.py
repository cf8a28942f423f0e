"""Tables that sum a study up, and the listing of the catalogue."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context
from statistics import fmean, median

from dcflp_gui.study.catalogue import Entry, catalogue, entry_of
from dcflp_gui.study.results import Setup, StudyRow
from dcflp_gui.study.study import BestKnown, exceeds
from solvers import Status
from solvers.result import relative_gap

# Heuristics differ by hundredths of a percent.
EXCESS_DECIMALS = 4


@dataclass(frozen=True)
class TextColumn:
    """A column. Neighbours with the same `owner`, such as a method or the thesis, form a block."""

    owner: str
    heading: str
    cells: Sequence[str]
    is_text: bool = False


@dataclass(frozen=True)
class TextTable:
    title: str
    note: str
    all_columns: Sequence[TextColumn]

    @property
    def columns(self) -> list[TextColumn]:
        return [column for column in self.all_columns if any(column.cells)]

    @property
    def alignment(self) -> str:
        return "".join("<" if column.is_text else ">" for column in self.columns)

    @property
    def body(self) -> list[list[str]]:
        lines = zip(*(column.cells for column in self.columns), strict=True)
        return [[cell or "-" for cell in line] for line in lines]

    @property
    def headings(self) -> list[list[str]]:
        """One line, or two where there are blocks."""
        owners = [column.owner for column in self.columns]
        starts = [
            own if own != last else "" for last, own in zip(["", *owners], owners, strict=False)
        ]
        return [line for line in (starts, [column.heading for column in self.columns]) if any(line)]

    def markdown(self) -> str:
        headings = [f"{column.owner}: {column.heading}".lstrip(": ") for column in self.columns]
        rule = ["---" if column.is_text else "---:" for column in self.columns]
        lines = [f"| {' | '.join(line)} |" for line in (headings, rule, *self.body)]
        return "\n\n".join([f"### {self.title}", self.note, "\n".join(lines)])


def mean(values: Sequence[float | None]) -> float | None:
    given = [value for value in values if value is not None]
    return fmean(given) if given else None


def cost_cell(cost: float | None) -> str:
    return "" if cost is None else f"{cost:.15g}"


def bound_cell(bound: float | None) -> str:
    """A bound as text. One with many decimals is cut to eight digits, so that it still holds."""
    if bound is None or len(cost_cell(bound).partition(".")[2]) <= 2:
        return cost_cell(bound)
    return cost_cell(float(Context(prec=8, rounding=ROUND_FLOOR).create_decimal(cost_cell(bound))))


def percent_cell(share: float | None, decimals: int = 2) -> str:
    """A share as a percentage. Only an exact zero reads as zero, since that gap is a proof."""
    if share is None:
        return ""
    text = f"{100 * share:.{decimals}f}"
    return f"{100 * share:.0e}" if share and not float(text) else text


def seconds_cell(seconds: float | None) -> str:
    return (
        "" if seconds is None else f"{seconds:.{3 if seconds < 1 else 2 if seconds < 1000 else 0}f}"
    )


def summary_tables(rows: Sequence[StudyRow], best_known: BestKnown) -> Iterator[TextTable]:
    bounded = [row for row in rows if not row.failed and row.lower_bound is not None]
    for variant in ("random", "row"):
        if chosen := [row for row in bounded if row.key.identity.variant == variant]:
            yield _family_gaps(variant, chosen, best_known)
    if rows:
        yield _methods(rows)


def catalogue_table(entries: Sequence[Entry]) -> TextTable:
    def column(heading: str, cell: Callable[[Entry], str], is_text: bool = False) -> TextColumn:
        return TextColumn("", heading, list(map(cell, entries)), is_text)

    return TextTable(
        "The catalogue",
        "Cost and bound are our best, in money for a hall; random is with variant seed 1. The "
        "reference is the thesis's optimum if one-way, else the best known from elsewhere. The "
        "thesis's gap is for coin flips of its own. Verified: a certificate of the optimum has "
        "passed the checker.",
        [
            column("instance", lambda entry: entry.name, is_text=True),
            column("variant", lambda entry: entry.variant, is_text=True),
            column("n", lambda entry: str(entry.size)),
            column("cost", lambda entry: cost_cell(entry.cost)),
            column("bound", lambda entry: bound_cell(entry.lower_bound)),
            column("verified", lambda entry: "yes" if entry.verified else "", is_text=True),
            column("gap %", lambda e: percent_cell(relative_gap(e.cost, e.lower_bound))),
            column("reference", lambda entry: cost_cell(entry.reference_cost)),
            column("thesis gap %", lambda entry: percent_cell(_their_best_gap(entry))),
            column("source", lambda entry: entry.source, is_text=True),
        ],
    )


def _methods(rows: Sequence[StudyRow]) -> TextTable:
    groups: dict[tuple[Setup, str], list[StudyRow]] = defaultdict(list)
    for row in rows:
        groups[row.key.setup, row.collection].append(row)
    lines = [
        {"method": str(setup), "variant": variant, **_method_figures(groups[setup, variant])}
        for setup, variant in sorted(groups)
    ]
    return TextTable(
        "Summary",
        "Reached: runs at or below the reference cost. Excess: the mean of (cost - reference) / "
        "reference. Over peer: the same, over the cost of MA-EDM in 10 s.",
        [
            TextColumn(
                "", heading, [line[heading] for line in lines], heading in ("method", "variant")
            )
            for heading in lines[0]
        ],
    )


def _method_figures(rows: Sequence[StudyRow]) -> dict[str, str]:
    good = [row for row in rows if not row.failed]
    times = [row.seconds for row in good]
    listed = [(row.cost, entry) for row in good if (entry := row.key.identity.entry) and row.cost]
    references = [(cost, entry.reference_cost) for cost, entry in listed if entry.reference_cost]
    peers = [(cost, entry.peer_cost) for cost, entry in listed if entry.peer_cost]
    reached = sum(not exceeds(cost, reference) for cost, reference in references)

    def excess(pairs: list[tuple[float, float]]) -> str:
        return percent_cell(mean([cost / other - 1 for cost, other in pairs]), EXCESS_DECIMALS)

    return {
        "runs": str(len(rows)),
        "failed": str(len(rows) - len(good) or ""),
        "proven": str(sum(row.status == Status.OPTIMAL for row in good)),
        "total s": seconds_cell(sum(times)),
        "median s": seconds_cell(median(times) if times else None),
        "longest s": seconds_cell(max(times, default=None)),
        "reached": f"{reached}/{len(references)}" if references else "",
        "excess %": excess(references),
        "over peer %": excess(peers),
    }


def _family_gaps(variant: str, rows: Sequence[StudyRow], best_known: BestKnown) -> TextTable:
    gaps: dict[tuple[str, Setup], list[float | None]] = defaultdict(list)
    for row in rows:
        if entry := entry_of(*row.key.identity[:2]):
            best = best_known[row.key.identity].cost.value
            gaps[entry.family, row.key.setup].append(relative_gap(best, row.lower_bound))
    run = {family for family, _ in gaps}
    members: dict[str, list[Entry]] = defaultdict(list)
    for entry in catalogue():
        if entry.variant == variant and entry.family in run:
            members[entry.family].append(entry)
    columns = [TextColumn("", "family", list(members), is_text=True)]
    for setup in sorted({setup for _, setup in gaps}):
        lines = [gaps[family, setup] for family in members]
        columns.append(TextColumn(str(setup), "runs", [str(len(line) or "") for line in lines]))
        columns.append(
            TextColumn(str(setup), "gap %", [percent_cell(mean(line)) for line in lines])
        )
    note = "Ours: (best known cost - the run's bound) / cost."
    if variant == "random":
        for owner, gap in (("thesis sdp", _their_sdp_gap), ("thesis best", _their_best_gap)):
            means = [mean(list(map(gap, entries))) for entries in members.values()]
            columns.append(TextColumn(owner, "gap %", list(map(percent_cell, means))))
        note += (
            " The thesis's are for its own coin flips: its SDP alone, and its best cost and bound "
            "of any method."
        )
    return TextTable(f"Mean gaps by family; {variant}", note, columns)


def _their_sdp_gap(entry: Entry) -> float | None:
    percent = entry.published.get("sdp_gap_percent")
    return None if percent is None else percent / 100


def _their_best_gap(entry: Entry) -> float | None:
    return relative_gap(entry.published.get("best_cost"), entry.published.get("best_bound"))
