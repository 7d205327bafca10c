"""A run on one screen: what changed and why, what was assumed, and which rules said so."""

from textwrap import wrap

import polars as pl

from congruo.evaluation.runs.outputs import INDEX, SIZE, UNIT
from congruo.evaluation.runs.run import Run
from congruo.language.money import ROUNDED, figure, with_money
from congruo.language.tree import Ref
from congruo.language.values import plain
from congruo.messages import counted, printable
from congruo.output.findings import caveat, column_units, marked
from congruo.output.terminal import Line, clipped, origin, table_lines
from congruo.rulesets.identity.standing import standings_text
from congruo.rulesets.model import Cases, Finding
from congruo.trace.tree import cited

HEIGHT, WIDTH = 22, 100
_MOST_DOUBTS = 20


def summary(run: Run) -> list[Line]:
    """Example rows go first when space runs out, then the lines of reasons."""
    findings = [(name, run.findings[name]) for name, rows in run.found.items() if len(rows)]
    tail = [*_warnings(run), *_rows_read(run), *_basis(run)]
    reasons = {name: reasons_of(run, name) for name, _ in findings}
    headings = {name: _heading(run, name, finding) for name, finding in findings}
    lines: list[Line] = []
    for first, others, listed in [
        (8, 4, 6),
        (5, 3, 6),
        (3, 2, 5),
        (3, 1, 5),
        (5, 0, 5),
        (3, 0, 4),
        (2, 0, 4),
        (0, 0, 4),
        (0, 0, 0),
    ]:
        lines = [_title(run)]
        for n, (name, heading) in enumerate(headings.items()):
            lines += _finding(run, name, heading, reasons[name], listed, others if n else first)
        lines += (_history(run) if run.is_replay else _all_clear(run)) + tail
        if len(lines) <= HEIGHT:
            break
    if any(ROUNDED in line.text for line in lines):
        lines.append(
            Line(f"{ROUNDED} marks an amount that is rounded to the cent. The files have every digit.", "quiet")
        )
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
    finding, found = run.findings[name], run.found[name]
    total = run.tables.height(finding.output)
    text = f"{len(found):,} of {total:,} {finding.note.says}"
    sizes = [
        f"{figure(plain(part[SIZE].sum(), run.ruleset.zone), unit)} {unit}".rstrip()
        for (unit,), part in found.drop_nulls().group_by(UNIT, maintain_order=True)
    ]
    return f"{text} ({' and '.join(sizes)} in all)" if sizes else text


def reasons_of(run: Run, name: str) -> list[tuple[str, int, list[str]]]:
    """Each code of a finding's `why`, with how many rows have it and the clauses that the code cites."""
    finding = run.findings[name]
    if not finding.why:
        return []
    counts: dict[str, int] = {}
    whys = run.tables.take(finding.output, run.found[name][INDEX], [finding.why]).to_series()
    for value, count in whys.value_counts().rows():
        for code in plain(value, run.ruleset.zone).split(";"):
            counts[code] = counts.get(code, 0) + count
    cites: dict[str, dict[str, None]] = {}
    for program in (batch.program for batch in run.batches if finding.output in batch.program.outputs):
        output = program.outputs[finding.output]
        for ref in (output.columns.get(finding.why), *output.clauses):
            if isinstance(ref, Ref) and isinstance(body := program.columns[ref.table, str(ref.column)].body, Cases):
                for case in body.cases:
                    cites.setdefault(case.note.name, {}).update(dict.fromkeys(case.note.cites))
    for code, deciding in _deciding(run, name, finding.why, cites).items():
        cites[code] = deciding | cites.get(code, {})
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    return [(code, count, list(cites.get(code, ()))) for code, count in ranked]


def _deciding(run: Run, name: str, why: str, cites: dict[str, dict[str, None]]) -> dict[str, dict[str, None]]:
    """By code, the `clauses` of a finding's rows, the commonest first, where the rules ask for what decided.

    A code that never stands alone on a row gets those clauses that are not known to be another code's.
    """
    output = run.findings[name].output
    programs = [batch.program for batch in run.batches if output in batch.program.outputs]
    if not any(each.revisions[0].cites_what_decided and each.outputs[output].clauses for each in programs):
        return {}
    rows = run.tables.take(output, run.found[name][INDEX], [why, "clauses"]).drop_nulls("clauses")
    counts = rows.group_by(why, "clauses", maintain_order=True).len(" rows")
    lists: dict[str, list[list[str]]] = {}
    for value, clauses, _ in counts.sort(" rows", descending=True, maintain_order=True).rows():
        lists.setdefault(plain(value, run.ruleset.zone), []).append(clauses.split(";"))
    by_value = {value: _leading_first(each) for value, each in lists.items()}
    found = {value: ids for value, ids in by_value.items() if ";" not in value}
    for value, ids in by_value.items():
        codes = value.split(";")
        for code in (code for code in codes if code not in by_value):
            others = {id for other in codes if other != code for id in (cites | by_value).get(other, {})}
            found.setdefault(code, {}).update((id, None) for id in ids if id not in others)
    return found


def _leading_first(lists: list[list[str]]) -> dict[str, None]:
    """The clause that leads each list, and then the rest of each."""
    return dict.fromkeys([*(ids[0] for ids in lists), *(id for ids in lists for id in ids)])


def _title(run: Run) -> Line:
    days = sorted(day for batch in run.batches for day in batch.days)
    parts = [f"{run.ruleset.name}: {run.ruleset.manifest['title']}"]
    parts += [f"{days[0]} to {days[-1]}" if days[1:] else str(days[0])] if days else []
    parts += [f"at {plain(run.options.at, run.ruleset.zone)}"] if run.options.at else []
    return Line(", ".join(parts), "quiet")


def _heading(run: Run, name: str, finding: Finding) -> str:
    basis = caveat(run, finding)
    return f"{headline(run, name)}, resting on {basis}" if basis else headline(run, name)


def _finding(
    run: Run, name: str, heading: str, reasons: list[tuple[str, int, list[str]]], listed: int, rows: int
) -> list[Line]:
    lines = [Line(heading, "heading")]
    if len(reasons) <= listed and any(cites for _, _, cites in reasons):
        for code, count, cites in reasons:
            citations = cited([run.library.clauses[id] for id in cites])
            lines.append(Line(clipped(f"  {count:>{len(f'{reasons[0][1]:,}')},} {code:<22} {citations}", WIDTH + 20)))
    elif reasons:
        counts = ", ".join(f"{count:,} {marked(run, code, cites)}" for code, count, cites in reasons)
        lines = [Line(clipped(f"{heading}: {counts}", WIDTH + 20), "heading")]
    if rows:
        lines += _example_rows(run, name, rows)
    return lines


def _example_rows(run: Run, name: str, count: int) -> list[Line]:
    """A last line counts the rows that are left out. A single one takes no more room than that line, and is shown."""
    finding, total = run.findings[name], len(run.found[name])
    shown = largest(run, name, total if total == count + 1 else count)[list(finding.show)]
    lines = table_lines(shown, run.ruleset.zone, "    ", column_units(run, finding.output))
    if total > len(shown):
        lines.append(Line(f"    and {total - len(shown):,} more"))
    return lines


def _history(run: Run) -> list[Line]:
    """A replay: how much each check changed."""
    from congruo.evaluation.replays.history import CHECK  # a plain run starts sooner without it

    history, plan = run.tables["history"], run.batches[-1].program.replay
    counts = history.group_by(CHECK, maintain_order=True).agg(changes=pl.len())
    clauses = cited([run.library.clauses[id] for id in plan.note.cites]) if plan else ""
    return [
        Line(f"{len(history):,} rows of history, from {len(counts):,} checks that changed something", "heading"),
        Line(f"  {clauses}"),
        *table_lines(counts.head(6), run.ruleset.zone, "    "),
        *([Line(f"    and {len(counts) - 6:,} more")] if len(counts) > 6 else []),
    ]


def _all_clear(run: Run) -> list[Line]:
    lines = [
        Line(f"0 of {run.tables.height(finding.output):,} {finding.note.says}", "heading")
        for name, finding in run.findings.items()
        if name in run.found and finding.strict and not len(run.found[name]) and run.tables.height(finding.output)
    ]
    if lines or any(map(len, run.found.values())):
        return lines
    heights = {name: run.tables.height(name) for name in run.tables}
    warned = heights.pop("warnings")
    sizes = ", ".join(f"{height:,} {name}" for name, height in heights.items() if height)
    verdict = f"Nothing to report but {counted(warned, 'warning')}" if warned else "Nothing to report"
    return [Line(f"{verdict}: {sizes or 'no rows'}.", "heading")]


def _warnings(run: Run) -> list[Line]:
    """Each doubt about the snapshot is shown. A warning of the rules, which may fit every row, is shown once
    for each set of clauses that it rests on.
    """
    texts = []
    for (code, clauses), rows in run.tables["warnings"].group_by("code", "clauses", maintain_order=True):
        shown = rows["message"].head(_MOST_DOUBTS if clauses is None else 1)
        times = f" ({len(rows):,} times)" if len(rows) > len(shown) else ""
        name = marked(run, code, (clauses or "").split(";"))
        texts += [f"WARNING {name}{times}: {with_money(message)}" for message in shown]
    return [Line(line, "warning") for text in texts for line in _wrapped(text)]


def _rows_read(run: Run) -> list[Line]:
    tables = []
    for name, count in run.row_counts.items():
        idle = f" (no part: {count.reasons})" if count.left_out else ""
        tables.append(f"{name}\N{NO-BREAK SPACE}{count.read:,}{idle}")
    lines = wrap(f"Rows read: {', '.join(tables)}.", WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    return [Line(line.replace("\N{NO-BREAK SPACE}", " "), "quiet") for line in lines] if tables else []


def _basis(run: Run) -> list[Line]:
    notes = run.notes[:2]
    if len(run.notes) > 2:
        notes.append(f"{len(run.notes) - 2:,} more notes are in run.json.")
    readings = "".join(f"; {name}={choice}" for name, choice in run.readings.items())
    rules = f"{origin(run.library)}: {', '.join(run.labels)}{readings}."
    rules += f" {printable(standings_text(run.library, run.revisions))}"
    return [Line(line) for note in notes for line in _wrapped(f"Note: {with_money(note)}")] + [
        Line(line, "quiet")
        for line in wrap(rules, WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
    ]


def _wrapped(text: str) -> list[str]:
    return wrap(
        clipped(text, 1000), WIDTH, subsequent_indent="  ", max_lines=4, placeholder=" …", break_on_hyphens=False
    )
