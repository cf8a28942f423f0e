"""How sure is the saving? It is worked out again for demands that are drawn at random.

A draw takes one of the project's demands, by weight. It multiplies the quantity of each product,
and each flow that was typed directly, by a factor of its own that is uniform between 1 - u and
1 + u. Loaded travel is linear in the trips, so each of these is priced once for both layouts.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dcflp_gui.project.demands import NamedDemand, products_of
from dcflp_gui.project.goal_settings import Lack
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import Uncertainty
from dcflp_gui.project.verdict import SAME_COST
from dcflp_gui.project.wording import (
    amount_text,
    digits_text,
    layout_phrase,
    names_text,
    number_text,
    percent_text,
    period_text,
    travel_text,
)
from dcflp_gui.project.work_centres import WorkCentres
from solvers.model.numbers import Floats

# Beyond so many direct flows, the smaller ones are drawn as one sum, which is all but normal.
MOST_SINGLE_FLOWS = 5000
FACTORS_AT_ONCE = 1_000_000
MOST_CAUSES = 8
# The range holds this share of the draws.
RANGE_SHARE = 0.9
WHICH_DEMAND = "Which demand comes true"

TITLE = "How sure is the saving?"
CAUSE_HEADINGS = ("Depends most on", "Share of the variance", "Saving on it")
BARS = 30


class Cause(NamedTuple):
    """A product, a direct flow, or the choice of demand, and its `share` of the variance.

    `saving` is what the layout saves on it at the stated quantity; None for the choice of demand.
    """

    name: str
    share: float
    saving: float | None


@dataclass(frozen=True, eq=False)
class SavingDraws:
    """The outcome of the draws.

    `savings` has the loaded travel that the layout saves against the baseline in each draw, and
    `baseline_costs` the baseline's own. `stated` is the saving with no quantity off, and `causes`
    are what it depends on most.
    """

    uncertainty: Uncertainty
    stated: float
    savings: Floats
    baseline_costs: Floats
    causes: tuple[Cause, ...]
    sums_small_flows: bool

    @property
    def wins(self) -> float:
        """The share of the draws in which the layout needs less travel than the baseline."""
        return float(np.mean(self.savings > 0))

    @cached_property
    def range(self) -> tuple[float, float]:
        """The 5th and the 95th percentile."""
        return _middle(self.savings)

    @cached_property
    def share_range(self) -> tuple[float, float]:
        """The range of the saving as a share of the baseline's travel."""
        costs = self.baseline_costs
        return _middle(np.divide(self.savings, costs, out=np.zeros(len(costs)), where=costs > 0))


def _middle(values: Floats) -> tuple[float, float]:
    low, high = np.quantile(values, [(1 - RANGE_SHARE) / 2, (1 + RANGE_SHARE) / 2]).tolist()
    return low, high


def with_draws(project: Project, draws: int | None, seed: int | None) -> Project:
    """Set the number of draws and the seed. What is None stays as the project has it."""
    given = project.uncertainty or Uncertainty()
    draws, seed = given.draws if draws is None else draws, given.seed if seed is None else seed
    return replace(project, uncertainty=replace(given, draws=draws, seed=seed))


def saving_lack(project: Project) -> Lack | None:
    """Why there is no saving to be sure of."""
    if lack := project.lack_for("a saving", "baseline"):
        return lack
    if not (project.has_new_track or project.evaluate().moves):
        return Lack(
            "the layout is the baseline, so it saves nothing",
            "Add --optimize, or give a layout with --order",
        )
    return None


class _PricedDemand:
    """One demand, priced. The last axis of a price has the baseline's travel and the saving."""

    def __init__(
        self, demand: NamedDemand, centres: WorkCentres, prices: Floats, uncertainty: Uncertainty
    ) -> None:
        routings, own = demand.routings, uncertainty.by_product
        numbers: dict[str, int] = {}
        self._owners = np.array(
            [numbers.setdefault(name_key(each.product), len(numbers)) for each in routings],
            dtype=np.int64,
        )
        self.keys = list(numbers)
        self.spreads = np.array([own.get(key, uncertainty.percent) for key in numbers]) / 100
        self._loads = np.array([each.quantity / (each.load_size or 1.0) for each in routings])
        self._is_rounded = np.array([each.load_size is not None for each in routings], dtype=bool)
        self._trip_prices = np.zeros((len(routings), 2))
        for price, routing in zip(self._trip_prices, routings, strict=True):
            for source, target, share in centres.legs_of(routing):
                price += share * prices[source, target]
        routed = self._trip_prices * np.array([each.trips for each in routings])[:, None]
        self.product_savings = np.zeros(len(numbers))
        np.add.at(self.product_savings, self._owners, routed[:, 1])
        sources, targets, amounts = demand.direct
        self.flows = prices[sources, targets] * amounts[:, None]
        self._flow_spread, self._flow_sum = uncertainty.percent / 100, self.flows.sum(axis=0)
        self.stated = routed.sum(axis=0) + self._flow_sum
        ranking = np.argsort(-np.abs(self.flows[:, 1]), kind="stable")
        self._large, small = np.split(self.flows[ranking], [MOST_SINGLE_FLOWS])
        # Of a factor that is uniform within 1 either way, the variance is a third.
        variances, axes = np.linalg.eigh(small.T @ small / 3)
        self._small = (axes * np.sqrt(variances.clip(0))).T
        self.draws_at_once = max(FACTORS_AT_ONCE // max(len(self._large) + len(routings), 1), 1)

    def draw(self, count: int, generator: np.random.Generator) -> Floats:
        factors = 1 + self.spreads * generator.uniform(-1, 1, (count, len(self.spreads)))
        loads = factors[:, self._owners] * self._loads
        # A part load takes a whole trip, but noise in the last digits does not.
        trips = np.where(self._is_rounded, np.ceil(loads * (1 - 1e-14)), loads)
        off = generator.uniform(-1, 1, (count, len(self._large))) @ self._large
        off += generator.standard_normal((count, 2)) @ self._small
        drawn: Floats = trips @ self._trip_prices + self._flow_sum + self._flow_spread * off
        return drawn


class _Variances:
    """The variance of the saving, as the sum of independent parts. It leaves rounding out."""

    def __init__(self, project: Project, uncertainty: Uncertainty) -> None:
        self._names, self._flow_spread = project.names, uncertainty.percent / 100
        # For each, its variance and its saving.
        self._flows = np.zeros((len(self._names), len(self._names), 2))
        self._products: dict[str, Floats] = {}
        self._spellings = {name_key(each): each for each in products_of(project.named_demands)}
        self._stated: list[tuple[float, float]] = []

    def add(self, demand: NamedDemand, share: float, terms: _PricedDemand) -> None:
        parts = _with_variance(terms.product_savings, terms.spreads)
        for key, part in zip(terms.keys, share * parts, strict=True):
            self._products[key] = self._products.get(key, 0.0) + part
        parts = _with_variance(terms.flows[:, 1], self._flow_spread)
        self._flows[demand.direct.sources, demand.direct.targets] += share * parts
        self._stated.append((share, float(terms.stated[1])))

    @property
    def mean(self) -> float:
        return sum(share * saving for share, saving in self._stated)

    def causes(self, noise: float) -> tuple[Cause, ...]:
        flows, names, mean = self._flows.reshape(-1, 2), self._names, self.mean
        between = sum(share * (saving - mean) ** 2 for share, saving in self._stated)
        found = [Cause(WHICH_DEMAND, between, None)]
        found += [
            Cause(self._spellings[key], *each.tolist()) for key, each in self._products.items()
        ]
        total = sum(each.share for each in found) + float(flows[:, 0].sum())
        for cell in np.argsort(-flows[:, 0], kind="stable")[:MOST_CAUSES].tolist():
            source, target = divmod(cell, len(names))
            found.append(Cause(f"{names[source]} > {names[target]}", *flows[cell].tolist()))
        found = sorted((each for each in found if each.share > noise**2), key=lambda c: -c.share)
        return tuple(each._replace(share=each.share / total) for each in found[:MOST_CAUSES])


def _with_variance(savings: Floats, spreads: Floats | float) -> Floats:
    return np.stack([(spreads * savings) ** 2 / 3, savings], axis=1)


def draw_savings(project: Project, check: Callable[[], object] = lambda: None) -> SavingDraws:
    """Draw the current layout's savings. `check` is called often, and may raise to stop."""
    if lack := saving_lack(project):
        raise lack.refusal
    assert project.named_baseline is not None
    uncertainty, distances = project.uncertainty or Uncertainty(), project.placement.distances
    before = project.today.placement.distances(project.layout_of(project.named_baseline))
    prices = np.stack([before, before - distances(project.layout)], axis=-1)
    generator, shares = np.random.default_rng(uncertainty.seed), project.demands.shares or [1.0]
    counts = generator.multinomial(uncertainty.draws, shares).tolist()
    variances, drawn = _Variances(project, uncertainty), []
    for demand, share, count in zip(project.named_demands, shares, counts, strict=True):
        check()
        terms = _PricedDemand(demand, project.work_centres, prices, uncertainty)
        variances.add(demand, share, terms)
        for done in range(0, count, terms.draws_at_once):
            check()
            drawn.append(terms.draw(min(terms.draws_at_once, count - done), generator))
    costs, savings = np.concatenate(drawn).T
    savings[np.abs(savings) <= SAME_COST * costs] = 0.0
    noise = SAME_COST * float(costs.mean())
    return SavingDraws(
        uncertainty,
        variances.mean if abs(variances.mean) > noise else 0.0,
        savings,
        costs,
        variances.causes(noise),
        any(len(each.direct.amounts) > MOST_SINGLE_FLOWS for each in project.named_demands),
    )


def headline(project: Project, draws: SavingDraws) -> str:
    """A sentence that says in how many draws the layout beats the baseline."""
    assert project.named_baseline is not None
    count, won = len(draws.savings), int((draws.savings > 0).sum())
    if 0 < won < count:
        # Rounded, it must not read as all or none.
        share = percent_text(min(max(draws.wins, 0.001), 0.999))
        part = f"{digits_text(won)} of {digits_text(count)} draws ({share})"
    else:
        part = f"{'all' if won else 'none of'} {digits_text(count)} draws"
    return f"This layout beats {layout_phrase(project.named_baseline.name)} in {part}."


def facts(project: Project, draws: SavingDraws) -> list[tuple[str, str]]:
    """The figures of the saving, each with its label."""
    settings, (low, high) = project.settings, draws.range
    unit, extremes = settings.length_unit, (float(draws.savings.min()), float(draws.savings.max()))

    def span(least: float, most: float) -> str:
        return f"{travel_text(_drawn(least))} to {travel_text(_drawn(most), unit)}"

    rows = [
        ("Saving as stated", f"{travel_text(draws.stated, unit)} {period_text(settings)}"),
        ("In 9 of 10 draws", span(low, high)),
        ("As a share", " to ".join(map(percent_text, draws.share_range))),
    ]
    if settings.price is not None:
        money = (amount_text(_drawn(settings.price * each), settings) for each in (low, high))
        rows.append(("In money", " to ".join(money)))
    return [*rows, ("In all draws", span(*extremes))]


def _drawn(figure: float) -> float:
    """A figure that comes from the draws, to three digits. Other draws would change the rest."""
    return float(f"{figure:.3g}")


def cause_rows(project: Project, draws: SavingDraws) -> list[tuple[str, str, str]]:
    unit = project.settings.length_unit
    return [
        (name, percent_text(share), "–" if saving is None else travel_text(saving, unit))
        for name, share, saving in draws.causes
    ]


def distribution(project: Project, draws: SavingDraws) -> str:
    """How the demands were drawn."""
    given, demands = draws.uncertainty, project.named_demands
    keys = set(map(name_key, products := products_of(demands)))
    what = ["each product's quantity"] if products else []
    if any(len(demand.direct.amounts) for demand in demands):
        what.append("each flow that no routing makes" if products else "each flow")
    own = [
        f"{name} ±{number_text(percent)} %"
        for name, percent in given.products
        if name_key(name) in keys
    ]
    pick = "takes one of the demands by its weight, and " if project.demands else ""
    text = (
        f"A draw {pick}changes {' and '.join(what) or 'nothing'} independently, uniformly within "
        f"±{number_text(given.percent)} %{f' ({names_text(own, 12)})' if own else ''}. "
        f"Seed {given.seed}. Quantities that rise and fall in groups can spread the saving more."
    )
    if draws.sums_small_flows:
        most = digits_text(MOST_SINGLE_FLOWS)
        text += f" Flows beyond the {most} that matter most are drawn as one normal sum."
    return text


def histogram(draws: SavingDraws, bars: int = BARS) -> tuple[list[int], list[float]]:
    """The counts and the edges of the bars. No bar has both gains and losses."""
    low, high = float(draws.savings.min()), float(draws.savings.max())
    scale = max(abs(low), abs(high)) or 1.0
    width = (high - low) / bars if high - low > 1e-9 * scale else scale / bars
    # A bar holds its right edge, so that a draw that saves nothing counts as no win.
    numbers = np.ceil(draws.savings / width).astype(np.int64)
    first, last = int(numbers.min()), int(numbers.max())
    edges = np.arange(first - 1, last + 1) * width
    return np.bincount(numbers - first).tolist(), edges.tolist()
