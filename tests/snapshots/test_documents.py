from decimal import Decimal

import pytest

from tests.snapshots.tables import ROWS, load, refused, rows, saved

YAML = """format: 1
orders:
  - &first
    unit: Forlì
    flow_day: 2025-03-12
    period: 01
    quantity: 1234.5
    sent_at: 2025-03-11 16:30
  - {<<: *first, unit: B, period: 2, quantity: -0.125, sent_at: ~}
requests:
"""
JSON = """{"format": 1, "Ordini": [
  {"unit": "Forlì", "flow_day": "2025-03-12", "period": 1.0, "quantity": "1.234,5", "sent_at": "2025-03-11T15:30Z"},
  {"unit": "B", "flow_day": 20250312, "period": 2, "quantity": -125e-3, "sent_at": NaN}
], "requests": []}"""


def document(folder, text, encoding="utf-8"):
    name = "day.json" if text.startswith(("{", "[")) else "day.yaml"
    return saved(folder, text.encode(encoding), name) / name


@pytest.mark.parametrize("text", [YAML, JSON, YAML.replace("\n", "\r\n"), f"---\n{YAML}...\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_document_gives_the_rows_and_numbers_of_the_same_csv(tmp_path, text, encoding):
    assert rows(path := document(tmp_path, text, encoding)) == ROWS
    assert load(path)["row"].to_list() == [2, 3]


@pytest.mark.parametrize("text", [YAML.replace("1234.5", "DIGITS"), JSON.replace('"1.234,5"', "DIGITS")])
def test_decimals_never_pass_through_a_float(tmp_path, text):
    digits = "123456789012345.678"
    assert load(document(tmp_path, text.replace("DIGITS", digits)))["quantity"][0] == Decimal(digits)


def test_yaml_does_not_reinterpret_text(tmp_path):
    path = document(tmp_path, YAML.replace("Forlì", "NO").replace("unit: B", "unit: 010"))
    assert load(path)["unit"].to_list() == ["NO", "010"]


LAUGHS = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 10}]\n" for n in range(12))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (YAML.replace("-0.125", "much"), "day.yaml, table orders, row 3 (line 9), column quantity: `much`"),
        (YAML.replace("-0.125", "-0,125"), "line 9: Between braces a comma ends a value"),
        (YAML.replace("-0.125", "[1, 2]"), "column quantity: This cell holds more than a single value"),
        (YAML.replace("sent_at: ~", "sent_a: x"), "column sent_a: This column is unknown"),
        (YAML.replace("sent_at: ~", "period: 3"), "column period: This is given twice"),
        (YAML.replace("requests", "request"), "day.yaml, table request: This table is not read"),
        (YAML.replace("format: 1", "format: 2"), "only format 1"),
        (YAML.replace("format: 1", "format: [1]"), "only format 1"),
        (YAML.replace("    period", "\tperiod"), "line 6, column 1: This is not YAML"),
        (YAML.replace("unit: B", "unit: !secret B"), "tags are not read"),
        (YAML + "orders: []", "`orders` is given twice"),
        (YAML + "---\norders: []", "several documents"),
        ("orders: &a [*a]", "Nothing complete before this is marked `&a`"),
        ("orders: 3", "not a list of rows"),
        ("orders: [3]", "row 2: This row does not name its columns"),
        ("orders: " + "[" * 100, "20 levels deep"),
        (LAUGHS, "With its aliases written out"),
        ("[" * 100_000, "levels deep"),
        ("[]", "does not name its tables"),
        (JSON[:-5], "line 4, column"),
        (JSON.replace("Forlì", r"\ud800"), "half of a character"),
    ],
)
def test_a_broken_document_is_refused_at_its_place(tmp_path, text, words):
    assert words in refused(document(tmp_path, text))


def test_a_document_that_is_too_large_is_refused_unread(tmp_path):
    with (tmp_path / "day.yaml").open("wb") as file:
        file.truncate(17 << 20)
    assert "may hold 16 MiB" in refused(tmp_path / "day.yaml")
