"""Commands that we suggest, quoted so that they can be pasted into a shell.

`mslex` quotes only for cmd: PowerShell misreads its `R^&D`, and its bare `$x` and `a,b`. `shlex` alone writes single
quotes, which cmd does not read.
"""

import re
import shlex
from collections.abc import Iterable

from congruo import system

_PLAIN = re.compile(r"[\w+=:./-]+")
_PLAIN_ON_WINDOWS = re.compile(r"[\w+=:./\\-]+")
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!]')
_SPECIAL_IN_DOUBLE_QUOTES_ON_WINDOWS = re.compile(r'["`\u201c-\u201e]|\$[\w({?^$:]|%.+%')
_POWERSHELL_SINGLE_QUOTE = re.compile(r"['\u2018-\u201b]")


def join(words: Iterable[object]) -> str:
    return " ".join(quote(str(word)) for word in words)


def quote(word: str) -> str:
    """Double quotes are preferred, since sh, cmd and PowerShell all read them, and a report travels between those."""
    if system.is_windows():
        return _quote_for_windows(word)
    if _PLAIN.fullmatch(word):
        return word
    if _SPECIAL_IN_DOUBLE_QUOTES.search(word):
        return shlex.quote(word)
    return f'"{word}"'


def _quote_for_windows(word: str) -> str:
    """Where no spelling suits both cmd and PowerShell, this gives PowerShell's."""
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    if _SPECIAL_IN_DOUBLE_QUOTES_ON_WINDOWS.search(word):
        escaped = _POWERSHELL_SINGLE_QUOTE.sub(r"\g<0>\g<0>", word)
        return f"'{escaped}'"
    escaped = re.sub(r"\\+\Z", r"\g<0>\g<0>", word)  # a lone backslash would escape the closing quote
    return f'"{escaped}"'
