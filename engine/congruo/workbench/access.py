"""What a server is told about its callers: their token, the names that they reach it by, and how much they may send."""

import re
import secrets
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from ipaddress import ip_address

from congruo.errors import Problem, UsageError
from congruo.messages import Option, say
from congruo.messages.languages import Language, chosen_language

LOOPBACK = "127.0.0.1"
LOCAL_HOSTS = (LOOPBACK, "localhost")
USUAL_MIB = 128


@dataclass(frozen=True)
class Access:
    """Who may call a server. With `api_only` it has no workbench, and takes no cookie.

    `code` lets one browser in, once. Other users of a machine can read the address that a browser is started with.
    `language` is spoken to a browser whose user has chosen none. Without it, the browser's own preference counts.
    """

    token: str
    hosts: tuple[str, ...] = LOCAL_HOSTS
    api_only: bool = False
    max_mib: int = USUAL_MIB
    code: str = field(default_factory=partial(secrets.token_urlsafe, 24))
    language: Language | None = field(default_factory=chosen_language)


def token_from(given: str | None) -> str:
    if not given:
        return secrets.token_urlsafe(24)
    if not re.fullmatch("[!-~]+", given):
        hint = say("Use unaccented letters, digits and signs, with no space or line end.")
        raise UsageError(Problem("usage", say("CONGRUO_TOKEN cannot be sent in a header."), hint=hint))
    return given


def host_names(address: str | None, allowed: Sequence[str]) -> tuple[str, ...]:
    """The names to answer to: those that are `allowed`, and the `address` that is listened on if it is a single one."""
    names = [_host_name(each) for each in allowed]
    if address is None:
        return (*names, *LOCAL_HOSTS)
    if not _is_every_address(address):
        return (*names, _host_name(address))
    if not names:
        hint = say("Add {option} for each name or address that its callers use.", option=Option("allow-host", "NAME"))
        message = say("A server on {address} has no host name of its own.", address=address)
        raise UsageError(Problem("usage", message, hint=hint))
    return tuple(names)


def in_url(name: str) -> str:
    """An IPv6 address stands between brackets."""
    return f"[{name}]" if ":" in name else name


def _host_name(text: str) -> str:
    with suppress(ValueError):
        return str(ip_address(text))
    if not re.fullmatch(r"[A-Za-z0-9_.-]+", text):
        hint = say("Write one name or address, with no `http://`, port or `*`.")
        raise UsageError(Problem("usage", say("`{text}` is not a host name.", text=text), hint=hint))
    return text.lower()


def _is_every_address(address: str) -> bool:
    try:
        return ip_address(address).is_unspecified
    except ValueError:
        return False
