"""A language in which every letter that came through a catalogue is a Greek one, so that any other stands out."""

import re
import string
from functools import partial
from gettext import NullTranslations
from pathlib import Path

import polib

from congruo.cli import COMMANDS
from congruo.messages.languages import LANGUAGES, Italian, Translation
from tests.languages.catalogues import CATALOGUES, Catalogue, in_rules
from tests.texts.editions import ACT, edited, write

_GREEK = "".join(chr(0x3B1 + number % 17) for number in range(26))
_LETTERS = str.maketrans(string.ascii_letters, _GREEK + _GREEK.upper())
_KEPT = re.compile(r"(\{[^}]*\}|<[^>]*>|&\w+;)")
_COMMAND = rf"congruo (?:{'|'.join(COMMANDS)})\b[^`\n]*"
_TYPED = re.compile(rf"`[^`]*`|{_COMMAND}|--at \S+|\b\w+\.[a-z]\w*(?: \w+=\S+)+")
"""What is to be typed, or is quoted from a file: a text in backticks, a command, or a value as `explain` takes it."""
_CODE = re.compile(r"\[[\w-]+\]|--[\w-]+(?: [A-Z=]+\b)?|\w+=|[^\s=]*[_/\\\d]\S*|\w*(\.[A-Za-z]\w*)+")
_ENGLISH_FIGURE = re.compile(r"(?<![\w.§/-])(?:\d{4}-\d\d-\d\d|\d+\.(?:\d\d?|\d{4,})(?!\.?\w))")
_OF_EVERY_LANGUAGE = "congruo GME DTF MPE PCE MW MWh ore UTC CSV XML JSON Excel"


def garbled(template):
    """As a translator does, this turns round the dates that a sentence spells out."""
    template = re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\3/\2/\1", template)
    return "".join(
        part if number % 2 else part.translate(_LETTERS) for number, part in enumerate(_KEPT.split(template))
    )


class _Catalogue(NullTranslations):
    """Garbles only what the engine's catalogue has an entry for."""

    def __init__(self):
        super().__init__()
        self._known = {entry.msgid for entry in polib.mofile(str(CATALOGUES[0].path.with_suffix(".mo")))}

    def gettext(self, message):
        return garbled(message) if message in self._known else message

    def ngettext(self, one, several, count):
        template = one if count == 1 else several
        return garbled(template) if one in self._known else template


class Pseudo(Italian):
    zone = Italian().zone

    def __init__(self):
        self.catalogue = _Catalogue()

    def translations(self, catalogue):
        forms = ((each, filter(None, [each.msgid, each.msgid_plural])) for each in polib.pofile(catalogue))
        return [Translation(each.msgctxt, each.msgid, [*map(garbled, texts)]) for each, texts in forms]


_PSEUDO = Pseudo()


def speak_pseudo(monkeypatch):
    """Let the pseudo-language stand in for Italian, in every command and server of this process."""
    monkeypatch.setitem(LANGUAGES, "it", _PSEUDO)
    monkeypatch.setenv("CONGRUO_LANG", "it")


def translate_rules(folder):
    """Give each rule set in a folder of rules a catalogue, so that its own sentences and labels are garbled too."""
    for each in folder.iterdir():
        catalogue = Catalogue(each / "it.po", partial(in_rules, each))
        catalogue.save(catalogue.updated())


def write_editions():
    """Write two editions of a regulation, `t1.txt` and `t2.txt`. They are garbled, since the answers quote them."""
    new = edited(ACT, ("20 euros", "25 euros"), ("in writing", "on paper"), (ACT[4], ""), ("Saturday", "Sunday"))
    for name, blocks in (("t1.txt", ACT), ("t2.txt", new)):
        write(Path(name), list(map(garbled, blocks)))


def bypassed(text, names="", quoted=()):
    """Return the lines that have a figure in English notation, or a word that came through no catalogue.

    Codes are passed over. So are the words in `names`, and the `quoted` texts where they stand whole.
    """
    allowed = {*_OF_EVERY_LANGUAGE.split(), *names.split()}

    def has_english(line):
        for each in quoted:
            line = line.replace(each, " ")
        prose = _TYPED.sub(" ", line)
        return _ENGLISH_FIGURE.search(prose) or set(re.findall(r"[A-Za-z]{2,}", _CODE.sub(" ", prose))) - allowed

    return [line for line in text.splitlines() if has_english(line)]
