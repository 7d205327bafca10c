"""Our outcomes set against others: those of changed rules, and those that a record holds."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from congruo.audit.impact.sides import Side, impact_between
from congruo.audit.impact.wording import impact_lines
from congruo.audit.records import keeping
from congruo.audit.records.wording import verification_lines
from congruo.errors import InputError
from congruo.evaluation.interpreter import Progress
from congruo.messages import counted, say
from congruo.operations import Assessment
from congruo.output.terminal import Line
from congruo.rulesets.loading.locations import Location
from congruo.snapshots.sources import Sources


def impact(ruleset: str, snapshot: Sources, old: Side, new: Side, limit: int | None = None) -> Assessment:
    """The answer has `passed` if it is complete and no outcome changes. It lists `limit` outcomes of each table."""
    found = impact_between(ruleset, snapshot, old, new)
    in_data, in_words = (1000, 3) if limit is None else (limit, limit)
    passed = not found.differences and found.new.scope.is_complete
    return Assessment(passed, lambda: found.to_dict(in_data), lambda: impact_lines(found, in_words))


def verify(record: Location, digest: str | None = None, progress: Progress | None = None) -> Assessment:
    """The answer has `passed` if the record's digests hold, and its own rules and inputs give its results."""
    check = keeping.verify(record, digest=digest, progress=progress)
    return Assessment(check.passed, check.to_dict, lambda: verification_lines(check))


def verify_all(records: Sequence[Path], progress: Progress | None = None) -> Assessment:
    """Verify each record. One that cannot be read fails, and does not stop the others."""
    data, lines, failed = list[dict[str, Any]](), list[Line](), list[str]()
    for done, path in enumerate(records):
        if progress:
            progress("records", done, len(records))
        try:
            answer = verify(path)
            found, told = answer.to_dict(), answer.lines()
        except InputError as refusal:
            found = {"passed": False, "verdict": "unreadable", "refusal": refusal.problems[0].message}
            told = [Line(refusal.problems[0].message, "warning")]
        data.append({"file": str(path), **found})
        lines += [Line(str(path), "heading"), *(line._replace(depth=line.depth + 1) for line in told), Line("")]
        failed += [] if found["passed"] else [str(path)]
    incomplete = [each["file"] for each in data if each.get("scope") and not each["scope"]["complete"]]
    verdict = say("{good:,} of {records} verify.", good=len(data) - len(failed), records=counted(len(data), "record"))
    lines.append(Line(verdict, "warning" if failed else "heading"))
    lines += [Line(say("{file} does NOT verify.", file=file), "warning", 1) for file in failed]
    lines += [Line(say("{file} holds an incomplete answer.", file=file), "warning", 1) for file in incomplete]
    return Assessment(not failed, lambda: {"format": 1, "passed": not failed, "records": data}, lambda: lines)
