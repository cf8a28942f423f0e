"""Random numbers inside kernels, from a stream that each caller holds for itself."""

import numpy as np

from solvers.model.numbers import Longs
from solvers.runtime.kernels import kernel


def seeded_state(generator: np.random.Generator) -> Longs:
    """The state of a kernel's own random stream."""
    return generator.integers(2**62, size=1)


@kernel()
def random_below(state: Longs, limit: int) -> int:
    """A number from 0 to `limit` - 1, from the high bits of Knuth's 64-bit congruence."""
    # Unsigned, as the compiler may assume that signed numbers never overflow, and lose the state.
    following = np.uint64(state[0]) * np.uint64(6364136223846793005)
    state[0] = np.int64(following + np.uint64(1442695040888963407))
    return int((((state[0] >> 33) & 0x7FFFFFFF) * limit) >> 31)
