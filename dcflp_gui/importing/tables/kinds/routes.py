"""The text of a routing's steps: Saw > Mill in one cell, Saw (12) with a time, or Saw or Laser."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise

from dcflp_gui.importing.containers.sheet import Cell, quoted, text_of
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.columns import Columns
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.table import Table

ARROW = r"\s*(?:-+>|[–—=]+>|>+|[→⇒➔➜⟶►»])\s*"
DASH, SPACE = r"\s*[-–—]\s*", r"\s+"
# The less likely a sign is to be part of a name, the earlier it stands.
_CLEAR = (ARROW, r"\s*[;|]\s*", r"\s*[,，、]\s*", r"\s+[-–—]\s+", r"\s+/\s+")
_UNCLEAR = (DASH, r"\s*/\s*", SPACE)
_DASHED_CODES = re.compile(r"(?:[^\W\d]+-\d+(?: |$))+")
# A name has no more pieces than this between signs that also separate steps.
MOST_PIECES = 6
SAMPLE_ROUTES = 20

_WORDS = "|".join(
    map(
        str.strip,
        f"{vocabulary.TIME_UNITS}, {vocabulary.DURATIONS}, m, t, pc, minute, hour".split(","),
    )
)
# (12), [0.5 h], (t=3) or (15 + 2 min/pc). A number with four digits or a leading zero is a code.
_TIME = re.compile(
    rf"(?<=\S) ?[(\[{{（](?!\d{{4}}[)\]]|0\d+[)\]])(?=[^)\]}}）]*\d)"
    rf"((?:[-\d.,:;=+/ '\"′″]|(?:{_WORDS})(?![^\W\d])){{1,40}})[)\]}}）]",
    re.IGNORECASE,
)
_BETWEEN_STEPS = re.compile(r"[>→⇒➔➜⟶►»;|,]| - ")
# Bare numbers are times if at least this share of the steps has one.
TIMED_SHARE = 0.6
_OR = re.compile(rf" (?:{'|'.join(map(str.strip, vocabulary.OR.split(',')))}) ", re.IGNORECASE)


def holds_routes(cells: Sequence[Cell]) -> bool:
    """Whether most of the cells have steps with arrows between them."""
    arrows = sum(bool(re.search(r"^[^<]*[\w)\]] ?(-*>|→) ?\w", text_of(cell))) for cell in cells)
    return 2 * arrows > len(cells)


def operation_columns(columns: Columns) -> list[int]:
    """The column of operation numbers. Codes such as OP10 give an order too, and names do not."""
    headed = columns.ranked("operation", "route")
    headed += columns.listed_as("operation") + columns.listed_as("route")
    coded = [
        column
        for column in headed
        if (cells := columns.filled(column))
        and all(re.fullmatch(r"\D{0,10}\d+", text_of(cell)) for cell in cells)
    ]
    numbered = list(filter(columns.holds_numbers, headed)) or coded
    # SAP's sequence and a plan's number stay the same from step to step.
    return sorted(numbered, key=lambda each: mostly_stays(columns.filled(each)))[:1]


def mostly_stays(cells: Sequence[Cell]) -> bool:
    """Whether most of the cells are the same as the one before."""
    return 2 * sum(one == other for one, other in pairwise(cells)) >= len(cells) - 1 > 0


def without_times(cells: Iterable[Cell], table: Table) -> dict[Cell, str]:
    """For the steps or routes that have times in brackets, their text without those.

    Lathe (1) is a name if the machine list has it, or if few of the steps have such a number.
    """
    texts = [cell for cell in dict.fromkeys(cells) if isinstance(cell, str) and cell]
    found = [time for text in texts for time in _TIME.finditer(text)]
    if not found:
        return {}
    listed = tuple(key for key in table.context.known if _TIME.search(key))
    found = [time for time in found if not key_of(time.string[: time.end()]).endswith(listed)]
    steps = (step for text in texts for step in _BETWEEN_STEPS.split(_TIME.sub("\0", text)))
    untimed = sum("\0" not in step for step in steps)
    are_times = table.context.known or len(found) >= TIMED_SHARE * (len(found) + untimed)
    plain: dict[Cell, str] = {}
    for time in reversed(found):
        if are_times or not time[1].isdecimal():
            text = plain.get(time.string, time.string)
            plain[time.string] = text[: time.start()] + text[time.end() :]
    if plain:
        table.note(
            f"the brackets hold times, as in {quoted(next(reversed(plain)))}, and are no part of "
            "the names. If they are, list those names with --machines."
        )
    for time in [time for time in found if time[1].isdecimal() and not are_times][:1]:
        guess = f"the number in {quoted(time.string)} is taken for part of a machine's name"
        table.assume(guess, "If it is a time, list the machines with --machines.")
    return plain


def split_routes(routes: Collection[str], table: Table) -> dict[str, list[str]]:
    """The steps of each route. Names that the machine list knows are never split."""
    known = table.context.known
    several = sorted(route for route in routes if route and key_of(route) not in known)
    signs = _usual_separators(several)
    if known and signs:
        # In "Heat-treat Saw", only the list can tell that it is the space.
        def share_listed(sign: str) -> float:
            steps = [
                step for route in several[:SAMPLE_ROUTES] for step in _split(route, sign, known)
            ]
            return sum(key_of(step) in known for step in steps) / max(len(steps), 1)

        signs.insert(0, max((*signs, *_CLEAR, *_UNCLEAR), key=share_listed))
    elif signs and signs[0] in _UNCLEAR:
        sign = next(found[0] for route in several if (found := re.search(signs[0], route)))
        guess = f"the routes are split at each '{sign.strip() or ' '}'"
        table.assume(guess, "If names hold one too, give a machine list with --machines.")
    steps = {route: [route] if route else [] for route in routes}
    for route in table.context.feedback.through(several, len(several), 10):
        if own := next((sign for sign in signs if re.search(sign, route)), None):
            steps[route] = _split(route, own, known)
    # Saw-Mill is two steps, if other routes have both and none has Saw-Mill.
    met = {*known, *(key_of(step) for each in steps.values() if each[1:] for step in each)}
    for route in (each for each in several if len(steps[each]) == 1 and key_of(each) not in met):
        splits = (_split(route, sign, known) for sign in (DASH, SPACE))
        fitting = (each for each in splits if sum(key_of(step) in met for step in each) > 1)
        steps[route] = next(fitting, steps[route])
    return steps


def _usual_separators(routes: Sequence[str]) -> list[str]:
    def share(pattern: str) -> float:
        return sum(map(bool, map(re.compile(pattern).search, routes))) / max(len(routes), 1)

    usual = sorted(filter(share, _CLEAR), key=lambda pattern: share(pattern) < 0.5)
    if not usual or (share(usual[0]) < 0.5 and usual[0] != ARROW):
        usual = [pattern for pattern in _UNCLEAR if share(pattern) >= 0.5][:1] + usual
    are_codes = usual[:1] == [DASH] and all(map(_DASHED_CODES.fullmatch, routes))
    return [SPACE] if are_codes and share(SPACE) else usual


def _split(route: str, sign: str, known: Collection[str]) -> list[str]:
    """The longest run of pieces that is a listed name stays whole."""
    parts, steps, start = re.split(f"({sign})", route), [], 0
    while start < len(parts):
        ends = range(min(start + 2 * MOST_PIECES, len(parts) - 1), start, -2) if known else ()
        end = next((at for at in ends if key_of("".join(parts[start : at + 1])) in known), start)
        steps.append("".join(parts[start : end + 1]))
        start = end + 2
    return [step for step in steps if step]


def alternatives(name: str, alone: Collection[str]) -> list[str]:
    """The machines of which a step needs only one; none if it names just one.

    Wash/Dry may be one machine. It is two if one is met `alone`, or if they differ in a number.
    """
    text = name[1:-1] if name[0] + name[-1] in ("()", "[]", "{}") else name
    if len(parts := _OR.split(text)) > 1:
        return parts
    parts = list(filter(None, re.split(r" ?[/|;,] ?", text)))
    stems = {re.sub(r"\d+|(?<= )\w$", "", key_of(part)) for part in parts}
    are_twins = len(stems) == 1 and any(map(str.isalpha, stems.pop()))
    is_met = [key_of(part) in alone and not part.isdecimal() and len(part) > 1 for part in parts]
    are_met = all(is_met) or (any(is_met) and not re.search("[,;]", text))
    return parts if parts[1:] and (are_twins or are_met or text != name or "|" in text) else []
