"""A unit is held to the rules' wherever a file states it."""

import openpyxl
import pytest

import congruo
from congruo.errors import InputError
from congruo.operations.check import check

HEADER = "unit,flow_day,period,quantity,registered_at"
ROW = "A,2025-03-12,1,100,2025-03-11T16:30"


def outcome(folder, text=None):
    if text:
        (folder / "nominations.csv").write_text(text, encoding="utf-8")
    try:
        return congruo.run("dtf22", folder).tables["schedules"]["requested"][0]
    except InputError as failure:
        return failure.problems[0].code


@pytest.mark.parametrize(
    "text",
    [
        f",,,{{}},\n{HEADER}\n{ROW}\n",
        f"Nomine del 12 marzo (valori in {{}})\n\n{HEADER}\n{ROW}\n",
        f"Unità di misura:,{{}}\n{HEADER}\n{ROW}\n",
        f"{HEADER},UdM\n{ROW},{{}}\n",
    ],
)
def test_a_unit_outside_the_header(note_8, text):
    assert outcome(note_8, text.format("MW")) == 100
    assert outcome(note_8, text.format("MWh")) == outcome(note_8, text.format("kW")) == "wrong-unit"


def test_a_unit_of_something_else_is_no_fault(note_8):
    assert outcome(note_8, f"Prezzi in €/MWh; W 11,,,,,MWh\n{HEADER},Energia\n{ROW},25\n") == 100


def test_a_layout_may_scale_from_the_stated_unit(note_8):
    (note_8 / "layout.yaml").write_text("format: 1\nnominations:\n  scale: {quantity: 0.01}\n")
    assert outcome(note_8, f"In kW\n{HEADER}\n{ROW}\n") == 1
    assert outcome(note_8, f"In MW\n{HEADER}\n{ROW}\n") == "wrong-unit"


@pytest.mark.parametrize(
    ("code", "expected"),
    [('0.0 "MWh"', "wrong-unit"), (r"0\ \k\W", "wrong-unit"), ('0 "MW"', 100), ('0.0, "GW"', 100), ("[Red]0.0", 100)],
)
def test_a_unit_in_a_cell_format(note_8, code, expected):
    (note_8 / "nominations.csv").unlink()
    book = openpyxl.Workbook()
    book.active.append(HEADER.split(","))
    book.active.append(["A", "2025-03-12", 1, 100, "2025-03-11T16:30"])
    book.active["D2"].number_format = code
    book.save(note_8 / "nominations.xlsx")
    assert outcome(note_8) == expected


@pytest.mark.parametrize(
    "title", ["Importi in migliaia di euro", "k€", "€/000", "USD", "Mln €", "Importi in €", "euro"]
)
def test_money(tmp_path, title):
    congruo.template("pce-dtf4", tmp_path)
    path = tmp_path / "guarantees.csv"
    path.write_text(f"{title}\n{path.read_text()}", encoding="utf-8")
    if title in ("Importi in €", "euro"):
        assert check("pce-dtf4", tmp_path).revisions
    else:
        with pytest.raises(InputError, match="wrong-unit"):
            check("pce-dtf4", tmp_path)


def test_an_amount_in_a_title_states_no_unit(note_8):
    assert outcome(note_8, f"Impianto da 500 kW\n{HEADER}\n{ROW}\n") == 100


@pytest.mark.parametrize("title", ["Importi in €/mln", "Euro '000", "Valori in migliaia", "in milioni", "EUR x 1000"])
def test_multiples_of_money_in_words(pce_example, title):
    titled(pce_example / "guarantees.csv", title)
    with pytest.raises(InputError, match="wrong-unit"):
        congruo.run("pce-dtf4", pce_example, at="2025-03-11T12:00")


def test_the_word_in_is_no_kind_of_minute(pce_example):
    plain = congruo.run("pce-dtf4", pce_example, at="2025-03-11T12:00").tables["capacity"]
    titled(pce_example / "days.csv", "Giorni in calendario")
    assert congruo.run("pce-dtf4", pce_example, at="2025-03-11T12:00").tables["capacity"].equals(plain)


def titled(path, title):
    path.write_text(f"{title}\n{path.read_text(encoding='utf-8-sig')}", encoding="utf-8")


@pytest.fixture
def pce_example(tmp_path):
    congruo.template("pce-dtf4", tmp_path / "day")
    return tmp_path / "day"
