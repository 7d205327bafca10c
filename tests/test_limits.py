"""The limits that the manual states, each at its figure and just past it."""

from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from congruo import CongruoError
from congruo.language.source import Source
from congruo.rulesets.loading import document
from congruo.snapshots.readers import delimited, sheets, workbook
from congruo.snapshots.readers.documents import read_document
from tests import toy
from tests.snapshots.tables import load, saved

HEADER, ROW = "unit,flow_day,period,quantity", "A,2025-03-12,1,1"


def holds(attempt, limit, words):
    """What `attempt` gives at the limit, having seen it refuse one more."""
    with pytest.raises(CongruoError, match=words):
        attempt(limit + 1)
    return attempt(limit)


@pytest.mark.parametrize("block", [delimited.BLOCK, 300_000])
@pytest.mark.parametrize("end", ["", "\r\n"])
def test_a_line(tmp_path, monkeypatch, block, end):
    def attempt(length):
        long = ("B,2025-03-12,1,1" + ("," + "x" * 100_000) * 10 + ",").ljust(length, "x")
        return load(saved(tmp_path, f"{HEADER}{''.join(f',n{n}' for n in range(11))}\n{ROW}{',' * 11}\n{long}{end}"))

    monkeypatch.setattr(delimited, "BLOCK", block)
    assert len(holds(attempt, 2**20, r"(?s)line 3.*1 MiB")) == 2


def test_the_columns_of_a_table(tmp_path):
    def attempt(count):
        return load(
            saved(tmp_path, HEADER + "".join(f",n{n}" for n in range(count - 4)) + f"\n{ROW}{',' * (count - 4)}")
        )

    assert len(holds(attempt, 1000, "1,000 columns")) == 1


def test_the_row_of_the_header(tmp_path):
    def attempt(row):
        return load(saved(tmp_path, "Title\n" * (row - 1) + f"{HEADER}\n{ROW}\n"))

    assert len(holds(attempt, 50, "first 50 rows")) == 1


def test_the_year(tmp_path):
    def attempt(year):
        return load(saved(tmp_path, f"{HEADER}\nA,{year}-12-31,1,1\n"))["flow_day"][0]

    assert holds(attempt, 9999, "not a date") == date(9999, 12, 31)
    assert holds(lambda minus: attempt(-minus), -1900, "not a date") == date(1900, 12, 31)


@pytest.mark.parametrize(("name", "levels"), [("a.json", 200), ("a.yaml", 20)])
def test_the_depth_of_a_document(tmp_path, name, levels):
    def attempt(depth):
        return read_document(saved(tmp_path, "[" * depth + r'"\"[[{"' + "]" * depth, name) / name, None)

    assert str(holds(attempt, levels, f"{levels} levels")).startswith("[" * levels + "'")


def test_the_size_and_depth_of_a_rule_file():
    assert len(holds(lambda size: document.decode(b"#" * size, "a"), 2**20, "1 MiB")) == 2**20
    assert holds(lambda depth: document.load(Source("a", "{a: " * depth + "b" + "}" * depth)), 20, "20 levels")[0]


def value(formula, x="1", places=0):
    rules = f"""
        inputs: {{t: {{columns: {{x: {{type: number, places: {places}}}}}}}}}
        rules: {{t: {{y: {{cites: act/1, value: '{formula}'}}}}}}
        outputs: {{t: {{columns: y}}}}
    """
    return toy.run(rules, t={"x": [x]}).tables["t"]["y"][0]


def test_a_number_in_a_cell():
    assert holds(lambda digits: value("x", "9" * digits), 15, "15 whole digits") == 10**15 - 1
    longest = holds(lambda places: value("x", f"{'9' * 15}.{'9' * places}", places), 12, "0 to 12")
    assert longest == Decimal(f"{'9' * 15}.{'9' * 12}")


def test_a_number_in_a_formula():
    assert holds(lambda digits: value("9" * digits), 14, "too many digits") == 10**14 - 1
    assert holds(lambda places: value("0." + "9" * places), 24, "too many digits") == Decimal("0." + "9" * 24)


def test_a_number_that_is_worked_out():
    assert holds(lambda more: value(f"x * 1000 + {more}", "9" * 15), 999, "arithmetic") == 10**18 - 1
    tiny = "0." + "0" * 23 + "1"
    assert holds(lambda x: value(f"x + {tiny}", x), 10**14 - 1, "arithmetic") == Decimal("9" * 14 + tiny[1:])


def test_a_chain_of_rules():
    def attempt(length):
        rules = ", ".join(f"r{n}: {{cites: act/1, value: r{n - 1} + 1}}" for n in range(length, 0, -1))
        text = f"inputs: {{t: {{columns: {{r0: integer}}}}}}\nrules: {{t: {{{rules}}}}}\n"
        return toy.run(text + f"outputs: {{t: {{columns: r{length}}}}}", t={"r0": [0]}).tables["t"].item()

    assert holds(attempt, 150, "150 rules") == 150


@pytest.mark.parametrize(("name", "mib"), [("day.yaml", 16), ("day.json", 128)])
def test_the_size_of_a_document(tmp_path, name, mib):
    def attempt(size):
        text = '{"orders": [{"unit": "A", "flow_day": "2025-03-12", "period": 1, "quantity": 1}]}'
        return load(saved(tmp_path, text.ljust(size), name) / name)

    assert len(holds(attempt, mib << 20, f"{mib} MiB")) == 1


def test_a_series():
    rules = """
        inputs: {t: {key: [size], columns: {size: integer}}}
        tables: {s: {cites: act/1, from: t, series: n, count: size}}
        outputs: {s: {columns: n}}
    """
    assert len(holds(lambda size: toy.run(rules, t={"size": [size]}).tables["s"], 100_000, "100,000 rows")) == 100_000


def test_the_cells_of_a_sheet(tmp_path, monkeypatch):
    def attempt(last_row):
        book = openpyxl.Workbook()
        book.active.title = "orders"
        book.active.append(HEADER.split(","))
        for column, cell in enumerate(ROW.split(","), 1):
            book.active.cell(last_row, column, cell)
        book.save(tmp_path / "day.xlsx")
        return load(tmp_path / "day.xlsx")

    monkeypatch.setattr(workbook, "MAX_CELLS", 2000)
    monkeypatch.setattr(sheets, "MAX_CELLS", 2000)
    assert len(holds(attempt, 500, "2,000 cells")) == 1


def test_working_days():
    rules = """
        calendars: {work: {cites: act/1, country: IT}}
        inputs: {t: {columns: {n: {type: integer, unit: days}}}}
        rules: {t: {y: {cites: act/1, value: 'add_working_days(2025-01-01, n, work)'}}}
        outputs: {t: {columns: y}}
    """
    # At about 252 working days a year, they take fourteen and a half years.
    assert holds(lambda n: toy.run(rules, t={"n": [n]}).tables["t"].item(), 3660, "3660 working days").year == 2039
