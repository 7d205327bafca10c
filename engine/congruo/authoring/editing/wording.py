"""Problems for somebody who works in forms, and sees neither the fields of a file nor a command."""

import re
from dataclasses import replace
from pathlib import PurePath

from congruo.authoring.lint.draft import BY_A_READING
from congruo.errors import Cell, Place, Problem

_HINTS = {
    "stale-note": "Choose Clause beside it, and confirm or rewrite its clause and notes.",
    "not-encoded": "Choose Clause beside it, and cite another.",
    "left-behind": "Remove it there too. If it is meant, the table needs a reading, written in a text editor.",
    "uncited-clause": "Cite it from what it changes, or remove it under By clause.",
}
_PHRASES = {
    BY_A_READING: "If it is meant, choose Clause beside it, and say why under Reading.",
    "in this revision's `says`": "in this revision's summary, under Change…",
    "since lint has findings on it": "since it has the mistakes or slips above",
    "`congruo test` says why.": "Pick each under Scenarios, beside the rules, to see why.",
}
_NOTES = {"cites": "clause", "says": "description"}


def for_forms(problem: Problem) -> Problem:
    message, hint = problem.message, _HINTS.get(problem.code, problem.hint)
    for in_files, in_forms in _PHRASES.items():
        message, hint = message.replace(in_files, in_forms), hint.replace(in_files, in_forms)
    if problem.code == "stale-note":
        change, comma, notes = message.partition(",")
        message = change + comma + re.sub(r"`(\w+)`", lambda note: _NOTES.get(note[1], note[1]), notes)
    return replace(problem, message=message, hint=hint)


def briefly_placed(problem: Problem) -> Problem:
    """By its file's name and its line, with no folders."""
    if not isinstance(problem.place, Place):
        return problem
    return replace(problem, place=Cell(PurePath(problem.place.file).name, f"line {problem.place.line}"))
