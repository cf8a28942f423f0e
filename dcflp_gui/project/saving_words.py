"""How sure the saving is, in words: the same in the window, the terminal and the report."""

import numpy as np

from dcflp_gui.project.parts import name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.saving_draws import MOST_SINGLE_FLOWS, SavingDraws
from dcflp_gui.project.scaling import products_of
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

TITLE = "How sure is the saving?"
CAUSE_HEADINGS = ("Depends most on", "Share of the variance", "Saving on it")
BARS = 30


def headline(project: Project, draws: SavingDraws) -> str:
    """In how many draws the layout wins."""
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
    settings, (low, high) = project.settings, draws.range
    unit, extremes = settings.length_unit, (float(draws.savings.min()), float(draws.savings.max()))

    def span(least: float, most: float) -> str:
        return f"{travel_text(least)} to {travel_text(most, unit)}"

    rows = [
        ("Saving as stated", f"{travel_text(draws.stated, unit)} {period_text(settings)}"),
        ("In 9 of 10 draws", span(low, high)),
        ("As a share", " to ".join(map(percent_text, draws.share_range))),
    ]
    if settings.price is not None:
        money = (amount_text(settings.price * each, settings) for each in (low, high))
        rows.append(("In money", " to ".join(money)))
    return [*rows, ("In all draws", span(*extremes))]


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
    what = ["each product's quantity"] * bool(products)
    what += ["each flow that no routing makes" if products else "each flow"] * any(
        len(demand.direct.amounts) for demand in demands
    )
    own = [
        f"{name} ±{number_text(percent)} %"
        for name, percent in given.products
        if name_key(name) in keys
    ]
    pick = "takes one of the demands by its weight, and " * bool(project.demands)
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
