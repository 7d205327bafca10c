"""A user's file, as PDF, Word or plain text, to its passages."""

import hashlib
import io
import zlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from congruo.errors import Cell, InputError, Problem
from congruo.messages import say
from congruo.system.files import decoded, reason
from congruo.texts.pages import blocks, plain_blocks
from congruo.texts.passages import Passage, split

SUFFIXES = (".pdf", ".docx", ".txt", ".md")
MOST_MIB, MOST_PAGES, MOST_CHARACTERS = 50, 1_000, 5_000_000

_OTHER_FORMAT = say("Give a PDF, a Word file (.docx) or plain text (.txt or .md).")


@dataclass(frozen=True, eq=False)
class Edition:
    """One edition of a text. `name` is its file's, and `unread` are the pages that hold a picture and no text."""

    name: str
    sha256: str
    passages: list[Passage]
    unread: list[int]


def read_edition(path: Path) -> Edition:
    return edition_of(path.name, bytes_of(path))


def bytes_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read((MOST_MIB << 20) + 1)
    except OSError as cause:
        raise _unreadable(str(path), say("Cannot read this: {reason}.", reason=reason(cause))) from None


@lru_cache(maxsize=8)
def edition_of(name: str, data: bytes) -> Edition:
    suffix, unread = Path(name).suffix.lower(), list[int]()
    if suffix not in SUFFIXES:
        raise InputError(
            Problem("unknown-format", say("congruo cannot read a text of this kind."), Cell(name), _OTHER_FORMAT)
        )
    if len(data) > MOST_MIB << 20:
        raise _too_large(name, say("This file has more than {most} MiB.", most=MOST_MIB))
    if data.startswith(b"%PDF") or suffix == ".pdf":
        texts, unread = _pdf_blocks(name, data)
    elif data.startswith(b"PK\x03\x04") or suffix == ".docx":
        texts = _word_blocks(name, data)
    elif (read := decoded(data)) and "\0" not in read.text:
        _require_short(name, len(read.text))
        texts = plain_blocks(read.text)
    else:
        raise _unreadable(name, say("This is not plain text."), _OTHER_FORMAT)
    _require_short(name, sum(map(len, texts)))
    if not (passages := split(texts)):
        raise InputError(Problem("no-text", say("This file holds no text."), Cell(name), _OTHER_FORMAT))
    return Edition(name, hashlib.sha256(data).hexdigest(), passages, unread)


def _pdf_blocks(name: str, data: bytes) -> tuple[list[str], list[int]]:
    from pypdfium2 import PdfDocument, PdfiumError

    from congruo.texts import pdf

    pages, unread = [], []
    try:
        with pdf.ONE_AT_A_TIME, PdfDocument(data) as document:
            if len(document) > MOST_PAGES:
                raise _too_large(name, say("This PDF has more than {most:,} pages.", most=MOST_PAGES))
            for number, page in enumerate(document, 1):
                pages.append(pdf.PageReader(page).page())
                if not pages[-1].lines and pdf.is_picture(page):
                    unread.append(number)
                page.close()
    except PdfiumError:
        hint = say("If it opens in a viewer, save a copy from there, with no password.")
        raise _unreadable(name, say("This is no PDF, or it is damaged, or it needs a password."), hint) from None
    if 2 * len(unread) > len(pages):
        hint = say(
            "Get the publisher's own PDF, in which words can be selected. congruo does not recognise printed letters."
        )
        raise InputError(
            Problem("no-text", say("This PDF is a scan: its pages are pictures, with no text."), Cell(name), hint)
        )
    return blocks(pages), unread


def _word_blocks(name: str, data: bytes) -> list[str]:
    from congruo.texts.word import WordReader

    try:
        if sum(each.file_size for each in ZipFile(io.BytesIO(data)).infolist()) > 2 * MOST_MIB << 20:
            raise _too_large(name, say("This file unpacks to more than {most} MiB.", most=2 * MOST_MIB))
        return WordReader(data).blocks()
    except (BadZipFile, zlib.error, EOFError, LookupError, ValueError, SyntaxError, RuntimeError):
        hint = say("If it opens in Word, save a copy from there as .docx, with no password.")
        raise _unreadable(name, say("This is no Word file, or it is damaged, or it needs a password."), hint) from None


def _require_short(name: str, characters: int) -> None:
    if characters > MOST_CHARACTERS:
        raise _too_large(name, say("This text has more than {most:,} characters.", most=MOST_CHARACTERS))


def _too_large(name: str, message: str) -> InputError:
    return InputError(Problem("too-large", message, Cell(name), say("Give only the part that the rules encode.")))


def _unreadable(name: str, message: str, hint: str = "") -> InputError:
    return InputError(Problem("unreadable", message, Cell(name), hint))
