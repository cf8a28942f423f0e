"""From the vectors of a relaxation to layouts, by random hyperplanes and local search."""

import math

import numpy as np

from solvers.arrays import Singles
from solvers.heuristics.insertion import descend, order_value
from solvers.heuristics.multistart import best_of_starts
from solvers.heuristics.vns import improve
from solvers.random_stream import seeded_state
from solvers.run import Run
from solvers.sdp.relaxation import Relaxation

HYPERPLANES = 32
SEARCHED = 3
# Starts of the search for a first incumbent. Rounding soon does better than more of them would.
STARTS = 4
# The semidefinite methods' own stream of random numbers, apart from those of the starts.
RANDOM_STREAM = 6_000


def find_incumbent(run: Run) -> None:
    best_of_starts(run, improve, STARTS)


class Rounding:
    """Offers rounded layouts to a run. `cost` is the lowest so far, whatever the rules say."""

    def __init__(self, run: Run, relaxation: Relaxation, generator: np.random.Generator) -> None:
        self._run = run
        self._relaxation = relaxation
        self._generator = generator
        self._skew = run.ordering.whole_skew
        self.cost = math.inf

    def offer(self, vectors: Singles) -> None:
        """Round ``Z = vectors @ vectors.T`` by its first row and by random hyperplanes.

        Each layout descends, and the best few that differ go on to a neighbourhood search.
        """
        relaxation = self._relaxation
        normals = self._generator.standard_normal((HYPERPLANES, vectors.shape[1]), np.float32)
        normals[0] = vectors[0]
        by_value = {}
        for sides in normals @ vectors.T:
            # Sides need not be transitive, so machines are ranked by how many others they precede.
            precedes = np.sign(relaxation.terms * sides[0] * sides[np.abs(relaxation.terms)])
            ranked = relaxation.machines[np.argsort(-precedes.sum(axis=1), kind="stable")]
            order = np.array([relaxation.anchor, *ranked], dtype=np.int32)
            descend(self._skew, order)
            by_value[order_value(self._skew, order)] = order
        for value in sorted(by_value)[:SEARCHED]:
            for order in improve(self._skew, by_value[value], seeded_state(self._generator)):
                self.cost = min(self.cost, self._run.problem.cost(order))
                self._run.offer(order, rank=STARTS + 1)
                if self._run.over:
                    return
