"""The timetable's calendar, and GME's messages and price files, in another language."""

from datetime import date

import icalendar
import pytest

from congruo.errors import InputError
from congruo.gme.prices import read_prices
from congruo.messages import FOR_PEOPLE
from congruo.snapshots.layout import Conventions
from congruo.snapshots.loaded import packed_place, place_in_words
from tests.gme import desk, made_up
from tests.languages.pseudo import bypassed, speak_pseudo
from tests.workbench import days


@pytest.fixture(autouse=True)
def pseudo(monkeypatch):
    speak_pseudo(monkeypatch)


def test_a_calendar_is_translated_and_its_entries_keep_their_ids(cli):
    translated, english = (
        icalendar.Calendar.from_ical(cli("timetable", "2025-03-12", "--format", "ics", "--lang", code).out).events
        for code in ("it", "en")
    )
    assert [each["uid"] for each in translated] == [each["uid"] for each in english]
    details = [line for each in translated for line in each["description"].splitlines()]
    assert (
        bypassed("\n".join([*(each["summary"] for each in translated), *details]), "MGP MSD XBID aFRR MI PN MB RR")
        == []
    )


def test_the_refusals_of_messages_are_translated(cli, tmp_path):
    files = {"a.xml": desk.message(desk.program(Qty="1.5", Price=3)), "b.xml": desk.SENT[:-20]}
    refused = cli("run", "dtf22", days.write(tmp_path / "day", desk.TABLES | files))
    assert refused.err.count("[unreadable]") == 3
    assert bypassed(refused.err, "OperatorCode FlowDate UnitId Interval Direction OperationType Qty") == []


def test_a_refusal_of_prices_has_its_figures_and_places_in_the_language(tmp_path):
    paths = [tmp_path / "a.xml", tmp_path / "b.csv"]
    paths[0].write_text(made_up.xml(), encoding="utf-8")
    paths[1].write_text(made_up.csv().replace("41.25", "41.75"), encoding="utf-8")
    with pytest.raises(InputError) as refused:
        read_prices(paths, {date(2025, 11, 12): 60}, "Europe/Rome", Conventions())
    text = refused.value.worded(FOR_PEOPLE)
    assert "41,25" in text
    assert "41,75" in text
    assert bypassed(text, "SUD") == []


@pytest.mark.parametrize(
    ("parts", "english"),
    [
        (("column", 27, "SUD"), "row 27 (SUD)"),
        (("period", 19, "SUD", 2), "line 19 (SUD, period 2)"),
        (("transaction", 3), "transaction 3"),
        (("answer", 1, "a.xml", 2), "transaction 1, which answers a.xml, transaction 2"),
    ],
)
def test_a_place_that_is_kept_in_a_column_is_translated(parts, english):
    place = place_in_words(packed_place(*parts))
    assert place == english
    assert bypassed(FOR_PEOPLE.text(place), "SUD") == []
