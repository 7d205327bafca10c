"""Reading texts, and `congruo compare`."""

import json

import docx
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from reportlab.lib.pagesizes import A4, A5, A6, LETTER
from reportlab.pdfgen.canvas import Canvas

import congruo
from congruo.operations.texts import compare
from congruo.texts import reading
from congruo.texts.reading import read_edition
from tests.texts.editions import ACT, edited, write

LAYOUTS = [("pdf", A4), ("pdf", A5), ("pdf", A6), ("docx", LETTER), ("txt", None)]
PLANTED = [
    ("the tariff sets", "the tariff lays down"),
    ("three working", "five working"),
    ("has not paid may borrow nothing.", "has not paid may borrow nothing.\nChildren under ten pay half of any fine."),
    (ACT[4], ""),
    ("20 euros", "25 euros"),
    ("b) by card, at the machine in the entrance hall;\nc)", "b)"),
    ("2%", "2.5%"),
    ("before 12:30", "after 12:30"),
    ("is kept", "is not kept"),
    (ACT[14], ""),
    (ACT[19], f"{ACT[19]}\n{ACT[14]}"),
    ("19:30", "20:00"),
    ("a Saturday", "a Sunday"),
]


def changes(tmp_path, old, new):
    found = compare(write(tmp_path / "old.txt", old), write(tmp_path / "new.txt", new)).to_dict()["changes"]
    return [(each["kind"], each["old_words"], each["new_words"]) for each in found]


@pytest.mark.parametrize(("suffix", "size"), LAYOUTS)
def test_every_layout_gives_the_same_passages(tmp_path, cli, suffix, size):
    path = write(tmp_path / f"act.{suffix}", ACT, size)
    passages = read_edition(path).passages
    assert [each.in_full for each in passages] == ACT
    assert [passages[index].place for index in (0, 1, 3, 9, 17, 21)] == [
        "opening, paragraph 1",
        "§1",
        "§1, paragraph 2",
        "§2, item 2",
        "§4, row 2",
        "note 2",
    ]
    assert cli("compare", write(tmp_path / "other.pdf", ACT, LETTER), path).code == 0


@pytest.mark.parametrize(("suffix", "size"), LAYOUTS)
def test_a_dozen_planted_changes_are_listed_and_nothing_else(tmp_path, cli, suffix, size):
    old, new = write(tmp_path / "old.pdf", ACT, A5), write(tmp_path / f"new.{suffix}", edited(ACT, *PLANTED), size)
    outcome = cli("compare", old, new, "--format", "json")
    found = [(each["kind"], each["old_words"], each["new_words"]) for each in json.loads(outcome.out)["changes"]]
    assert outcome.code == 1
    assert sorted(found) == sorted(
        [
            ("reworded", ["sets"], ["lays down"]),
            ("figure", ["three"], ["five"]),
            ("added", [], ["Children under ten pay half of any fine."]),
            ("removed", [ACT[4]], []),
            ("figure", ["20"], ["25"]),
            ("removed", ["by card, at the machine in the entrance hall;"], []),
            ("figure", ["2"], ["2.5"]),
            ("figure", ["before"], ["after"]),
            ("figure", [], ["not"]),
            ("moved", [], []),
            ("figure", ["19:30"], ["20:00"]),
            ("figure", ["Saturday"], ["Sunday"]),
        ]
    )


def test_renumbered_sections_notes_and_references_are_no_change(tmp_path):
    swaps = [("4. Op", "5. Op"), ("3. App", "4. App"), ("2. The", "3. The"), ("section 1", "section 2")]
    swaps += [
        ("reminder²", "reminder³"),
        ("² A rem", "³ A rem"),
        ("delay¹", "delay²"),
        ("¹ Days", "¹ So is a map.\n² Days"),
    ]
    new = edited(ACT, *swaps, ("1. Fines", "1. Terms\nA disc is a book¹.\n2. Fines"))
    assert changes(tmp_path, ACT, new) == [("added", [], ["Terms A disc is a book¹."]), ("added", [], ["So is a map."])]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("section 1", "section 3", ("1", "3")),
        ("entrance hall", "entrance hall of x²", None),
        ("Harbour\t08:00", "Harbour\t18:00", ("08:00", "18:00")),
        ("within three", "within twenty-one", ("three", "twenty-one")),
        ("three working", "three calendar", ("working", "calendar")),
    ],
)
def test_a_small_change_is_never_taken_for_layout(tmp_path, old, new, words):
    (found,) = changes(tmp_path, ACT, edited(ACT, (old, new)))
    assert not words or found == ("figure", [words[0]], [words[1]])


def test_a_paragraph_that_is_cut_in_two_and_changed_is_one_change(tmp_path):
    cut = edited(ACT, ("with its reasons, and a copy", "with its reasons. A copy"))
    assert [kind for kind, *_ in changes(tmp_path, cut, edited(cut, ("reasons. A copy", "reasons.\nA note")))] == [
        "reworded"
    ]
    assert changes(tmp_path, cut, edited(cut, ("reasons. A", "reasons.\nA"))) == []


@pytest.mark.parametrize("end", ["¹);", "¹), or at once."])
def test_a_call_that_falls_on_the_next_line_opens_no_note(tmp_path, end):
    start, note = "The fine is due (within the three working days that the tariff allows", "¹ Saturday is none."
    (tmp_path / "wrapped.txt").write_text(f"{start}\n{end}\n\n{note}", encoding="utf-8")
    assert [each.in_full for each in read_edition(tmp_path / "wrapped.txt").passages] == [f"{start} {end}", note]


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        ("A lost map, in euros ........ 5", "A lost map, in euros ........ 6", "figure"),
        ("5 EUR is the least fine", "6 EUR is the least fine", "figure"),
        ("Closes\t18:00\t\t20:00", "Closes\t\t18:00\t20:00", "figure"),
    ],
)
def test_a_figure_is_not_taken_for_a_page_a_section_or_a_gap(tmp_path, old, new, kind):
    assert [each[0] for each in changes(tmp_path, [*ACT[:20], old], [*ACT[:20], new])] == [kind]


def test_contents_with_no_title_are_left_out(tmp_path):
    assert changes(tmp_path, ["2. The cap ........ 3", *ACT], ["2. The cap ........ 4", *ACT]) == []


@pytest.mark.parametrize("reference", ["Article 4", "section 4 of the Libraries Act"])
def test_a_reference_to_another_text_does_not_follow_a_renumbering(tmp_path, reference):
    old = edited(ACT, ("section 1", reference))
    new = edited(old, (reference, reference.replace("4", "5")), ("4. Op", "5. Op"))
    assert changes(tmp_path, old, new) == [("figure", ["4"], ["5"])]


def test_a_note_that_another_passage_calls_has_moved(tmp_path):
    new = write(tmp_path / "new.txt", edited(ACT, ("reminder²", "reminder"), ("at once", "at once²")))
    found = congruo.compare(write(tmp_path / "old.txt", ACT), new)
    assert not found.passed
    assert [(each["kind"], each["old_place"], each["new_place"]) for each in found.to_dict()["changes"]] == [
        ("moved", "§3, paragraph 1; note 2", "§3, paragraph 3; note 2")
    ]
    assert congruo.compare(new, new).passed


def word_run(text, setting=""):
    return f"<w:r><w:rPr>{setting}</w:rPr><w:t>{text}</w:t></w:r>"


Q = "<m:r><m:t>Q</m:t></m:r>"


@pytest.mark.parametrize(
    ("xml", "text"),
    [
        (word_run("un", "<w:strike/>") + word_run("paid", '<w:strike w:val="0"/>'), "paid"),
        (word_run("un", "<w:vanish/>") + word_run("paid"), "paid"),
        (f'<m:d><m:dPr><m:begChr m:val="|"/><m:endChr m:val="|"/></m:dPr><m:e>{Q}</m:e></m:d>', "|Q|"),
        (f"<m:f><m:num>{Q}</m:num><m:den>{Q}</m:den></m:f>", "(Q)/(Q)"),
        (
            f'<m:nary><m:naryPr><m:chr m:val="∑"/></m:naryPr><m:sup/><m:e><m:d><m:e>{Q}</m:e></m:d></m:e></m:nary>',
            "∑(Q)",
        ),
    ],
)
def test_word_is_read_as_it_is_seen(tmp_path, xml, text):
    document = docx.Document()
    document.add_paragraph("It is ")._p.extend(parse_xml(f"<w:p {nsdecls('w', 'm')}>{xml}</w:p>"))
    document.save(tmp_path / "act.docx")
    assert read_edition(tmp_path / "act.docx").passages[0].text == f"It is {text}"


def test_italian_figures_and_small_words(tmp_path):
    old = ["1. Multe", "La multa si paga entro tre giorni allo sportello.", "Il lettore riceve un avviso per posta."]
    new = edited(old, ("tre giorni", "ventuno giorni"), ("lettore riceve", "lettore non riceve"))
    assert changes(tmp_path, old, new) == [("figure", ["tre"], ["ventuno"]), ("figure", [], ["non"])]


def test_footnotes_hyphens_and_page_numbers_leave_the_sentence_whole(tmp_path):
    canvas = Canvas(str(tmp_path / "act.pdf"))
    pages = [
        ["1. Fines", "A well-known reader<1> who is late pays at the desk, after the regis-"],
        ["tration of a well-", "known book."],
    ]
    for number, lines in enumerate(pages, 1):
        text = canvas.beginText(60, 760)
        for line in lines:
            for index, part in enumerate(line.replace(">", "<").split("<")):
                text.setFont("Helvetica", 7 if index == 1 else 11, 14)
                text.setRise(4 if index == 1 else 0)
                text.textOut(part)
            text.textLine()
        canvas.drawText(text)
        canvas.setFont("Helvetica", 8)
        canvas.drawString(60, 70, "1 Or a friend." if number == 1 else "")
        canvas.drawString(300, 30, str(number))
        canvas.showPage()
    canvas.save()
    assert [each.in_full for each in read_edition(tmp_path / "act.pdf").passages] == [
        "1. Fines",
        "A well-known reader¹ who is late pays at the desk, after the registration of a well-known book.",
        "¹ Or a friend.",
    ]


def test_a_footer_close_under_the_notes_goes_and_a_note_may_open_with_a_time(tmp_path):
    canvas = Canvas(str(tmp_path / "act.pdf"))
    for number, (body, note) in enumerate(
        [("A fine is due at the desk.", "9:00 opens it."), ("Cash is taken.", "Or a card.")], 1
    ):
        canvas.drawString(60, 760 - number, "The rule holds in every branch." * number)
        text = canvas.beginText(60, 700)
        text.textOut(body)
        text.setFont("Helvetica", 7)
        text.setRise(4)
        text.textOut(str(number))
        text.setRise(0)
        canvas.drawText(text)
        canvas.setFont("Helvetica", 8)
        canvas.drawString(60, 70, f"{number}{note}")
        canvas.setFont("Helvetica", 12)
        canvas.drawString(60, 57, f"Registry - {number}")
        canvas.showPage()
    canvas.save()
    passages = read_edition(tmp_path / "act.pdf").passages
    assert [each.in_full for each in passages if each.kind == "note"] == ["¹ 9:00 opens it.", "² Or a card."]
    assert not any("Registry" in each.text for each in passages)


def test_word_numbers_its_own_headings_and_tracked_changes_are_accepted(tmp_path):
    document = docx.Document()
    for heading in ("Fines", "The cap"):
        document.add_paragraph(heading, "List Number")
        paragraph = document.add_paragraph("It is ")
    for tag, text in (("del", "<w:delText>20</w:delText>"), ("ins", "<w:t>25</w:t>")):
        paragraph._p.append(parse_xml(f"<w:{tag} {nsdecls('w')}><w:r>{text}</w:r></w:{tag}>"))
    document.save(tmp_path / "act.docx")
    last = read_edition(tmp_path / "act.docx").passages[-1]
    assert (last.place, last.text) == ("§2, paragraph 1", "It is 25")


def drawn(path, *pages):
    canvas = Canvas(str(path))
    for text in pages:
        canvas.drawString(60, 700, text) if text else canvas.rect(60, 60, 300, 600, fill=1)
        canvas.showPage()
    canvas.save()
    return path


def test_a_scan_is_refused_and_one_page_of_pictures_is_named(tmp_path, cli):
    scan, mixed = drawn(tmp_path / "scan.pdf", "", ""), drawn(tmp_path / "mixed.pdf", "A fine is due.", "")
    refused = cli("compare", scan, mixed)
    assert refused.code == 2
    assert "scan.pdf: This PDF is a scan" in refused.err
    assert "Page 2 of mixed.pdf is a picture with no text" in cli("compare", mixed, mixed).out
    (gained,) = congruo.compare(drawn(tmp_path / "old.pdf", "A fine is due."), mixed).to_dict()["changes"]
    assert (gained["kind"], gained["new_place"]) == ("added", "page 2")


@pytest.mark.parametrize(
    ("name", "data", "code"),
    [
        ("a.pdf", b"%PDF-1.4 cut short", "unreadable"),
        ("a.docx", b"PK\x03\x04 cut short", "unreadable"),
        ("a.doc", b"old Word", "unknown-format"),
        ("a.txt", b"\n \n", "no-text"),
        ("a.txt", b"a\0b\0\0\1", "unreadable"),
        ("a.txt", b"a" * 5_000_001, "too-large"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_a_file_that_cannot_be_read_is_refused(tmp_path, cli, name, data, code):
    (tmp_path / name).write_bytes(data)
    outcome = cli("compare", tmp_path / name, tmp_path / name)
    assert (outcome.code, f"[{code}]" in outcome.err) == (2, True)


def test_too_many_pages_are_refused(tmp_path, cli, monkeypatch):
    monkeypatch.setattr(reading, "MOST_PAGES", 2)
    path = drawn(tmp_path / "long.pdf", "One.", "Two.", "Three.")
    assert "more than 2 pages. [too-large]" in cli("compare", path, path).err
