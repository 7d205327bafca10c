"""The start of an amendment, and the closing of the revision before it with no other byte of that file changed."""

import codecs
import re
from datetime import date, timedelta
from typing import NamedTuple

from congruo.errors import Problem, UsageError
from congruo.language.source import Text
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Revision, RuleSet

_DAY = timedelta(days=1)
_BOMS = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
_AMENDMENT = """\
format: 1
revision: "{id}"
amends: "{before}"
in_force: {{from: {first}{to}}}
sourced: {sourced}  # published, reconstructed or proposal
# says: Which text this is, and what it changes.

# Write only what changes, under the same names as in `congruo show {ruleset} --revision {before}`.
# `NAME: removed` deletes an entry. For example:
#
# parameters:
#   NAME: {{value: NEW FIGURE, cites: CLAUSE}}
"""


class Succession(NamedTuple):
    """A new revision's days, and the one that it amends. `closes` is that one's new last day, if it needs one."""

    before: Revision
    first: date
    last: date
    closes: date | None


def succession(ruleset: RuleSet, first: date) -> Succession:
    """The new revision takes over the rest of the days up to the next one."""
    dated = [(revision, *revision.days) for revision in ruleset.revisions.values() if revision.days]
    if not dated:
        return Succession(ruleset.latest, first, date.max, None)
    if same := next((revision for revision, start, _ in dated if start == first), None):
        hint = "Choose a later day, or edit that revision."
        raise UsageError(Problem("overlap", f"Revision `{same.id}` already starts on {first}.", hint=hint))
    if not (earlier := [each for each in dated if each[1] < first]):
        hint = f"An amendment follows what it amends, and `{dated[0][0].id}` starts on {dated[0][1]}."
        raise UsageError(Problem("no-revision", f"{ruleset.name} has no revision before {first}.", hint=hint))
    before, _, ends = earlier[-1]
    if ends < first - _DAY:
        message = f"Revision `{before.id}` ends on {ends}, so the days before {first} would have no revision."
        raise UsageError(Problem("gap", message, hint=f"Start on {ends + _DAY}, or extend `{before.id}` first."))
    if ends >= first:
        return Succession(before, first, ends, first - _DAY)
    return Succession(
        before, first, min((start - _DAY for _, start, _ in dated if start > first), default=date.max), None
    )


def amendment(id: str, plan: Succession, sourced: str) -> str:
    to = f", to: {plan.last}" * (plan.last < date.max)
    before = plan.before
    return _AMENDMENT.format(id=id, before=before.id, ruleset=before.ruleset, first=plan.first, to=to, sourced=sourced)


def closed(data: bytes, revision: Revision, last: date) -> bytes:
    """The revision's file with `last` as its closing date, in its own encoding, line ends and style."""
    bom, codec = _encoding(data)
    text = data[len(bom) :].decode(codec, "surrogatepass")
    start, end, new = _closing(revision.header.key("in_force"), revision.header["in_force"], last)
    # Offsets count a Windows line end as one character.
    offsets = [*(each.start() for each in re.finditer(r"\r\n|.", text, re.DOTALL)), len(text)]
    text = text[: offsets[start]] + new.replace("\n", line_end(data)) + text[offsets[end] :]
    return bom + text.encode(codec, "surrogatepass")


def line_end(data: bytes) -> str:
    found = re.search(r"\r\n?|\n", data.decode(_encoding(data)[1], "replace"))
    return found[0] if found else "\n"


def _encoding(data: bytes) -> tuple[bytes, str]:
    bom = next(filter(data.startswith, _BOMS), b"")
    try:
        data.decode(_BOMS.get(bom, "utf-8"))
    except UnicodeDecodeError:
        return b"", "latin-1"  # it gives back every byte of a Windows code page
    return bom, _BOMS.get(bom, "utf-8")


def _closing(key: Text, in_force: Map | Text, last: date) -> tuple[int, int, str]:
    """The stretch of the file to replace, and its replacement."""
    content = key.source.content
    if not isinstance(in_force, Map):
        return in_force.start, in_force.end, f"{{from: {date.min}, to: {last}}}"
    if to := in_force.get("to"):
        return to.offsets[0], to.offsets[-1], str(last)
    name, end = in_force.key("from"), in_force["from"].end
    if "{" in re.sub("#.*", "", content[key.end : name.start]):
        return end, end, f", to: {last}"
    end += len(content[end:].partition("\n")[0])
    return end, end, f"\n{' ' * (name.place.column - 1)}to: {last}"
