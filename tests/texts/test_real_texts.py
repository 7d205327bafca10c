"""GME's own texts, which we may not ship. These tests are skipped where they are absent."""

import json
import re
from collections import Counter
from pathlib import Path

import pytest
from reportlab.lib.pagesizes import A4, LETTER

from congruo.operations.texts import compare
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library
from congruo.texts.copies import RuleSetText
from congruo.texts.reading import read_edition
from tests.texts.editions import RAISED, edited, write

SOURCES = Path(__file__).parents[3] / "shared/sources"
TEXTS = {
    "dtf03-mpe-rev12": "dtf03",
    "dtf22-mpe.en": "dtf22",
    "dtf22-mpe.it": "dtf22",
    "dtf04-pce-rev06": "pce-dtf4",
    "consultation-02-2020": "mi-xbid",
}

pytestmark = pytest.mark.skipif(not SOURCES.is_dir(), reason="GME's texts are not here")


@pytest.fixture(scope="module")
def library():
    return Library.open(bundled("rules"))


def blocks_of(name):
    """The lines of a text, without the signs that the tests' PDF font lacks."""
    text = (SOURCES / f"{name}.txt").read_text(encoding="utf-8")
    lines = (re.sub(r"^#+ |^[-\s]+$|[₁₂]|(?<=[\s.])\*|\*(?=\w)", "", line).strip() for line in text.splitlines())
    return [line for line in lines if line]


@pytest.mark.parametrize("name", TEXTS)
def test_every_clause_is_sure_of_a_passage_in_the_section_that_it_names(library, name):
    text = RuleSetText(library, TEXTS[name])
    locations = text.locations(read_edition(SOURCES / f"{name}.txt"))
    counts = Counter(each.certainty for each in locations.values())
    assert counts["passage"] >= 0.9 * len(locations)
    for clause in text.clauses():
        certainty, passages = locations[clause.id]
        sections = re.findall(r"§+(\d[\d.]*)", clause.place)
        assert certainty in ("passage", "section"), clause.id
        assert not sections or passages[0].section == sections[0], clause.id


@pytest.mark.parametrize("name", TEXTS)
def test_other_layouts_change_nothing_and_mislead_no_clause(library, tmp_path, name):
    blocks, text = blocks_of(name), RuleSetText(library, TEXTS[name])
    plain = write(tmp_path / "plain.txt", blocks)
    expected = text.locations(read_edition(plain))
    for path in (write(tmp_path / "letter.pdf", blocks, LETTER), write(tmp_path / "a4.docx", blocks, A4)):
        assert [(each.kind, each.marked()) for each in compare(plain, path).changes] == []
        locations = text.locations(read_edition(path))
        for id, (certainty, passages) in locations.items():
            starts = [re.sub(rf"[\W{RAISED}]", "", each[0].text)[:30] for each in (passages, expected[id].passages)]
            assert certainty == "unsure" or starts[0] == starts[1], id
        print(name, path.name, Counter(each.certainty for each in locations.values()))


def test_the_lead_of_section_4_leads_to_its_rule_and_scenarios(tmp_path, cli):
    blocks = blocks_of("dtf03-mpe-rev12")
    new = write(tmp_path / "new.pdf", edited(blocks, ("57 min", "27 min"), ("Q-57", "Q-27")), LETTER, borders=True)
    outcome = cli("compare", write(tmp_path / "old.pdf", blocks), new, "--ruleset", "dtf03", "--format", "json")
    (change,) = json.loads(outcome.out)["changes"]
    assert (change["kind"], change["clauses"], change["new_words"]) == ("figure", ["dtf03/4/gate"], ["27", "27"])
    assert "nomination_lead" in change["rules"]
    assert change["scenarios"]


def test_a_pdf_as_gme_makes_them_has_its_sections():
    headings = [each.section for each in read_edition(SOURCES / "lts-xml-guide.pdf").passages if each.kind == "heading"]
    assert headings[:13] == ["1", *(f"1.{number}" for number in range(1, 12)), "2"]


def test_the_guide_as_plain_text_differs_from_its_pdf_only_in_the_order_of_a_diagram():
    changes = compare(SOURCES / "lts-xml-guide.txt", SOURCES / "lts-xml-guide.pdf").changes
    old, new = (
        [word for each in changes for part in getattr(each, side) for word in part.words] for side in ("old", "new")
    )
    assert sorted(old) == sorted(new)
    assert len(old) <= 4
