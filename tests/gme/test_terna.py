from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

import congruo
from congruo.errors import InputError
from tests.gme import made_up
from tests.gme.desk import terna, terna_text
from tests.workbench.days import write

REAL = Path(__file__).parents[3] / "shared" / "terna" / "Prezzi_Giornalieri_Quarto_Orario_20250805.xlsx"
WHOLE = range(24)


@pytest.fixture
def run(tmp_path):
    def call(day, periods, prices, name="terna.xlsx"):
        """The portfolio is 4 MW long in each period, which is 1 MWh, so that its value is the price."""
        tables = {
            "units.csv": "unit,portfolio,macrozona\nA,P,Sud\n",
            "nominations.csv": "unit,flow_day,period,quantity,registered_at\n",
            "margins.csv": "unit,flow_day,period,step_up,step_down\n",
            "positions.csv": "portfolio,flow_day,period,position\n" + "".join(f"P,{day},{n},4\n" for n in periods),
            "layout.yaml": "expected_gaps: {no_nominations: The unit is idle.}",
            name: prices,
        }
        return congruo.run("dtf22", write(tmp_path / "day", tables), prices=tmp_path / "day" / name)

    return call


def values(result):
    return result.tables["balances"]["value"].to_list()


def test_a_month_serves_one_day_and_its_record_verifies(run, cli, tmp_path):
    result = run("2025-03-12", [1, 96], terna({"11/03/2025": WHOLE, "12/03/2025": WHOLE, "13/03/2025": range(5)}))
    assert values(result) == [Decimal("101.5"), Decimal("196.5")]
    assert (result.scope["complete"], len(result.scope["days"])) == (True, 1)
    assert result.scope["unused_rows"] == {"macrozone_prices": {"of days with no other data": 192 + 40}}
    trace = str(result.explain("balances.value", {"period": 1}, full=True))
    assert "Quarto Orari, row 196, column Prezzo di sbilanciamento" in trace
    result.write_record(tmp_path / "run.zip")
    assert cli("verify", tmp_path / "run.zip").code == 0


@pytest.mark.parametrize(
    ("day", "hours"), [("2025-03-30", [0, 1, *range(3, 24)]), ("2025-10-26", [0, 1, 2, *range(2, 24)])]
)
def test_periods_count_elapsed_time_across_a_clock_change(run, day, hours):
    periods = [8, 9, 12, 13, 17, 4 * len(hours)]
    assert values(run(day, periods, terna({day: hours}))) == [n + Decimal("100.5") for n in periods]


def test_a_repeated_time_is_taken_in_the_files_order_even_if_it_is_sorted_by_the_clock(run):
    title, header, *rows = terna_text({"26/10/2025": [0, 1, 2, *range(2, 24)]}).splitlines()
    text = "\n".join([title, header, *sorted(rows, key=lambda row: row[:19])]).replace(",", ";").replace(".", ",")
    assert values(run("2025-10-26", [10, 14], text, "terna.csv")) == [Decimal("110.5"), Decimal("114.5")]


@pytest.mark.parametrize(
    ("day", "hours", "words"),
    [
        ("2025-10-26", WHOLE, "has 100 quarter-hours, and `NORD` has 96 rows, with one too few for 02:00"),
        ("2025-03-30", WHOLE, "has 92 quarter-hours, and `NORD` has 96 rows, with one too many for 02:00"),
        ("2025-03-12", [0, *range(23)], "one too many for 00:00"),
        ("2024-03-12", WHOLE, "00:15"),
    ],
)
def test_a_day_whose_rows_do_not_number_its_periods_is_refused(run, day, hours, words):
    with pytest.raises(InputError, match=words):
        run(day, [1], terna({day: hours}))


def test_another_months_file_is_a_gap(run):
    assert [gap["code"] for gap in run("2025-03-12", [1], terna({"12/04/2025": WHOLE})).scope["gaps"]] == [
        "missing_prices"
    ]


def test_an_empty_price_is_a_gap(run):
    result = run("2025-03-12", [1, 2], terna_text({"12/03/2025": WHOLE}).replace(",102.5", ","), "terna.csv")
    assert (values(result), [gap["code"] for gap in result.scope["gaps"]]) == ([Decimal("101.5"), None], ["no_price"])


@pytest.mark.parametrize(("name", "text"), [("p.xml", made_up.xml()), ("p.csv", made_up.csv())], ids=["xml", "csv"])
def test_gmes_prices_are_not_ternas(run, name, text):
    with pytest.raises(InputError, match="not a file of Terna's imbalance prices"):
        run("2025-03-12", [1], text, name)


@pytest.mark.skipif(not REAL.is_file(), reason="Terna's own files are not part of the project")
def test_ternas_own_download_is_read(run):
    rows = openpyxl.load_workbook(REAL).active.iter_rows(min_row=3, values_only=True)
    expected = [Decimal(str(row[4])) for row in rows if row[1] == "SUD"]
    assert values(run("2025-08-05", range(1, 97), REAL.read_bytes())) == expected
