"""How a day's files were read, the other ways in which they could be read, and the layouts that a project saves."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from typing_extensions import TypedDict

from congruo.audit.records.archive import is_plain
from congruo.errors import SHOWN, Cell, CongruoError, InputError, Problem, UsageError
from congruo.evaluation.runs.run import Run
from congruo.language.rounding import DIRECTIONS
from congruo.messages import listed, say
from congruo.operations.refusals import where_of
from congruo.operations.workspace import Workspace
from congruo.output.publishing import bytes_writer, publish_file
from congruo.rulesets.loading.library import Library
from congruo.rulesets.model import Input
from congruo.snapshots.faults import Offer, Question, has_lines, offers_of, own_hint
from congruo.snapshots.layout import FILE_NAME, matches
from congruo.snapshots.layout_file import FORMAT, layout_for
from congruo.snapshots.names import any_date, rivals
from congruo.snapshots.snapshot import Snapshot
from congruo.snapshots.sources import WORKBOOKS, SnapshotSource
from congruo.snapshots.table import Account


class TableAccount(TypedDict):
    """How one file or sheet was read."""

    table: str
    source: str
    rows: int
    remarks: list[str]


class OfferedMeaning(TypedDict):
    """One answer to a question. `entries` say so in a layout. With none, only mending the file can."""

    says: str
    entries: Mapping[str, Any] | None


class OpenQuestion(TypedDict):
    message: str
    where: str
    meanings: list[OfferedMeaning]


class PickableSource(TypedDict):
    """A file or a sheet that a table could be read from. `entries` say so under the table's name in a layout."""

    label: str
    entries: dict[str, str]


class PickableColumn(TypedDict):
    """A declared column. `header` is the one that it was read from, if any."""

    name: str
    kind: str
    unit: str
    says: str
    header: str
    is_missing: bool


class PickableTable(TypedDict):
    """A declared table, with the `headers` of its file. One that lacks something comes with a `guess` at its layout."""

    name: str
    source: str
    is_optional: bool
    headers: list[str]
    columns: list[PickableColumn]
    guess: Mapping[str, Any] | None


class HowRead(TypedDict):
    """How far a day's files were read, by which `layout`, and what else could be picked.

    `absent` names the optional tables that were not given, and `unused` the files or sheets that are no table's.
    """

    accounts: list[TableAccount]
    absent: list[str]
    unused: list[str]
    questions: list[OpenQuestion]
    layout: Mapping[Any, Any]
    sources: list[PickableSource]
    tables: list[PickableTable]
    roundings: list[str]


def how_read(snapshot: Snapshot, specs: Sequence[Input], failure: CongruoError | None = None) -> HowRead:
    source = SnapshotSource(snapshot.source, snapshot.conventions, snapshot.layout, snapshot.taken)
    offers = {offer.table: offer for offer in offers_of(failure)} if failure else {}
    read = {account.table for account in snapshot.accounts}
    unused: list[str] = []
    with suppress(InputError):  # one name fits two tables, which is among the questions
        unused = snapshot.unused(specs)
    return {
        "accounts": [_account(each) for each in snapshot.accounts],
        "absent": [spec.name for spec in specs if spec.optional and spec.name not in read],
        "unused": unused,
        "questions": [
            _question(each)
            for each in (failure.problems[:SHOWN] if failure else ())
            if isinstance(each, Question) and has_lines(each)
        ],
        "layout": {"format": FORMAT, **snapshot.layout.entries},
        "sources": list(_sources(source)),
        "tables": [_table(source, spec, specs, snapshot.accounts, offers.get(spec.name)) for spec in specs],
        "roundings": [name for name in DIRECTIONS if name != "exact"],
    }


def _account(account: Account) -> TableAccount:
    renamed = [
        say("“{header}” as {name}", header=header, name=name)
        for name, header in account.headers.items()
        if name != header
    ]
    remarks: list[str] = [listed(account.how, "; ")]
    if renamed:
        remarks.append(say("Read {columns}.", columns=listed(renamed)))
    if account.ignored:
        remarks.append(say("Not read: {columns}.", columns=listed(account.ignored)))
    return {"table": account.table, "source": account.source, "rows": account.rows, "remarks": remarks}


def _question(question: Question) -> OpenQuestion:
    meanings = [OfferedMeaning(says=each.says, entries=each.entries) for each in question.meanings]
    return {"message": question.message, "where": where_of(question), "meanings": meanings}


def _sources(source: SnapshotSource) -> Iterator[PickableSource]:
    """A name with a date is also offered for any date, unless that pattern would take in some other name too."""
    entries = [each for each in source.entries if each.is_readable]
    patterns = {each.title: any_date(each.title) for each in entries}
    for pattern in dict.fromkeys(pattern for title, pattern in patterns.items() if pattern != title):
        if all(own == pattern for title, own in patterns.items() if matches(title, [pattern])):
            yield {"label": say("{pattern} (any date)", pattern=pattern), "entries": {"from": pattern}}
    for entry in entries:
        sheets = _sheets(source.path_of(entry)) if entry.suffix in WORKBOOKS else []
        if len(sheets) < 2:
            yield {"label": entry.title, "entries": {"from": str(entry.title)}}
            continue
        for sheet in sheets:
            label = say("{file}, sheet {sheet}", file=entry.title, sheet=sheet)
            yield {"label": label, "entries": {"from": str(entry.title), "sheet": sheet}}


def _sheets(path: Path | None) -> list[str]:
    from congruo.snapshots.readers.sheets import open_workbook

    try:
        return list(open_workbook(path).sheets) if path else []
    except InputError:  # picking the file itself then shows what is wrong with it
        return []


def _table(
    source: SnapshotSource, spec: Input, specs: Sequence[Input], accounts: Sequence[Account], offer: Offer | None
) -> PickableTable:
    title, known, headers = "", dict[str, str](), list[str]()
    if account := next((each for each in accounts if each.table == spec.name), None):
        title, known = account.source, account.headers
        headers = [*known.values(), *account.ignored]
    else:
        with suppress(InputError):
            for entry in source.find(spec, specs)[:1]:
                title, headers = entry.title, list(source.peek(entry, source.layout.of(spec.name).as_written(spec)))
                known = {name: header for header in headers for name in rivals(header, spec.fields)}
    return {
        "name": spec.name,
        "source": title,
        "is_optional": spec.optional,
        "headers": list(dict.fromkeys(filter(None, headers))),
        "columns": [
            {
                "name": field.name,
                "kind": field.kind,
                "unit": field.type.symbol,
                "says": field.says,
                "header": known.get(field.name, ""),
                "is_missing": bool(offer and field.name in offer.missing),
            }
            for field in spec.fields
        ],
        "guess": offer.entry if offer else None,
    }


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


_LAYOUTS = "layouts"


def layout_content(run: Run) -> bytes:
    if not run.snapshot.layout.name:
        raise UsageError(Problem("usage", say("These files were read without a layout.")))
    return run.snapshot.layout.content


def saved_layouts(workspace: Workspace, library: Library) -> dict[str, list[str]]:
    """Name the project's layouts for each rule set. One that suits none is offered to all, which shows its fault."""
    suited: dict[str, list[str]] = {name: [] for name in library.names}
    for path in sorted(workspace.path(_LAYOUTS).glob("*.yaml")) if workspace.project else ():
        fitting = [name for name in library.names if _suits(workspace, path.stem, library, name)]
        for name in [path.stem] if path.stem in fitting else fitting or library.names:
            suited[name].append(path.stem)
    return suited


def _suits(workspace: Workspace, name: str, library: Library, ruleset: str) -> bool:
    try:
        layout_for(library, ruleset, None, saved_layout(workspace, name))
    except CongruoError:
        return False
    return True


def saved_layout(workspace: Workspace, name: str) -> Path:
    if not (path := _layout_path(workspace, name)).is_file():
        raise UsageError(Problem("usage", say("The project has no layout `{name}`.", name=name)))
    return path


def write_layout(workspace: Workspace, name: str, content: bytes, built_on: Path | None, *, replaces: bool) -> str:
    """Return the file's name in the project. Unasked, a layout replaces only the very text that it was `built_on`."""
    path = _layout_path(workspace, name)
    if not replaces and path.exists() and path.read_bytes() not in (content, built_on and built_on.read_bytes()):
        message = say("The project already has a layout `{name}`.", name=name)
        raise UsageError(Problem("usage", message, hint=say("Give it another name, or choose to replace that one.")))
    publish_file(path, bytes_writer(content), overwrite=True)
    return f"{_LAYOUTS}/{path.name}"


def _layout_path(workspace: Workspace, name: str) -> Path:
    if not (re.fullmatch(r"\w[\w .()-]{0,79}", name) and is_plain(f"{name}.yaml")):
        message = say("{name!r} cannot name a layout.", name=name)
        raise UsageError(Problem("usage", message, hint=say("Use letters, digits and spaces.")))
    return workspace.path(f"{_LAYOUTS}/{name}.yaml")
