"""What a step may hold beside one machine's name: a time in brackets, or a choice of machines."""

import re
from collections.abc import Collection, Iterable, Sequence

from dcflp_gui.importing.containers.sheet import Cell, quoted
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.names import MachineNames, key_of
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.importing.tables.versions import Chooser, Rivals
from dcflp_gui.importing.tables.ways import Way
from dcflp_gui.project.wording import names_text

_UNITS = "|".join(unit.strip() for unit in f"{vocabulary.TIME_UNITS}, m, minute, hour".split(","))
_LABELS = "|".join(label.strip() for label in vocabulary.DURATIONS.split(","))
_AMOUNT = rf"(?:(?:{_LABELS})[:=]? ?)?(?:\d[\d.,:]*|\.\d+) ?(?:(?:{_UNITS})\b\.?|['\"′″])?"
# (12), [0.5 h], (t=3) or (15 + 2 min/pc). A number with four digits or a leading zero is a code.
_TIME = re.compile(
    rf"(?<=\S) ?[(\[{{（] ?(?!\d{{4}} ?[)\]]|0\d+ ?[)\]])(?:\w+ ?[=:] ?(?=\d))?"
    rf"(?P<time>{_AMOUNT}(?:(?: ?[-/+;] ?|,? ){_AMOUNT}){{0,3}})(?:/\w+)? ?[)\]}}）]",
    re.IGNORECASE,
)
_BETWEEN_STEPS = re.compile(r"[>→⇒➔➜⟶►»;|,]| - ")
# Bare numbers are times if at least this share of the steps has one.
TIMED_SHARE = 0.6

_OR = re.compile(rf" (?:{'|'.join(map(str.strip, vocabulary.OR.split(',')))}) ", re.IGNORECASE)
_SIGNS = re.compile(r" ?[/|;,] ?")


def without_times(cells: Iterable[Cell], table: Table, context: Context) -> dict[Cell, str]:
    """For the steps or routes that have times in brackets, their text without those."""
    texts = [cell for cell in dict.fromkeys(cells) if isinstance(cell, str) and cell]
    found = [time for text in texts for time in _TIME.finditer(text)]
    listed = tuple(key for key in context.known if _TIME.search(key)) if found else ()
    found = [time for time in found if not key_of(time.string[: time.end()]).endswith(listed)]
    with_unit = [time for time in found if not time["time"].isdecimal()]
    times = found if context.known or _are_times(found, texts) else with_unit
    _account_for_times(
        times,
        [time for time in found if times is not found and time["time"].isdecimal()],
        table,
        context,
    )
    plain: dict[Cell, str] = {}
    for time in reversed(times):
        text = plain.get(time.string, time.string)
        plain[time.string] = text[: time.start()] + text[time.end() :]
    return plain


def _name_before(time: re.Match[str]) -> str:
    return _BETWEEN_STEPS.split(_TIME.sub(">", time.string[: time.start()]))[-1].strip(" -")


def _are_times(found: Sequence[re.Match[str]], texts: Sequence[str]) -> bool:
    """Lathe (1) and Lathe (2) are two machines, and Lathe (12) and Lathe (8) one with two times."""
    numbers: dict[str, set[str]] = {}
    for time in found:
        numbers.setdefault(key_of(_name_before(time)), set()).add(time["time"])
    counted = [each == {str(k + 1) for k in range(len(each))} for each in numbers.values()]
    if "" in numbers or (all(counted) and any(len(each) > 1 for each in numbers.values())):
        return False
    steps = (step for text in texts for step in _BETWEEN_STEPS.split(_TIME.sub("\0", text)))
    untimed = sum("\0" not in step for step in steps) if found else 0
    return len(found) >= TIMED_SHARE * (len(found) + untimed)


def _account_for_times(
    times: Sequence[re.Match[str]], kept: Sequence[re.Match[str]], table: Table, context: Context
) -> None:
    def example(time: re.Match[str]) -> str:
        return quoted(_name_before(time) + time[0])

    if times:
        context.feedback.note(
            f"{table.place}: the brackets hold times, as in {example(times[0])}, and are no part "
            "of the names. If they are, list those names with --machines."
        )
    if kept:
        context.feedback.assume(
            f"The number in {example(kept[0])} is taken for part of a machine's name.",
            f"{table.place}: the number in {example(kept[0])} is taken for part of the name. If it "
            "is a time, list the machines with --machines.",
        )


def one_machine_a_step(
    names: MachineNames, ways: Sequence[Way], table: Table, context: Context
) -> MachineNames:
    """The machines that are left once each "Lathe 1/Lathe 2" is settled. The ways follow."""
    alone = {*context.known, *map(key_of, names.names)}
    unlisted = {
        index: name for index, name in enumerate(names.names) if key_of(name) not in context.known
    }
    choices = {
        index: parts for index, name in unlisted.items() if (parts := _alternatives(name, alone))
    }
    if doubtful := [
        quoted(name)
        for index, name in unlisted.items()
        if index not in choices and re.search(r"[^\W\d]{2} ?[/|] ?[^\W\d]{2}", name)
    ]:
        context.feedback.assume(
            f"Each of these steps is taken for one machine: {names_text(doubtful)}.",
            f"{table.place}: taken for one machine, and not for a choice: {names_text(doubtful)}. "
            "If that is wrong, list the machines with --machines.",
        )
    if not choices:
        return names
    chooser, settled = Chooser(table, context), MachineNames(table.sheet)
    targets = []
    for index, (name, cell) in enumerate(zip(names.names, names.cells, strict=True)):
        if parts := choices.get(index, []):
            product = next(way.product for way in ways if index in way.steps)
            fault = f"a step of {product} has a choice of machines, {quoted(name)}"
            otherwise = ". If it is one machine, list it with --machines"
            labels = [(part,) for part in parts]
            name = parts[chooser.choose(Rivals(product, (), labels, cell, fault, otherwise))]
        targets.append(settled.index(name, *cell))
    chooser.finish()
    for way in ways:
        way.steps = [targets[step] for step in way.steps]
    return settled


def _alternatives(name: str, alone: Collection[str]) -> list[str]:
    """Wash/Dry may be one machine. It is two if one is met alone, or they differ in a number."""
    text = name[1:-1] if name[0] + name[-1] in ("()", "[]", "{}") else name
    if len(parts := _OR.split(text)) > 1:
        return parts
    parts = _SIGNS.split(text)
    stems = {re.sub(r"\d+|(?<= )\w$", "", key_of(part)) for part in parts}
    are_twins = len(stems) == 1 and any(map(str.isalpha, stems.pop()))
    are_known = any(key_of(part) in alone and len(part) > 1 for part in parts) and not re.search(
        r"[,;]|\d/\d", text
    )
    are_known |= all(key_of(part) in alone for part in parts) and not "".join(parts).isdecimal()
    are_known |= text != name or "|" in text
    return parts if len(parts) > 1 and (are_twins or are_known) else []
