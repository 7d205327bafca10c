"""A made-up regulation, and editions of any text as PDF, Word or plain text.

A text is a list of blocks. A tab parts the cells of a row, and a raised number opens a note. In a PDF, words
between `~~` are struck out, and those between `__` are underlined.
"""

import re
from itertools import groupby
from xml.sax.saxutils import escape

import docx
from docx.shared import Pt
from reportlab.lib.enums import TA_JUSTIFY
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Paragraph, SimpleDocTemplate, Table

RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
LOWERED = str.maketrans(RAISED, "0123456789")

ACT = [
    "The Lending Act",
    "1. Fines",
    "A reader who returns a book late pays a fine for each day of the delay¹, at the rate that the tariff sets for the "
    "day on which the book comes back, whichever branch of the library receives it and whoever brings it there.",
    "The fine is due within three working days, and a reader who has not paid may borrow nothing.",
    "The librarian sends a reminder by post, at the expense of the library, to the address that the reader last gave.",
    "2. The cap",
    "No fine exceeds 20 euros for one book, however long the delay, and section 1 is read accordingly.",
    "A reader may pay in any of these ways:",
    "a) in cash, at the desk of any branch;",
    "b) by card, at the machine in the entrance hall;",
    "c) by transfer, with a surcharge of 2% that goes to the bank.",
    "3. Appeals",
    "An appeal is lodged before 12:30 on the day after the reminder², and the head librarian hears it in person.",
    "The decision is given in writing, with its reasons, and a copy is kept in the register of the branch.",
    "A reader who wins an appeal is repaid at once, in the way in which the fine was paid.",
    "4. Opening hours",
    "Branch\tOpens\tCloses",
    "Harbour\t08:00\t18:00",
    "Old town\t09:00\t19:30",
    "A book that is left in the box outside counts as returned at the next opening.",
    "¹ Days on which every branch is closed are counted like any other day.",
    "² A reminder that is posted on a Saturday counts as posted on the Monday.",
]


def edited(blocks, *swaps):
    """Replace some words, each of which stands once in the text. A line break in the new words starts a block."""
    text = "\n".join(blocks)
    for old, new in swaps:
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return [block for block in text.split("\n") if block]


def write(path, blocks, size=A4, *, borders=False):
    {".pdf": _pdf, ".docx": _word, ".txt": _plain}[path.suffix](path, blocks, size, borders)
    return path


def _plain(path, blocks, *_):
    path.write_text("\n\n".join(blocks), encoding="utf-8")


def _pdf(path, blocks, size, borders):
    body = ParagraphStyle("body", fontSize=11, leading=14, spaceAfter=7, embeddedHyphenation=1, alignment=TA_JUSTIFY)
    note = ParagraphStyle("note", body, fontSize=8, leading=10)
    cell = ParagraphStyle("cell", body, fontSize=7, leading=9)

    def paragraph(text, style):
        raised = re.sub(f"[{RAISED}]+", lambda mark: f"<super>{mark[0].translate(LOWERED)}</super>", escape(text))
        return Paragraph(re.sub("__(.+?)__", r"<u>\1</u>", re.sub("~~(.+?)~~", r"<strike>\1</strike>", raised)), style)

    def furniture(canvas, _):
        canvas.setFont("Helvetica", 8)
        canvas.drawString(60, size[1] - 35, f"Official copy, {path.stem}")
        canvas.drawString(60, 30, f"Registry of texts - {canvas.getPageNumber()}")

    story = []
    for is_table, group in groupby(blocks, key=lambda block: "\t" in block):
        if is_table:
            rows = [[paragraph(text, cell) for text in row.split("\t")] for row in group]
            style = [("GRID", (0, 0), (-1, -1), 0.5, "black"), ("VALIGN", (0, 0), (-1, -1), "TOP")] if borders else []
            story.append(Table(rows, style=style, spaceAfter=9))
        else:
            story += [paragraph(text, note if text[0] in RAISED else body) for text in group]
    SimpleDocTemplate(str(path), pagesize=size).build(story, onFirstPage=furniture, onLaterPages=furniture)


def _word(path, blocks, size, borders):
    document = docx.Document()
    section = document.sections[0]
    section.page_width, section.page_height = map(Pt, size)
    section.header.paragraphs[0].text = "Official copy"
    for is_table, group in groupby(blocks, key=lambda block: "\t" in block):
        if is_table:
            rows = [row.split("\t") for row in group]
            table = document.add_table(0, max(map(len, rows)), "Table Grid" if borders else None)
            for row in rows:
                for cell, text in zip(table.add_row().cells, row, strict=False):
                    cell.text = text
            continue
        for block in group:
            paragraph = document.add_paragraph()
            for index, text in enumerate(re.split(f"([{RAISED}]+)", block)):
                paragraph.add_run(text.translate(LOWERED)).font.superscript = bool(index % 2)
    document.save(path)
