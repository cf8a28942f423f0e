"""Which flows get an arrow, and the curves of the arrows for flows and moves."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from dcflp_gui.drawing.geometry import Spans
from solvers.model.numbers import Floats, Longs
from solvers.model.path import Points

THINNEST = 0.9
# Arrows start and end within this share of a machine's length, about its centre.
PORT_SPREAD = 0.8
WIDEST_PORT = 20.0
# About a feed point that is off the centre, they keep within this share.
FEED_SPREAD = 0.25
# A move's arrow sets out this many radians off the straight line, or less if it is long.
MOVE_BEND, WIDEST_BOW = 0.8, 170.0
SHORTEST_MOVE_ARROW = 16.0
# Its line is thin, but its head is that of a flow of this width.
MOVE_HEAD = 3.0


@dataclass(frozen=True, eq=False)
class ArrowFlows:
    """The flows that get an arrow, the largest first."""

    sources: Longs
    targets: Longs
    weights: Floats

    def __len__(self) -> int:
        return len(self.weights)

    def first(self, count: int) -> "ArrowFlows":
        return ArrowFlows(self.sources[:count], self.targets[:count], self.weights[:count])

    def touching(self, machines: Collection[int]) -> np.ndarray:
        chosen = np.array(list(machines), dtype=np.int64)[:, None]
        touches: np.ndarray = ((self.sources == chosen) | (self.targets == chosen)).any(axis=0)
        return touches


def largest_flows(flows: Floats, limit: int) -> ArrowFlows:
    cells = np.flatnonzero(flows)
    return _largest(flows, cells, limit)


def flows_of(flows: Floats, machines: Collection[int], limit: int) -> ArrowFlows:
    """The largest flows that leave or reach these machines."""
    chosen = np.zeros(len(flows), dtype=bool)
    chosen[list(machines)] = True
    cells = np.flatnonzero(chosen[:, None] | chosen[None, :])
    return _largest(flows, cells[flows.ravel()[cells] > 0], limit)


def joined(flows: Floats, *parts: ArrowFlows) -> ArrowFlows:
    cells = np.unique(np.concatenate([part.sources * len(flows) + part.targets for part in parts]))
    return _largest(flows, cells, len(cells))


def _largest(flows: Floats, cells: Longs, limit: int) -> ArrowFlows:
    weights = flows.ravel()[cells]
    if 0 < limit < len(cells):
        least = np.partition(weights, -limit)[-limit]
        above, level = np.flatnonzero(weights > least), np.flatnonzero(weights == least)
        # Of equal flows take some from all over the chart, not just those of its first rows.
        picks = np.linspace(0, len(level) - 1, limit - len(above)).astype(np.int64)
        kept = np.concatenate([above, level[picks]])
        cells, weights = cells[kept], weights[kept]
    ranking = np.argsort(-weights, kind="stable")[:limit]
    sources, targets = np.divmod(cells[ranking], max(len(flows), 1))
    return ArrowFlows(sources, targets, weights[ranking])


@dataclass(frozen=True, eq=False)
class Arrows:
    """For each flow the four points of a cubic curve, the three of its head, and its width."""

    curves: Points
    heads: Points
    widths: Floats

    def sampled(self, count: int) -> Points:
        """`count` points along each curve."""
        along = np.linspace(0, 1, count)
        rest = 1 - along
        blend = np.stack([rest**3, 3 * rest**2 * along, 3 * rest * along**2, along**3])
        return self.curves @ blend


def arrow_widths(flows: ArrowFlows, heaviest: float, thickest: float) -> Floats:
    return np.maximum(thickest * flows.weights / (heaviest or 1.0), THINNEST)


def arrows_between(
    starts: Points, leaving: Points, tips: Points, arriving: Points, reach: Floats, widths: Floats
) -> Arrows:
    """The arrows between pairs of points on the lane.

    `leaving` and `arriving` are unit vectors that point away from the two machines.
    """
    head_length = 5 + 1.1 * widths
    necks = tips + arriving * head_length
    barb = arriving * 1j * (2.2 + 0.8 * widths)
    pulls = starts + leaving * (reach + head_length), necks + arriving * reach
    return Arrows(
        np.stack([starts, *pulls, necks], axis=1),
        np.stack([tips, necks + barb, necks - barb], axis=1),
        widths,
    )


def move_arrows(before: list[Points], after: list[Points], middle: complex) -> Arrows:
    """An arrow from each outline `before` to the one `after`.

    They bow towards the `middle` of the picture, where fewest machines stand. Those that bow to the
    left do so less, so that the two of a swap do not lie on each other.
    """
    old, new = _rectangles(before), _rectangles(after)
    starts, tips = old.mean(axis=1), new.mean(axis=1)
    ways = np.where(tips == starts, 1, tips - starts)
    hands = np.where(((middle - starts) / ways).imag >= 0, 1.0, -0.6)
    bends = np.exp(1j * hands * np.minimum(MOVE_BEND, WIDEST_BOW / np.abs(ways)))
    headings: Points = np.exp(1j * np.angle(ways))
    leaving, arriving = headings * bends, -headings * bends.conj()
    out, back = _way_out(old, leaving), _way_out(new, arriving)
    # Where the two outlines overlap, the arrow runs from middle to middle.
    has_room = np.abs(ways) - out - back >= SHORTEST_MOVE_ARROW
    starts, tips = starts + has_room * out * leaving, tips + has_room * back * arriving
    starts += (SHORTEST_MOVE_ARROW - np.abs(ways)).clip(min=0.0) * arriving
    reach = (np.abs(tips - starts) / 3 - SHORTEST_MOVE_ARROW / 2).clip(min=0.0)
    return arrows_between(starts, leaving, tips, arriving, reach, np.full(len(ways), MOVE_HEAD))


def _rectangles(outlines: list[Points]) -> Points:
    """The four corners of each outline, which runs along one side and back along the other."""
    return np.array([each[[0, len(each) // 2 - 1, len(each) // 2, -1]] for each in outlines])


def _way_out(rectangles: Points, directions: Points) -> Floats:
    """How far it is from the middle of each rectangle to its edge, in this direction."""
    sides = np.diff(rectangles[:, :3], axis=1)
    ways: Floats = 0.5 / np.abs((directions[:, None] / sides).real).max(axis=1)
    return ways


def ports(spans: Spans, feeds: Floats, flows: ArrowFlows, lap: float) -> Floats:
    """Where arrows start and where they end, as two rows of shares of the track.

    `feeds` has the shares of the infeeds, and those of the outfeeds. The arrows of one such point
    lie side by side, in an order in which few of them cross.
    """
    here = np.concatenate([flows.sources, flows.targets])
    there = np.concatenate([flows.targets, flows.sources])
    leaves = np.arange(len(here)) < len(flows)
    own = np.concatenate([feeds[1, flows.sources], feeds[0, flows.targets]])
    point = 2 * here + (leaves & (feeds[0] != feeds[1])[here])
    sequence = np.lexsort((leaves == (here < there), (own - spans.centres[there]) % 1, point))
    counts = np.bincount(point)
    rank = np.empty(len(here))
    rank[sequence] = np.arange(len(here)) - (np.cumsum(counts) - counts)[point[sequence]]
    room = 2 * spans.halves * np.where((feeds == spans.centres).all(0), PORT_SPREAD, FEED_SPREAD)
    pitch = np.minimum(room[here] / counts[point], WIDEST_PORT / lap)
    shares: Floats = own + pitch * (rank - (counts[point] - 1) / 2)
    return shares.reshape(2, -1)
