import json
import os
import re
import shutil
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import pytest
from icalendar import Calendar

from congruo.rulesets.loading.folders import bundled

DAY = "2025-03-12"


@pytest.fixture
def timetable(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def printed(*arguments):
        code, out, err = cli("timetable", *arguments)
        assert (code, err) == (0, "")
        return out

    return printed


@pytest.fixture
def edited(tmp_path):
    def rules(file, old, new):
        path = shutil.copytree(bundled("rules"), tmp_path / "rules") / "dtf03/revisions" / file
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new), encoding="utf-8")
        return tmp_path / "rules"

    return rules


def table(text, title):
    """The cells of the rows under a heading."""
    [block] = [block for block in text.split("\n\n") if block.startswith(title)]
    return [re.split(r"  +", line.strip()) for line in block.splitlines()[2:]]


def bar(text, name):
    return next(line for line in text.splitlines() if line.startswith(f"{name} "))


def entries(text):
    events = Calendar.from_ical(text).walk("VEVENT")
    assert len({event["uid"] for event in events}) == len(events)
    return {str(e["summary"]).partition(", flow day")[0]: e for e in events}


def times(event):
    return [event[name].dt.astimezone(UTC).strftime("%d %H:%M") for name in ("dtstart", "dtend") if name in event]


def test_the_day_lists_its_gates_results_checks_and_rules(timetable):
    text = timetable(DAY)
    gates = table(text, "Gates")
    assert ["MGP", "1-96", "D-9 08:00", "D-1 12:00"] in gates
    assert ["MI-XBID-2", "1-48", "D-1 22:30", "D-1 23:00, then every 15 min until D 10:45"] in gates
    assert ["MI-XBID-2", "49-96", "D-1 22:30", "D 09:40"] in gates
    assert ["RR", "1-96", "D-1 22:30", "D-1 23:05, then every 60 min until D 22:05"] in gates
    assert len(gates) == 18
    assert ["MGP", "by D-1 11:30", "not before D-1 12:45", "not before D-1 12:58"] in table(text, "Information")
    assert "checked at D-1 14:20, D-1 15:30, D-1 17:00 and each close of PN" in text
    assert "dtf03 rev12 (published)" in text


@pytest.mark.parametrize(("day", "periods", "hours"), [(DAY, 96, 4), ("2025-03-30", 92, 3), ("2025-10-26", 100, 5)])
@pytest.mark.parametrize("width", [80, 100, 200])
def test_the_drawing_fits_the_terminal_and_follows_the_clock(timetable, monkeypatch, day, periods, hours, width):
    monkeypatch.setenv("COLUMNS", str(width))
    text = timetable(day, "--at", f"{day}T00:00")
    assert max(map(len, text.splitlines())) <= width
    assert f"{periods} periods of 15 min" in text
    assert ("The clocks go" in text) == (periods != 96)
    scale = next(line for line in text.splitlines() if " 00 " in line)
    midnight, per_hour = scale.index("00"), {80: 1.5, 100: 2, 200: 4}[width]
    assert bar(text, "").find("D " + day) == bar(text, "MGP").index("│") == midnight
    assert scale.index("04") - midnight == int(hours * per_hour)
    assert bar(text, "MSD3").index("◆") == midnight + int((hours + 2) * per_hour)


def test_a_bar_runs_from_the_opening_through_the_closes(timetable, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    text = timetable(DAY, "--session", "mi-xbid")
    # A cell is half an hour, from 14:00: phase I from 15:30 to 21:40, phase III from 10:30, closing 11:00 to 22:45.
    assert bar(text, "MI-XBID-1")[10:] == " " * 3 + "█" * 12
    assert bar(text, "MI-XBID-3")[10:] == " " * 41 + "█" + "▒" * 23
    assert [row[0] for row in table(text, "Gates")] == ["MI-XBID-1", "MI-XBID-2", "MI-XBID-2", "MI-XBID-3"]


@pytest.mark.parametrize(
    ("at", "sessions"),
    [
        ("03T08:00", ["MGP"]),
        ("11T12:55", ["MI-A1", "MSD1", "MI-A2", "MI-A3"]),
        ("11T21:39:59", ["MI-XBID-1", "MI-A2", "PN", "MI-A3"]),
        ("11T21:40", ["MI-A2", "PN", "MI-A3"]),
        ("12T23:19", ["aFRR"]),
    ],
)
def test_what_is_open_is_listed_with_the_next_to_close_first(timetable, at, sessions):
    text = timetable(DAY, "--at", f"2025-03-{at}")
    assert [row[0] for row in table(text, "Open at")] == sessions
    assert f"Closes next: {sessions[0]} period" in text


def test_a_period_is_shut_from_its_closing_instant(timetable):
    before, after = (timetable(DAY, "--session", "PN", "--at", f"2025-03-11T{at}") for at in ("23:02:59", "23:03"))
    assert "Closes next: PN period 1 at D-1 23:03, in 1 s." in before
    assert table(after, "Open at") == [["PN", "2-96", "D-1 23:18", "15 min", "2", "D 22:48"]]
    assert "Next check of nominations: D-1 23:03, this instant." in after


def test_between_sittings_it_says_what_opens_next(timetable):
    text = timetable(DAY, "--at", "2025-03-11T12:00")
    assert "Nothing is open" in text
    assert table(text, "Not yet open")[0] == ["MI-A1", "1-96", "D-1 12:55", "55 min"]


def test_the_repeated_hour_is_told_apart_and_waits_are_elapsed_time(timetable):
    text = timetable("2025-10-26", "--session", "RR", "--at", "2025-10-26T02:10+02:00")
    assert "Closes next: RR periods 17-20 at D 02:05 CET, in 55 min." in text


def test_now_is_the_machines_time(timetable):
    start = datetime.now(UTC) - timedelta(seconds=1)
    answer = json.loads(timetable(DAY, "--at", "now", "--format", "json"))
    assert start <= datetime.fromisoformat(answer["at"]) <= datetime.now(UTC)


def test_json_holds_each_close(timetable):
    answer = json.loads(timetable(DAY, "--session", "RR", "--at", "2025-03-12T21:05", "--format", "json"))
    assert len(answer["windows"][0]["closes"]) == 24
    assert answer["open"][0]["closes"] == [{"at": "2025-03-12T22:05:00+01:00", "first_period": 93, "last_period": 96}]


def test_an_unknown_opening_is_said_to_be_unknown(timetable):
    assert table(timetable("2024-03-12"), "Gates")[0][:3] == ["PN", "1-24", "unknown"]
    assert "opening time is unknown" in timetable("2024-03-12", "--at", "2024-03-11T10:00")


def test_a_revision_can_be_forced(timetable):
    text = timetable(DAY, "--revision", "consultation-2020")
    assert ["MI-XBID-1", "1-24", "D-1 15:30", "D-1 21:45"] in table(text, "Gates")
    assert "a proposal, not a rule in force" in text


def test_the_times_come_from_the_rules_given(timetable, edited):
    text = timetable(DAY, "--session", "PN", "--drafts", "--rules", edited("2021/2-gates.yaml", "57 min", "27 min"))
    assert table(text, "Gates")[0][3] == "D-1 23:33, then every 15 min until D 23:18"


def test_a_gate_moved_far_ahead_still_fits_the_drawing(timetable, edited):
    text = timetable(DAY, "--drafts", "--rules", edited("rev12.yaml", "closes: D-1 12:00", "closes: D-8 12:00"))
    drawing = text.partition("Rules of")[0]  # the folder's path is never broken
    assert max(map(len, drawing.splitlines())) <= 80
    assert ["MGP", "1-96", "D-9 08:00", "D-8 12:00"] in table(text, "Gates")


def test_rules_without_a_needed_column_are_refused(cli, edited):
    code, _, err = cli(
        "timetable", DAY, "--drafts", "--rules", edited("2021/2-gates.yaml", "closes_at, takes_bids]", "closes_at]")
    )
    assert (code, "`gates` of dtf03 to have takes_bids" in err) == (2, True)


def test_a_calendar_library_reads_the_day_back(timetable):
    events = entries(timetable("2025-03-30", "--format", "ics"))
    assert times(events["MGP open for periods 1-92"]) == ["21 07:00", "29 11:00"]
    assert times(events["MI-A3 open for periods 45-92"]) == ["29 11:55", "30 08:00"]
    assert times(events["PN open for periods 1-92"]) == ["29 12:00", "29 22:03"]
    assert times(closing := events["PN closing one by one for periods 1-92"]) == ["29 22:03", "30 20:48"]
    assert "Closes at D 01:03 for period 9\n" in closing["description"]
    assert "DTF 03 rev. 12 MPE §4; " in closing["description"]
    assert times(events["MSD2 final results by D 03:00"]) == ["30 01:00"]
    assert not [title for title in events if title.startswith("MSD2 open")]


def test_one_sessions_calendar_has_each_close(timetable, tmp_path):
    assert "Wrote" in timetable("2025-10-26", "--session", "PN", "--out", tmp_path / "desk.ics")
    events = entries((tmp_path / "desk.ics").read_bytes())
    assert sum("closes for" in title for title in events) == 100
    assert [times(events[f"PN closes for period {n}"]) for n in (13, 17)] == [["26 00:03"], ["26 01:03"]]


def test_a_moved_gate_keeps_its_calendar_entries_and_warns_of_the_seal(cli, timetable, edited):
    rules = edited("2021/2-gates.yaml", "57 min", "27 min")
    code, out, err = cli("timetable", DAY, "--format", "ics", "--drafts", "--rules", rules)
    assert code == 0
    assert "has changed since it was sealed" in err
    before, after = entries(timetable(DAY, "--format", "ics")), entries(out)
    assert {event["uid"] for event in before.values()} == {event["uid"] for event in after.values()}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["2021-09-20"], "2021-09-21 to 2024-12-31; `rev12` from 2025-01-01"),
        (["2025-02-30"], "DAY: `2025-02-30` is not a date"),
        ([DAY, "--session", "MI-XBD-1"], "Did you mean `MI-XBID-1`?"),
        ([DAY, "--session", ""], "no times for a session"),
        (["2024-03-12", "--session", "MGP"], "dtf03 2021 (reconstructed) has no times for a session `MGP`"),
        ([DAY, "--at", "2025-10-26T02:30"], "occurs twice"),
        ([DAY, "--revision", "rev13"], "no revision `rev13`"),
        ([DAY, "--format", "ical"], "`ical` is not a choice"),
        ([DAY, "--format", "ics", "--at", "now"], "Leave out --at"),
        ([DAY, "--format", "text", "--out", "day.txt"], "--out writes a calendar"),
    ],
)
def test_bad_usage_is_refused(cli, arguments, words):
    code, out, err = cli("timetable", *arguments)
    assert (code, out) == (2, "")
    assert words in err


def test_no_output_depends_on_the_machines_zone_locale_or_clock():
    script = """
import locale
from congruo.cli import main
from congruo.rulesets.loading.library import bundled
try:
    locale.setlocale(locale.LC_ALL, "")
except locale.Error:
    pass
for arguments in [
    ["timetable", "2025-10-26", "--at", "2025-10-26T01:30"],
    ["timetable", "2025-03-30", "--format", "ics"],
    ["run", "dtf03", str(bundled("rules") / "dtf03/example"), "--format", "json"],
    ["run", "dtf22", str(bundled("rules") / "dtf22/example"), "--format", "json", "--at", "2025-03-12T06:00"],
]:
    try:
        main(arguments)
    except SystemExit as stop:
        assert not stop.code
"""
    first, second = (
        subprocess.run(
            [sys.executable, "-c", script],
            env=os.environ | {"TZ": zone, "LC_ALL": locale, "PYTHONUTF8": "0", "PYTHONPATH": os.pathsep.join(sys.path)},
            capture_output=True,
            check=True,
        ).stdout
        for zone, locale in [("Pacific/Auckland", "C"), ("America/St_Johns", "it_IT.UTF-8")]
    )
    assert first == second
    assert b"BEGIN:VCALENDAR\r\n" in first
