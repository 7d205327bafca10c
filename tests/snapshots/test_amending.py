import pytest

import congruo
from congruo.errors import InputError
from tests.gme.desk import DAY, SENT, TABLES
from tests.workbench.days import workbook, write

POSITIONS = "portfolio,flow_day,period,position\n"
FIX = f"{POSITIONS}PZ_1,{DAY},1,-7\n"


@pytest.fixture
def run(tmp_path):
    def call(amending, more=None, **options):
        """The amending files lie in the snapshot's own folder, where they must count only once."""
        folder = write(tmp_path / "day", TABLES | {"m.xml": SENT} | amending | (more or {}))
        return congruo.run("dtf22", folder, amend=[folder / name for name in amending], **options)

    return call


def positions(result):
    return result.tables["balances"]["position"].to_list()


@pytest.mark.parametrize(
    "files",
    [
        {"positions_2025-03-12 fix.csv": FIX},
        {"late.csv": FIX},
        {"late.xlsx": workbook({"Foglio1": FIX, "Note": "Sent by phone"})},
        {"late.yaml": f"positions: [{{portfolio: PZ_1, flow_day: {DAY}, period: 1, position: -7}}]"},
    ],
    ids=["by name", "by headers", "workbook", "document"],
)
def test_a_row_replaces_the_one_with_its_key(run, files):
    result = run(files)
    assert positions(result) == [-7, 12.5]
    assert result.scope["unused_rows"] == {"positions": {"replaced by an amending row": 1}}
    assert (result.scope["complete"], len(result.tables["warnings"])) == (True, 0)


def test_the_last_file_counts_and_the_trace_shows_every_row_also_from_a_record(run, cli, tmp_path):
    result = run({"z.csv": FIX, "a.csv": FIX.replace("-7", "-9")})
    assert positions(result) == [-9, 12.5]
    result.write_record(tmp_path / "run.zip")
    assert cli("verify", tmp_path / "run.zip").code == 0
    trace = " ".join(cli("explain", tmp_path / "run.zip", "balances.position", "period=1").out.split())
    assert "amends -7 in z.csv, row 2, column position; amends -20 in positions.csv, row 2, column position" in trace
    assert "a.csv, row 2, column position" in trace


def test_a_row_with_a_new_key_is_added_with_a_warning(run):
    result = run({"fix.csv": f"{FIX}PZ_1,{DAY},3,0\n"})
    assert positions(result) == [-7, 12.5, 0]
    [(code, message, _)] = result.tables["warnings"].rows()
    assert (code, message[:31]) == ("nothing_to_amend", "fix.csv, row 3 replaces nothing")


def test_days_under_two_revisions_are_each_amended(run):
    more = {"positions.csv": f"{TABLES['positions.csv']}PZ_1,2024-12-31,1,5\n"}
    result = run({"fix.csv": f"{FIX}PZ_1,2024-12-31,1,6\n"}, more)
    assert positions(result) == [6, -7, 12.5]
    assert result.scope["unused_rows"] == {"positions": {"replaced by an amending row": 2}}


TIMED = {"positions.csv": f"{POSITIONS[:-1]},as_of\nPZ_1,{DAY},1,-20,2025-03-11 16:00\n"}


@pytest.mark.parametrize(
    ("text", "more", "words"),
    [
        (
            f"unit,flow_day,period,quantity,registered_at\nUP_A,{DAY},1,1,2025-03-11 16:00\n",
            {},
            "`nominations` has no key",
        ),
        (f"{FIX}PZ_1,{DAY},1,-8\n", {}, "fix.csv, row 3.*also in fix.csv, row 2"),
        ("a,b\n1,2\n", {}, "not clear which table"),
        ("unit,portfolio\nUP_A,PZ_1\n", {}, "column participant: This column is missing"),
        (FIX, TIMED, "column as_of: This column is missing"),
        (FIX.replace("PZ_1", "PZ_9"), {}, "fix.csv, row 2.*No unit is in the portfolio PZ_9"),
    ],
    ids=["no key", "key twice", "no table", "value lost", "key incomplete", "dangling"],
)
def test_an_amendment_that_could_mislead_is_refused(run, text, more, words):
    with pytest.raises(InputError, match=words):
        run({"fix.csv": text}, more)


UNDATED = "portfolio,period,position\nPZ_1,1,{}\n"
BY_NAME = {"from": "pos *", "day_from_name": "flow_day"}


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("2025-03-12", {}),
        ("20250312 sera", {}),
        ("12 marzo 2025", {}),
        ("12.03.2025", {"day_first": ["flow_day"]}),
        ("03-12-2025", {"month_first": ["flow_day"]}),
    ],
)
def test_a_layout_takes_the_day_from_a_name(run, name, more):
    layout = {"ignore": "positions.csv", "positions": BY_NAME | more}
    result = run({}, {f"pos {name}.csv": UNDATED.format(-7)}, layout=layout)
    assert result.tables["balances"].select("period", "position").rows() == [(1, -7), (2, 0)]


def test_an_amending_file_takes_its_day_from_its_name_too(run, cli, tmp_path):
    layout = {"ignore": "positions.csv", "positions": BY_NAME}
    files = {
        "pos 2025-03-12.csv": UNDATED.format(-7),
        "pos 2025-03-13.csv": "portfolio,period,position,x\nPZ_1,1,3,y\n",
    }
    result = run({"fix 2025-03-13.csv": UNDATED.format(4)}, files, layout=layout)
    assert positions(result) == [-7, 0, 4]
    result.write_record(tmp_path / "run.zip")
    assert cli("verify", tmp_path / "run.zip").code == 0


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("today", "no date, or several"),
        ("2025-03-12 2025-03-13", "no date, or several"),
        ("12.03.2025", "day_or_month"),
    ],
)
def test_a_name_that_gives_no_single_day_is_refused(run, name, words):
    with pytest.raises(InputError, match=words):
        run({}, {f"pos {name}.csv": UNDATED.format(1)}, layout={"ignore": "positions.csv", "positions": BY_NAME})
