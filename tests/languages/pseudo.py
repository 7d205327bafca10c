"""A language in which every letter that came through a catalogue is a Greek one, so that any other stands out."""

import re
import string
from gettext import NullTranslations

import polib

from congruo.messages.languages import LANGUAGES, Italian, Translation
from tests.languages.catalogues import CATALOGUES

_GREEK = "".join(chr(0x3B1 + number % 17) for number in range(26))
_LETTERS = str.maketrans(string.ascii_letters, _GREEK + _GREEK.upper())
_KEPT = re.compile(r"(\{[^}]*\}|<[^>]*>|&\w+;)")
_CODE = re.compile(r"`[^`]*`|\[[\w-]+\]|--[\w-]+|\S*[_/\\=\d]\S*|\w+(\.\w+)+")
_OF_EVERY_LANGUAGE = {"congruo", "gme", "dtf", "mpe", "pce", "mwh", "ore", "utc", "csv", "xml", "json", "excel"}


def garbled(template):
    return "".join(
        part if number % 2 else part.translate(_LETTERS) for number, part in enumerate(_KEPT.split(template))
    )


class _Catalogue(NullTranslations):
    """Garbles only what the engine's catalogue has an entry for."""

    def __init__(self):
        super().__init__()
        self._known = {entry.msgid for entry in polib.pofile(str(CATALOGUES[0].path))}

    def gettext(self, message):
        return garbled(message) if message in self._known else message

    def ngettext(self, one, several, count):
        template = one if count == 1 else several
        return garbled(template) if one in self._known else template


class Pseudo(Italian):
    def __init__(self):
        self.catalogue = _Catalogue()

    def translations(self, catalogue):
        forms = ((each, filter(None, [each.msgid, each.msgid_plural])) for each in polib.pofile(catalogue))
        return [Translation(each.msgctxt, each.msgid, [*map(garbled, texts)]) for each, texts in forms]


def speak_pseudo(monkeypatch):
    """Let the pseudo-language stand in for Italian, in every command and server of this process."""
    monkeypatch.setitem(LANGUAGES, "it", Pseudo())
    monkeypatch.setenv("CONGRUO_LANG", "it")


def bypassed(text, names=()):
    """Return the lines that have a word which came through no catalogue, and is no code and none of the `names`."""
    allowed = _OF_EVERY_LANGUAGE | {word.lower() for name in names for word in re.findall(r"[A-Za-z]+", name)}

    def has_english(line):
        return any(word.lower() not in allowed for word in re.findall(r"[A-Za-z]{3,}", _CODE.sub(" ", line)))

    return [line for line in text.splitlines() if has_english(line)]
