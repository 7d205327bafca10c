"""What a run reports: refusals, warnings, outputs, findings with their reasons, charts and the plan of a replay."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from congruo.errors import RuleError, suggest
from congruo.language.checker import each
from congruo.language.source import Span, Text, error, like
from congruo.language.tree import Facts, Node, Path, Ref, Step, proven
from congruo.language.types import KINDS_IN_WORDS
from congruo.messages import say
from congruo.rulesets.compiling.module import Module, require
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.loading.document import Map, require_among
from congruo.rulesets.loading.translations import sentence
from congruo.rulesets.model import (
    Alert,
    Applicability,
    Cases,
    Chart,
    Daily,
    Figure,
    Finding,
    Moments,
    NamedDays,
    Omission,
    Outlook,
    Output,
    Replay,
    Sentence,
    Throughout,
    Total,
)

if TYPE_CHECKING:
    from congruo.rulesets.compiling.compiler import Compiler


def alert_of(compiler: "Compiler", code: Text, entry: Map, used: Module | None = None) -> Alert:
    """Check a refusal, a warning or a note of the program's own revision, or of one that it has `used`."""
    require(code, entry, "each", "when", "message")
    module = used or compiler.root
    table = module.table(entry["each"])
    note, scope = module.note(code, entry, cited=True), compiler.scope(table, entry["each"])
    when = scope.condition(entry["when"])
    message = scope.template(entry["message"], proven(when, True))
    column = scope.column(entry["column"]).column if "column" in entry else None
    throughout = _throughout(compiler, scope, entry)
    if "gap" in entry and module.section("warnings").get(code) is not entry:
        raise error(entry.key("gap"), "schema", "Only a warning can be a gap.", "Move this entry under `warnings`.")
    return Alert(
        note, str(table), when, message, column, sentence(entry.get("hint", "")), throughout, entry.says_yes("gap")
    )


def _throughout(compiler: "Compiler", scope: Scope, entry: Map) -> Throughout | None:
    if "throughout" not in entry:
        return None
    day = None
    with suppress(RuleError):
        day = scope.column(like(entry["throughout"], compiler.ruleset.judged_by))
    return Throughout(scope.condition(entry["throughout"]), day)


def daily_of(compiler: "Compiler", code: Text, entry: Map) -> Daily:
    require(code, entry, "each", "message")
    if compiler.ruleset.judged_by == "now":
        hint = "Declare the gap as a warning with `gap: yes`."
        raise error(code, "schema", "Only a rule set that is judged by a day can expect data on every day.", hint)

    def columns(table: Text) -> NamedDays:
        names = [*entry.names("by"), like(table, compiler.ruleset.judged_by)]
        return NamedDays(str(table), {str(name): _scope(compiler, table).column(name) for name in names})

    own, message = columns(entry["each"]), _scope(compiler, entry["each"]).template(entry["message"])
    for part in message:
        if not isinstance(part, str) and str(part.span) not in own.columns:
            why = say("An absent row has no `{name}` to put in this message.", name=part.span)
            raise error(part.span, "unknown-name", why, suggest("", own.columns))
    excuses = columns(entry["unless"]) if "unless" in entry else None
    return Daily(compiler.root.note(code, entry, cited=True), own, excuses, message, sentence(entry.get("hint", "")))


def omission_of(compiler: "Compiler", name: Text, entry: Map) -> Omission:
    require(name, entry, "each", "when")
    table, inputs = entry["each"], compiler.root.section("inputs")
    require_among(table, inputs, "There is no input `{name}`.")
    return Omission(compiler.root.note(name, entry), str(table), _scope(compiler, table).condition(entry["when"]))


def applicability_of(compiler: "Compiler", name: Text, entry: Map) -> Applicability:
    require(name, entry, "each", "when")
    conditions = {str(table): _scope(compiler, table).condition(entry["when"]) for table in entry.names("each")}
    return Applicability(compiler.root.note(name, entry, cited=True), conditions)


def output_of(compiler: "Compiler", name: Text, entry: Map) -> Output:
    require(name, entry, "columns")
    if name in ("warnings", "run"):
        raise error(name, "duplicate", say("Every run already writes `{name}`.", name=name), "Choose another name.")
    table = entry.get("from", name)
    scope = _scope(compiler, table)
    columns = _columns(scope, entry.names("columns"))
    if "clauses" in columns:
        raise error(entry.key("columns"), "duplicate", "`clauses` is not a column to list.", "Use `clauses:`.")
    clauses = each(*(partial(scope.column, rule) for rule in entry.names("clauses")))
    return Output(compiler.root.note(name, entry), str(table), columns, _among(entry, "order", columns), tuple(clauses))


def finding_of(compiler: "Compiler", name: Text, entry: Map) -> Finding:
    require(name, entry, "says", "output")
    output = _output(compiler, entry["output"])
    scope = compiler.scope(output.table, name)
    when = scope.condition(entry.get("when") or like(name, "yes"))
    size = _typed(scope.known(entry["size"], proven(when, True)), "number") if "size" in entry else None
    why, show, explain = (_among(entry, key, output.columns) for key in ("why", "show", "explain"))
    show, explain = show or tuple(output.columns), explain or why or tuple(output.columns)[-1:]
    if "explain" not in entry and entry.get("when") in output.columns:
        explain = (str(entry["when"]),)
    note, strict = compiler.root.note(name, entry), entry.says_yes("strict")
    because = sentences_of(scope, entry, output.columns[why[0]] if why else None, proven(when, True))
    return Finding(note, str(entry["output"]), when, why[0] if why else None, size, show, explain[0], strict, because)


def chart_of(compiler: "Compiler", name: Text, entry: Map) -> Chart:
    require(name, entry, "says", "kind", "from", "along", "series")
    scope, timeline = _scope(compiler, entry["from"]), entry["kind"] == "timeline"
    series = {
        str(label): _typed(scope.formula(formula), "time" if timeline else "number")
        for label, formula in entry["series"].items()
    }
    if not series or (len(series) != 2 if timeline else len({node.type.unit for node in series.values()}) > 1):
        hint = "A timeline takes a start and an end; other charts take numbers of one unit."
        raise error(entry.key("series"), "type", "These series cannot be drawn together.", hint)
    panels, along = _columns(scope, entry.names("for_each")), scope.known(entry["along"])
    return Chart(compiler.root.note(name, entry), str(entry["kind"]), str(entry["from"]), panels, along, series)


def total_of(compiler: "Compiler", name: Text, entry: Map) -> Total:
    require(name, entry, "says", "finding")
    finding, scope = _finding(compiler, entry["finding"])
    term = _typed(scope.column(entry["sum"]), "number") if "sum" in entry else finding.size
    if not term:
        hint = "Name a column under `sum`, or give the finding a `size`."
        raise error(name, "schema", "This total has nothing to add up.", hint)
    if compiler.ruleset.judged_by != "now":
        scope.column(like(entry["finding"], compiler.ruleset.judged_by))  # a ledger books each row on its day
    column, by = str(entry["sum"]) if "sum" in entry else None, _columns(scope, entry.names("by"))
    return Total(compiler.root.note(name, entry), str(entry["finding"]), column, term, by)


def outlook_of(compiler: "Compiler", name: Text, entry: Map) -> Outlook:
    require(name, entry, "says", "finding", "level", "until")
    _, scope = _finding(compiler, entry["finding"])

    def optional(key: str, kind: str) -> Node | None:
        return _typed(scope.column(entry[key]), kind) if key in entry else None

    def elsewhere(text: Text, kind: str) -> tuple[str, Node]:
        table, _, node = compiler.table_column(compiler.root, text)
        return table, _typed(node, kind)

    kept = [elsewhere(text, "yes/no")[1] for text in entry.names("keep")]
    for section, key in (("warnings", "expects"), ("calendars", "calendar")):
        for text in (text for text in entry.names(key) if text not in compiler.root.section(section)):
            message = say("There is no `{name}` among the `{section}`.", name=text, section=section)
            raise error(text, "unknown-name", message, suggest(text, compiler.root.section(section)))
    days = entry.get("calendar")
    return Outlook(
        compiler.root.note(name, entry),
        str(entry["finding"]),
        _typed(scope.column(entry["level"]), "number"),
        optional("post", "number"),
        optional("deadline", "time"),
        compiler.global_value(compiler.root, Span(days, 0, len(days))) if days else None,
        tuple(elsewhere(text, "date") for text in entry.names("until")),
        tuple((ref.table, str(ref.column)) for ref in kept if isinstance(ref, Ref)),
        tuple(map(str, entry.names("expects"))),
        tuple(map(sentence, entry.texts("assumes"))),
    )


def _finding(compiler: "Compiler", name: Text) -> tuple[Finding, Scope]:
    """Return a finding, and the scope of the table that its rows come from."""
    findings = compiler.root.section("findings")
    require_among(name, findings, "There is no finding `{name}`.")
    if not (finding := compiler.program.findings.get(name)):
        raise RuleError
    return finding, compiler.scope(compiler.program.outputs[finding.output].table, name)


def replay_of(compiler: "Compiler", name: Text, entry: Map) -> Replay:
    require(name, entry, "checks", "output", "columns")
    output, apart = _output(compiler, entry["output"]), entry.names("apart")
    columns = _among(entry, "columns", output.columns)
    output_apart = _columns(compiler.scope(output.table, name), apart)

    def parts(scope: Scope) -> dict[str, Node]:
        found: dict[str, Node] = {}
        for column in apart:
            with suppress(RuleError):
                found[str(column)] = scope.column(column)
        return found

    def moments(text: Text) -> Moments:
        table, scope, node = compiler.table_column(compiler.root, text)
        covered = parts(scope)
        covered.pop("row", None)  # a check's own number says nothing about the rows that it covers
        return Moments(table, _typed(node, "time"), covered)

    inputs = {str(table): parts(_scope(compiler, table)) for table in compiler.root.section("inputs")}
    inputs = {table: nodes for table, nodes in inputs.items() if len(nodes) == len(apart)}
    changes = tuple(map(moments, entry.names("changes")))
    for column in entry.section("gone"):
        _typed(output.columns[_among(Map({column: column}), column, dict.fromkeys(columns))[0]], "text")
    return Replay(
        compiler.root.note(name, entry, cited=True),
        moments(entry["checks"]),
        str(entry["output"]),
        columns,
        tuple(map(str, apart)),
        output_apart,
        inputs,
        {str(column): str(text) for column, text in entry.section("gone").items()},
        changes,
    )


def _scope(compiler: "Compiler", table: Text) -> Scope:
    return compiler.scope(compiler.root.table(table), table)


def _output(compiler: "Compiler", name: Text) -> Output:
    outputs = compiler.root.section("outputs")
    require_among(name, outputs, "There is no output `{name}`.")
    if name not in compiler.program.outputs:
        raise RuleError
    return compiler.program.outputs[name]


def _columns(scope: Scope, names: list[Text]) -> dict[str, Node]:
    return dict(zip(map(str, names), each(*(partial(scope.column, name) for name in names)), strict=True))


def _among(entry: Map, key: str, columns: dict[str, Node] | dict[str, None]) -> tuple[str, ...]:
    for name in entry.names(key):
        require_among(name, columns, "`{name}` is not a column of the output.")
    return tuple(dict.fromkeys(map(str, entry.names(key))))


def _typed(node: Node, kind: str) -> Node:
    if node.type.kind != kind:
        message = say("`{formula}` is {type}.", formula=node.span, type=node.type)
        raise error(node.span, "type", message, say("This place needs {wanted}.", wanted=KINDS_IN_WORDS[kind]))
    return node


OTHERWISE = "otherwise"
_STYLES = {"bare": "number", "percent": "number", "words": "text"}
"""What may follow a `|` in braces, and the kind of value that it suits."""
BRACES = re.compile(r"\{\s*(?P<formula>[^}]*?)\s*(?:\|\s*(?P<style>\w+)\s*)?\}")


def sentences_of(scope: Scope, finding: Map, why: Node | None, facts: Facts) -> tuple[Sentence, ...]:
    """`why` is the column that holds the rows' codes, and `facts` are what the finding's `when` proves."""
    declared = finding.get("because", Map())
    if not isinstance(declared, Map):
        return (Sentence(finding.key("because"), declared, _parts(scope, declared, facts)),)
    return tuple(each(*(partial(_sentence, scope, name, entry, why, facts) for name, entry in declared.items())))


def _sentence(scope: Scope, name: Text, declared: Map | Text, why: Node | None, facts: Facts) -> Sentence:
    entry = declared if isinstance(declared, Map) else Map({like(name, "says"): declared})
    require(name, entry, "says")
    codes = entry.names("for")
    if list(entry) == ["says"] and name != OTHERWISE:
        codes = [name]
    for code in codes:
        _check_code(scope, code, why)
    members: Path = ()
    if "each" in entry:
        members = _members(scope, entry["each"])
        scope = replace(scope, candidate=Step(scope.table.name, members[-1].name, members[-1].target))
    when = scope.condition(entry["when"], facts) if "when" in entry else None
    if when:
        facts |= proven(when, True)
    parts = _parts(scope, entry["says"], facts)
    return Sentence(
        name, entry["says"], parts, frozenset(map(str, codes)), when, members, scope.candidate, name == OTHERWISE
    )


def _check_code(scope: Scope, code: Text, why: Node | None) -> None:
    if why is None:
        hint = "Give the finding a `why`, or this sentence a `when`."
        raise error(code, "schema", say("`{code}` stands for a code, and this finding has no `why`.", code=code), hint)
    known = why.type.codes
    body = scope.compiler.program.columns[why.table, str(why.column)].body if isinstance(why, Ref) else None
    if isinstance(body, Cases):
        known = frozenset(case.note.name for case in body.cases)
    if known is not None and code not in known:
        message = say("`{code}` is not a code of `{why}`.", code=code, why=why.span)
        raise error(code, "unknown-code", message, suggest(code, known))


def _members(scope: Scope, link: Text) -> Path:
    path = scope.link(Span(link, 0, len(link))).path
    if not path[-1].many or any(step.many for step in path[:-1]):
        hint = "Name an `all` link, as `lines` or `customer.orders`."
        raise error(link, "aggregate", "`each` needs exactly one link to many rows, at its end.", hint)
    return path


def _parts(scope: Scope, text: Text, facts: Facts) -> tuple[str | Figure, ...]:
    parts: list[str | Figure] = []
    done = 0
    for found in BRACES.finditer(text):
        parts += [re.sub(r"\s+", " ", text[done : found.start()]), _figure(scope, text, found, facts)]
        done = found.end()
    return (*parts, re.sub(r"\s+", " ", text[done:]))


def _figure(scope: Scope, text: Text, found: re.Match[str], facts: Facts) -> Figure:
    node = scope.formula(text.part(*found.span("formula")), facts)
    if node.type.kind == "calendar":
        raise error(node.span, "type", "A calendar cannot be put in a sentence.", "Name a value.")
    if not found["style"]:
        return Figure(node, "")
    style = text.part(*found.span("style"))
    require_among(style, _STYLES, "`{name}` is not a way to write a value.")
    if node.type.kind != _STYLES[style] or (style == "percent" and node.type.symbol):
        raise error(style, "type", say("`{style}` does not suit {type}.", style=style, type=node.type), "Remove it.")
    return Figure(node, str(style))
