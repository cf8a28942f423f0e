"""Splitting a route that stands in one cell, such as Saw > Mill > Washer."""

import re
from collections.abc import Collection, Sequence

from dcflp_gui.files.tables.roster import key_of

ARROW = r"\s*(?:-+>|[–—=]+>|>+|[→⇒➔➜⟶►»])\s*"
# The less likely a sign is to be part of a name, the earlier it is tried.
_CLEAR = (ARROW, r"\s*[;|]\s*", r"\s*[,，、]\s*", r"\s+[-–—]\s+", r"\s+/\s+")
DASH, SPACE = r"\s*[-–—]\s*", r"\s+"
_UNCLEAR = (DASH, r"\s*/\s*", SPACE)
_DASHED_CODES = re.compile(r"(?:[^\W\d]+-\d+(?: |$))+")
# A name has no more pieces than this between signs that also separate steps.
MOST_PIECES = 6
SAMPLE_ROUTES = 20


class RouteSplitter:
    """Finds the column's separator. Names that the machine list knows are never split."""

    def __init__(self, routes: Sequence[str], known: Collection[str]) -> None:
        self._known = known
        several = [route for route in set(routes) if route and key_of(route) not in known]

        def share(pattern: str) -> float:
            found = re.compile(pattern).search
            return sum(bool(found(route)) for route in several) / max(len(several), 1)

        usual = [pattern for pattern in _CLEAR if share(pattern) > 0]
        usual.sort(key=lambda pattern: share(pattern) < 0.5)
        if not usual or (share(usual[0]) < 0.5 and usual[0] != ARROW):
            usual = [pattern for pattern in _UNCLEAR if share(pattern) >= 0.5][:1] + usual
        if usual[:1] == [DASH] and all(map(_DASHED_CODES.fullmatch, several)):
            usual = [SPACE]
        if known and usual:
            # In "Heat-treat Saw", only the list can tell that it is the space.
            sample = sorted(several)[:SAMPLE_ROUTES]
            listed = {each: self._listed(sample, each) for each in (*usual, *_CLEAR, *_UNCLEAR)}
            usual.insert(0, max(listed, key=listed.__getitem__))
        self._patterns = [re.compile(f"({pattern})") for pattern in usual]
        # What the routes are split at, if that may as well be part of a name.
        self.unclear_sign = ""
        if usual and usual[0] in _UNCLEAR and not known:
            found = next(filter(None, map(self._patterns[0].search, routes)), None)
            self.unclear_sign = "" if found is None else found[0].strip() or " "

    def split(self, route: str) -> list[str]:
        if key_of(route) not in self._known:
            for pattern in self._patterns:
                if pattern.search(route):
                    return self._joined(pattern.split(route))
        return [route] if route else []

    def _listed(self, routes: Sequence[str], pattern: str) -> float:
        """The share of the steps that are in the machine list, if split at this separator."""
        steps = [step for route in routes for step in self._joined(re.split(f"({pattern})", route))]
        return sum(key_of(step) in self._known for step in steps) / max(len(steps), 1)

    def _joined(self, parts: list[str]) -> list[str]:
        """Pieces and separators alternate in `parts`. The longest listed name wins."""
        steps, start = [], 0
        while start < len(parts):
            end = start
            if self._known:
                ends = range(min(start + 2 * MOST_PIECES, len(parts) - 1), start, -2)
                runs = (
                    each for each in ends if key_of("".join(parts[start : each + 1])) in self._known
                )
                end = next(runs, start)
            steps.append("".join(parts[start : end + 1]))
            start = end + 2
        return [step for step in steps if step]
