"""What a layout does, its mistakes, and the one that a refusal offers."""

from datetime import UTC, date, datetime
from textwrap import dedent

import pytest

from congruo.errors import InputError
from congruo.snapshots.faults import offers_of
from tests.snapshots.desks.books import HEADER, HOURLY, ORDERS, ZONE, load, refused, saved, snapshot, values, workbook


def quantities(folder, *cells, header="quantity"):
    return saved(folder, f"unit,flow_day,period,{header}\n" + "".join(f"A,2025-03-12,1,{cell}\n" for cell in cells))


def test_files_and_columns_under_their_own_names(tmp_path):
    for day in (12, 13):
        saved(tmp_path, f"Impianto;Consegna;Q;Valore (MW);unit\nU{day};{day}/03/2025;1;2,5;x\n", f"Programmi {day}.csv")
    columns = {"unit": "Impianto", "flow_day": "consegna", "period": "Q", "quantity": "Valore"}
    layout = {"orders": {"from": "programmi *.csv", "columns": columns, "fixed": {"sent_at": "2025-03-11 16:30"}}}
    sent = datetime(2025, 3, 11, 15, 30, tzinfo=UTC)
    assert values(tmp_path, "unit", "quantity", "sent_at", layout=layout) == [
        ("U12", "2.5", sent),
        ("U13", "2.5", sent),
    ]
    assert str(load(tmp_path, layout).cell(1, "unit")) == "Programmi 13.csv, row 2, column Impianto"


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("D-1 16:30", [(3, 29, 15, 30), (3, 30, 14, 30)]),
        ("D 09:00", [(3, 30, 7, 0), (3, 31, 7, 0)]),
        ("D + 1 24:00", [(3, 31, 22, 0), (4, 1, 22, 0)]),
    ],
)
def test_a_fixed_time_may_count_from_each_rows_day(tmp_path, text, times):
    folder = saved(tmp_path, "unit,flow_day,1,2\nA,30/03/2025,1,\nA,31 marzo 2025,,1\n")
    found = values(folder, "sent_at", layout={"orders": {"fixed": {"sent_at": text}}})
    assert found == [datetime(2025, *each, tzinfo=UTC) for each in times]


def test_a_time_from_the_day_needs_a_day_and_must_exist(tmp_path):
    layout = {"orders": {"fixed": {"sent_at": "D-1 02:30"}}}
    assert "does not exist" in refused(saved(tmp_path, HEADER + "A,2025-03-31,1,1\n"), layout)
    assert "layout" not in refused(saved(tmp_path, HEADER + "A,soon,1,1\n"), layout)
    no_day = saved(tmp_path, "unit,period,quantity\nA,1,1\n")
    assert "`D` is the row's day" in refused(no_day, {"orders": {"fixed": {"flow_day": "D+1"}}})


def test_periods_across_do_not_count_from_zero(tmp_path):
    layout = {"orders": {"across": {"headers": "period", "cells": "quantity"}}}
    assert "count from 1" in refused(saved(tmp_path, "unit,flow_day,H0,H1\nA,2025-03-12,,1\n"), layout)


def test_a_sheet_of_a_workbook_in_a_folder(tmp_path):
    workbook(tmp_path / "desk.xlsx", Pivot=[["x"]], Dati=[HEADER.strip().split(","), ["A", "2025-03-12", 1, 5]])
    assert values(tmp_path, "quantity", layout={"orders": {"from": "desk.xlsx", "sheet": "Dati"}}) == ["5"]


def test_names_across_the_columns(tmp_path):
    text = "flow_day,period,A (MW),B (new),Note,Totale\n2025-03-12,1,5,,late,5\n2025-03-12,2,6,7,,13\n"
    layout = {"orders": {"across": {"headers": "unit", "cells": "quantity"}, "ignore": ["Note"]}}
    found = values(saved(tmp_path, text), "unit", "period", "quantity", layout=layout)
    assert found == [("A", 1, "5"), ("A", 2, "6"), ("B (new)", 2, "7")]
    assert "column A (MWh): This header says `MWh`" in refused(saved(tmp_path, text.replace("MW", "MWh")), layout)


def test_an_hour_with_a_quarter(tmp_path):
    text = "unit,flow_day,Ora,period,quantity\nA,2025-10-26,1,1,1\nA,2025-10-26,2,1,1\nA,2025-10-26,25,4,1\n"
    layout = {"orders": {"columns": {"period": {"hour": "Ora", "quarter": "period"}}}}
    assert values(saved(tmp_path, text), "period", layout=layout) == [1, 5, 100]
    assert "period: {hour: Ora, quarter: period}" in refused(tmp_path)
    assert "a period here lasts 60 minutes" in refused(tmp_path, layout, HOURLY)
    assert "is not an hour from 1 to 25" in refused(saved(tmp_path, text.replace(",25,", ",0,")), layout)


def test_an_hour_beside_true_periods_is_only_ignored(tmp_path):
    text = "unit,flow_day,Ora,period,quantity\nA,2025-03-12,1,4,1\nA,2025-03-12,2,5,1\n"
    assert values(saved(tmp_path, text), "period") == [4, 5]


def test_a_day_and_a_period_from_one_column(tmp_path):
    layout = {"orders": {"columns": {"flow_day": "Inizio", "period": "Inizio"}}}
    folder = saved(tmp_path, "unit,Inizio,quantity\nA,12/03/2025 00:00,1\nA,13/03/2025 13:15,1\n")
    assert values(folder, "flow_day", "period", layout=layout) == [(date(2025, 3, 12), 1), (date(2025, 3, 13), 54)]


def test_month_first(tmp_path):
    layout = {"orders": {"month_first": ["flow_day", "sent_at"]}}
    folder = saved(tmp_path, f"{HEADER.strip()},sent_at\nA,03/12/2025,1,1,3/11/2025 16:30\n")
    sent = datetime(2025, 3, 11, 15, 30, tzinfo=UTC)
    assert values(folder, "flow_day", "sent_at", layout=layout) == [(date(2025, 3, 12), sent)]
    assert "It was written as 13/03/2025" in refused(saved(tmp_path, HEADER + "A,13/03/2025,1,1\n"), layout)
    rows = [HEADER.strip().split(","), ["A", date(2025, 12, 3), 1, 1], ["A", "03/13/2025", 1, 1]]
    assert "may have been read day first" in refused(workbook(tmp_path / "half.xlsx", orders=rows), layout)


@pytest.mark.parametrize(
    ("entry", "cells", "expected"),
    [
        ({"reverse_sign": ["quantity"]}, ["1.5", "-2", "0"], ["-1.5", "2", "0"]),
        ({"scale": {"quantity": "0.001"}}, ["20500", "-1"], ["20.5", "-0.001"]),
        ({"scale": {"quantity": 1000}}, ["0.000001", "0.30000000000000004"], ["0.001", "300"]),
        (
            {"round": {"quantity": "half_up"}},
            ["2.0004999999999997", "-0.0005", "0.3333333"],
            ["2.001", "-0.001", "0.333"],
        ),
        ({"round": {"quantity": "half_even"}}, ["0.0005", "0.0015"], ["0", "0.002"]),
        (
            {"reverse_sign": "quantity", "scale": {"quantity": "0.001"}, "round": {"quantity": "up"}},
            ["1.5"],
            ["-0.001"],
        ),
    ],
)
def test_sign_scale_and_rounding(tmp_path, entry, cells, expected):
    assert values(quantities(tmp_path, *cells), "quantity", layout={"orders": entry}) == expected


def test_a_scale_rounds_nothing_and_must_agree_with_the_header(tmp_path):
    layout = {"orders": {"scale": {"quantity": "0.001"}}}
    assert "`1.5` does not fit its column once" in refused(quantities(tmp_path, "1.5"), layout)
    assert values(quantities(tmp_path, "1500", header="quantity (kW)"), "quantity", layout=layout) == ["1.5"]
    assert "scales it all the same" in refused(quantities(tmp_path, "1500", header="quantity (MW)"), layout)


def test_what_is_ignored_gets_no_note_or_warning(tmp_path):
    saved(tmp_path, f"{HEADER.strip()},sent_a,Extra 1\nA,2025-03-12,1,1,2025-03-11 16:30,x\n")
    saved(tmp_path, HEADER + "B,2025-03-12,1,1\n", "orders old.csv")
    tables = snapshot(tmp_path, {"ignore": "* old.csv", "orders": {"ignore": ["sent_a", "Extra ?"]}})
    assert tables.load([ORDERS], ZONE)["orders"].frame["sent_at"].to_list() == [None]
    assert (tables.notes, tables.strays([ORDERS])) == ([], [])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("order: {from: a}", "2:1: `order` is not a table of these rules"),
        ("orders: {form: a}", "Did you mean `from`?"),
        ("orders: yes", "needs named entries"),
        ("orders: {from: *.csv}", "2:16"),
        ("orders: {from: other.csv}", "2:16: No file fits `other.csv`"),
        ("orders: {columns: {units: a}}", "`units` is not a column of this table"),
        ("orders: {columns: {unit: Impianto}}", "2:26: orders.csv has no column `Impianto`"),
        ("orders: {columns: {unit: [a, b]}}", "takes one value"),
        ("orders: {columns: {unit: {date: a, time: b}}}", "cannot be put together"),
        ("orders: {columns: {unit: a}, fixed: {unit: b}}", "gives `unit` twice"),
        ("orders: {fixed: {unit: B}}", "column unit: The layout gives `unit`, and so does this column"),
        ("orders: {fixed: {sent_at: soon}}", "layout.yaml, line 2: `soon` is not a date and time"),
        ("orders: {fixed: {sent_at: FILL IN}}", "still to be filled in"),
        ("orders: {reverse_sign: [unit]}", "does not suit `unit`"),
        ("orders: {scale: {quantity: 1.000}}", "is not a scale"),
        ("orders: {round: {quantity: nearest}}", "is not a direction"),
        ("orders: {across: {headers: unit}}", "takes `headers` and `cells`"),
        ("format: 2", "given twice"),
    ],
)
def test_a_mistake_in_a_layout_is_placed(tmp_path, text, words):
    saved(quantities(tmp_path, "1"), f"format: 1\n{text}\n", "layout.yaml")
    assert words in refused(tmp_path, tmp_path / "layout.yaml")


def test_a_layout_names_its_format(tmp_path):
    assert "reads layouts of format 1" in refused(quantities(tmp_path, "1"), {"format": 2})


def offered(folder):
    """The layout that the refusal prints, saved as it stands."""
    text = refused(folder)
    return saved(folder, dedent(text[text.index("    format: 1") :]), "layout.yaml") / "layout.yaml"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("orders.csv", "Codice: UP #1,Consegna,period,quantity\nA,12/03/2025,1,5\n"),
        ("orders.csv", "Impianto,Consegna,period,Valore\nA,12/03/2025,1,5\n"),
        ("orders.csv", "flow_day,period,A,B\n2025-03-12,1,5,\n"),
        ("Programmi 2025-03-12.csv", HEADER + "A,2025-03-12,1,5\n"),
    ],
)
def test_the_offered_layout_reads_the_files(tmp_path, name, text):
    layout = offered(saved(tmp_path, text, name))
    assert values(tmp_path, "unit", "period", "quantity", layout=layout) == [("A", 1, "5")]


def test_an_offer_is_data_too_and_leaves_open_what_it_cannot_tell(tmp_path):
    with pytest.raises(InputError) as failure:
        load(saved(tmp_path, "Impianto,Consegna,Q,Valore\nA,12/03/2025,1,5\n"))
    [offer] = offers_of(failure.value)
    assert offer.headers == ("Impianto", "Consegna", "Q", "Valore")
    assert offer.entry == {
        "columns": {"unit": "Impianto", "flow_day": "Consegna", "period": "FILL IN", "quantity": "FILL IN"}
    }
