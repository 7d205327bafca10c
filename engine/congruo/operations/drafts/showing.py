"""A draft as its editor sees it: the rule sets, one revision in full, and the names and values in its formulas."""

from itertools import islice
from typing import cast

import polars as pl
from pydantic import NonNegativeInt
from typing_extensions import TypedDict

from congruo.authoring.editing.amending import (
    ClauseWording,
    Sourced,
    Telling,
    inherited_text,
    register_path,
    retirements_path,
    tellings,
    why_closed,
)
from congruo.authoring.editing.mistakes import Mistake, for_forms, mistakes
from congruo.authoring.editing.names import FormulaNames, Name, column_at, table_at
from congruo.authoring.editing.outline import EditableTable, Outline, OutlineEntry
from congruo.errors import RuleError
from congruo.evaluation.interpreter import Evaluation, Progress
from congruo.evaluation.rowwise import Row, RowEvaluator
from congruo.evaluation.runs.run import Run
from congruo.language.tree import Ref
from congruo.language.values import plain, plain_column, written
from congruo.messages import Notation, listed, plural, say
from congruo.messages.languages import spoken_language
from congruo.operations.days import Day
from congruo.operations.drafts.draft import Draft, paths_behind, stated_ends
from congruo.operations.refusals import ProblemEntry, problem_entry, refusal_of
from congruo.operations.workspace import Workspace
from congruo.rulesets.constructs import Address
from congruo.rulesets.identity.seals import version_of
from congruo.rulesets.identity.standing import standing_of
from congruo.rulesets.loading.library import Clause, Library, Revision, RuleSet
from congruo.trace.lookup import unknown_row

LISTED = 100
"""The most rows of a day that are offered for showing a formula's values."""
_FEW = 5


class RevisionHeading(TypedDict):
    """A revision in one line. `kind` picks the look of its `standing`.

    `wrong_base` has the first thing to mend if the revision, or one under it, must be rebased.
    """

    id: str
    amends: str | None
    corrects: str | None
    corrected_by: str | None
    wrong_base: ProblemEntry | None
    days: str
    sourced: str
    says: str
    standing: str
    kind: str


class RevisableRuleSet(TypedDict):
    """A rule set in the list. One that cannot be read has `problems` and no revisions, and hides no other."""

    name: str
    title: str
    revisions: list[RevisionHeading]
    problems: list[ProblemEntry]


class ShownClause(TypedDict):
    """A clause. It `is_local` if this rule set's registers hold it, and `is_own` if the revision brought it.

    `wording` is untranslated, for the form that changes it.
    """

    id: str
    document: str
    place: str
    says: str
    sourced: str
    not_encoded: str
    is_local: bool
    is_own: bool
    wording: ClauseWording


class ShownRevision(RevisionHeading):
    """A revision with all that the page shows of it.

    `seen` names the saved files behind it, and `version` its text with the unsaved changes. `closed` says why it is
    not edited in place. `ends` and `summary` are as it states them, untranslated. `later` names the revisions that
    follow it and do not inherit from it. `grids` holds the figures, each written table, and each rule's bands.
    """

    ruleset: str
    title: str
    seen: str
    version: str
    paths: list[str]
    closed: str | None
    ends: list[str]
    summary: str
    later: list[str]
    clauses: list[ShownClause]
    entries: list[OutlineEntry]
    grids: list[EditableTable]
    tellings: list[Telling]
    mistakes: list[Mistake]


def revisable_rulesets(draft: Draft, workspace: Workspace) -> list[RevisableRuleSet]:
    saved = workspace.library()
    library = draft.over(saved)
    found: list[RevisableRuleSet] = []
    for name in library.names:
        try:
            ruleset = library.ruleset(name)
            revisions = [_heading(saved, library, revision) for revision in reversed(ruleset.revisions.values())]
            found.append({"name": name, "title": ruleset.title, "revisions": revisions, "problems": []})
        except RuleError as failure:
            found.append({"name": name, "title": name, "revisions": [], "problems": refusal_of(failure)["problems"]})
    return found


def shown_revision(draft: Draft, workspace: Workspace) -> ShownRevision:
    saved = workspace.library()
    library, revision = draft.opened(saved)
    paths = (f"rules/{path}" for path in paths_behind(library, revision))
    as_saved, outline = draft.as_saved(saved), Outline(revision, inherited_text(library, revision))
    return {
        **_heading(saved, library, revision),
        "seen": draft.on_disk(saved),
        "version": version_of(library, revision),
        "paths": [*paths, retirements_path(revision.ruleset, revision.id)],
        "ruleset": revision.ruleset,
        "title": library.ruleset(revision.ruleset).title,
        "closed": why_closed(saved, as_saved) if as_saved else None,
        "ends": list(stated_ends(revision)),
        "summary": str(revision.says),
        "later": _later_apart(library.ruleset(revision.ruleset), revision),
        "clauses": [_clause(library, revision, clause) for clause in library.clauses.values()],
        "entries": list(outline.entries()),
        "grids": list(outline.grids()),
        "tellings": tellings(library, revision),
        "mistakes": mistakes(library, revision),
    }


def _heading(saved: Library, library: Library, revision: Revision) -> RevisionHeading:
    """Only the saved text has a standing. No unsaved change is shown under anyone's signature."""
    as_saved = saved.ruleset(revision.ruleset).revisions.get(revision.id)
    is_as_saved = as_saved and (library is saved or version_of(saved, as_saved) == version_of(library, revision))
    standing = standing_of(saved, as_saved) if as_saved and is_as_saved else None
    erratum = library.ruleset(revision.ruleset).erratum_of(revision)
    faults = (problem_entry(for_forms(each)) for each in reversed(revision.problems))
    return {
        "id": revision.id,
        "amends": revision.header.get("amends"),
        "corrects": revision.header.get("corrects"),
        "corrected_by": erratum.id if erratum else None,
        "wrong_base": next((each for each in faults if "rebase" in each), None),
        "days": revision.in_force,
        "sourced": revision.sourced,
        "says": revision.says,
        "standing": standing.text if standing else say("draft, not yet saved"),
        "kind": "draft" if not standing else "broken" if standing.is_alarming else standing.kind,
    }


def _later_apart(ruleset: RuleSet, revision: Revision) -> list[str]:
    """The revisions that start after this one and do not inherit from it. A change for a few days needs no heirs."""
    days = revision.days
    if not days or any(days in each.breaks for each in ruleset.revisions.values()):
        return []
    later = (each for each in ruleset.dated if each.days and each.days.first > days.first)
    return [each.id for each in later if revision not in ruleset.lineage(each)]


def _clause(library: Library, revision: Revision, clause: Clause) -> ShownClause:
    path = library.relative(clause.id.source.file)
    return {
        "id": clause.id,
        "document": clause.document,
        "place": clause.place,
        "says": clause.says,
        "sourced": clause.sourced,
        "not_encoded": clause.not_encoded,
        "is_local": path.startswith(f"{revision.ruleset}/"),
        "is_own": path == register_path(revision),
        "wording": ClauseWording(
            str(clause.document), str(clause.place), str(clause.says), cast(Sourced, clause.sourced)
        ),
    }


class LabelledRow(TypedDict):
    """A row of a day, with the words by which a user picks it."""

    batch: int
    position: int
    label: str


class ListedRows(TypedDict):
    """The first rows of `table` in a held `result`, out of the `total` that were found."""

    result: str
    table: str | None
    rows: list[LabelledRow]
    total: int


def formula_names(draft: Draft, address: Address, links: list[str], workspace: Workspace) -> list[Name]:
    """List the names that an entry's formula may use after these links."""
    library, revision = draft.opened(workspace.library())
    return list(FormulaNames(library, revision).after(table_at(revision, address), links))


def formula_rows(
    draft: Draft,
    day: Day,
    address: Address,
    workspace: Workspace,
    progress: Progress,
    search: str = "",
    earlier: str = "",
) -> ListedRows:
    """List a day's rows for which an entry is worked out. `earlier` is a result of the same draft and day, if any."""
    library, revision = draft.opened(workspace.library())
    table, judged = table_at(revision, address), day.model_copy(update={"revision": draft.revision, "drafts": True})
    held = workspace.results.find(earlier) or judged.hold(library, workspace, progress)
    with held.using(progress) as run:
        rows, total = _matching_rows(run, table, search)
    return {"result": held.id, "table": table, "rows": rows, "total": total}


def _matching_rows(run: Run, table: str | None, search: str) -> tuple[list[LabelledRow], int]:
    """Return the first rows whose keys hold every word of `search`, and the number of all such rows."""
    rows: list[LabelledRow] = []
    total = 0
    for number, batch in enumerate(run.batches):
        if table is None or table not in batch.program.tables:
            continue
        labels = _labels(run.evaluation(batch), table).to_frame("label").with_row_index("position")
        for word in search.lower().split():
            labels = labels.filter(pl.col("label").str.to_lowercase().str.contains(word, literal=True))
        first = labels.head(LISTED - len(rows)).rows()
        rows += [{"batch": number, "position": position, "label": label} for position, label in first]
        total += len(labels)
    return rows, total


def value_in_row(
    run: Run, name: str, table: str | None = None, batch: NonNegativeInt = 0, position: NonNegativeInt | None = None
) -> str | None:
    """Return what a name is in one row, or None for a name that has no value there, such as a link."""
    if batch >= len(run.batches):
        raise unknown_row(say("The day has no such row."))
    evaluation = run.evaluation(run.batches[batch])
    program, evaluator = evaluation.program, RowEvaluator(evaluation)
    if table and table in program.tables and (ref := column_at(program, table, name)):
        is_there = position is not None and position < evaluation.size(table)
        return _column_value(evaluator, ref, {(): position}) if is_there else None
    if name in program.parameters:
        node = program.parameters[name].node
        return written(evaluator.function(node)({}), node.type, program.zone)
    if name in program.readings:
        return f'"{evaluation.reading(name)}"'
    if name == "now":
        return Notation(plain(run.options.at, program.zone) or "missing")
    return None


def _column_value(evaluator: RowEvaluator, ref: Ref, row: Row) -> str | None:
    """Return a column's value, or through a link to many rows the first few values."""
    read, zone = evaluator.function(ref), evaluator.evaluation.program.zone
    to_many = [ref.path[:length] for length, step in enumerate(ref.path, 1) if step.many]
    if not to_many:
        return written(read(row), ref.type, zone)
    if len(to_many) > 1:
        return None
    members = evaluator.members(row, to_many[0])
    values = [written(read({**row, to_many[0]: member}), ref.type, zone) for member in members[:_FEW]]
    if len(members) > _FEW:
        values.append("…")
    if not members:
        return say("nothing (0 linked rows)")
    return plural(
        len(members),
        "{values} (1 linked row)",
        "{values} ({count:,} linked rows)",
        values=listed(values, Notation(", ")),
    )


def _labels(evaluation: Evaluation, table: str) -> pl.Series:
    """Label each row by its key. If that is only its number, the first columns that no rule computes follow."""
    rows, program = evaluation.rows(table), evaluation.program
    shown = {name: node for name, node in program.keys[table].items() if isinstance(node, Ref)}
    if "row" in shown or not shown:
        columns = program.visible(table).items()
        given = ((name, ref) for name, ref in columns if program.columns[ref.table, name].body is None)
        shown |= dict(islice(given, _FEW))
    parts = [f"{name} " + _as_read(rows.read(ref), program.zone).fill_null("missing") for name, ref in shown.items()]
    if not parts:
        return pl.int_range(1, rows.size + 1, eager=True).cast(pl.String)
    return pl.select(pl.concat_str([pl.lit(part) for part in parts], separator=", ")).to_series()


def _as_read(column: pl.Series, zone: str) -> pl.Series:
    """Write a column in the reader's notation here, since a search must find what the reader sees."""
    texts = plain_column(column, zone)
    if column.dtype == pl.String:
        return texts
    distinct = texts.drop_nulls().unique()
    return texts.replace(distinct, pl.Series([spoken_language().notation(each) for each in distinct], dtype=pl.String))
