"""How a day's files were read, and the tables and columns that the user may still point out."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from congruo.errors import SHOWN, Cell, CongruoError, Problem
from congruo.rulesets.model import Input
from congruo.snapshots.layouts.layout import FILE_NAME
from congruo.snapshots.layouts.offers import Offer, offers_of, own_hint
from congruo.snapshots.questions import Question, has_lines
from congruo.snapshots.snapshot import Snapshot


def reading_data(snapshot: Snapshot, specs: Sequence[Input], failure: CongruoError | None = None) -> dict[str, Any]:
    """`needed` are the offers that a refusal carries. The `optional` ones are for what may be absent."""
    needed = offers_of(failure) if failure else []
    unused: list[str] = []
    with suppress(CongruoError):  # the refusal says why the files cannot be listed
        unused = snapshot.unused(specs)
    read = {account.table for account in snapshot.accounts}
    optional = _optional_offers(
        snapshot, [spec for spec in specs if spec.name not in {each.table for each in needed}], unused
    )
    return {
        "tables": [account._asdict() for account in snapshot.accounts],
        "absent": [spec.name for spec in specs if spec.optional and spec.name not in read],
        "unused": unused,
        "questions": [
            _question_data(each)
            for each in (failure.problems[:SHOWN] if failure else ())
            if isinstance(each, Question) and has_lines(each)
        ],
        "needed": [asdict(each) for each in needed],
        "optional": [asdict(each) for each in optional],
        "says": {spec.name: {field.name: field.says for field in spec.fields} for spec in specs},
    }


def _question_data(question: Question) -> dict[str, Any]:
    """A meaning with no `entries` can only be said by mending the file."""
    meanings = [each._asdict() for each in question.meanings]
    return {"message": question.message, "where": str(question.place), "meanings": meanings}


def _optional_offers(snapshot: Snapshot, specs: Sequence[Input], unused: list[str]) -> Iterator[Offer]:
    for spec in specs:
        accounts = [account for account in snapshot.accounts if account.table == spec.name]
        if not accounts and spec.optional and unused:
            yield Offer(spec.name, {}, sources=tuple(unused))
        for account in accounts[:1]:
            given = {*account.headers, *snapshot.layout.of(spec.name).fixed}
            missing = {each.name: each.kind for each in spec.fields if each.may_be_absent and each.name not in given}
            if missing and account.ignored:
                yield Offer(spec.name, {}, missing, account.ignored)


def as_the_user_knows(failure: CongruoError, *, has_own_layout: bool) -> CongruoError:
    """A refusal without the temporary folder, any text for a layout, or places in a layout of our making."""

    def plain(problem: Problem) -> Problem:
        place = problem.place
        if isinstance(place, Cell) and Path(place.file).is_absolute():
            place = None if Path(place.file).is_dir() else replace(place, file=Path(place.file).name)
        elif place and place.file == FILE_NAME and not has_own_layout:
            place = None
        return Problem(problem.code, problem.message, place, "" if has_lines(problem) else own_hint(problem))

    shown = failure.problems[:SHOWN]
    return type(failure)(*map(plain, shown), omitted=failure.omitted + len(failure.problems) - len(shown))
