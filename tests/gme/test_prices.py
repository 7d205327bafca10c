import csv
import hashlib
import re
import shutil
import zipfile
from datetime import date
from decimal import Decimal
from pathlib import Path

import openpyxl
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import congruo
from congruo.errors import InputError, UsageError
from congruo.gme.prices import read_prices
from congruo.operations.extending import extend
from congruo.rulesets.loading.folders import bundled
from congruo.snapshots.layout import Conventions
from congruo.snapshots.loaded import place_in_words
from tests.gme import made_up

DAY = date(2025, 11, 12)
REAL = Path(__file__).parents[3] / "shared" / "gme-prices"
TEXTS = {"p.xml": made_up.xml, "p.csv": made_up.csv, "p.json": made_up.api_json}
needs_real = pytest.mark.skipif(not REAL.is_dir(), reason="GME's own files are not part of the project")


def read(*paths, day=DAY, minutes=60):
    return read_prices(paths, {day: minutes}, "Europe/Rome", Conventions()).rows


def by_key(rows):
    return {(zone, period): price for period, zone, price in rows.select("period", "zone", "price").rows()}


def whole_day(count):
    return {(zone, period): made_up.price(zone, period) for zone in made_up.ZONES for period in range(1, count + 1)}


@pytest.fixture
def file(tmp_path):
    def write(name, text, encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.mark.parametrize("name", [*TEXTS, "p.xlsx"])
@pytest.mark.parametrize(
    ("day", "hours", "minutes"),
    [(DAY, 24, 60), (date(2025, 10, 26), 25, 60), (date(2025, 10, 26), 25, 15), (date(2026, 3, 29), 23, 15)],
)
def test_every_kind_of_file_gives_the_exact_prices(file, tmp_path, name, day, hours, minutes):
    shape = {"day": f"{day:%Y%m%d}", "hours": hours, "minutes": minutes}
    path = file(name, TEXTS[name](**shape)) if name in TEXTS else made_up.workbook(tmp_path / name, **shape)
    assert by_key(read(path, day=day, minutes=minutes)) == whole_day(hours * 60 // minutes)


def test_each_price_knows_its_place(file, tmp_path):
    paths = [file("p.xml", made_up.xml()), file("p.csv", made_up.csv()), made_up.workbook(tmp_path / "p.xlsx")]
    places = [read(path).filter(zone="NORD", period=2).select("_file", "_place").row(0) for path in paths]
    assert [(name, place_in_words(place)) for name, place in places] == [
        ("p.xml", "line 19 (NORD, hour 2)"),
        ("p.csv", "row 51"),
        ("p.xlsx, sheet Prezzi-Prices", "row 27 (NORD)"),
    ]


@pytest.mark.parametrize(("minutes", "member"), [(60, "hours.xml"), (15, "quarters.xml")])
def test_a_zip_gives_the_days_own_period_length(tmp_path, minutes, member):
    members = {"hours.xml": made_up.xml(), "../quarters.xml": made_up.xml(minutes=15), "Legend.txt": "words"}
    members |= {"other.xml": made_up.xml(market="MI1"), "__MACOSX/._hours.xml": "\0"}
    rows = read(made_up.zipped(tmp_path / "day.zip", members), minutes=minutes)
    assert by_key(rows) == whole_day(24 * 60 // minutes)
    assert set(rows["_file"]) == {f"day.zip, {member}"}


@pytest.mark.parametrize(
    ("name", "change", "encoding"),
    [
        ("p.xml", lambda text: "\n\n" + text.replace("\n", "\r\n"), "utf-8-sig"),
        ("P.XML", lambda text: text.replace("<NewDataSet>", "<NewDataSet xmlns='urn:x'><!-- è -->"), "utf-16"),
        ("p.xml", lambda text: re.sub(r">([-0-9,]+)<", r"> <![CDATA[\1]]>\n<", text).replace(",", "."), "cp1252"),
        ("p.csv", lambda text: "Prezzi\n\n" + text.replace(",", ";").replace(".", ",").upper(), "cp1252"),
        ("p.csv", lambda text: text.replace("20251112", "12/11/2025").replace(",0\n", ",\n"), "utf-16"),
        ("p.json", lambda text: f'{{"data": {text}}}', "utf-8-sig"),
    ],
)
def test_a_file_that_was_saved_again_reads_the_same(file, name, change, encoding):
    assert by_key(read(file(name, change(TEXTS[name.lower()]()), encoding))) == whole_day(24)


def test_files_may_overlap_where_they_agree(file):
    first = file("p.xml", made_up.xml())
    assert len(read(first, file("p.csv", made_up.csv()))) == 96
    with pytest.raises(
        InputError, match=r"q\.csv, row 74: SUD costs 41\.26 in period 1, and 41\.25 in p\.xml, line 11"
    ):
        read(first, file("q.csv", made_up.csv().replace("41.25", "41.26")))


ENTITIES = '<!DOCTYPE NewDataSet [<!ENTITY market "MGP">]><NewDataSet>'


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("p.xml", made_up.xml()[:900], r"p\.xml, line \d+: This XML is cut short"),
        ("p.xml", "", "cut short"),
        ("p.xml", made_up.xml(market="MI1", zones=["SUD"]), "prices of `MI1`, not of the MGP"),
        ("p.xml", made_up.xml(market="MI1", day="20200101"), "prices of `MI1`"),
        ("p.xml", made_up.xml().replace("Prezzi>", "PrezziConvenzionali>"), "holds `PrezziConvenzionali`"),
        ("p.xml", made_up.xml(zones=["NAT", "SUD"]), "has no PUN"),
        ("p.xml", made_up.xml(hours=23), "24 periods of 60 minutes, and PUN has no price for period 24"),
        ("p.xml", made_up.xml(hours=25), "24 periods of 60 minutes, and this is period 25"),
        ("p.xml", made_up.xml(minutes=15), "periods of 15 minutes, and `days` says 60"),
        ("p.xml", made_up.xml(minutes=15, hours=6), "periods of 15 minutes, and `days` says 60"),
        ("p.xml", made_up.xml().replace("51,123456", ""), "PUN has no price for period 1"),
        ("p.xml", made_up.xml().replace("51,123456", "n.d."), r"line 8 \(PUN, hour 1\).*`n\.d\.` is not a number"),
        ("p.xml", made_up.xml().replace("51,123456", "51,123456789"), "more than 8 decimal places"),
        ("p.xml", made_up.xml().replace("<Ora>1</Ora>", ""), "has no hour or period"),
        ("p.xml", made_up.xml().replace("<Ora>1</Ora>", "<Ora>1</Ora><Ora>2</Ora>"), "given twice"),
        ("p.xml", made_up.xml(market="&market;").replace("<NewDataSet>", ENTITIES), "None was expanded"),
        ("p.csv", made_up.csv()[:-10], "cut off"),
        ("p.csv", made_up.csv().rsplit("\n", 3)[0], "SUD has no price for period 23 and 1 more"),
        ("p.csv", made_up.csv(minutes=15)[:-2], "Period 9 is not in hour 24"),
        ("p.csv", made_up.csv(zones=["SUD"]), "no PUN for 2025-11-12"),
        ("p.csv", made_up.csv(market="MI-A1"), "row 2: These are prices of `MI-A1`"),
        ("p.csv", "Data;Italia;Nord\n12/11/2025;1,5;2,5\n", "averages will not do"),
        ("p.json", made_up.api_json()[:900], r"p\.json.*JSON"),
        ("p.json", "[]", "holds no prices"),
        ("p.zip", "PK", "zip is cut short"),
        ("p.xlsx", "PK\3\4", "not a workbook"),
        ("p.pdf", "", "not an XML, zip, xlsx, JSON or CSV file"),
    ],
    ids=lambda value: value[:30],
)
def test_a_wrong_file_is_refused_with_the_cause(file, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read(file(name, text))


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"absent\.xml: This cannot be opened"):
        read(tmp_path / "absent.xml")


def test_an_oversized_zip_is_refused_before_it_is_unpacked(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "p.zip", "w") as archive:
        archive.writestr("p.xml", made_up.xml())
        archive.infolist()[0].file_size = 1 << 30
    monkeypatch.setattr(zipfile.ZipFile, "open", lambda *_: pytest.fail("It was unpacked."))
    with pytest.raises(InputError, match="This zip is too large"):
        read(tmp_path / "p.zip")


@settings(max_examples=60)
@given(st.sampled_from(list(TEXTS)), st.integers(0, 12_000))
def test_a_file_cut_anywhere_is_refused_or_gives_only_whole_and_right_zones(tmp_path_factory, name, length):
    text, path = TEXTS[name](), tmp_path_factory.getbasetemp() / name
    path.write_text(text[: length % len(text)])
    try:
        prices = by_key(read(path))
    except InputError:
        return
    assert prices.items() <= whole_day(24).items()
    assert len(prices) in (24, 48, 72, 96)


def run(*paths, zone="SUD", prices=None, ruleset="pce-dtf4", rules=None):
    tables = {
        "participants": {"participant": "P", "pce_share": "1", "vat_sale": "0.22", "vat_purchase": "0.22"},
        "guarantees": {"participant": "P", "kind": "deposit", "amount": 10000},
        "accounts": {"account": "A", "participant": "P", "kind": "injection"},
        "days": {"flow_day": DAY, "minutes": 60, "settlement_date": "2025-11-20", "estimated_cct": 5},
        "schedules": {"account": "A", "flow_day": DAY, "period": 2, "zone": zone, "side": "sell", "quantity": 10},
    }
    frames = {name: pl.DataFrame(each) for name, each in tables.items()}
    return congruo.run(ruleset, frames, at="2025-11-12T12:00", prices=prices or paths, rules=rules)


def test_a_run_uses_the_prices_and_names_their_files(file):
    paths = file("p.xml", made_up.xml()), file("old.xml", made_up.xml(day="20250101"))
    result = run(*paths)
    amount = 10 * (Decimal("42.25") - Decimal("52.123456")) * Decimal("1.22")
    assert result.tables["exposures"].select("basis", "amount").rows() == [("actual", amount)]
    assert "p.xml, line 20 (SUD, hour 2)" in str(result.explain("exposures.amount", full=True))
    assert result.manifest["inputs"] == {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}
    assert result.manifest["notes"][0] == "old.xml has no prices for the snapshot's days."


def test_a_price_that_is_needed_and_missing_is_never_zero(file):
    gap = file("gap.xml", made_up.xml().replace("42,250000", ""))
    assert run(gap, zone="NORD").tables["exposures"]["basis"].to_list() == ["actual"]
    for zone in ("SUD", "SICI"):
        with pytest.raises(InputError, match=f"no price for {zone} in period 2"):
            run(gap, zone=zone)


@pytest.mark.parametrize("kind", [str, Path])
def test_one_price_file_needs_no_list(file, kind):
    path = kind(file("one.xml", made_up.xml()))
    assert run(prices=path, zone="NORD").tables["exposures"]["basis"].to_list() == ["actual"]


def test_an_extension_takes_price_files_too(file, tmp_path):
    rules = shutil.copytree(bundled("rules"), tmp_path / "rules")
    extend("pce-dtf4", "house", rules=rules, result="capacity", when="-exposure >= 80% * allocated", says="Under 80%.")
    result = run(file("one.xml", made_up.xml()), zone="NORD", ruleset="house", rules=rules)
    assert result.tables["exposures"]["basis"].to_list() == ["actual"]
    assert result.tables["our_limit"].columns == ["participant", "exposure", "allocated", "breaks_our_limit"]


def test_a_zip_holds_2000_files_and_no_more(tmp_path):
    def zipped(count):
        with zipfile.ZipFile(tmp_path / "p.zip", "w") as archive:
            archive.writestr("p.xml", made_up.xml())
            for n in range(count - 1):
                archive.writestr(f"{n}.pdf", "")
        return tmp_path / "p.zip"

    assert run(zipped(2000)).tables["exposures"]["basis"].to_list() == ["actual"]
    with pytest.raises(InputError, match="2,000 files"):
        run(zipped(2001))


def test_a_rule_set_without_prices_takes_no_price_files(note_8):
    with pytest.raises(UsageError, match="dtf03 takes no price files"):
        congruo.run("dtf03", note_8, prices=["p.xml"])


@needs_real
@pytest.mark.parametrize("day", [date(2021, 8, 30), date(2025, 9, 7)])
def test_gmes_daily_files_are_read(day):
    path = REAL / f"{day:%Y%m%d}MGPPrezzi.xml"
    elements = re.findall(r"<([A-Z]+)>([0-9]+),([0-9]+)<", path.read_text())
    assert read(path, day=day).select("zone", "price").rows() == [(z, Decimal(f"{a}.{b}")) for z, a, b in elements]


@needs_real
def test_gmes_api_answer_is_read():
    path = REAL / "MGP_ME_ZonalPrices_2025-12-30.csv"
    rows = csv.DictReader(path.read_text().splitlines())
    expected = {(row["zone"], int(row["period"])): Decimal(row["price"]) for row in rows}
    assert by_key(read(path, day=date(2025, 12, 30), minutes=15)) == expected


@needs_real
def test_gmes_yearly_workbook_is_read():
    path = REAL / "Anno 2026_12_15.xlsx"
    header, *rows = openpyxl.load_workbook(path, read_only=True).active.iter_rows(max_row=97, values_only=True)
    zones = ["PUN", *filter(None, header[4:])]
    expected = {(zone, int(row[2])): Decimal(f"{row[3 + n]:.15g}") for row in rows for n, zone in enumerate(zones)}
    assert by_key(read(path, day=date(2026, 1, 1), minutes=15)) == expected


@needs_real
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("20210902MI1Prezzi.xml", "prices of `MI1`"),
        ("20210922MGPPrezziConvenzionali.xml", "holds `PrezziConvenzionali`"),
        ("20240101_20241231_MGP_PrezziZonali.xlsx", "averages will not do"),
    ],
)
def test_gmes_other_files_are_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        read(REAL / name)
