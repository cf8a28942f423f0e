"""The benchmark variants, which give each pair of a symmetric matrix one direction."""

import numpy as np

from solvers.model.numbers import Floats


def directed(weights: Floats, variant: str, seed: int) -> Floats:
    """``one-way`` sends each pair from the lower index to the higher; ``random`` turns half."""
    upper = np.triu(weights, 1)
    if variant == "one-way":
        return upper
    # NumPy keeps the stream of RandomState fixed, so a seed identifies an instance for good.
    turned = np.random.RandomState(seed).random_sample(weights.shape) < 0.5
    flows: Floats = upper * ~turned + (upper * turned).T
    return flows
