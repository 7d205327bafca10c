"""Each catalogue has a sound translation of each of today's sentences, and of no other."""

import re

import polib
import pytest

from congruo.messages.languages import LANGUAGES
from congruo.rulesets.loading.translations import NAME, is_faithful
from tests.languages.catalogues import CATALOGUES, placeholders

pytestmark = pytest.mark.parametrize("catalogue", CATALOGUES, ids=lambda each: each.path.parent.name)


def keys(entries):
    return {(each.msgctxt, each.msgid, each.msgid_plural) for each in entries}


def pairs(entry):
    if entry.msgid_plural:
        return [(entry.msgid, entry.msgstr_plural[0]), (entry.msgid_plural, entry.msgstr_plural[1])]
    return [(entry.msgid, entry.msgstr)]


def is_sound(entry, original, translation):
    """A singular may name its count where the English does not, or the reverse."""
    if entry.msgctxt:
        return entry.msgctxt == NAME or is_faithful(translation, original, LANGUAGES["it"])
    differing = {name for name, *_ in placeholders(original) ^ placeholders(translation)}
    tags = [sorted(re.findall(r"<[^>]*>", text)) for text in (original, translation)]
    return differing <= ({"count"} if entry.msgid_plural else set()) and tags[0] == tags[1]


def test_no_entry_is_missing_or_outdated(catalogue):
    stored, wanted = polib.pofile(str(catalogue.path)), keys(catalogue.updated())
    assert wanted - keys(stored.translated_entries()) == set()
    assert keys(stored) - wanted == set()


def test_translations_keep_placeholders_markup_and_figures(catalogue):
    entries = polib.pofile(str(catalogue.path)).translated_entries()
    assert [pair for entry in entries for pair in pairs(entry) if not is_sound(entry, *pair)] == []


def test_what_is_read_at_run_time_is_what_the_translator_saved(catalogue):
    entries, italian = polib.pofile(str(catalogue.path)).translated_entries(), LANGUAGES["it"]
    saved = {translation for entry in entries for _, translation in pairs(entry)}
    if catalogue.path.with_suffix(".mo").exists():
        read = {text for entry in polib.mofile(str(catalogue.path.with_suffix(".mo"))) for _, text in pairs(entry)}
    else:
        read = {text for each in italian.translations(catalogue.path.read_text("utf-8")) for text in each.forms}
    assert read == saved
