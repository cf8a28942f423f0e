"""What a heading says about its column."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from dcflp_gui.importing.containers.sheet import Cell, narrowed, text_of
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.systems import SYSTEMS

STRONG, QUALIFIED, WEAK, LOOSE = 4, 3, 2, 1
# Anything longer is a sentence.
LONGEST_HEADING = 60
# From this length on, a word at the end of a compound (Jahresmenge) is no accident.
SHORTEST_COMPOUND_END = 5
YEARS = range(1990, 2100)

BRACKETS = re.compile(r"\([^)]*\)|\[[^]]*\]")
_NUMBERED = re.compile(r"(\D*?) ?(\d{1,4})(?: ?(?:st|nd|rd|th)\b)? ?(\D*)")
# German joins some words with an s, as in Auftragsnummer and Vorgangsnummer.
_COMPOUND_FILLER = re.compile(
    r"(?<=\w{3})(?:(?<=ag|ng|on)s)?(?:nummer|nr|name|bezeichnung)$"
    r"|(?:名称|编号|编码|代码|号|名|명)$"
)
_GLUED = re.compile(r"(?<=\w{3})(?:id|no|num|number|code)$")
_PER_ANNUM = re.compile(r"\bp\.? ?a\b|/ ?[ay]\b", re.IGNORECASE)
_PATH_SIGN = re.compile(r"[/.:~_-]")
_LABEL_OF_A_LINK = re.compile(r"/\.?(?:id|name|display[ _]name|external id|code)$", re.IGNORECASE)


def words(text: str) -> tuple[str, ...]:
    """The words of a text, without case, accents and punctuation. fromMachine is two."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text.casefold()))
    return tuple(re.findall(r"[^\W\d_]+|\d+|∑", unicodedata.normalize("NFC", plain)))


def phrase(text: str) -> str:
    """The same for Work-Center and work center."""
    return " ".join(words(text))


def squeezed(text: str) -> str:
    """The same for Group Counter, group_counter and GROUPCOUNTER."""
    return "".join(words(text))


@cache
def phrases(entries: str) -> frozenset[str]:
    """The entries of a list in the vocabulary."""
    return frozenset(filter(None, map(phrase, entries.split(","))))


def mentions(text: str, entries: str) -> bool:
    """Whether one of the entries stands anywhere in the text, as whole words."""
    padded = f" {phrase(text)} "
    return any(f" {entry} " in padded for entry in phrases(entries))


class Heading(NamedTuple):
    """`number` orders the columns of the role ``step``."""

    role: str = ""
    strength: int = 0
    number: int = 0


UNRELATED = Heading("unrelated", STRONG)


def _entries(roles: Mapping[str, str], key: Callable[[str], str]) -> Iterator[tuple[str, Heading]]:
    for role, entries in roles.items():
        for entry in entries.split(","):
            yield key(entry), Heading(role, WEAK if "~" in entry else STRONG)


def _paths(lists: Iterable[str]) -> frozenset[str]:
    return frozenset(squeezed(entry) for entries in lists for entry in entries.split(",")) - {""}


_KNOWN = dict(reversed(list(_entries(vocabulary.ROLES, phrase))))
_ANY_FIELD = dict(entry for each in SYSTEMS.values() for entry in _entries(each.fields, squeezed))
_TABLES = _paths(system.tables for system in SYSTEMS.values())
_OTHER_TABLES = _paths(system.other_tables for system in SYSTEMS.values())
_FILLERS = phrases(vocabulary.FILLERS)
_OTHER_MATTERS = phrases(vocabulary.OTHER_MATTERS)
_MEASURE_ENDINGS = tuple(phrases(vocabulary.MEASURE_ENDINGS))
_ORDINALS = words(vocabulary.ORDINALS)
_PLACES = phrases(vocabulary.PLACES)
_LABELS = phrases(vocabulary.LABELS)
_PER = phrases(vocabulary.PER)
_PERIODS = phrases(", ".join(vocabulary.PERIODS.values()))
_CONTAINERS = phrases(vocabulary.CONTAINERS)
_TOTALS = phrases(vocabulary.TOTALS)
_BESIDE_TOTALS = phrases(vocabulary.BESIDE_TOTALS)
_COUNT_UNITS = phrases(vocabulary.COUNT_UNITS)
_PERIOD_NAMES = phrases(", ".join([vocabulary.PERIOD_NAMES, *vocabulary.MONTHS]))
_LENGTH_UNITS = {
    spelling: unit
    for unit, spellings in vocabulary.LENGTH_UNITS.items()
    for spelling in phrases(spellings)
}
# The fields by which a system's export is known: anyone might write Item Number.
_OWN_FIELDS = {
    name: {
        field.replace(" ", "")
        for field, _ in _entries(system.fields, phrase)
        if " ".join(word for word in field.split() if word not in _FILLERS) not in _KNOWN
        and field not in _KNOWN
    }
    for name, system in SYSTEMS.items()
}
# In lower case, what a row of headings is likely to start with.
USUAL_HEADINGS = frozenset(_KNOWN) | frozenset(_ANY_FIELD)


@lru_cache(maxsize=8192)
def heading(cell: Cell) -> Heading:
    """The role that the words of a heading give its column."""
    text = text_of(cell)
    if not text or len(text) > LONGEST_HEADING:
        return Heading()
    if "%" in text or text == "#":
        return UNRELATED
    found = _field(text) or _ratio(text) or _plain(text)
    ruled_out = vocabulary.RULED_OUT.get(found.role)
    is_listed = phrase(text) in _KNOWN or squeezed(text) in _ANY_FIELD
    is_listed |= words(text)[-1:] == ("demand",)
    if ruled_out and not is_listed and mentions(BRACKETS.sub(" ", _field_name(text)), ruled_out):
        return UNRELATED
    return found


def _field_name(text: str) -> str:
    """The heading without the names of a system's tables before it."""
    for sign in _PATH_SIGN.finditer(text):
        table, rest = text[: sign.start()], text[sign.end() :]
        # Operations/day and case_id are no paths.
        is_path = phrase(rest) not in _PERIODS | _FILLERS | {""} and not rest.isdecimal()
        if squeezed(table) in _TABLES and is_path:
            return _field_name(rest)
    return text


def _field(text: str) -> Heading | None:
    """The role of a system's field, also at the end of a path."""
    key = squeezed(text)
    if phrase(text) in _KNOWN:
        return None
    # Sage X3 ends each field with _0.
    if found := _ANY_FIELD.get(key) or _ANY_FIELD.get(squeezed(text.removesuffix("_0"))):
        return found
    # A report may write JobOper_OprSeq as Job Oper Opr Seq.
    for rest in (key[len(table) :] for table in _TABLES if key.startswith(table)):
        if rest in _ANY_FIELD:
            return _ANY_FIELD[rest]
    if _ANY_FIELD.get(key.rstrip("0123456789")) == UNRELATED:
        return UNRELATED
    if any(squeezed(text[: sign.start()]) in _OTHER_TABLES for sign in _PATH_SIGN.finditer(text)):
        return UNRELATED
    name = _field_name(_LABEL_OF_A_LINK.sub("", text))
    return heading(name) if name != text else None


def _ratio(text: str) -> Heading | None:
    """Pieces per pallet are a load size, and a quantity per assembly is no demand."""
    parts = words(text.replace("/", " per "))
    for index, word in enumerate(parts[1:-1], start=1):
        if word in _PER and parts[index + 1] in _CONTAINERS:
            counted = _OTHER_MATTERS.isdisjoint(parts) and _role(parts[0]) != "trips"
            return Heading("load-size", STRONG) if counted else UNRELATED
        is_demand = not _PERIODS.isdisjoint(words(text.partition(",")[0])[1:])
        is_demand |= parts[index + 1] in phrases(vocabulary.ORDERS) or parts[0] == "demand"
        if word in _PER and _role(parts[0]) == "quantity" and not is_demand:
            return UNRELATED if parts[index + 1] in phrases(vocabulary.PRODUCED) else Heading()
    return None


def _plain(text: str) -> Heading:
    """By the words before any "per", outside of brackets."""
    if re.fullmatch(r"\w/\w", text):  # P/N is no ratio.
        return _heading_of(words(text))
    whole = words(text.replace("/", " per "))
    parts = words(BRACKETS.sub(" ", text).replace("/", " per "))
    end = next((index for index, word in enumerate(parts) if index and word in _PER), len(parts))
    found = _heading_of(parts[:end])
    if found.role in ("product", "order", "load-size") and not _PERIODS.isdisjoint(parts[end:]):
        return Heading("quantity", QUALIFIED)
    # "Weight (kg)" is no flow, but "Pallets per month" is.
    doubtful = found.role == "trips" and found.strength < STRONG and _PER.isdisjoint(whole)
    return UNRELATED if doubtful and not _OTHER_MATTERS.isdisjoint(whole[end:]) else found


def _role(words: str) -> str:
    return _KNOWN.get(words, Heading()).role


def _heading_of(parts: tuple[str, ...]) -> Heading:
    if known := _KNOWN.get(" ".join(parts)):
        return known
    if len(parts) > 1 and parts[-1] in _LABELS and parts[0] in _CONTAINERS:
        return Heading("batch", LOOSE)
    core = [_COMPOUND_FILLER.sub("", word) for word in parts if word not in _FILLERS]
    return _numbered(parts) or _qualified(core) or _other_matter(parts) or _by_one_word(core)


def _numbered(parts: tuple[str, ...]) -> Heading | None:
    """Step 2, Second machine, or a bare number."""
    if len(parts) > 1 and parts[0] in _ORDINALS:
        parts = (str(_ORDINALS.index(parts[0]) + 1), *parts[1:])
    numbered = _NUMBERED.fullmatch(" ".join(parts))
    if not numbered:
        return None
    base = _heading_of(words(f"{numbered[1]} {numbered[3]}"))
    if [heading(each).role for each in numbered.group(1, 3)] == ["operation", "machine"]:
        base = Heading("machine")
    if base.role in ("machine", "operation", "route") or numbered[1] + numbered[3] in ("", "m"):
        return Heading("step", STRONG if base.role == "machine" else WEAK, int(numbered[2]))
    return base._replace(strength=min(base.strength, QUALIFIED))


def _qualified(core: list[str]) -> Heading | None:
    """Machine name, Annual demand, caseid."""
    joined = "".join(core) if all(len(word) > 1 for word in core[1:]) else ""
    for spelling in (" ".join(core), joined, joined.removesuffix("n"), _GLUED.sub("", joined)):
        if known := _KNOWN.get(spelling) or _ANY_FIELD.get(spelling):
            return known._replace(strength=min(known.strength, QUALIFIED))
    return None


def _other_matter(parts: tuple[str, ...]) -> Heading | None:
    if _OTHER_MATTERS.isdisjoint(parts) and not "".join(parts).endswith(_MEASURE_ENDINGS):
        return None
    if _role(parts[0]) in ("trips", "quantity") and parts[-1] in ("year", "month", "week"):
        return Heading(_role(parts[0]), QUALIFIED)
    return UNRELATED


def _by_one_word(core: list[str]) -> Heading:
    """From machine, Zielmaschine, Forklift trips, Jahresmenge."""
    if end := _end_of_a_move(core):
        return Heading(end, QUALIFIED)
    roles = {role for word in core for role in _roles_in(word)}
    if "length" in roles and roles & {"product", "order"}:
        return UNRELATED
    if not _CONTAINERS.isdisjoint(core) and "trips" not in roles:
        roles.add("load-size")
    ranked = ("length", "size", "load-size", "trips", "quantity", "route", "deleted", "version")
    if roles == {"unrelated"}:
        return UNRELATED
    return next((Heading(role, LOOSE) for role in ranked if role in roles), Heading())


def _roles_in(word: str) -> Iterator[str]:
    if _KNOWN.get(word, Heading()).strength == STRONG:
        yield _role(word)
    shortest = SHORTEST_COMPOUND_END if word.isascii() or word[0] < "\u3000" else 2
    yield from (_role(word[start:]) for start in range(1, len(word) - shortest + 1))


def _end_of_a_move(core: list[str]) -> str:
    """From machine, Poste de départ, To_Work_Zone or Zielmaschine."""
    if len(core) == 1:
        splits = [[core[0][:at], core[0][at:]] for at in range(2, len(core[0]) - 1)]
        return next(filter(None, map(_end_of_a_move, splits)), "")
    # Between other words, "de" and its like only join them.
    ends = [word for word in core if len(word) > (1 if word == core[0] or not core[2:] else 2)]
    ends = [word for word in ends if _role(word) in ("from", "to")]
    rest = [word for word in core if word not in ends]
    places = (_role(each) == "machine" or each in _PLACES for each in (" ".join(rest), *rest))
    return _role(ends[0]) if len(ends) == 1 and any(places) else ""


def plain_words_beside(titles: Iterable[Cell]) -> dict[str, Heading] | None:
    """What plain words mean in the systems whose fields these are; None if there are no fields."""
    names = [_field_name(text_of(title)) for title in titles]
    keys = set(map(squeezed, names))
    systems = [SYSTEMS[name] for name, fields in _OWN_FIELDS.items() if keys & fields]
    if not systems:
        return None
    return {key: found for each in systems for key, found in _entries(each.plain_words, phrase)}


def is_listed_as(cell: Cell, role: str) -> bool:
    """Whether the vocabulary has this heading under that role, if only as a second meaning."""
    if entries := vocabulary.SECOND_MEANINGS.get(role):
        parts = words(BRACKETS.sub(" ", text_of(cell)))
        has_unit = len(parts) > 1 and parts[-1] in (*_LENGTH_UNITS, *vocabulary.CURRENCIES)
        return " ".join(parts[:-1] if has_unit else parts) in phrases(entries)
    return phrase(BRACKETS.sub(" ", text_of(cell))) in phrases(vocabulary.ROLES.get(role, ""))


@lru_cache(maxsize=8192)
def is_total(cell: Cell) -> bool:
    """Total, or Grand total, but not Total Quality Lab."""
    parts = set(words(BRACKETS.sub(" ", text_of(cell))))
    # pandas calls its totals All.
    return cell == "All" or (bool(parts & _TOTALS) and parts <= _TOTALS | _BESIDE_TOTALS)


def is_pivot_blank(cell: Cell) -> bool:
    """Whether it is a pivot table's name for no name."""
    text = narrowed(text_of(cell))
    return text[:1] + text[-1:] == "()" and phrase(text) in phrases(vocabulary.PIVOT_BLANKS)


@lru_cache(maxsize=8192)
def names_a_period(cell: Cell) -> bool:
    """2026, 2026-03, Q1, Jan 26, Week 7 or High."""
    parts = words(text_of(cell))
    numbers = [int(part[:9]) for part in parts if part.isdecimal()]
    name = " ".join(part for part in parts if not part.isdecimal())
    if not name:
        return any(number in YEARS for number in numbers) and not re.search("[.,]", text_of(cell))
    return name in _PERIOD_NAMES or (bool(numbers) and _role(name) == "period")


def mentions_a_period(title: str) -> bool:
    """Such as 2026, Demand 2026, Qty (high) or Scenario B."""
    rest = [word for word in words(title) if _role(word) not in ("quantity", "trips")]
    if len(rest) == 2 and len(rest[1]) == 1 and _role(rest[0]) in ("period", "version"):
        return True
    return names_a_period(title) or names_a_period(" ".join(rest)) or any(map(names_a_period, rest))


def period_named(title: str) -> str:
    """The period of Annual qty, Trips/day or Jahresmenge; empty if there is not exactly one."""
    text = phrase(_PER_ANNUM.sub(" per year ", title).replace("/", " per "))
    units = {unit for word, unit in pairwise(text.split()) if word in _PER}
    named = {name for name, entries in vocabulary.PERIODS.items() if units & phrases(entries)}
    for name, entries in vocabulary.PERIOD_PREFIXES.items():
        if any(f" {prefix}" in f" {text}" for prefix in phrases(entries)):
            named.add(name)
    return named.pop() if len(named) == 1 else ""


def count_headings(cells: Iterable[Cell]) -> int:
    """How many of the cells are known headings. Machine 1 may as well be a name."""
    return sum(heading(cell).role not in ("", "step") for cell in cells)


def counts_up(cells: Iterable[Cell]) -> bool:
    """Whether they are 1, 2, 3 and so on, but for a total."""
    texts = [text_of(cell) for cell in cells if not is_total(cell)]
    return len(texts) > 1 and texts == [str(number + 1) for number in range(len(texts))]


def length_unit(text: str) -> str | None:
    """The unit that ends "Length [mm]", "length_ft" or "4 m"."""
    return _LENGTH_UNITS.get("".join(words(text)[-1:]))


def is_unit(cell: Cell) -> bool:
    """Whether the cell could stand in a row of units under the headings."""
    text = text_of(cell)
    parts = words(text)
    if not parts or parts[0] in _PER or text.startswith("1/"):
        return len(parts) != 2 or not parts[1].isdigit()
    if BRACKETS.fullmatch(text):
        return not all(part.isdigit() for part in parts)
    if any(part.isdigit() for part in parts):
        return False
    return parts[0] in _COUNT_UNITS or (len(parts) <= 2 and length_unit(text) is not None)
