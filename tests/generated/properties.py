"""What must hold of every rule set. Each property draws a case from a seed, checks it, and says how it ended."""

from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import polars as pl

import congruo
from tests.generated import queues
from tests.generated.cases import NAME, draw, draw_thresholds
from tests.generated.reference import StopError, in_order
from tests.generated.values import cell_text
from tests.generated.writer import Route


class Engine:
    """The public API on one case. A call gives a result, or else the snapshot's refusal; other errors are raised."""

    def __init__(self, case, folder):
        case.write(folder)
        self._case, self._rules = case, congruo.Rules(folder / "rules")

    def run(self, **options):
        return self._attempt(self._rules.run, options)

    def replay(self, **options):
        return self._attempt(self._rules.replay, options)

    def _attempt(self, command, options):
        case = self._case
        try:
            return command(NAME, case.frames(), **{"at": case.at, "readings": case.readings} | options)
        except congruo.InputError as refusal:
            return refusal


def columns_agree(seed, folder):
    """The engine gives the reference's values, queues included, and none that it types as known is missing."""
    return _agrees(draw(seed), folder)


def queues_agree(seed, folder):
    """The same of a queue alone, which has many admissions to take back."""
    return _agrees(draw(seed, only=[queues.tight_queue]), folder)


def _agrees(case, folder):
    engine = Engine(case, folder)
    result = engine.run(revision="first")
    if isinstance(result, congruo.InputError):
        assert _may_stop(case), f"The engine stops, and the reference does not: {result}"
        return "stopped"
    expected = _expected(case)
    for name, rows in expected.items():
        _assert_equal(name, _rows(result.tables[name]), rows)
    _assert_alerts(case, result)
    _assert_known(result)
    return "with a queue" if case.rules.queues else "equal"


def splitting_changes_nothing(seed, folder):
    """A snapshot across two revisions that say the same gives the rows of either one alone, in order, or is refused."""
    case = draw(seed, daily=True)
    engine = Engine(case, folder)
    split = engine.run()
    if _is_across_revisions(split):
        return "refused"
    whole = engine.run(revision="first")
    if isinstance(split, congruo.InputError) or isinstance(whole, congruo.InputError):
        assert type(split) is type(whole), f"Only one of the two stops: {split} / {whole}"
        return "stopped"
    for name in whole.tables:
        ours, theirs = (_rows(each.tables[name]) for each in (split, whole))
        if name == "warnings":  # these follow the batches
            ours, theirs = sorted(ours, key=str), sorted(theirs, key=str)
        _assert_equal(name, ours, theirs)
    assert split.passed == whole.passed
    return "split" if len({each["revision"] for each in split.manifest["revisions"]} - {"only"}) > 1 else "one revision"


def replay_equals_runs(seed, folder):
    """At each check, the history so far gives the rows of a run at that instant."""
    case = draw(seed, daily=seed % 4 != 0, timed=True)
    return _replays(case, folder, None if seed % 3 == 0 and case.judged_by == "day" else "first")


def thresholds_are_exact(seed, folder):
    """The same of one comparison with `now` alone, at the very instants at which it changes."""
    return _replays(draw_thresholds(seed), folder, "first")


def _replays(case, folder, revision):
    engine = Engine(case, folder)
    until = case.at if case.judged_by == "now" else None
    replayed = engine.replay(revision=revision, at=until)
    if _is_across_revisions(replayed):
        return "refused"
    checks = [check for check in case.checks if until is None or check["at"] <= until]
    times = sorted({check["at"] for check in checks}) or [until]
    runs = {at: engine.run(revision=revision, at=at) for at in times}
    stopped = [run for run in runs.values() if isinstance(run, congruo.InputError)]
    if isinstance(replayed, congruo.InputError):
        assert stopped, f"Only the replay stops: {replayed}"
        return "stopped"
    declared, history = case.rules.sections["replay"], _rows(replayed.tables["history"])
    [table], [presence] = [each for each in case.shown if each.name == declared["output"]], declared["gone"]
    for check in (check for check in checks if runs[check["at"]] not in stopped):

        def covered(rows, check=check):
            kept = (row for row in rows if row[presence] == "here" and check.get("day") in (None, row.get("day")))
            return {_key(table, row): {name: row[name] for name in declared["columns"]} for row in kept}

        latest = {_key(table, row): row for row in history if row["check_at"] <= check["at"]}
        ours, theirs = covered(latest.values()), covered(_rows(runs[check["at"]].tables[table.name]))
        assert ours == theirs, f"At {check} the history has {ours}, and a run {theirs}"
    if not stopped and not any("day" in check for check in checks):
        assert _warnings(replayed) == set().union(*map(_warnings, runs.values()))
    return "changing" if len({row["check_at"] for row in history}) > 1 else "still"


def every_value_is_explained(seed, folder):
    """`explain` gives each value of each output, folded or in full, and its trace can be printed."""
    case = draw(seed)
    engine = Engine(case, folder)
    result = engine.run(revision="first")
    if isinstance(result, congruo.InputError):
        return "stopped"
    for table in case.shown:
        for number, row in enumerate(result.tables[table.name].iter_rows(named=True)):
            keys = {name: row[name] for name in table.key}
            for name in (name for name in row if name != "clauses"):
                trace = result.explain(f"{table.name}.{name}", keys, full=number == 0)
                assert (trace.value == "missing") == (row[name] is None), f"{table.name}.{name} {keys}: {trace}"
                assert str(trace).startswith(f"{table.name}.{name}")
    return "explained"


PROPERTIES = [
    columns_agree,
    queues_agree,
    splitting_changes_nothing,
    replay_equals_runs,
    thresholds_are_exact,
    every_value_is_explained,
]


def _is_across_revisions(outcome):
    return isinstance(outcome, congruo.InputError) and outcome.problems[0].code == "across-revisions"


def _expected(case):
    """The reference's output tables."""
    world, tables = case.world(), {}
    for alert in case.alerts:
        if _applies(alert, world) and alert.section == "refusals":
            raise StopError("a refusal applies")
    for table in case.rules.tables:
        for link in (link for link in table.links if not link.optional and not link.many):
            for row in world.rows(table):
                row.linked(link)
    for table, order in case.shown.items():
        output, route = case.rules.sections["outputs"][table.name], Route(table)
        rows = in_order(world.rows(table), [(route.column(name), False) for name in order])
        columns = [route.column(name) for name in output["columns"]]
        cited = {"clauses": "act/1"} if "clauses" in output else {}
        tables[table.name] = [{column.text: column.value(row) for column in columns} | cited for row in rows]
    return tables


def _may_stop(case):
    """Whether anything has no result. The engine works a column out for all its rows once any of them is read."""
    world = case.world()
    try:
        _expected(case)
        for table in case.rules.tables:
            for row in world.rows(table):
                for column in table.columns:
                    row.read(column)
        for queue in case.rules.queues:
            queue.work_out_every_state(world)
    except StopError:
        return True
    return False


def _applies(alert, world):
    return any(alert.when.value(row) for row in world.rows(alert.table))


def _messages(case, alert):
    def shown(value):
        if isinstance(value, datetime):
            return value.astimezone(ZoneInfo(case.rules.zone)).isoformat()
        return "(empty)" if value is None else cell_text(value)

    rows = (row for row in case.world().rows(alert.table) if alert.when.value(row))
    return {f"{alert.code} applies: {shown(alert.quoted.value(row))}" for row in rows}


def _warnings(result):
    """Those of the rules. The engine's own, about ties in the drawn rows, are not part of the reference."""
    return set(result.tables["warnings"].filter(pl.col("code") != "same_instant")["message"])


def _assert_alerts(case, result):
    for alert in case.alerts:
        messages = _messages(case, alert)
        if alert.section == "warnings":
            assert _warnings(result) == messages, f"{_warnings(result)}, not {messages}"
        if alert.section == "notes":
            assert (f"{alert.code} applies" in str(result)) == bool(messages), alert.code
        if alert.section == "findings":
            assert result.passed == (not messages and any(result.scope["rows"].values())), alert.code


def _assert_known(result):
    """The public API shows no types, so this reads the checked program."""
    [batch] = result._run.batches
    for name, output in batch.program.outputs.items():
        for column, node in output.columns.items():
            assert node.type.optional or not result.tables[name][column].has_nulls(), f"{name}.{column} is missing"


def _assert_equal(table, ours, theirs):
    assert len(ours) == len(theirs), f"{table} has {len(ours)} rows, and {len(theirs)} in the reference"
    for number, (our, their) in enumerate(zip(ours, theirs, strict=True)):
        for name in their:
            assert our[name] == their[name], f"{table}.{name}, row {number}: {our[name]!r}, not {their[name]!r}"


def _key(table, row):
    return tuple(row[name] for name in table.key)


def _rows(frame):
    return [{name: _exact(value) for name, value in row.items()} for row in frame.iter_rows(named=True)]


def _exact(value):
    if isinstance(value, Decimal):
        return Fraction(value)
    return value.astimezone(UTC) if isinstance(value, datetime) else value
