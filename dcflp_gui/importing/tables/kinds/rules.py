"""A table of placement rules."""

from dataclasses import replace

from dcflp_gui.files.feedback import suggestion
from dcflp_gui.files.limits import check_rule_count
from dcflp_gui.importing.containers.sheet import quoted, text_of
from dcflp_gui.importing.tables import records, vocabulary
from dcflp_gui.importing.tables.columns import Columns, Roles
from dcflp_gui.importing.tables.headings import WEAK, phrase, phrases, words
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import is_blank
from dcflp_gui.importing.tables.table import Kind, Table
from dcflp_gui.project.parts import PlacementRule
from dcflp_gui.project.project import Project
from solvers import InputError, Rule
from solvers.model.rules import RULE_KINDS
from solvers.model.track import SIDES

_KINDS = {
    word: kind for kind, entries in vocabulary.RULE_KINDS.items() for word in phrases(entries)
}
_VALUES = phrases(vocabulary.ROLES["value"]) | {"position"}


def rule_kind(text: str) -> str | None:
    """The kind of rule that this word stands for, in any language."""
    return _KINDS.get(phrase(text))


def fits(columns: Columns, roles: Roles) -> bool:
    """A machine list may have a "Kind" or a "Type" too."""
    if "rule" not in roles or "machine" not in roles:
        return False
    kinds = [rule_kind(text_of(cell)) for cell in columns.filled(roles["rule"][0])]
    role, strength, _ = columns.meanings[roles["rule"][0]]
    return any(kinds) or (role == "rule" and (strength > WEAK or not kinds))


def assign(columns: Columns) -> Roles:
    """Of two columns of machines, the second has the other one."""
    by_role = (columns.every(role) for role in ("machine", "step", "from", "to"))
    machines = [column for each in by_role for column in each] or columns.every("name")
    starts = {column: " ".join(words(columns.titles[column])[:1]) for column in columns.titles}
    values = [column for column, word in starts.items() if word in _VALUES]
    return {
        "rule": columns.best("rule", "group"),
        "machine": machines[:1],
        "other": columns.best("other") or machines[1:2],
        "value": values or columns.every("value") + columns.every("operation"),
        "side": columns.listed_as("side"),
        "enabled": columns.best("enabled"),
    }


def read(table: Table) -> Project:
    """The project with these rules after its own, and turned to their origin if they name one."""
    project = table.context.project
    check_rule_count(len(table.rows), table.place)
    table = records.checked(table) if table.rows else table
    asides = {row for row in table.rows if _is_aside(table, row)}
    if len(asides) == len(table.rows):
        table.note("there are no rules under the headings.")
        return project
    table = records.without_asides(table, asides)
    machines = {key_of(name): index for index, name in enumerate(project.names)}
    rules, origin_row = dict.fromkeys(project.rules), None
    for row in table.context.feedback.through(table.rows, len(table.rows)):
        entry = _entry(table, row, machines)
        if entry.rule.kind != "origin":
            rules[entry] = None
        elif entry.enabled and origin_row is not None:
            cause = f"a loop has one origin, and row {origin_row + 1} already names it"
            raise table.error(row, "rule", cause)
        elif entry.enabled:
            project, origin_row = project.with_origin(entry.rule.machine), row
    check_rule_count(len(rules), f"{table.place}, with those of the project")
    records.account_for(table)
    return replace(project, rules=tuple(rules))


def _is_aside(table: Table, row: int) -> bool:
    kind, machine = table.text(row, "rule"), table.text(row, "machine")
    if rule_kind(kind) and not kind.startswith("#"):
        return False
    if not (kind or machine):
        return records.is_aside(table, row)
    is_note = records.is_alone(table, row) and records.reads_as_note(kind or machine)
    return is_note or kind.startswith("#") or (not machine and records.has_total(table, row))


def _entry(table: Table, row: int, machines: dict[str, int]) -> PlacementRule:
    """A side may also stand in place of the other machine or of the value."""
    project, texts = table.context.project, {role: table.text(row, role) for role in KIND.roles}
    if (kind := rule_kind(text := texts["rule"])) is None:
        fault = f"{quoted(text)} is no rule" if text else "the rule is missing"
        cause = f"{fault}. The rules are {', '.join(RULE_KINDS)}.{suggestion(text, RULE_KINDS)}"
        raise table.error(row, "rule", cause)
    side = records.stated_side(table.sheet, row, table.columns_of("side"))
    for role in ("other", "value") if kind in ("side", "fixed") else ():
        if not side and (side := records.side_named(texts[role])):
            texts[role] = ""
    if kind == "side" and not side:
        side = records.stated_side(table.sheet, row, table.columns_of("other", "value"))
    for role in ("machine", "other"):
        if key_of(name := texts[role]) not in machines and not is_blank(name):
            cause = f"{quoted(name)} is not one of the machines.{suggestion(name, project.names)}"
            raise table.error(row, role, cause)
    first, other = (machines.get(key_of(texts[role])) for role in ("machine", "other"))
    if first is None:
        raise table.error(row, "machine", f"'{kind}' needs a machine")
    value, enabled = None, _is_on(table, row)
    if not is_blank(texts["value"]):
        column = next(each for each in table.roles["value"] if table.sheet.cell(row, each) != "")
        place = (row, column, f"the value of '{kind}'")
        value = float(table.numbers.read([table.sheet.cell(row, column)], lambda _: place)[0])
    try:
        rule = Rule(kind, first, other, value, side or None)
        if enabled and kind != "side":
            rule.check_on(project.placement)
    except InputError as error:
        about_other = RULE_KINDS[kind].other != (other is not None) or other == first
        raise table.error(row, "other" if about_other else "value", str(error)) from None
    kept = SIDES[int(project.placement.inside[first])]
    if enabled and side not in ("", kept) and not project.placement.has_both_sides:
        cause = f"in single file, {texts['machine']} stays on the {kept}"
        raise table.error(row, "machine", f"{cause}. To let it change sides, use --sides both")
    return PlacementRule(rule, enabled)


def _is_on(table: Table, row: int) -> bool:
    word = phrase(switch := table.text(row, "enabled"))
    if word and word not in phrases(vocabulary.SWITCHED_ON) | phrases(vocabulary.SWITCHED_OFF):
        cause = f"{quoted(switch)} does not say whether the rule is on. Write yes or no"
        raise table.error(row, "enabled", cause)
    return word not in phrases(vocabulary.SWITCHED_OFF)


KIND = Kind(
    "rules",
    "a table of rules",
    "rules",
    read,
    roles=("rule", "machine", "other", "value", "side", "enabled"),
    needs=("rule", "machine"),
    assign=assign,
    fits=fits,
    sheet_names="rules",
    usual_order=("rule", "machine", "other", "value", "side"),
)
