"""A Functional Acknowledgement for each request, in our own schema: `acknowledgement.xsd`."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from urllib.parse import quote
from xml.sax.saxutils import escape, quoteattr

import polars as pl

from congruo.errors import Problem, UsageError
from congruo.evaluation.runs.run import Run
from congruo.language.tree import Ref
from congruo.language.values import plain, plain_column
from congruo.messages import Option, say
from congruo.output.publishing import Writer, with_listing
from congruo.rulesets.identity.standing import sourcing_code
from congruo.rulesets.model import Cases
from congruo.system.files import is_device_name

FORMAT = 1
TABLE, INDEX = "acknowledgements", "acknowledgements.index.json"

_HEAD = f"""<?xml version="1.0" encoding="UTF-8"?>
<!-- A forecast by congruo, in congruo's own schema. GME did not issue it. -->
<FunctionalAcknowledgement format="{FORMAT}">
"""
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PORTABLE = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,79}")


def acknowledgement_writers(run: Run) -> dict[str, Writer]:
    """An XML file for each request that was judged, then an index of which file answers which request."""
    rows = _rows(run)
    reasons = _reasons(run)
    clauses = {id: clause.citation for id, clause in run.library.clauses.items()}
    basis = [_element("JudgedAt", plain(run.options.at, run.ruleset.zone))]
    for each in run.revisions:
        sourced = sourcing_code(run.library, each)
        basis.append(_element("Rules", ruleset=each.ruleset, revision=str(each.id), sourced=sourced))

    def write(index: int, path: Path) -> None:
        elements = [*_answer(rows.row(index, named=True), reasons, clauses), *basis]
        path.write_bytes(f"{_HEAD}{''.join(elements)}</FunctionalAcknowledgement>\n".encode())

    requests = rows["request"].to_list()
    names = file_names(requests)
    writers = {name: partial(write, index) for index, name in enumerate(names)}
    return with_listing(writers, INDEX, {"format": FORMAT, "requests": dict(zip(requests, names, strict=True))})


def file_names(requests: Sequence[str]) -> list[str]:
    """Name a file for each request. A name that is not safe on every system is simplified, and gains a digest."""
    spellings = Counter(request.lower() for request in requests)

    def stem(request: str) -> str:
        if _PORTABLE.fullmatch(request) and not is_device_name(request) and spellings[request.lower()] == 1:
            return request
        letters = unicodedata.normalize("NFKD", request).encode("ascii", "ignore").decode()
        simple = re.sub(r"[^A-Za-z0-9-]+", "_", letters).strip("_-")[:60] or "request"
        return f"{simple}~{hashlib.sha256(request.encode()).hexdigest()[:16]}"

    return [f"{stem(request)}.xml" for request in requests]


def _rows(run: Run) -> pl.DataFrame:
    table = run.tables.get(TABLE)
    if table is None or not {"request", "outcome"} <= set(table.columns):
        message = say(
            "{ruleset} has no `{table}` output with a request and an outcome.", ruleset=run.ruleset.name, table=TABLE
        )
        hint = say("{option} goes with pce-dtf4.", option=Option("acknowledgements"))
        raise UsageError(Problem("usage", message, hint=hint))
    rows = pl.DataFrame([plain_column(column, run.ruleset.zone) for column in table])
    rows = rows.filter(rows["outcome"].ne_missing("not_judged"))
    requests, outcomes = rows["request"], rows["outcome"].fill_null("")
    if requests.drop_nulls().n_unique() < len(rows) or not outcomes.is_in(["Accept", "Reject"]).all():
        message = say("`{table}` must have one row for each request, with Accept, Reject or not_judged.", table=TABLE)
        raise UsageError(Problem("usage", message))
    return rows


def _reasons(run: Run) -> dict[str, str]:
    """Return what the rules say of each reason."""
    program = run.batches[0].program
    ref = program.outputs[TABLE].columns.get("reason")
    body = program.columns[ref.table, str(ref.column)].body if isinstance(ref, Ref) else None
    return {case.note.name: case.note.says for case in body.cases} if isinstance(body, Cases) else {}


def _answer(row: Mapping[str, str | None], reasons: Mapping[str, str], clauses: Mapping[str, str]) -> Iterator[str]:
    yield _name("Request", row["request"])
    yield _name("Participant", row.get("participant"))
    yield _name("Kind", row.get("kind"))
    yield _element("SubmittedAt", row.get("submitted_at"))
    yield _element("Outcome", row["outcome"])
    for code in filter(None, (row.get("reason") or "").split(";")):
        yield _element("Reason", reasons.get(code) or f"{code.replace('_', ' ').capitalize()}.", code=code)
    for id in filter(None, (row.get("clauses") or "").split(";")):
        yield _element("Clause", clauses.get(id), id=id)
    yield _name("Notify", row.get("notify"))
    if row.get("notify") in (None, row.get("participant")):  # the sender's guarantee is no business of another party
        yield _element("AvailableAfter", row.get("available_after"))


def _name(tag: str, text: str | None) -> str:
    return _element(tag, text, exact=quote(text, safe="")) if text and _NOT_XML.search(text) else _element(tag, text)


def _element(tag: str, text: str | None = None, **attributes: str) -> str:
    """Write a line of the document, or nothing if there is nothing to say."""
    opening = tag + "".join(f" {name}={quoteattr(value)}" for name, value in attributes.items())
    if text:
        return _NOT_XML.sub("\ufffd", f"  <{opening}>{escape(text, {chr(13): '&#13;'})}</{tag}>\n")
    return _NOT_XML.sub("\ufffd", f"  <{opening}/>\n") if attributes else ""
