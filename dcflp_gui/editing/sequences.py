"""A routing's machines as one line of text."""

import difflib
import re
from collections.abc import Sequence

from dcflp_gui.editing.numbers import quoted
from dcflp_gui.project.parts import name_key
from solvers import InputError

ARROW = " → "
_SEPARATOR = re.compile(r"→|->|>|,|;")


class Sequences:
    """Names may hold separators themselves, so the longest stretch that is a name is taken."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._machines = {name_key(name): machine for machine, name in enumerate(names)}
        self._most_pieces = 1 + max((len(_SEPARATOR.findall(name)) for name in names), default=0)

    def write(self, steps: Sequence[int]) -> str:
        return ARROW.join(self.names[step] for step in steps)

    def read(self, text: str) -> tuple[int, ...]:
        steps = []
        for start, end in self._spans(text):
            if key := name_key(text[start:end]):
                if key not in self._machines:
                    raise InputError(self._unknown(text[start:end]))
                steps.append(self._machines[key])
        return tuple(steps)

    def last_step_start(self, text: str) -> int:
        """Where the name that is being typed begins."""
        return self._spans(text)[-1][0]

    def _spans(self, text: str) -> list[tuple[int, int]]:
        separators = list(_SEPARATOR.finditer(text))
        starts = [0, *(separator.end() for separator in separators)]
        ends = [*(separator.start() for separator in separators), len(text)]
        spans, first = [], 0
        while first < len(starts):
            last = min(first + self._most_pieces, len(ends)) - 1
            while last > first and name_key(text[starts[first] : ends[last]]) not in self._machines:
                last -= 1
            spans.append((starts[first], ends[last]))
            first = last + 1
        return spans

    def _unknown(self, name: str) -> str:
        message = f"there is no machine named {quoted(name)}"
        for key in difflib.get_close_matches(name_key(name), self._machines, n=1):
            return f"{message}; did you mean {quoted(self.names[self._machines[key]])}?"
        return f"{message}; add it to the machines first"
