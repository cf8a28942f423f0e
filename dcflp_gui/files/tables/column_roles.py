"""Which kind of list a row of headings starts, and which column plays which role in it."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dcflp_gui.files.containers.sheet import Cell, column_index, column_letters, quoted, text_of
from dcflp_gui.files.tables import vocabulary
from dcflp_gui.files.tables.headings import LOOSE, WEAK, Heading, heading, phrases, words
from dcflp_gui.files.tables.numbers import is_blank, is_number, mostly_numbers
from dcflp_gui.files.tables.roster import key_of, suggestion
from dcflp_gui.files.tables.table import ROLES_OF_KIND
from solvers import InputError

Roles = dict[str, list[int]]
Titles = Mapping[int, Cell]
Choices = Sequence[tuple[str, str]]
Samples = Mapping[int, Sequence[Cell]]

_VALUES = phrases(vocabulary.ROLES["value"]) | {"position"}
SKIP = "skip"
USER_ROLES = (
    *dict.fromkeys(
        role for kind in ("moves", "routings", "machines") for role in ROLES_OF_KIND[kind]
    ),
    SKIP,
)


def kind_of(titles: Titles) -> str:
    """The kind of list that has these headings; empty if they make none."""
    labels = [str(title).endswith(":") for title in titles.values() if title != ""]
    if labels[:2] == [True, False] and not any(labels[1::2]):
        return ""  # "From:", a date, "To:", a date.
    found = [heading(title) for title in titles.values()]
    roles = [each.role for each in found]

    def has(*wanted: str) -> bool:
        return any(role in roles for role in wanted)

    firm_ends = any(each.role in ("from", "to") and each.strength > WEAK for each in found)
    named_plan = has("name") and has("quantity") and has("machine") and has("operation")
    work_plan = (named_plan or (has("product") and has("machine", "operation"))) and not has(
        "length"
    )
    # A move from Source to Sink has a number beside it. Headings have at most a year.
    is_record = any(
        re.fullmatch(r"(?!20\d\d$)[\d.,]+", text_of(title)) for title in titles.values()
    )
    if has("rule") and has("machine", "step", "name", "from"):
        return "rules"
    if has("from") and has("to") and (firm_ends or not work_plan) and not is_record:
        return "moves"
    if has("length") and has("machine") and not (has("product") and has("operation", "step")):
        return "machines"
    # Beside "Name", 1, 2 and 3 are rather the machines of a chart.
    worded = has("name") and not any(map(is_number, titles.values()))
    if roles.count("step") > 1 and (worded or has("product", "quantity", "trips")):
        return "routings"
    if has("route") and has("product", "name", "quantity", "trips") and not has("length"):
        return "routings"
    if work_plan or (has("product") and has("machine") and has("operation")):
        return "routings"
    if has("product") and has("quantity", "trips"):
        return "products"
    return "machines" if has("length") and has("name") else ""


def roles_of(kind: str, titles: Titles, samples: Samples) -> Roles:
    """The columns of each role. Several are left only where their headings are equally strong."""
    found = {column: heading(title) for column, title in titles.items()}

    def best(*roles: str) -> list[int]:
        for role in roles:
            fitting = {column: each for column, each in found.items() if each.role == role}
            if fitting:
                strongest = max(each.strength for each in fitting.values())
                return [column for column, each in fitting.items() if each.strength == strongest]
        return []

    def every(*roles: str) -> list[int]:
        return [column for role in roles for column, each in found.items() if each.role == role]

    def is_text(column: int) -> bool:
        return any(not is_number(cell) and not is_blank(cell) for cell in samples[column])

    for column, each in found.items():
        # "Container type" and "Batch" may head a label.
        numbers = mostly_numbers(samples[column]) or all(map(is_blank, samples[column]))
        if each.strength == LOOSE or (each.role == "load-size" and each.strength == WEAK):
            found[column] = each if numbers or each.role == "route" else Heading()
    roles: Roles
    if kind == "moves":
        roles = {role: best(role) for role in ROLES_OF_KIND[kind]}
        if not roles["from"]:
            # "A" means "to" beside "De" or "Da". Beside "B" it comes first.
            roles["to"] = [each for each in roles["to"] if words(str(titles[each])) != ("a",)]
        weak_trips = roles["trips"] and found[roles["trips"][0]].strength <= WEAK
        if roles["trips"] and not (weak_trips and roles["quantity"] and roles["load-size"]):
            roles["quantity"] = roles["load-size"] = []
        elif roles["quantity"]:
            roles["trips"] = []
        else:
            named_load = [column for column in roles["load-size"] if not is_text(column)]
            loads = [each for each in named_load if words(str(titles[each])) == ("load",)]
            roles["trips"], roles["load-size"] = loads, []
    elif kind == "machines":
        names = sorted(every("machine", "name"), key=lambda column: -found[column].strength)
        roles = {role: best(role) for role in ("length", "group", "colour", "note")}
        roles |= {"name": names or best("product"), "size": every("size")}
    elif kind == "rules":
        machines = every("machine", "step", "from", "to") or every("name")
        others = best("other") or machines[1:2]
        roles = {"rule": best("rule"), "machine": machines[:1], "other": others}
        values = [each for each in titles if " ".join(words(str(titles[each]))[:1]) in _VALUES]
        roles |= {"value": values or every("value", "operation"), "enabled": best("enabled")}
    else:
        roles = {"product": every("product") or best("name"), "load-size": best("load-size")}
        roles["quantity"] = best("quantity", "trips")
        if not best("quantity") and best("trips"):
            roles["load-size"] = []
        if kind == "routings":
            roles |= _way_columns(found, titles, samples)
    return {role: columns for role, columns in roles.items() if columns}


def holds_routes(cells: Sequence[Cell]) -> bool:
    arrows = sum(bool(re.search(r"^[^<]*\w ?(-*>|→) ?\w", text_of(cell))) for cell in cells)
    return 2 * arrows > len(cells)


def _is_one_heading(columns: Sequence[int], titles: Titles) -> bool:
    """Whether one cell seems to be merged across these columns."""
    return len(columns) > 1 and len({titles[column] for column in columns}) == 1


def _way_columns(found: Mapping[int, Heading], titles: Titles, samples: Samples) -> Roles:
    """The columns that hold a routing's machines, in whichever of the three shapes it has."""

    def every(*roles: str) -> list[int]:
        columns = [column for column, each in found.items() if each.role in roles]
        return sorted(columns, key=lambda column: -found[column].strength)

    steps, machines = every("step"), every("machine")
    if len(steps) > 1:
        # Of "Op 1, Machine 1, Op 2, Machine 2", the machines are wanted.
        steps = [step for step in steps if found[step].strength == found[steps[0]].strength]
        return {"step": sorted(steps, key=lambda step: (found[step].number, step))}
    if machines and holds_routes(samples[machines[0]]):
        return {"route": machines[:1]}
    ordinals = every("operation", "route")
    numbers = [column for column in ordinals if mostly_numbers(samples[column])]
    texts = [column for column in ordinals if column not in numbers]
    routes = [column for column in every("route") if column in texts]
    if not machines and _is_one_heading(every("route"), titles):
        return {"step": sorted(every("route"))}
    if routes and (not machines or found[machines[0]].strength <= WEAK):
        return {"route": routes[:1]}
    if not machines and len(texts) > 2:
        return {"step": sorted(texts)}
    if not machines and len(ordinals) == 1 and found[ordinals[0]].role == "route":
        return {"route": ordinals}
    if not machines:
        machines, texts = texts[:1], []
    # Codes such as OP10 give an order too, which the names of operations do not.
    coded = [
        column
        for column in texts
        if all(re.fullmatch(r"\D{0,10}\d+", str(cell)) for cell in samples[column] if cell != "")
    ]
    return {"machine": machines[:1], "operation": (numbers or coded)[:1]}


class ColumnChoices(NamedTuple):
    """What --columns says: of the main table, of the machine list, and of a chart's direction."""

    main: Choices
    machines: Choices
    from_side: str | None


def split_choices(text: str | None) -> ColumnChoices:
    pairs = _pairs(text) if text else []
    listing = {*ROLES_OF_KIND["machines"]}
    if {role for role, _ in pairs} <= {"machine", *listing} and "length" in dict(pairs):
        listing.add("machine")
    sides = {("from", "rows"): "rows", ("to", "columns"): "rows"}
    sides |= {("from", "columns"): "columns", ("to", "rows"): "columns"}
    return ColumnChoices(
        [pair for pair in pairs if pair[0] not in listing and pair not in sides],
        [pair for pair in pairs if pair[0] in listing],
        next((sides[pair] for pair in pairs if pair in sides), None),
    )


def _pairs(text: str) -> list[tuple[str, str]]:
    """Role and column, from ``from=A,trips=Loads per day,step=D:H``."""
    pairs = []
    for part in re.split(r",(?=\s*[\w -]+=)", text):
        role, sign, column = (piece.strip() for piece in part.partition("="))
        role = re.sub("[ _]", "-", role.lower())
        if not sign or not column:
            raise InputError(f"--columns has {quoted(part)}, which is not of the form trips=C")
        if role not in USER_ROLES:
            raise InputError(f"--columns has the role '{role}'. There are: {', '.join(USER_ROLES)}")
        pairs.append((role, column))
    return pairs


def chosen_columns(choice: str, titles: Titles, place: str) -> list[int]:
    """A column by its capital letter, heading, or number from 1; or a run such as D:H."""
    by_title = {key_of(title): column for column, title in reversed(list(titles.items()))}
    ends = re.fullmatch(r"([A-Za-z]{1,3})(?::([A-Za-z]{1,3}))?", choice)
    run = range(column_index(ends[1]), column_index(ends[2] or ends[1]) + 1) if ends else range(0)
    if re.fullmatch(r"[0-9]{1,5}", choice):
        run = range(int(choice) - 1, int(choice))
    by_letter = [column for column in run if column in titles]
    if key_of(choice) in by_title and not (by_letter and choice.isupper()):
        return [by_title[key_of(choice)]]
    if by_letter:
        return by_letter
    letters = f"{column_letters(min(titles))} to {column_letters(max(titles))}"
    hint = suggestion(choice, map(str, titles.values()))
    raise InputError(f"{place}: --columns names {quoted(choice)}, but they are {letters}.{hint}")
