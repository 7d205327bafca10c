import pytest

from congruo.snapshots.readers import delimited, grid
from tests.snapshots.tables import CLEAN, ROWS, load, refused, rows, saved

ITALIAN = (
    "Unità;Giorno;Periodo;Quantità;Sent At\r\n"
    "Forlì;12/03/2025;01;1.234,5;11/03/2025 16.30\r\nB;12/03/2025;02;-0,125;\r\n"
)
HEADER, FIRST, SECOND = CLEAN.splitlines()

FORMS = {
    "clean": CLEAN,
    "italian": ITALIAN.encode("cp1252"),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "sep line": "sep=;\r\n" + ITALIAN,
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "mixed line ends": f"{HEADER}\r\r\n{FIRST}\r{SECOND}\r\n",
    "no last line end": CLEAN.rstrip(),
    "end of file mark": CLEAN + "\x1a",
    "blank last rows": CLEAN + ",,,,\n\n \n",
    "padded": CLEAN.replace(",", " ,\u00a0 "),
    "all quoted": "".join(",".join(f'"{cell}"' for cell in line.split(",")) + "\n" for line in CLEAN.splitlines()),
    "decomposed accents": CLEAN.replace("ì", "i\u0300"),
    "pandas index": f",{HEADER}\n0,{FIRST}\n1,{SECOND}\n",
    "empty last columns": CLEAN.replace("\n", ",,\n"),
    "separator after the header only": CLEAN.replace("\n", ",\n", 1),
    "separator after the rows only": f"{HEADER}\n{FIRST},\n{SECOND},\n".replace(",", ";"),
    "text kept as a formula": CLEAN.replace("B,", '="B",'),
    "a remark on two lines": f'{HEADER},remark\n{FIRST},"a, ""b""\nc"\n{SECOND},5" pipe\n',
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("block", [1 << 20, 100])
def test_each_way_of_saving_gives_the_same_rows_and_numbers(tmp_path, monkeypatch, form, block):
    monkeypatch.setattr(delimited, "BLOCK", block)
    monkeypatch.setattr(grid, "_LONG", 0 if block == 100 else 1000)
    saved(tmp_path, FORMS[form])
    assert rows(tmp_path) == ROWS
    assert load(tmp_path)["row"].to_list() == [2, 3]


@pytest.mark.parametrize("name", ["ORDERS.CSV", "Orders.tsv", "ordini.txt", "orders.csv.txt"])
def test_a_file_is_found_by_any_spelling_of_its_name(tmp_path, name):
    assert rows(saved(tmp_path, CLEAN, name)) == ROWS


def test_rows_keep_the_numbers_that_a_spreadsheet_shows(tmp_path):
    saved(tmp_path, f'"Report,\nof March"\n\n{HEADER}\n,,,,\n{FIRST}\n\n{HEADER}\n{SECOND}\n')
    assert rows(tmp_path) == ROWS
    assert load(tmp_path)["row"].to_list() == [5, 8]


def test_a_row_may_start_as_compressed_data_does(tmp_path):
    assert load(saved(tmp_path, CLEAN.replace(FIRST, "x^" + FIRST)))["unit"][0] == "x^" + FIRST.split(",")[0]


def test_a_header_alone_is_a_table_with_no_rows(tmp_path):
    assert rows(saved(tmp_path, HEADER)) == []


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN + "C,2025-03-12,3,7", "orders.csv, row 4, column sent_at: This row has 4 cells"),
        (CLEAN + '"C,x",2025-03-12,3,7\n', "row 4, column sent_at: This row has 4 cells"),
        (CLEAN + "C,2025-03-12,3,7,5,\n", "row 4: This row has 6 cells"),
        (f"{HEADER}\nC,2025-03-12,3,7,5,\n", "row 2: This row has 6 cells"),
        (f"{HEADER}\n{SECOND},\n{SECOND},x\n".replace(",", ";"), "row 3: This row has 6 cells"),
        (CLEAN + 'C,2025-03-12,3,"7', "row 4: A quote in this row is not closed"),
        (CLEAN + "\0\0\0\0", "row 4: The file is damaged"),
        (f"{FIRST}\n{HEADER}\n{SECOND}\n", "row 1: This looks like data"),
        (f"{FIRST}\n{SECOND}\n", "row 1, column unit: None of the first 50 rows names a column"),
        ("", "There is no header"),
        (b"PK\x03\x04...", "does not hold text"),
        (CLEAN.encode("cp850"), "name its encoding"),
        (CLEAN.encode("utf-16")[:-1], "cannot be read as UTF-8, as UTF-16"),
        (CLEAN.encode("utf-16-le"), "UTF-16 with no byte order mark"),
        (CLEAN.replace("B,", '"1"2"3",'), "row 3: A quote in this row is not closed"),
        (CLEAN.replace("quantity", "quantiy"), "row 1, column quantity: This column is missing"),
        (CLEAN.replace("sent_at", "acton"), "row 1, column acton: This column is unknown"),
        (CLEAN.replace("sent_at", "Quantità"), "both stand for `quantity`"),
        (CLEAN.replace("quantity", "quantity (kWh)"), "This header says `kWh`"),
        (CLEAN + FIRST, "row 4, column unit: The key unit=Forlì, flow_day=2025-03-12, period=1 is also in"),
        (ITALIAN.replace("-0,125", "#N/D"), "row 3, column Quantità: `#N/D` is a spreadsheet's error"),
        (CLEAN.replace("B,", "#RIF!,"), "row 3, column unit: `#RIF!` is a spreadsheet's error"),
        (HEADER + "," * 1000, "1,000 columns"),
    ],
)
def test_a_broken_file_is_refused_at_its_place(tmp_path, content, words):
    assert words in refused(saved(tmp_path, content))


def test_a_flag_names_an_encoding_that_the_file_cannot_and_leaves_other_files_alone(tmp_path):
    assert rows(saved(tmp_path, CLEAN.encode("cp850")), encoding="cp850") == ROWS
    assert rows(saved(tmp_path, CLEAN), encoding="cp850") == ROWS


def test_a_space_in_a_name_is_the_same_however_it_was_typed(tmp_path):
    assert load(saved(tmp_path, CLEAN.replace("B,", "B\u00a0«è»,").encode("cp1252")))["unit"][1] == "B «è»"
