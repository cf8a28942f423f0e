"""First guesses at the cells: groups of limited size with little traffic between them.

Spectral clustering finds the groups, and single moves and swaps then lower the cut.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from solvers.errors import InputError
from solvers.model.cells import Cell
from solvers.model.numbers import Floats, Longs
from solvers.model.placements.placement import Naming
from solvers.model.problem import Problem

FREE = -1
K_MEANS_ROUNDS = 8


class Units:
    """Machines that rules tie together, or that are held in one cell, move as one unit.

    `of` has the unit of each machine, and `homes` the cell in which each unit is held, or FREE.
    The `held_cells` are the first of a grouping.
    """

    def __init__(self, problem: Problem, held: Sequence[Cell], naming: Naming) -> None:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        self.naming, self.held_cells = naming, held
        keeping = [cell.machines for cell in held]
        ties = [(rule.machine, rule.machines[-1]) for rule in problem.rules]
        ties += [(machines[0], other) for machines in keeping for other in machines]
        pairs = np.array(ties, dtype=np.int64).reshape(-1, 2).T
        graph = coo_array((np.ones(len(ties)), tuple(pairs)), shape=problem.flows.shape)
        count, units = connected_components(graph, directed=False)
        self.of: Longs = units.astype(np.int64)
        self.sizes, self.homes = np.bincount(self.of), np.full(count, FREE)
        for home, machines in enumerate(keeping):
            unit = self.of[machines[0]]
            if self.homes[unit] != FREE:
                names = naming.machines([*keeping[self.homes[unit]], *machines])
                raise InputError(
                    f"rules tie {names} together, and they are held in different cells"
                )
            self.homes[unit] = home
        self.traffic = np.zeros((count, count))
        sources, targets, amounts = problem.demand.trips
        np.add.at(self.traffic, (self.of[sources], self.of[targets]), amounts)
        self.traffic += self.traffic.T.copy()
        np.fill_diagonal(self.traffic, 0.0)

    def obstacle(self, count: int, limit: int) -> str | None:
        """Why there are no `count` cells of at most `limit` machines, if that is plain."""
        size = len(self.of)
        if count * limit < size:
            return f"{count} cells of at most {limit} hold {size - count * limit} machines too few"
        if count > len(self.sizes):
            tied = " that are not tied together" if len(self.sizes) < size else ""
            return f"{count} cells need as many machines{tied}, and there are {len(self.sizes)}"
        if count < len(self.held_cells):
            return f"machines are held in {len(self.held_cells)} cells, which is more than {count}"
        if self.sizes.max() > limit:
            tied = self.naming.machines(np.flatnonzero(self.of == self.sizes.argmax()))
            return f"{tied} must stay together, and a cell is limited to {limit} machines"
        return None

    @cached_property
    def _eigenvectors(self) -> Floats:
        """The normalized traffic's eigenvectors, the leading ones first (Ng, Jordan and Weiss)."""
        traffic = self.traffic / (self.traffic.max() or 1.0)
        # A little traffic between all, so that a machine with none still has a degree.
        traffic = traffic + 1e-3 * (traffic.mean() or 1.0)
        scales = traffic.sum(axis=1) ** -0.5
        vectors: Floats = np.linalg.eigh(traffic * np.outer(scales, scales))[1][:, ::-1]
        return vectors

    def groupings(
        self, count: int, limit: int, generator: np.random.Generator, halted: Callable[[], bool]
    ) -> Iterator[Longs | None]:
        """Yield groupings without end: a cell for each unit, or None where they did not fit."""
        points = self._eigenvectors[:, :count]
        points = points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-12)
        while True:
            centres, cells = self._first_centres(points, count, generator), None
            for _ in range(K_MEANS_ROUNDS):
                found = self._shared_out(-points @ centres.T + (centres**2).sum(axis=1) / 2, limit)
                if found is None or (cells is not None and ((found == cells).all() or halted())):
                    break
                cells = found
                centres = np.array([points[found == cell].mean(axis=0) for cell in range(count)])
            if cells is None:
                cells = self._shared_out(
                    generator.random((len(points), count)), limit, tightly=True
                )
            yield None if cells is None else self._with_less_cut(cells, count, limit, halted)

    def cut(self, cells: Longs) -> float:
        return float(self.traffic[cells[:, None] != cells].sum() / 2)

    def _first_centres(self, points: Floats, count: int, generator: np.random.Generator) -> Floats:
        """The held units, and then others as k-means++ draws them."""
        chosen = [int(np.argmax(self.homes == home)) for home in range(len(self.held_cells))]
        chosen = chosen or [int(generator.integers(len(points)))]
        far = np.min([((points - points[unit]) ** 2).sum(axis=1) for unit in chosen], axis=0)
        while len(chosen) < count:
            odds = (far + 1e-6) ** 2
            chosen.append(int(generator.choice(len(points), p=odds / odds.sum())))
            far = np.minimum(far, ((points - points[chosen[-1]]) ** 2).sum(axis=1))
        return points[chosen]

    def _shared_out(self, costs: Floats, limit: int, *, tightly: bool = False) -> Longs | None:
        """Give each unit its cheapest cell with room: first held, then large, then clear cases."""
        count = costs.shape[1]
        cells, room = self.homes.copy(), np.full(count, limit)
        room[cells[cells != FREE]] -= self.sizes[cells != FREE]
        ranked = np.sort(costs, axis=1)
        free = np.lexsort((ranked[:, 0] - ranked[:, min(1, count - 1)], -self.sizes))
        free = free[self.homes[free] == FREE]
        for left, unit in zip(range(len(free), 0, -1), free.tolist(), strict=True):
            is_open = room >= self.sizes[unit]
            if np.count_nonzero(room == limit) >= left:
                is_open = room == limit
            if not is_open.any():
                return None
            cells[unit] = np.where(is_open, costs[unit] + tightly * 2 * room, np.inf).argmin()
            room[cells[unit]] -= self.sizes[unit]
        return cells

    def _with_less_cut(
        self, cells: Longs, count: int, limit: int, halted: Callable[[], bool]
    ) -> Longs:
        """Each unit in turn makes its best move or swap, until none gains."""
        traffic, sizes, everyone = self.traffic, self.sizes, np.arange(len(cells))
        ties = traffic @ (cells[:, None] == np.arange(count))
        room = limit - np.bincount(cells, sizes, count)
        is_free, noise, has_gained = self.homes == FREE, 1e-12 * traffic.sum(), True

        def move(unit: int, target: int) -> None:
            for cell, sign in ((cells[unit], -1), (target, 1)):
                ties[:, cell] += sign * traffic[unit]
                room[cell] -= sign * sizes[unit]
            cells[unit] = target

        while has_gained and not halted():
            has_gained = False
            for unit in np.flatnonzero(is_free).tolist():
                own, gains = int(cells[unit]), ties[unit] - ties[unit, cells[unit]]
                if gains.max() <= noise:
                    continue
                moves = gains * (room >= sizes[unit]) * (room[own] + sizes[unit] < limit)
                growth = sizes[unit] - sizes
                swaps = gains[cells] + ties[:, own] - ties[everyone, cells] - 2 * traffic[unit]
                swaps *= is_free & (cells != own) & (room[cells] >= growth) & (room[own] >= -growth)
                if moves.max() > max(swaps.max(), noise):
                    move(unit, int(moves.argmax()))
                elif swaps.max() > noise:
                    move(unit, int(cells[other := int(swaps.argmax())]))
                    move(other, own)
                has_gained |= cells[unit] != own
        return cells
