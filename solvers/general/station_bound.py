"""The bound of Gilmore and Lawler, for any number of stations.

On each station, a machine's flows are priced as if the largest went to the nearest other station,
the next to the next nearest, and so on. The cheapest assignment at those prices is a bound.
"""

import numpy as np

from solvers.exact.simple_bounds import SAFETY, stars_of
from solvers.numbers import EPSILON
from solvers.placements import Stations
from solvers.run import Run

# Beyond this many pairs of machine and station, the assignment would delay Stop. Each machine then
# takes its best station.
LARGEST_ASSIGNMENT = 100_000
STATIONS_A_SLICE = 50


def raise_station_bound(run: Run, stations: Stations) -> None:
    laps, all_stars = stars_of(run.problem)
    spots, kind = stations.spots, stations.kind
    for stars, direction in zip(all_stars, (1, -1), strict=False):
        most = int(np.count_nonzero(stars, axis=1).max())
        largest_first = -np.sort(-stars, axis=1)[:, :most]
        prices = np.empty((len(spots), stations.size))
        for first in range(0, len(spots), STATIONS_A_SLICE):
            if run.over:
                return
            rows = slice(first, first + STATIONS_A_SLICE)
            distances = kind.distance(direction * (spots - spots[rows, None]), stations.length)
            # Less what the difference of two positions can be off by.
            nearest = np.sort(distances, axis=1)[:, 1 : most + 1] - 4 * EPSILON * stations.length
            prices[rows] = nearest @ largest_first.T
        prices[stations.lengths > stations.limits[:, None]] = np.inf
        if prices.size <= LARGEST_ASSIGNMENT:
            from scipy.optimize import linear_sum_assignment

            # The assignment is optimal only up to the rounding of sums of the largest price.
            rounding = 4 * stations.size**2 * EPSILON * prices[np.isfinite(prices)].max()
            total = prices[linear_sum_assignment(prices)].sum() - rounding
        else:
            total = prices.min(axis=0).sum()
        run.raise_travel_bound((laps + float(total)) * SAFETY)
