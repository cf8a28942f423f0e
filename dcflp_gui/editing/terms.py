"""The window's words for a turret, which has tools in slots, and no vehicles.

Every text is written for machines and stations, and goes through `in_terms` on its way to the
screen. `Label`, `Choice`, the commands and the tables do that of their own accord.
"""

import re

from dcflp_gui.project.project import Project

_WORDS = {"machine": "tool", "Machine": "Tool", "station": "slot", "Station": "Slot"}
_PHRASES = {
    "Travel and vehicles at their prices": "Travel at its price",
    " It decides the vehicles' laps, or a conveyor's size.": "",
    ", and with vehicles no higher a peak load than today's": "",
    "With two-way travel, vehicles must pass each other and turn round.": "",
}
_TERMS = _WORDS | _PHRASES
# One of the words, unless it is part of a path or of a file's name.
_WORD = rf"(?<![\w/\\-])(?:{'|'.join(_WORDS)})(?=s?(?![\w/\\-]|\.\w))"
_QUOTED = r"“[^”]*”|(?<!\w)'[^']*'(?!\w)"

_pattern: re.Pattern[str] | None = None


def use_terms(project: Project) -> bool:
    """Speak of this project from now on. Returns whether that changes the words."""
    global _pattern
    was_turret, _pattern = _pattern is not None, None
    if project.settings.is_turret:
        own = [each for each in _own_texts(project) if re.search(_WORD, each)]
        kept = "|".join([*map(re.escape, sorted(own, key=len, reverse=True)), _QUOTED])
        phrases = "|".join(map(re.escape, _PHRASES))
        _pattern = re.compile(f"{kept}|(?P<term>{phrases}|{_WORD})")
    return was_turret != project.settings.is_turret


def in_terms(text: str) -> str:
    """The text in the words of the open project. What the user has named or typed stays."""
    if _pattern is None:
        return text
    return _pattern.sub(lambda found: _TERMS.get(found["term"], found[0]), text)


def has_vehicles(project: Project) -> bool:
    """Whether the window speaks of vehicles: on a turret, only if the user has described some."""
    return project.vehicles is not None or not project.settings.is_turret


def _own_texts(project: Project) -> set[str]:
    drawing = project.floor.underlay and project.floor.underlay.drawing
    named = (project.layouts, project.cells, project.track.stations, project.floor.obstacles)
    return {
        *(text for each in project.machines for text in (each.name, each.group, each.note)),
        *(routing.product for demand in project.named_demands for routing in demand.routings),
        *(each.name for things in named for each in things),
        *(layer.name for layer in (drawing.layers if drawing else ())),
        *project.demands.names,
    }
