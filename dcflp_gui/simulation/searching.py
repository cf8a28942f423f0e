"""The least number that passes a test, where more is better only up to a point."""

from collections.abc import Callable

# The best number between two others is sought to within this share of it.
CLOSE = 0.05
# Between numbers whose scores are within this share, the score is taken to rise by no more.
FLAT = 0.9


def least_passing(
    first: int, last: int, score: Callable[[int], float], passes: Callable[[int], bool]
) -> int | None:
    """From `first` to `last`. A `score` near 1 is near to passing, and at best grows in proportion.

    Too many vehicles get in each other's way. So if steps of growing size find none that passes,
    the search closes in on the best score before it gives up.
    """
    failed: dict[int, float] = {}

    def is_good(number: int) -> bool:
        if not (good := passes(number)):
            failed[number] = score(number)
        return good

    number: int | None = first if first <= last else None
    step, is_rising = 0, True
    while number is not None and not is_good(number):
        halves = [value for other, value in failed.items() if 2 * other <= number]
        is_rising &= number < last and failed[number] > (1 + CLOSE / 2) * max(halves, default=0)
        if is_rising:
            in_proportion = int(number / max(0.5, failed[number])) - number
            step = max(1, 2 * step, in_proportion)
            number = min(last, number + step)
        else:
            number = _beside_the_best(failed)
    if number is None:
        return None
    below = max((each for each in failed if each < number), default=first - 1)
    while number - below > 1:
        middle = (below + number) // 2
        below, number = (below, middle) if passes(middle) else (middle, number)
    return number


def _beside_the_best(scores: dict[int, float]) -> int | None:
    """The middle of the wider gap next to the best number tried, while there is one to speak of."""
    best = max(scores, key=scores.__getitem__)
    below = max((each for each in scores if each < best), default=best)
    above = min((each for each in scores if each > best), default=best)
    if FLAT * scores[best] < min(scores[below], scores[above]) and scores[best] < FLAT:
        return None
    other = below if best - below >= above - best else above
    return (best + other) // 2 if abs(other - best) > max(1, CLOSE * best) else None
