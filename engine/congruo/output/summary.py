"""A run on one screen: what changed and why, what was assumed, and which rules said so."""

from decimal import Decimal

import polars as pl

from congruo.evaluation.accounting.scope import NOT_JUDGED, NOTHING_JUDGED
from congruo.evaluation.runs.outputs import INDEX, SIZE, UNIT
from congruo.evaluation.runs.run import Run
from congruo.evaluation.sayings import readable
from congruo.language.tree import Ref
from congruo.language.types import TEXT, WHOLE
from congruo.language.values import ROUNDED, figure, for_people, plain
from congruo.messages import AND, Message, Notation, counted, fitted, listed, plural, say
from congruo.output.findings import amount_text, caveat, column_units, marked, totals_texts
from congruo.output.scope import extent_lines, gap_texts, incomplete_text, span_text
from congruo.output.terminal import WIDTH, Line, TableColumn, clipped, origin, table_lines, with_readings
from congruo.rulesets.identity.standing import standings_text
from congruo.rulesets.model import Cases
from congruo.trace.tree import cited

HEIGHT = 22
_MOST_DOUBTS = 20
_NEAREST = 2
"""How many of a row's clauses stand beside its code, where those go back through every rule."""
_ROOM = [(8, 4, 6), (5, 3, 6), (3, 2, 5), (3, 1, 5), (5, 0, 5), (3, 0, 4), (2, 0, 4), (0, 0, 4), (0, 0, 0)]
"""Ever tighter layouts: the example rows of the first finding, those of each other finding, and the most reasons."""


def summary(run: Run) -> list[Line]:
    """Fit a run on one screen. Example rows go first when space runs out, then the lines of reasons."""
    head = [_title(run), *_gaps(run)]
    totals = [Line(listed(texts, " "), "heading", fit="wrap")] if (texts := totals_texts(run)) else []
    tail = [*(_history(run) if run.is_replay else _all_clear(run)), *totals, *_warnings(run, are_gaps=False)]
    tail += [*extent_lines(run.scope), *_rows_read(run), *_basis(run)]
    room = HEIGHT - sum(len(line.printed()) for line in (*head, *tail))
    lines = [*head, *_findings(run, room), *tail]
    if any(ROUNDED in line.text for line in lines):
        lines.append(Line(say("≈ marks an amount that is rounded to the cent. The files have every digit."), "quiet"))
    return lines


def _findings(run: Run, room: int) -> list[Line]:
    """Lay out the findings in the first way that takes no more than `room` lines, or else in the tightest."""
    reasons = {name: reasons_of(run, name) for name, rows in run.found.items() if len(rows)}
    citing = [name for name, each in reasons.items() if any(cites for _, _, cites in each)]
    for first, others, most_reasons in _ROOM:
        examples = {name: others if n else first for n, name in enumerate(reasons)}
        listing = [name for name in citing if len(reasons[name]) <= most_reasons]
        tables = (1 + min(len(run.found[name]), count + 1) for name, count in examples.items() if count)
        if len(reasons) + sum(len(reasons[name]) for name in listing) + sum(tables) <= room:
            break
    lines = []
    for name, count in examples.items():
        lines += _finding(run, name, reasons[name], lists_reasons=name in listing)
        lines += _example_rows(run, name, count) if count else []
    return lines


def largest(run: Run, name: str, count: int) -> pl.DataFrame:
    """A finding's first rows in its output: by size, if it has one."""
    found = run.found[name]
    if found[SIZE].dtype != pl.Null:
        if found[SIZE].count() > count:  # sorting them all would be slow
            found = found.filter(pl.col(SIZE) >= pl.col(SIZE).top_k(count).min())
        found = found.sort(SIZE, INDEX, descending=[True, False], nulls_last=True)
    return run.tables.take(run.findings[name].output, found[INDEX].head(count))


def headline(run: Run, name: str) -> str:
    """Count a finding's rows and add up their sizes. A sum that lacks a part is never called the whole."""
    finding, found = run.findings[name], run.found[name]
    by_unit = found.drop_nulls().group_by(UNIT, maintain_order=True)
    sizes = [amount_text(Decimal(part[SIZE].sum()), unit) for (unit,), part in by_unit]
    if not sizes:
        template = "{count:,} of {total:,} {what}"
    elif found[SIZE].has_nulls():
        template = "{count:,} of {total:,} {what} ({sizes} in the {sized:,} that have a size)"
    elif not run.scope.is_complete:
        template = "{count:,} of {total:,} {what} ({sizes} in what was judged)"
    else:
        template = "{count:,} of {total:,} {what} ({sizes} in all)"
    counts = {"count": len(found), "total": run.tables.height(finding.output), "sized": found[SIZE].count()}
    return say(template, **counts, what=finding.note.says, sizes=listed(sizes, AND))


def reasons_of(run: Run, name: str) -> list[tuple[str, int, list[str]]]:
    """Each code of a finding's `why`, with how many rows have it and the clauses that the code cites."""
    finding = run.findings[name]
    if not finding.why:
        return []
    counts: dict[str, int] = {}
    programs = [batch.program for batch in run.batches if finding.output in batch.program.outputs]
    is_decided = any(each.cites_what_decided and each.outputs[finding.output].clauses for each in programs)
    columns = [finding.why, "clauses"] if is_decided else [finding.why]
    rows = run.tables.take(finding.output, run.found[name][INDEX], columns)
    kinds = rows.group_by(columns, maintain_order=True).len(" rows").sort(" rows", descending=True, maintain_order=True)
    for value, *_, count in kinds.rows():
        for code in plain(value, run.ruleset.zone).split(";"):
            counts[code] = counts.get(code, 0) + count
    cites: dict[str, dict[str, None]] = {}
    for program in programs:
        output = program.outputs[finding.output]
        for ref in (output.columns.get(finding.why), *output.clauses):
            if isinstance(ref, Ref) and isinstance(body := program.columns[ref.table, str(ref.column)].body, Cases):
                for case in body.cases:
                    cites.setdefault(case.note.name, {}).update(dict.fromkeys(case.note.cites))
    if is_decided:
        most = _NEAREST if any(each.cites_every_rule for each in programs) else None
        cites |= _deciding(kinds.drop_nulls("clauses"), most, run.ruleset.zone, cites)
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    type = TEXT if kinds[finding.why].dtype == pl.String else WHOLE
    return [(code and for_people(code, type), count, list(cites.get(code, ()))) for code, count in ranked]


def _deciding(
    kinds: pl.DataFrame, most: int | None, zone: str, cites: dict[str, dict[str, None]]
) -> dict[str, dict[str, None]]:
    """By code, the `clauses` of a finding's rows. `kinds` counts the rows by codes and clauses, the commonest first.

    A code that never stands alone on a row gets those clauses that are not known to be another code's.
    """
    lists: dict[str, list[list[str]]] = {}
    for value, clauses, _ in kinds.rows():
        lists.setdefault(plain(value, zone), []).append(clauses.split(";")[:most])
    by_value = {value: _leading_first(each) for value, each in lists.items()}
    found = {value: ids for value, ids in by_value.items() if ";" not in value}
    for value, ids in by_value.items():
        codes = value.split(";")
        for code in (code for code in codes if code not in by_value):
            others = {id for other in codes if other != code for id in (cites | by_value).get(other, {})}
            found.setdefault(code, {}).update((id, None) for id in ids if id not in others)
    held = {id for clauses in kinds["clauses"] for id in clauses.split(";")}
    return {code: ids | {id: None for id in cites.get(code, {}) if id in held} for code, ids in found.items()}


def _leading_first(lists: list[list[str]]) -> dict[str, None]:
    """The clause that leads each list, and then the rest of each."""
    return dict.fromkeys([*(ids[0] for ids in lists), *(id for ids in lists for id in ids)])


def _title(run: Run) -> Line:
    days = run.days
    parts: list[str] = [listed([run.ruleset.name, run.ruleset.title], ": ")]
    if days:
        parts.append(span_text(days[0], days[-1]))
    if run.options.at:
        parts.append(say("at {instant}", instant=Notation(plain(run.options.at, run.ruleset.zone))))
    return Line(listed(parts), "quiet")


def _finding(run: Run, name: str, reasons: list[tuple[str, int, list[str]]], *, lists_reasons: bool) -> list[Line]:
    basis = caveat(run, run.findings[name])
    heading = listed([headline(run, name), say("resting on {basis}", basis=basis) if basis else ""])
    lines = [Line(heading, "heading")]
    if lists_reasons:
        width = len(f"{reasons[0][1]:,}")
        for code, count, cites in reasons:
            padded = fitted(run.ruleset.called(code), lambda text: text.ljust(22))
            parts = [Notation(f"{count:>{width},}"), padded, cited([run.library.clauses[id] for id in cites])]
            lines.append(Line(clipped(listed(parts, " "), WIDTH + 18), depth=1))
    elif reasons:
        counts = listed(
            listed([Notation(f"{count:,}"), marked(run, run.ruleset.called(code), cites)], " ")
            for code, count, cites in reasons
        )
        lines = [Line(clipped(listed([heading, counts], ": "), WIDTH + 20), "heading")]
    return lines


def _example_rows(run: Run, name: str, count: int) -> list[Line]:
    """A last line counts the rows that are left out. A single one takes no more room than that line, and is shown."""
    finding, total = run.findings[name], len(run.found[name])
    shown = largest(run, name, total if total == count + 1 else count)[list(finding.show)]
    units = column_units(run, finding.output)
    coded = {finding.why, *run.coded_columns(finding.output)}
    columns = [_column(run, column, units.get(column.name, ""), column.name in coded) for column in shown]
    return [*table_lines(columns, depth=2), *_more(total - len(shown))]


def _column(run: Run, column: pl.Series, unit: str = "", has_codes: bool = False) -> TableColumn:
    def cell(text: str) -> str:
        if column.dtype != pl.String:
            return for_people(figure(text, unit), WHOLE)
        return run.ruleset.codes_called(text) if has_codes else text

    cells = (cell(plain(value, run.ruleset.zone)) for value in column.to_list())
    return TableColumn([run.ruleset.called(column.name), *cells], column.dtype.is_numeric())


def _more(count: int) -> list[Line]:
    return [Line(say("and {count:,} more", count=count), depth=2)] if count > 0 else []


def _history(run: Run) -> list[Line]:
    """Say how much each check of a replay changed."""
    from congruo.evaluation.replays.parts import CHECK  # a plain run starts sooner without it

    history, plan = run.tables["history"], run.batches[-1].program.replay
    counts = history.group_by(CHECK, maintain_order=True).len()
    checks, changes = (_column(run, column) for column in counts.head(6))
    columns = [
        checks._replace(cells=[say("check_at"), *checks.cells[1:]]),
        changes._replace(cells=[say("changes"), *changes.cells[1:]]),
    ]
    one = "{rows} of history, from the one check that changed something"
    several = "{rows} of history, from {count:,} checks that changed something"
    return [
        Line(plural(len(counts), one, several, rows=counted(len(history), "row")), "heading"),
        Line(cited([run.library.clauses[id] for id in plan.note.cites]) if plan else "", depth=1),
        *table_lines(columns, depth=2),
        *_more(len(counts) - 6),
    ]


def _all_clear(run: Run) -> list[Line]:
    """Say what was not found. Over a gap, that is no heading and no all-clear."""
    lines = [
        Line(headline(run, name), "heading" if run.scope.is_complete else "plain")
        for name, finding in run.findings.items()
        if name in run.found and finding.strict and not len(run.found[name]) and run.tables.height(finding.output)
    ]
    if lines or any(map(len, run.found.values())) or not run.scope.is_complete:
        return lines
    if warned := run.tables.height("warnings"):
        return [Line(say("Nothing to report but {warnings}.", warnings=counted(warned, "warning")), "heading")]
    return [Line(say("Nothing to report."), "heading")]


def _gaps(run: Run) -> list[Line]:
    """Most gaps are warnings too, and are shown as those, with what they rest on."""
    if run.scope.is_complete:
        return []
    others = (gap for gap in run.scope.gaps if gap.code in (NOT_JUDGED, NOTHING_JUDGED))
    lines = [Line(text, "warning", 1, "wrap") for gap in others for text in gap_texts(gap)]
    return [Line(incomplete_text(run.scope), "warning"), *lines, *_warnings(run, are_gaps=True)]


def _warnings(run: Run, *, are_gaps: bool) -> list[Line]:
    """Show each doubt about the snapshot. A warning of the rules may fit every row, so only its first is shown."""
    lines, gaps = [], {gap.code: gap for gap in run.scope.gaps}
    for (code, clauses), rows in run.tables["warnings"].group_by("code", "clauses", maintain_order=True):
        if (code in gaps) != are_gaps:
            continue
        messages = rows["message"]
        if are_gaps and any(gap.code == code for gap in run.scope.expected):
            messages = messages.filter(messages.str.contains_any(list(gaps[code].messages)))
        shown = messages.head(_MOST_DOUBTS if clauses is None else 1)
        template = (
            "WARNING {code} ({count:,} times): {message}" if len(messages) > len(shown) else "WARNING {code}: {message}"
        )
        name = marked(run, code, (clauses or "").split(";"))
        for message in shown:
            text = say(template, code=name, count=len(messages), message=readable(clipped(run.said(message), 360)))
            lines.append(Line(text, "warning", fit="wrap"))
    return lines


def rows_read_text(run: Run) -> Message:
    tables = []
    for name, count in run.row_counts.items():
        template = "{table} {count:,} (no part: {reasons})" if count.left_out else "{table} {count:,}"
        tables.append(say(template, table=run.ruleset.called(name), count=count.read, reasons=count.reasons))
    return say("Rows read: {tables}.", tables=listed(tables))


def _rows_read(run: Run) -> list[Line]:
    return [Line(rows_read_text(run), "quiet", fit="wrap")] if run.row_counts else []


def _basis(run: Run) -> list[Line]:
    notes = [readable(clipped(note, 360)) for note in run.notes[:2]]
    if len(run.notes) > 2:
        one, several = "{count:,} more note is in run.json.", "{count:,} more notes are in run.json."
        notes.append(plural(len(run.notes) - 2, one, several))
    rules = say("{origin}: {rules}.", origin=origin(run.library), rules=with_readings(run.labels, run.readings))
    return [
        *(Line(say("Note: {note}", note=note), fit="wrap") for note in notes),
        Line(listed([rules, standings_text(run.library, run.revisions)], " "), "quiet", fit="wrap"),
    ]
