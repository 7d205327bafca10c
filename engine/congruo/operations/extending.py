"""Starting a rule set that extends another, to hold a firm's own limits."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Unpack

from congruo.authoring.places import near
from congruo.authoring.project.folder import changing, own_rules
from congruo.errors import Problem, UsageError
from congruo.messages import Option, say
from congruo.output.publishing import publish, text_writer
from congruo.output.terminal import Line
from congruo.parameters import Parameter
from congruo.running.request import WhichRules
from congruo.system.files import is_device_name

FIRST_REVISION = "v1"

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
clauses: {{}}
# Put the clauses of your policy in place of the line above. For example:
#
# clauses:
#   {name}/1: {{place: §1, says: What the policy asks.}}
"""
_REVISION = """\
format: 1
revision: {id}
extends: "{extended}"
in_force: always
sourced: internal

# This has the inputs, refusals and results of whichever revision of {extended} is in force, and cannot change them.
# `congruo show {extended}` lists the tables and columns that your formulas may read. For example:
#
# parameters:
#   our_limit: {{cites: {name}/1, value: FIGURE}}
# rules:
#   TABLE:
#     over_our_limit: {{cites: {name}/1, value: COLUMN > our_limit}}
# outputs:
#   our_check: {{from: TABLE, columns: [COLUMN, over_our_limit]}}
# findings:
#   over_our_limit: {{says: rows above our limit, output: our_check, when: over_our_limit, strict: yes}}
"""


class ExtendRequest(WhichRules, total=False):
    """What a new extension is called in lists."""

    title: Annotated[str | None, Parameter("A few words for lists.", "TEXT")]


@dataclass(frozen=True)
class Extended:
    """The folder of a new rule set, which adds nothing yet to the one that it extends."""

    folder: Path
    extended: str

    def lines(self) -> list[Line]:
        template = "Wrote {folder}: it extends {extended}, and adds nothing yet."
        return [Line(say(template, folder=near(self.folder), extended=self.extended))]


def extend(ruleset: str, name: str, **request: Unpack[ExtendRequest]) -> Extended:
    """Start a rule set that follows `ruleset` through all its revisions. No file of that one is touched."""
    title = " ".join((request.get("title") or "").split()) or f"Our own limits on {ruleset}"
    if len(title) > 200 or not title.isprintable():
        raise UsageError(Problem("usage", say("{title} takes up to 200 printable characters.", title=Option("title"))))
    library, folder = own_rules(request.get("rules"))
    extended = library.ruleset(ruleset)
    if other := extended.latest.extends:
        message = say("`{name}` itself extends `{other}`, so it cannot be extended.", name=ruleset, other=other)
        hint = say("Extend `{other}`, or revise `{name}`.", name=ruleset, other=other)
        raise UsageError(Problem("extends", message, hint=hint))
    quoted = json.dumps(title, ensure_ascii=False)
    texts = {
        f"revisions/{FIRST_REVISION}.yaml": _REVISION.format(id=FIRST_REVISION, name=name, extended=ruleset),
        "clauses.yaml": _REGISTER.format(name=name),
        "ruleset.yaml": _MANIFEST.format(name=name, title=quoted, zone=extended.zone, judged_by=extended.judged_by),
    }  # the manifest arrives last, since it makes the folder a rule set
    with changing(folder):
        _check_name(name, folder)
        publish(folder / name, {path: text_writer(text) for path, text in texts.items()})
    return Extended(folder / name, ruleset)


def _check_name(name: str, rules: Path) -> None:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name) or is_device_name(name):
        hint = "Use up to 64 letters, digits, hyphens and underscores, as in our-limits, and no device's name."
        raise UsageError(Problem("usage", say("`{name}` cannot be the name of a rule set.", name=name), hint=hint))
    if name.lower() in (path.name.lower() for path in rules.iterdir()):
        message = say("The rules already have a folder `{name}`.", name=name)
        raise UsageError(Problem("duplicate", message, hint="Choose another name."))
