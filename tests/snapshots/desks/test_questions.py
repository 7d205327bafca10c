"""What a file states is obeyed. What it leaves open is asked, and each suggested line gives its own meaning."""

from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

import congruo
from congruo.errors import InputError
from tests.snapshots.desks.books import HEADER, HOURLY, ORDERS, asked, load, refused, saved, values

TIMED = HEADER.strip() + ",sent_at\n"


def answers(folder, *columns):
    """What is read once each of the first question's suggestions is pasted into a layout."""
    with pytest.raises(InputError) as failure:
        load(folder)
    found = []
    for meaning in (each for each in failure.value.problems[0].meanings if each.lines):
        assert all(line in str(failure.value) for line in meaning.lines)
        layout = saved(folder, "\n".join(meaning.lines), "layout.yaml") / "layout.yaml"
        found.append(values(folder, *columns, layout=layout))
    return found


@pytest.mark.parametrize(
    ("above", "header", "below", "hour"),
    [
        ("", "sent_at", "", 10),
        ("All times UTC", "sent_at", "", 12),
        ("Orari in UTC+1", "sent_at", "", 11),
        ("GMT+02:00", "sent_at", "", 10),
        ("Ora solare", "sent_at", "", 11),
        ("Europe/London", "sent_at", "", 11),
        ("Ora locale", "sent_at", "", 10),
        ("Sede di Roma", "sent_at", "", 10),
        ("", "sent_at (UTC)", "", 12),
        ("", "sent_at (ora di Londra)", "", 11),
        ("", "sent_at", "Nota: orari in ora di Greenwich,,,,", 12),
        ("", "sent_at_utc", "", 12),
        ("", "sent_at", "Nota: gli orari sono UTC,,,,", 12),
    ],
)
def test_a_stated_zone_is_obeyed(tmp_path, above, header, below, hour):
    """Rome is two hours ahead of UTC in July."""
    text = f"{above}\n{HEADER.strip()},{header}\nA,2025-07-10,1,5,2025-07-09 12:00\n{below}"
    assert values(saved(tmp_path, text), "sent_at") == [datetime(2025, 7, 9, hour, tzinfo=UTC)]


@pytest.mark.parametrize(
    ("title", "hours"),
    [("Dal 26 ottobre torna l'ora solare", [11, 10]), ("GMT Energia Srl", [12, 10]), ("Orari non in UTC", [12, 10])],
)
def test_a_zone_that_is_named_in_passing_is_asked_about(tmp_path, title, hours):
    saved(tmp_path, f"{title}\n{TIMED}A,2025-07-10,1,5,2025-07-09 12:00\n")
    assert [time.hour for [time] in answers(tmp_path, "sent_at")] == hours


def test_a_stated_zone_moves_periods_and_their_day(tmp_path):
    saved(tmp_path, "Times in UTC\nunit,Start,quantity\nA,2025-03-11 23:00,5\n")
    layout = {"orders": {"columns": {"flow_day": "Start", "period": "Start"}}}
    assert values(tmp_path, "flow_day", "period", layout=layout) == [(date(2025, 3, 12), 1)]


@pytest.mark.parametrize("title", ["Times in CET", "(UTC+01:00) Amsterdam Rome"])
def test_a_word_for_local_time_that_fits_only_winter_is_asked_about_in_summer(tmp_path, title):
    assert asked(saved(tmp_path, f"{title}\n{TIMED}A,2025-01-10,1,5,2025-01-09 12:00\n")) == []
    saved(tmp_path, f"{title}\n{TIMED}A,2025-07-10,1,5,2025-07-09 12:00\n")
    assert [time.hour for [time] in answers(tmp_path, "sent_at")] == [11, 10]


@pytest.mark.parametrize(
    ("text", "month"),
    [
        (f"Dates are MM/DD/YYYY\n{HEADER}A,03/12/2025,1,5\n", 3),
        (HEADER.replace("flow_day", "flow_day (m/d/y)") + "A,03/12/2025,1,5\n", 3),
        (f"Date in gg/mm/aaaa\n{HEADER}A,03/12/2025,1,5\n", 12),
        (f"{HEADER}A,03/12/2025,1,5\n".replace(",", ";"), 12),
        (f'{HEADER}A,03/12/2025,1,"5,5"\n', 12),
        (f"{HEADER.strip()},Descrizione\nA,03/12/2025,1,5,x\n", 12),
        (f"{HEADER}A,03/12/2025,1,5\nA,13/12/2025,1,5\n", 12),
        (f"{HEADER}A,03.12.2025,1,5\n", 12),
        (f"{HEADER}A,03/03/2025,1,5\n", 3),
    ],
)
def test_the_order_of_day_and_month_where_the_file_shows_it(tmp_path, text, month):
    assert values(saved(tmp_path, text), "flow_day")[0].month == month


def test_the_order_of_day_and_month_where_nothing_shows_it(tmp_path):
    saved(tmp_path, f"{HEADER}A,03/12/2025,1,5\n")
    assert answers(tmp_path, "flow_day") == [[date(2025, 12, 3)], [date(2025, 3, 12)]]


@pytest.mark.parametrize(
    ("title", "header", "period"),
    [("", "Ora fine", 33), ("", "Ora inizio", 34), ("", "period (end)", 33), ("Period ending", "period", 33)],
)
def test_stated_ends_are_obeyed(tmp_path, title, header, period):
    text = f"{title}\n{HEADER.replace('period', header)}A,2025-03-12,08:15,5\n"
    assert values(saved(tmp_path, text), "period") == [period]


def test_ends_are_obeyed_in_a_note_and_asked_about_where_they_are_named_in_passing(tmp_path):
    table = f"{HEADER}A,2025-03-12,08:15,5\n"
    assert values(saved(tmp_path, f"{table}Nota: gli orari indicano la fine del quarto d'ora,,,"), "period") == [33]
    assert answers(saved(tmp_path, f"Programma di fine periodo feriale\n{table}"), "period") == [[33], [34]]


def test_a_title_that_speaks_of_hourly_values_is_asked_about(tmp_path):
    assert answers(saved(tmp_path, f"Valori orari\n{HEADER}A,2025-03-12,8,5\n"), "period") == [[29, 30, 31, 32], [8]]


@pytest.mark.parametrize(("cells", "found"), [(["00:15", "00:30"], [[1, 2], [2, 3]]), (["08.00"], [[33], [32], [8]])])
def test_times_that_may_be_ends_or_numbers(tmp_path, cells, found):
    saved(tmp_path, HEADER + "".join(f"A,2025-03-12,{cell},5\n" for cell in cells))
    assert answers(tmp_path, "period") == found


@pytest.mark.parametrize("written", ["{number}", "{hour:02}:00"])
def test_an_hourly_row_fills_its_hour(tmp_path, written):
    rows = (f"A,2025-03-12,{written.format(hour=hour, number=hour + 1)},{hour}\n" for hour in range(24))
    hourly, _ = answers(saved(tmp_path, HEADER + "".join(rows)), "period", "quantity")
    assert hourly == [(period + 1, str(period // 4)) for period in range(96)]
    table = load(tmp_path, {"orders": {"period_minutes": 60}})
    assert (str(table.cell(5, "quantity")), table.frame["row"].n_unique()) == ("orders.csv, row 3, column quantity", 96)
    assert asked(tmp_path, spec=HOURLY) == []


@pytest.mark.parametrize(
    ("day", "periods", "codes"),
    [
        ("2025-03-12", range(1, 24), ["odd_periods"]),
        ("2025-03-12", range(1, 26), ["odd_periods"]),
        ("2025-03-12", range(1, 93), ["odd_periods"]),
        ("2025-10-26", range(1, 97), ["odd_periods"]),
        ("2025-03-30", range(1, 93), []),
        ("2025-03-12", range(2, 26), []),
        ("2025-03-12", range(1, 31), []),
    ],
)
def test_periods_that_stop_where_another_kind_of_day_would(tmp_path, day, periods, codes):
    assert asked(saved(tmp_path, HEADER + "".join(f"A,{day},{period},5\n" for period in periods))) == codes


def test_saying_that_rows_are_hourly_does_not_settle_a_missing_25th_hour(tmp_path):
    saved(tmp_path, HEADER + "".join(f"A,2025-10-26,{period},5\n" for period in range(1, 25)))
    assert asked(tmp_path, {"orders": {"period_minutes": 60}}) == ["odd_periods"]
    assert asked(tmp_path, {"orders": {"period_minutes": 60, "stops_early": "yes"}}) == []


def test_a_rows_own_minutes_settle_its_length(tmp_path):
    congruo.template("pce-dtf4", tmp_path)
    header = "request,kind,account,flow_day,period,side,quantity,submitted_at,minutes\n"
    rows = (f"T,transaction,ALFA_INJ,2025-03-13,{n},sell,1,2025-03-11T09:00,60\n" for n in range(1, 25))
    saved(tmp_path, header + "".join(rows), "requests.csv")
    assert congruo.run("pce-dtf4", tmp_path, at="2025-03-11T12:00").tables["acknowledgements"].height == 1


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (f"{HEADER}A,2025-03-12,1,5\nTotale,,,10\n", ["total_differs"]),
        (f"{HEADER}A,2025-03-12,1,5.124\nTotale,,,5.12\n", []),
        (f"{HEADER}A,2025-03-12,1,5.4\nTotale,,,5\n", ["total_differs"]),
        ("unit,flow_day,1,2,Totale\nA,2025-03-12,5,6,12\n", ["total_differs"]),
        ("unit,flow_day,1,2\nA,2025-03-12,5,6\nTotale,,5,7\n", ["total_differs"]),
    ],
)
def test_a_labelled_total_is_checked(tmp_path, text, codes):
    assert asked(saved(tmp_path, text)) == codes
    assert asked(tmp_path, {"orders": {"totals": "unchecked"}}) == []


@pytest.mark.parametrize(
    ("header", "mark"),
    [
        ("Stato", "Annullato"),
        ("Segno", "-"),
        ("Fase", "cancelled"),
        ("Valida", "FALSO"),
        ("Data annullamento", "ieri"),
        ("Note", "ANNULLATA"),
    ],
)
def test_an_unread_mark_that_could_cancel_or_reverse_its_row(tmp_path, header, mark):
    saved(tmp_path, f"{HEADER.strip()},{header}\nA,2025-03-12,1,5,{mark}\nB,2025-03-12,1,6,\n")
    assert answers(tmp_path, "quantity") == [["5", "6"], ["6"], ["-5", "6"], ["5", "6"]]


def test_a_harmless_mark_is_passed_over_and_a_new_one_is_asked_about_again(tmp_path):
    text = f"{HEADER.strip()},Stato,Note,Valida,Annullata\nA,2025-03-12,1,5,Attivo,non annullato,Sì,No\n"
    assert asked(saved(tmp_path, text)) == []
    saved(tmp_path, text + "B,2025-03-12,1,5,Sospeso,,,\n")
    assert asked(tmp_path, {"orders": {"rows": {"Stato": {"Annullato": "skip"}}}}) == ["marked_rows"]


def test_three_decimals_in_a_column_of_euros(tmp_path):
    congruo.template("pce-dtf4", tmp_path)
    saved(tmp_path, "participant,kind,amount\nALFA,deposit,15.000\n", "guarantees.csv")
    with pytest.raises(InputError, match="If it is 15000"):
        congruo.run("pce-dtf4", tmp_path, at="2025-03-11T12:00")
    saved(tmp_path, "guarantees: {decimal: comma}", "Layout.yml")
    assert congruo.run("pce-dtf4", tmp_path, at="2025-03-11T12:00").tables["capacity"]["guarantee"][0] == 15_000


def test_a_header_that_two_columns_claim(tmp_path):
    fields = tuple(
        replace(each, aliases=("code",)) if each.name in ("unit", "period") else each for each in ORDERS.fields
    )
    saved(tmp_path, "code,flow_day,period,quantity\n7,2025-03-12,1,5\n")
    assert "could stand for `unit` or `period`" in refused(tmp_path, spec=replace(ORDERS, fields=fields))


def test_answers_about_one_table_may_be_lines_of_their_own_unless_they_disagree(tmp_path):
    saved(tmp_path, f"{HEADER}A,03/12/2025,00:15,5\n")
    lines = "orders: {month_first: [flow_day]}\norders: {period_times: ends}\n"
    layout = saved(tmp_path, lines, "layout.yaml") / "layout.yaml"
    assert values(tmp_path, "flow_day", "period", layout=layout) == [(date(2025, 3, 12), 1)]
    saved(tmp_path, lines + "orders: {period_times: starts}\n", "layout.yaml")
    assert "`period_times` is given twice" in refused(tmp_path, layout)


def test_the_totals_of_the_hour_that_october_repeats_are_checked_together(tmp_path):
    starts = [f"{hour:02}:{minute:02}" for hour in (0, 1, 2, 2, *range(3, 24)) for minute in (0, 15, 30, 45)]
    figures = ",".join(str(period) for period in range(1, 101))
    text = f"unit,flow_day,{','.join(starts)}\nA,2025-10-26,{figures}\nTotale,,{figures}\n"
    assert values(saved(tmp_path, text), "quantity") == [str(period) for period in range(1, 101)]
