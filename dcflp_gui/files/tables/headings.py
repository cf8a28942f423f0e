"""What a heading says about its column."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from dcflp_gui.files.containers.sheet import Cell, text_of
from dcflp_gui.files.tables import vocabulary

STRONG, QUALIFIED, WEAK, LOOSE = 4, 3, 2, 1
# Anything longer is a sentence.
LONGEST_HEADING = 60
# From this length on, a word at the end of a compound (Jahresmenge) is no accident.
SHORTEST_COMPOUND_END = 5

_BRACKETS = re.compile(r"\([^)]*\)|\[[^]]*\]")
_NUMBERED = re.compile(r"(\D*?) ?(\d{1,4})(?: ?(?:st|nd|rd|th)\b)? ?(\D*)")
_COMPOUND_FILLER = re.compile(r"(?<=\w{3})(?:nummer|nr|name|bezeichnung)$|(?:名称|编号|名|명)$")


class Heading(NamedTuple):
    """`number` orders the columns of the role ``step``."""

    role: str = ""
    strength: int = 0
    number: int = 0


def words(text: str) -> tuple[str, ...]:
    """The words of a text, without case, accents and punctuation. fromMachine is two."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text.casefold()))
    return tuple(re.findall(r"[^\W\d_]+|\d+|∑", unicodedata.normalize("NFC", plain)))


def phrases(entries: str) -> frozenset[str]:
    return frozenset(" ".join(words(entry)) for entry in entries.split(","))


def _known_headings() -> dict[str, Heading]:
    known: dict[str, Heading] = {}
    for role, entries in vocabulary.ROLES.items():
        for entry in entries.split(","):
            heading = Heading(role, WEAK if "~" in entry else STRONG)
            known.setdefault(" ".join(words(entry)), heading)
    return known


_KNOWN = _known_headings()
_FILLERS = phrases(vocabulary.FILLERS)
_OTHER_MATTERS = phrases(vocabulary.OTHER_MATTERS)
_ORDINALS = words(vocabulary.ORDINALS)
_LABELS = tuple(f" {word}" for word in words(vocabulary.LABELS))
_PER = phrases(vocabulary.PER)
_PERIODS = phrases(vocabulary.PERIODS)
_CONTAINERS = phrases(vocabulary.CONTAINERS)
_TOTALS = phrases(vocabulary.TOTALS)
_BESIDE_TOTALS = phrases(vocabulary.BESIDE_TOTALS)
_COUNT_UNITS = phrases(vocabulary.COUNT_UNITS)
_LENGTH_UNITS = {
    spelling: unit
    for unit, spellings in vocabulary.LENGTH_UNITS.items()
    for spelling in phrases(spellings)
}


@lru_cache(maxsize=8192)
def heading(cell: Cell) -> Heading:
    text = text_of(cell)
    if not text or len(text) > LONGEST_HEADING:
        return Heading()
    if "%" in text or text == "#":
        return Heading("unrelated", STRONG)
    whole = words(text.replace("/", " per "))
    for index, word in enumerate(whole[1:-1], start=1):
        if word in _PER and whole[index + 1] in _CONTAINERS:
            counted = _OTHER_MATTERS.isdisjoint(whole) and _role(whole[0]) != "trips"
            return Heading("load-size" if counted else "unrelated", STRONG)
    parts = words(_BRACKETS.sub(" ", text).replace("/", " per "))
    end = next((index for index, word in enumerate(parts) if index and word in _PER), len(parts))
    found = _heading_of(parts[:end])
    if found.role == "product" and not _PERIODS.isdisjoint(parts[end:]):
        return Heading("quantity", QUALIFIED)
    if (
        found.role == "trips"
        and found.strength < STRONG
        and not _OTHER_MATTERS.isdisjoint(whole[end:])
    ):
        # "Weight (kg)" is no flow, but "Pallets per month" is.
        return found if "per" in whole or end < len(parts) else Heading("unrelated", STRONG)
    return found


def _role(phrase: str) -> str:
    return _KNOWN.get(phrase, Heading()).role


def _heading_of(parts: tuple[str, ...]) -> Heading:
    phrase = " ".join(parts)
    if phrase in _KNOWN:
        return _KNOWN[phrase]
    if len(parts) > 1 and parts[0] in _ORDINALS:
        return _heading_of((str(_ORDINALS.index(parts[0]) + 1), *parts[1:]))
    if phrase.endswith(_LABELS) and parts[0] in _CONTAINERS:
        return Heading("unrelated", STRONG)
    if numbered := _NUMBERED.fullmatch(phrase):
        base = _heading_of(words(f"{numbered[1]} {numbered[3]}"))
        if base.role in ("machine", "operation", "route") or not numbered[1] + numbered[3]:
            return Heading("step", STRONG if base.role == "machine" else WEAK, int(numbered[2]))
        return base._replace(strength=min(base.strength, QUALIFIED))
    core = [_COMPOUND_FILLER.sub("", word) for word in parts if word not in _FILLERS]
    for spelling in (" ".join(core), "".join(core), "".join(core).removesuffix("n")):
        if spelling in _KNOWN:
            known = _KNOWN[spelling]
            return known._replace(strength=min(known.strength, QUALIFIED))
    if not _OTHER_MATTERS.isdisjoint(parts):
        if _role(parts[0]) in ("trips", "quantity") and parts[-1] in ("year", "month", "week"):
            return Heading(_role(parts[0]), QUALIFIED)
        return Heading("unrelated", STRONG)
    return _from_single_words(core)


def _from_single_words(core: list[str]) -> Heading:
    """From machine, Zielmaschine, Forklift trips, Jahresmenge."""
    for index, word in enumerate(core):
        others = " ".join(core[:index] + core[index + 1 :])
        if _role(word) in ("from", "to") and len(word) > 1 and _role(others) == "machine":
            return Heading(_role(word), QUALIFIED)
    if len(core) == 1:
        for split in range(2, len(core[0]) - 1):
            first, second = _role(core[0][:split]), _role(core[0][split:])
            if first in ("from", "to") and second == "machine":
                return Heading(first, QUALIFIED)
    roles = {_role(word) for word in core if _KNOWN.get(word, Heading()).strength == STRONG}
    for word in core:
        shortest = SHORTEST_COMPOUND_END if word.isascii() or word[0] < "\u3000" else 2
        roles.update(_role(word[start:]) for start in range(1, len(word) - shortest + 1))
    if "length" in roles and "product" in roles:
        return Heading("unrelated", STRONG)
    if not _CONTAINERS.isdisjoint(core) and "trips" not in roles:
        roles.add("load-size")
    for role in ("length", "size", "load-size", "trips", "quantity", "route"):
        if role in roles:
            return Heading(role, LOOSE)
    return Heading()


@lru_cache(maxsize=8192)
def is_total(cell: Cell) -> bool:
    """Total, or Grand total, but not Total Quality Lab."""
    parts = set(words(_BRACKETS.sub(" ", text_of(cell))))
    return bool(parts & _TOTALS) and parts <= _TOTALS | _BESIDE_TOTALS


def mentions(text: str, entries: str) -> bool:
    return not phrases(entries).isdisjoint(words(text))


def length_unit(text: str) -> str | None:
    """The unit that ends "Length [mm]", "length_ft" or "4 m"."""
    return _LENGTH_UNITS.get("".join(words(text)[-1:]))


def is_unit(cell: Cell) -> bool:
    """Whether the cell could stand in a row of units under the headings."""
    text = text_of(cell)
    parts = words(text)
    if not parts or parts[0] in _PER or text.startswith("1/"):
        return len(parts) != 2 or not parts[1].isdigit()
    if _BRACKETS.fullmatch(text):
        return not all(part.isdigit() for part in parts)
    if any(part.isdigit() for part in parts):
        return False
    return parts[0] in _COUNT_UNITS or (len(parts) <= 2 and length_unit(text) is not None)
