"""Problems as the data of an answer, for the fronts that send JSON."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from congruo.errors import Cell, CongruoError, Place, Problem, RuleError
from congruo.messages import Message


class WrongBase(TypedDict):
    """A revision that builds on the wrong one, and the one `onto` which a rebase would move it."""

    ruleset: str
    revision: str
    onto: str


class ProblemEntry(TypedDict):
    """One thing that is wrong. `place` is a cell of a table or a place in a text, and `where` is that in words.

    It has `rebase` if a rebase would mend it.
    """

    code: str
    message: str
    place: Cell | Place | None
    hint: str
    where: str
    rebase: NotRequired[WrongBase]


class Refusal(TypedDict):
    """Why there is no answer. `omitted` counts the problems that were found but are not listed."""

    format: Literal[1]
    problems: list[ProblemEntry]
    omitted: int


def problem_entry(problem: Problem) -> ProblemEntry:
    entry: ProblemEntry = {
        "code": problem.code,
        "message": problem.message,
        "place": problem.place,
        "hint": problem.hint,
        "where": where_of(problem),
    }
    if problem.code == "wrong-base" and isinstance(problem.hint, Message) and "ruleset" in problem.hint.values:
        ruleset, revision, onto = (str(problem.hint.values[name]) for name in ("ruleset", "id", "proper"))
        entry["rebase"] = {"ruleset": ruleset, "revision": revision, "onto": onto}
    return entry


def where_of(problem: Problem) -> str:
    return problem.place.described() if isinstance(problem.place, Cell) else str(problem.place or "")


def rule_mistake(problem: Problem) -> ProblemEntry:
    """A mistake in a rule file is told wholly in English, whatever the reader's language."""
    entry = problem_entry(problem)
    entry["message"], entry["hint"] = str(problem.message), str(problem.hint)
    return entry


def refusal_of(error: CongruoError) -> Refusal:
    entry_of = rule_mistake if isinstance(error, RuleError) else problem_entry
    return {"format": 1, "problems": [entry_of(each) for each in error.problems], "omitted": error.omitted}
