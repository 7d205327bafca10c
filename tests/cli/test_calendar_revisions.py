"""Importing a revised timetable moves a calendar's entries, and does not double them."""

import os
import shutil
import time
from itertools import pairwise

import pytest
from icalendar import Calendar

from congruo.rulesets.loading.folders import bundled

DAY = "2025-03-12"


@pytest.fixture
def sequences(cli):
    def by_uid(*arguments):
        code, out, _ = cli("timetable", *arguments, "--format", "ics")
        assert code == 0
        return {str(event["uid"]): int(event["sequence"]) for event in Calendar.from_ical(out).walk("VEVENT")}

    return by_uid


@pytest.fixture
def rules(tmp_path):
    """Two undated amendments of rev12, and a dated one that takes over from it."""
    folder = shutil.copytree(bundled("rules"), tmp_path / "rules")
    revisions = folder / "dtf03/revisions"
    ended = (revisions / "rev12.yaml").read_text("utf-8").replace("2025-01-01}", "2025-01-01, to: 2025-02-28}", 1)
    (revisions / "rev12.yaml").write_text(ended, "utf-8")
    for name, amends, in_force in [
        ("ours", "rev12", "on_request"),
        ("also-ours", "ours", "on_request"),
        ("next", "rev12", "{from: 2025-03-01}"),
    ]:
        header = f"format: 1\nrevision: {name}\namends: {amends}\nin_force: {in_force}\nsourced: published\n"
        (revisions / f"{name}.yaml").write_text(header + "parameters:\n  nomination_lead: {value: 27 min}\n")
    return folder


def test_each_later_revision_keeps_the_uids_and_raises_the_sequence(sequences, rules):
    earlier = sequences(DAY)
    for revision in ("ours", "also-ours", "next"):
        later = sequences(DAY, "--rules", rules, "--revision", revision)
        assert later.keys() == earlier.keys()
        assert min(later.values()) > max(earlier.values())
        earlier = later


@pytest.mark.parametrize(
    ("day", "uid"),
    [("2025-01-01", "2025-01-01-rev12-MGP-1-open@congruo"), ("2024-12-31", "2024-12-31-2021-check-1@congruo")],
)
def test_an_entry_imported_from_the_first_release_is_replaced(sequences, day, uid):
    """Release 0.1.0 wrote these UIDs with no SEQUENCE, which counts as 0."""
    assert sequences(day)[uid] > 0


def test_an_edited_draft_and_a_second_revision_of_one_day_raise_the_sequence_and_the_stamp(cli, rules):
    def stamps(revision):
        out = cli("timetable", DAY, "--rules", rules, "--revision", revision, "--format", "ics").out
        event = Calendar.from_ical(out).walk("VEVENT")[0]
        return int(event["sequence"]), event["dtstamp"].dt

    def write_later(name, text, minutes):
        (path := rules / f"dtf03/revisions/{name}.yaml").write_text(text)
        os.utime(path, (time.time() + 60 * minutes,) * 2)

    text, seen = (rules / "dtf03/revisions/next.yaml").read_text(), [stamps("next")]
    write_later("next", text.replace("27 min", "20 min"), 1)
    seen.append(stamps("next"))
    (rules / "dtf03/revisions/next.yaml").unlink()
    write_later("mended", text.replace("revision: next", "revision: mended"), 2)
    seen.append(stamps("mended"))
    assert all(before < after for column in zip(*seen, strict=True) for before, after in pairwise(column))
