"""A table of placement rules."""

from dataclasses import replace

from dcflp_gui.files.feedback import suggestion
from dcflp_gui.files.limits import check_rule_count
from dcflp_gui.importing.containers.sheet import quoted, text_of
from dcflp_gui.importing.tables import records, vocabulary
from dcflp_gui.importing.tables.columns import Columns, Roles
from dcflp_gui.importing.tables.headings import WEAK, phrases, words
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import Numbers, is_blank
from dcflp_gui.importing.tables.table import Context, Kind, Table
from dcflp_gui.project.parts import PlacementRule
from dcflp_gui.project.project import Project
from solvers import InputError, Rule
from solvers.model.rules import RULE_KINDS

_KINDS = {
    spelling: kind
    for kind, spellings in vocabulary.RULE_KINDS.items()
    for spelling in phrases(spellings)
}
_VALUES = phrases(vocabulary.ROLES["value"]) | {"position"}


def rule_kind(text: str) -> str | None:
    """The kind of rule that this word stands for, in any language."""
    return _KINDS.get(" ".join(words(text)))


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
        "enabled": columns.best("enabled"),
    }


def read(table: Table, context: Context) -> Project:
    """The project with these rules after its own, and turned to their origin if they name one."""
    project, numbers, feedback = context.project, context.numbers(table), context.feedback
    check_rule_count(len(table.rows), table.place)
    table = records.checked(table, context) if table.rows else table
    lines = zip(table.rows, table.texts("rule"), table.texts("machine"), strict=True)
    asides = {line[0] for line in lines if _is_aside(table, *line)}
    if len(asides) == len(table.rows):
        feedback.note(f"{table.place}: there are no rules under the headings.")
        return project
    table = records.without_asides(table, asides, context)
    rows = table.rows
    machines = {key_of(name): index for index, name in enumerate(project.names)}
    rules = dict.fromkeys(project.rules)
    origin_row = None
    for row, switch in feedback.through(zip(rows, table.texts("enabled"), strict=True), len(rows)):
        rule = _rule(table, row, project, machines, numbers)
        enabled = _is_on(table, row, switch)
        if rule.kind != "origin":
            rules[PlacementRule(rule, enabled)] = None
        elif enabled and origin_row is not None:
            cause = f"a loop has one origin, and row {origin_row + 1} already names it"
            raise table.sheet.error(row, table.roles["rule"][0], cause)
        elif enabled:
            project, origin_row = project.with_origin(rule.machine), row
    check_rule_count(len(rules), f"{table.place}, with those of the project")
    records.account_for(table, context)
    return replace(project, rules=tuple(rules))


def _is_aside(table: Table, row: int, kind: str, machine: str) -> bool:
    if rule_kind(kind) and not kind.startswith("#"):
        return False
    if not (kind or machine):
        return records.is_aside(table, row)
    is_note = records.is_alone(table, row) and records.reads_as_note(kind or machine)
    return is_note or kind.startswith("#") or (not machine and records.has_total(table, row))


def _rule(
    table: Table,
    row: int,
    project: Project,
    machines: dict[str, int],
    numbers: Numbers,
) -> Rule:
    sheet = table.sheet

    def column_of(role: str) -> int:
        columns = table.roles.get(role, [table.area.right + 1])
        return next((each for each in columns if not is_blank(sheet.cell(row, each))), columns[0])

    def machine(role: str) -> int | None:
        name = sheet.text(row, column_of(role)) if role in table.roles else ""
        if key_of(name) not in machines and not is_blank(name):
            cause = f"{quoted(name)} is not one of the machines.{suggestion(name, project.names)}"
            raise sheet.error(row, column_of(role), cause)
        return machines.get(key_of(name))

    text = sheet.text(row, column_of("rule"))
    kind = rule_kind(text)
    if kind is None:
        fault = f"{quoted(text)} is no rule" if text else "the rule is missing"
        cause = f"{fault}. The rules are {', '.join(RULE_KINDS)}.{suggestion(text, RULE_KINDS)}"
        raise sheet.error(row, column_of("rule"), cause)
    first, other = machine("machine"), machine("other")
    if first is None:
        raise sheet.error(row, column_of("machine"), f"'{kind}' needs a machine")
    column, value = column_of("value"), None
    if "value" in table.roles and not is_blank(cell := sheet.cell(row, column)):
        value = float(numbers.read([cell], lambda _: (row, column, f"the value of '{kind}'"))[0])
    try:
        rule = Rule(kind, first, other, value)
        rule.check_on(project.placement)
    except InputError as error:
        about_other = RULE_KINDS[kind].other != (other is not None) or other == first
        raise sheet.error(row, column_of("other") if about_other else column, str(error)) from None
    return rule


def _is_on(table: Table, row: int, switch: str) -> bool:
    word = " ".join(words(switch))
    if word in phrases(vocabulary.SWITCHED_OFF):
        return False
    if word and word not in phrases(vocabulary.SWITCHED_ON):
        cause = f"{quoted(switch)} does not say whether the rule is on. Write yes or no"
        raise table.sheet.error(row, table.roles["enabled"][0], cause)
    return True


KIND = Kind(
    "rules",
    "a table of rules",
    "rules",
    read,
    roles=("rule", "machine", "other", "value", "enabled"),
    needs=("rule", "machine"),
    assign=assign,
    fits=fits,
    usual_order=("rule", "machine", "other", "value"),
)
