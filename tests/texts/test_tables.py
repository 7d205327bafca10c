"""Tables, and words that are struck out, in files that do not mark them."""

import shutil
import subprocess

import docx
import pypdfium2
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from pypdfium2 import raw
from reportlab.lib.pagesizes import A4, A5, A6, landscape
from reportlab.pdfgen.canvas import Canvas

from congruo.operations.texts import compare
from congruo.texts.reading import read_edition
from tests.texts.editions import ACT, edited, write

HEAD = "Service\tTerms\tAdults\tChildren"
TARIFF = [
    "1. Tariff",
    HEAD,
    "Loan\tfree for three weeks\t2\t1",
    "Late return\tpaid at the desk for each day of the delay and never by post\t5\t",
    "\tpaid by card\t4\t",
    "Lost card\t\t\t3",
    "The tariff is shown at every desk, and the librarian reads it out to any reader who asks for that.",
]


def found(old, new):
    return [(each["kind"], each["old_words"], each["new_words"]) for each in compare(old, new).to_dict()["changes"]]


def paged(path, *pages, borders):
    """Draw a table on each page, cell by cell. A slash parts the lines of a cell. With no borders, rows have no gap."""
    canvas, lefts = Canvas(str(path)), [60, 160, 380, 450, 520]
    for number, rows in enumerate(pages):
        tops = [760]
        for row in rows:
            cells = [cell.split("/") for cell in row.split("\t")]
            for left, lines in zip(lefts, cells, strict=False):
                text = canvas.beginText(left + 6, tops[-1] - 16)
                text.textLines(lines)
                canvas.drawText(text)
            tops.append(tops[-1] - 10 * borders - 14.4 * max(map(len, cells)))
        if borders:
            canvas.grid(lefts, tops)
        if number == len(pages) - 1:
            canvas.drawString(60, tops[-1] - 30, "The tariff is shown at every desk of every branch.")
        canvas.showPage()
    canvas.save()
    return path


LOAN, CARD = "Loan\tfree for three weeks\t2\t1", "Lost card\tpaid at once\t6\t3"
LATE = "Late/return\tpaid at the desk/for each day of the delay/and never by post\t5\t"
SPLITS = {
    "two cells": (["Late\tpaid at the desk\t5\t"], ["return\tfor each day of the delay/and never by post\t\t"]),
    "first cell": (["Late\tpaid at the desk/for each day of the delay/and never by post\t5\t"], [HEAD, "return"]),
    "one cell": (["Late/return\tpaid at the desk/for each day of the delay\t5\t"], ["\tand never by post\t\t"]),
    "under the head": (["Late\tpaid at the desk\t5\t"], [HEAD, "return\tfor each day of the delay/and never by post"]),
    "three pages": (["Late\tpaid at the desk\t5\t"], ["return\tfor each day of the delay"], ["\tand never by post"]),
}


def split_at(path, split, borders, swap=("", "")):
    first, *middle, last = ([row.replace(*swap) for row in page] for page in SPLITS[split])
    return paged(path, [HEAD, LOAN, *first], *middle, [*last, CARD], borders=borders)


@pytest.mark.parametrize("borders", [True, False])
@pytest.mark.parametrize("split", SPLITS)
def test_a_row_that_a_page_splits_is_one_row(tmp_path, split, borders):
    whole = paged(tmp_path / "whole.pdf", [HEAD, LOAN, LATE, CARD], borders=borders)
    elsewhere = split_at(tmp_path / "elsewhere.pdf", "one cell" if split != "one cell" else "two cells", borders)
    changed = split_at(tmp_path / "changed.pdf", split, borders, ("never", "also"))
    for old in (whole, elsewhere):
        assert found(old, split_at(tmp_path / "split.pdf", split, borders)) == []
        assert found(old, changed) == [("figure", ["never"], ["also"])]


@pytest.mark.parametrize("borders", [True, False])
def test_a_page_hides_no_change_in_the_rows_around_its_end(tmp_path, borders):
    old = paged(tmp_path / "old.pdf", [HEAD, LOAN], ["Map\tfree\t2\t", CARD], borders=borders)
    lowered = paged(tmp_path / "lowered.pdf", [HEAD, LOAN[:-1]], ["Map\tfree\t2\t1", CARD], borders=borders)
    assert found(old, lowered) == [("figure", ["1"], []), ("figure", [], ["1"])]
    shorter = paged(tmp_path / "shorter.pdf", [HEAD, LOAN, CARD], borders=borders)
    assert found(shorter, old) == [("added", [], ["Map\tfree\t2"])]


def test_a_row_like_the_head_counts_unless_it_opens_a_page(tmp_path):
    old, new = (write(tmp_path / f"{len(rows)}.txt", rows) for rows in ([LOAN, CARD], [LOAN, CARD, LOAN]))
    assert found(old, new) == [("added", [], [LOAN])]


def test_narrow_columns_may_break_the_figures_of_each_edition_elsewhere(tmp_path):
    def broken(name, times):
        return paged(
            tmp_path / f"{name}.pdf", [HEAD, LOAN, f"Opens\ton every working day of the year\t{times}"], borders=True
        )

    old = broken("old", "10:/00\t12:5/5")
    assert found(old, broken("same", "10:0/0\t12:/55")) == []
    assert [each[0] for each in found(old, broken("later", "10:3/0\t12:/55"))] == ["figure"]
    assert [each[0] for each in found(old, broken("shifted", "10:/001\t2:5/5"))] == ["figure"]


@pytest.mark.parametrize(("suffix", "borders"), [("pdf", True), ("pdf", False), ("docx", True), ("txt", False)])
@pytest.mark.parametrize(
    ("before", "after", "value"),
    [
        ("post\t5\t", "post\t\t5", "5"),
        ("card\t\t\t3", "card\t\t3\t", "3"),
        ("\tpaid by card\t", "paid by card\t\t", "paid by card"),
    ],
)
def test_a_value_that_moves_to_an_empty_cell_is_listed(tmp_path, suffix, borders, before, after, value):
    old = write(tmp_path / "old.pdf", TARIFF, A5, borders=not borders)
    assert found(old, write(tmp_path / f"same.{suffix}", TARIFF, borders=borders)) == []
    new = write(tmp_path / f"new.{suffix}", edited(TARIFF, (before, after)), borders=borders)
    assert found(old, new) == [("figure", [value], [value])]


def test_a_table_on_a_turned_page_keeps_its_cells(tmp_path):
    upright = write(tmp_path / "upright.pdf", TARIFF, borders=True)
    with pypdfium2.PdfDocument(upright) as source, pypdfium2.PdfDocument.new() as turned:
        page, form = turned.new_page(*landscape(A4)), source.page_as_xobject(0, turned).as_pageobject()
        form.transform(pypdfium2.PdfMatrix().rotate(90, ccw=True).translate(A4[1], 0))
        page.insert_obj(form)
        page.gen_content()
        page.set_rotation(90)
        turned.save(tmp_path / "turned.pdf")
    assert [each.text for each in read_edition(tmp_path / "turned.pdf").passages[1:6]] == [
        row.rstrip() for row in TARIFF[1:6]
    ]


SPACED = """1. Tariff

  Service              Terms             Adults    Children
   Loan        free for three weeks         2          1
               paid at the desk for
   Late
               each day of the delay        5
  return
                and never by post
                   paid by card             4
 Lost card                                             3

"""


def test_a_table_that_is_laid_out_with_spaces_has_its_cells(tmp_path):
    def spaced(name, text):
        (tmp_path / name).write_text(text + TARIFF[-1], encoding="utf-8")
        return tmp_path / name

    word, old = write(tmp_path / "act.docx", TARIFF), spaced("old.txt", SPACED)
    assert found(word, old) == []
    for source in (word, old):
        assert found(source, spaced("moved.txt", SPACED.replace("   4", f"{4:15}"))) == [("figure", ["4"], ["4"])]
        assert found(source, spaced("new.txt", SPACED.replace("never", "also "))) == [("figure", ["never"], ["also"])]


TRACKED = [
    ("three working", "~~three~~__five__ working"),
    (ACT[4], f"~~{ACT[4]}~~"),
    ("20 euros", "2~~0~~__5__ euros"),
    (ACT[9], f"~~{ACT[9]}~~"),
    ("is given in", "is __given__ in"),
    ("has not paid", "has ~~not ~~paid"),
    ("19:30", "~~19:30~~ __20:00__"),
]
AMENDMENTS = [
    ("figure", ["three", "not"], ["five"]),
    ("removed", [ACT[4]], []),
    ("figure", ["20"], ["25"]),
    ("removed", [ACT[9][3:]], []),
    ("figure", ["19:30"], ["20:00"]),
]


@pytest.mark.parametrize(("size", "borders"), [(A4, True), (A6, False)])
def test_words_that_a_pdf_strikes_out_are_deleted(tmp_path, size, borders):
    tracked = write(tmp_path / "tracked.pdf", edited(ACT, *TRACKED), size, borders=borders)
    assert found(write(tmp_path / "old.pdf", ACT), tracked) == AMENDMENTS


def test_a_strike_may_be_a_thin_box_or_an_annotation_and_a_border_is_none(tmp_path):
    canvas = Canvas(str(tmp_path / "drawn.pdf"))
    canvas.setFont("Courier", 10)  # each letter is 6 points wide
    for top in (700, 670, 640):
        canvas.drawString(60, top, "It is not due.")
    canvas.rect(96, 702.5, 24, 0.6, stroke=0, fill=1)
    canvas.line(20, 643, 500, 643)
    canvas.save()
    with pypdfium2.PdfDocument(tmp_path / "drawn.pdf") as document:
        annotation = raw.FPDFPage_CreateAnnot(page := document[0], raw.FPDF_ANNOT_STRIKEOUT)
        raw.FPDFAnnot_AppendAttachmentPoints(annotation, raw.FS_QUADPOINTSF(96, 678, 120, 678, 96, 668, 120, 668))
        raw.FPDFPage_CloseAnnot(annotation)
        page.close()
        document.save(tmp_path / "act.pdf")
    texts = [each.text for each in read_edition(tmp_path / "act.pdf").passages]
    assert texts == ["It is due.", "It is due.", "It is not due."]


def track(paragraph, marked):
    """Write a paragraph again with tracked changes, where `~~` and `__` mark them."""
    paragraph.clear()
    for index, part in enumerate(marked.split("~~")):
        for inner, text in enumerate(part.split("__")):
            change, tag = ("del", "delText") if index % 2 else ("ins" if inner % 2 else "smartTag", "t")
            run = f'<w:r><w:{tag} xml:space="preserve">{text}</w:{tag}></w:r>'
            paragraph._p.append(parse_xml(f'<w:{change} {nsdecls("w")} w:author="Clerk">{run}</w:{change}>'))


@pytest.mark.skipif(not shutil.which("lowriter"), reason="LibreOffice Writer is not installed")
def test_what_libreoffice_prints_reads_as_its_word_file(tmp_path):
    rows = [f"Service {number}\t{ACT[13]}\t{number}\t{ACT[14] * (number % 2)}" for number in range(1, 9)]
    tariff = ["5. Tariff", HEAD, *rows]
    files = [tmp_path / "borders.docx", tmp_path / "none.docx"]
    for path in files:
        document = docx.Document(write(path, edited(ACT, *TRACKED)[:20] + tariff, A5, borders=path is files[0]))
        for paragraph in [*document.paragraphs, *document.tables[0].cell(2, 2).paragraphs]:
            if "~~" in paragraph.text or "__" in paragraph.text:
                track(paragraph, paragraph.text)
        document.tables[1].rows[0]._tr.get_or_add_trPr().append(parse_xml(f"<w:tblHeader {nsdecls('w')}/>"))
        document.save(path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["lowriter", profile, "--convert-to", "pdf", "--outdir", tmp_path, *files], check=True, timeout=120)
    old = write(tmp_path / "old.txt", ACT[:20] + tariff)
    for path in files:
        assert found(path, path.with_suffix(".pdf")) == []
        assert found(old, path.with_suffix(".pdf")) == AMENDMENTS
