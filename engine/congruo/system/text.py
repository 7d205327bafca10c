"""The one place where the bytes of a user's file become text."""

import codecs
import logging
from typing import NamedTuple

logging.getLogger("bs4.dammit").addHandler(logging.NullHandler())  # our callers word the failure themselves


class Decoded(NamedTuple):
    """A file's text, with the encoding that it was read in and the byte order mark that stood before it."""

    text: str
    encoding: str
    mark: bytes

    def encode(self, text: str) -> bytes:
        """Another text, written as this file was."""
        return self.mark + text.encode(self.encoding)


def decoded(data: bytes, stated: str | None = None) -> Decoded | None:
    """Read by a byte order mark, or as UTF-8, or as the `stated` encoding or Windows' cp1252. None if none fits."""
    from bs4.dammit import UnicodeDammit

    encodings = ["utf-8", codecs.lookup(stated or "cp1252").name]
    read = UnicodeDammit(data, user_encodings=encodings)
    encoding = codecs.lookup(read.original_encoding or "utf-8").name
    expected = [codecs.lookup(read.detector.sniffed_encoding).name] if read.detector.sniffed_encoding else encodings
    if not read.detector.markup:
        return Decoded("", "utf-8", b"")
    if read.unicode_markup is None or read.contains_replacement_characters or encoding not in expected:
        return None
    return Decoded(read.unicode_markup, encoding, data[: len(data) - len(read.detector.markup)])
