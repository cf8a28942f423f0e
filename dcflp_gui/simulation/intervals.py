"""95 % intervals from independent runs, and a control variate that narrows them."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from dcflp_gui.project.simulation import Estimate
from dcflp_gui.simulation.loop import Loop
from solvers.model.numbers import Floats, Longs

# With fewer runs, a fitted slope adds more noise than it takes away.
RUNS_FOR_A_SLOPE = 8


def mean_of(values: Sequence[float], controls: Sequence[float] = ()) -> Estimate:
    """With Student's interval. `controls` has for each run a figure whose true mean is zero.

    The estimate is then where the least-squares line of values against controls meets zero.
    """
    count, sample = len(values), np.array(values)
    mean, freedom, leverage = float(sample.mean()), count - 1, 1 / count
    errors = sample - mean
    if len(controls) >= RUNS_FOR_A_SLOPE and np.ptp(controls):
        offset = float(np.mean(controls))
        centred = np.array(controls) - offset
        squares = float(centred @ centred)
        slope = float(centred @ errors) / squares
        mean, errors = max(0.0, mean - slope * offset), errors - slope * centred
        freedom, leverage = count - 2, leverage + offset**2 / squares
    if not freedom:
        return Estimate(mean)
    deviation = math.sqrt(float(errors @ errors) / freedom * leverage)
    return Estimate(mean, float(stdtrit(freedom, 0.975)) * deviation)


def bad_luck(loop: Loop, times: Floats, flows: Longs, utilisation: float, warm_up: int) -> float:
    """How much longer than on average these calls would wait for one server that is as busy.

    That average is known (Pollaczek-Khinchine), and the fleet suffers from the same bursts.
    """
    shares = loop.demand.trips.amounts / loop.demand.total
    services = loop.work * utilisation / float(loop.work @ shares)
    # Lindley's recursion: a wait is how far this walk stands above its lowest point so far.
    served = services[flows]
    walk = np.cumsum(served) - served - times
    waits = (walk - np.minimum.accumulate(walk))[warm_up:]
    return float(waits.mean() - services**2 @ shares / (2 * (1 - utilisation)))
