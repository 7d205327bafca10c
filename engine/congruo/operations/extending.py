"""Starting a rule set that extends another, to hold a firm's own limits."""

import re
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from textwrap import indent
from typing import Annotated, Unpack

from typing_extensions import TypedDict

from congruo.authoring.places import near
from congruo.authoring.project.folder import changing, own_rules
from congruo.errors import Problem, UsageError, suggest
from congruo.messages import Option, say
from congruo.output.publishing import publish, text_writer
from congruo.output.terminal import Line
from congruo.parameters import Parameter, one_line
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.loading.library import Library, Revision, RuleSet, open_library
from congruo.rulesets.programs import checks, program_for
from congruo.running.request import WhichRules
from congruo.system.files import is_device_name

FIRST_REVISION = "v1"
_FLAG = "breaks_our_limit"

_MANIFEST = """\
format: 1
ruleset: "{name}"
title: {title}
time_zone: {zone}
judged_by: {judged_by}
"""
_REGISTER = """\
format: 1
document: "{name}"
name: Internal policy
sourced: internal
"""
_NO_CLAUSES = """\
clauses: {}
# Put the clauses of your policy in place of the line above. For example:
#
"""
_CLAUSE = """\
clauses:
  {name}/1: {{place: §1, says: {says}}}
"""
_HEADING = """\
format: 1
revision: {id}
extends: "{extended}"
in_force: {in_force}
sourced: internal

# This has the inputs, refusals and results of whichever revision of {extended} is in force, and cannot change them.
# `congruo show {extended}` lists the tables, columns and figures that your formulas may read.

"""
_LIMIT = """\
rules:
  {table}:
    {flag}:
      cites: {name}/1
      value: {when}
outputs:
  our_limit: {{from: {table}, columns: [{columns}, {flag}]}}
findings:
  our_limit: {{says: rows that break our limit, output: our_limit, when: {flag}, strict: yes}}
"""


class ExtendRequest(WhichRules, total=False):
    """What a new extension is called in lists, and its first limit, if it starts with one."""

    title: Annotated[str | None, Parameter("A few words for lists.", "TEXT")]
    result: Annotated[str | None, Parameter("For a first limit: the result whose rows it tests.", "TABLE")]
    when: Annotated[str | None, Parameter("For a first limit: when a row breaks it.", "FORMULA")]
    says: Annotated[str | None, Parameter("For a first limit: what your policy asks.", "TEXT")]


@dataclass(frozen=True)
class Extended:
    """The folder of a new rule set, and its one revision."""

    folder: Path
    revision: Revision

    def lines(self) -> list[Line]:
        template = "Wrote {folder}: it extends {extended}, and adds nothing yet."
        if "rules" in self.revision.text:
            template = "Wrote {folder}: it extends {extended} with your limit ({days})."
        values = {"folder": near(self.folder), "extended": self.revision.extends, "days": self.revision.in_force}
        return [Line(say(template, **values))]


def extend(ruleset: str, name: str, **request: Unpack[ExtendRequest]) -> Extended:
    """Start a rule set that follows `ruleset` through its revisions. A faulty first limit writes nothing."""
    _, folder = own_rules(request.get("rules"))
    with changing(folder):
        library = open_library(folder)
        extended = library.ruleset(ruleset)
        _check_name(name, folder)
        if other := extended.latest.extends:
            message = say("`{name}` itself extends `{other}`, so it cannot be extended.", name=ruleset, other=other)
            hint = say("Extend `{other}`, or revise `{name}`.", name=ruleset, other=other)
            raise UsageError(Problem("extends", message, hint=hint))
        clauses, body = _first_limit(library, extended, name, request)
        title = _quoted(request.get("title") or f"Our own limits on {ruleset}", "title")
        manifest = _MANIFEST.format(name=name, title=title, zone=extended.zone, judged_by=extended.judged_by)
        for in_force in _tenures(extended):
            heading = _HEADING.format(id=FIRST_REVISION, extended=ruleset, in_force=in_force)
            texts = {
                f"{name}/revisions/{FIRST_REVISION}.yaml": heading + body,
                f"{name}/clauses.yaml": _REGISTER.format(name=name) + clauses,
                f"{name}/ruleset.yaml": manifest,  # it arrives last, since it makes the folder a rule set
            }
            after = EditedLibrary(library, texts)
            revision = after.ruleset(name).latest
            problems = (problem for each in checks(after, revision) for problem in each.problems)
            mistakes = {replace(each, place=None): None for each in problems if _is_in(name, each, library)}
            if not mistakes:
                publish(folder, {path: text_writer(text) for path, text in texts.items()})
                return Extended(folder / name, revision)
    raise UsageError(*map(Problem.in_english, mistakes))


def _first_limit(library: Library, extended: RuleSet, name: str, request: ExtendRequest) -> tuple[str, str]:
    """Return the clauses and the body of the first revision. With no limit asked for, both hold only an example."""
    result, when, says = request.get("result"), request.get("when"), request.get("says")
    if not (result or when or says):
        clause = _CLAUSE.format(name=name, says="What the policy asks.")
        body = _LIMIT.format(name=name, flag=_FLAG, table="TABLE", when="COLUMN > FIGURE", columns="COLUMN")
        return _NO_CLAUSES + indent(clause, "# "), indent(f"For example:\n{body}", "# ")
    if not (result and when and says):
        needed = {option: Option(option) for option in ("result", "when", "says")}
        raise UsageError(Problem("usage", say("A first limit needs {result}, {when} and {says}.", **needed)))
    program = program_for(library, extended.latest)
    if result not in program.outputs:
        message = say("{ruleset} has no result `{result}`.", ruleset=extended.name, result=result)
        raise UsageError(Problem("unknown-name", message, hint=suggest(result, program.outputs)))
    table = program.outputs[result].table
    read = (word for word in re.findall(r"[\w.]+", when) if word in program.visible(table))
    columns = ", ".join(dict.fromkeys([*program.keys[table], *read]))
    body = _LIMIT.format(name=name, flag=_FLAG, table=table, when=_quoted(when, "when"), columns=columns)
    return _CLAUSE.format(name=name, says=_quoted(says, "says")), body


def _tenures(extended: RuleSet) -> list[str]:
    """A limit that makes no sense under the earlier revisions, as in a unit that they lack, starts with the latest."""
    days = extended.latest.days
    return ["always", f"{{from: {days.first}}}"] if days and days.first > date.min else ["always"]


def _is_in(name: str, problem: Problem, library: Library) -> bool:
    return library.relative(problem.place).startswith(f"{name}/")


def _quoted(text: str, option: str) -> str:
    return "'" + one_line(text, option, most=1000).replace("'", "''") + "'"


def _check_name(name: str, rules: Path) -> None:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name) or is_device_name(name):
        hint = say("Use up to 64 letters, digits, hyphens and underscores, as in our-limits, and no device's name.")
        raise UsageError(Problem("usage", say("`{name}` cannot be the name of a rule set.", name=name), hint=hint))
    if name.lower() in (path.name.lower() for path in rules.iterdir()):
        message = say("The rules already have a folder `{name}`.", name=name)
        raise UsageError(Problem("duplicate", message, hint=say("Choose another name.")))


class LimitableResult(TypedDict):
    """A result whose rows a limit may test, with the columns that its formula may read."""

    name: str
    says: str
    columns: list[str]


def limitable_results(ruleset: str, library: Library) -> list[LimitableResult]:
    """List the results of a rule set's latest revision, on any of which a first limit can be set."""
    program = program_for(library, library.ruleset(ruleset).latest)
    return [
        {"name": name, "says": output.note.says, "columns": sorted(program.visible(output.table))}
        for name, output in program.outputs.items()
    ]
