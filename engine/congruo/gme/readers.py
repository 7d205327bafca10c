"""Chooses the readers of GME's and Terna's own files that a snapshot needs. Each is imported only if it has a file."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path

from congruo.errors import Problem, UsageError
from congruo.messages import Option, say
from congruo.rulesets.loading.library import Library
from congruo.snapshots.joining import Reader
from congruo.snapshots.layout import Layout, matches
from congruo.snapshots.layout_file import declared_columns
from congruo.snapshots.sources import Sources

NAMESPACE = "urn:XML-LTS"
"""The namespace of the messages that a desk exchanges with GME's trading and nomination platform."""

_DAY_AHEAD = {"days": {"flow_day", "minutes"}, "prices": {"flow_day", "period", "zone", "price"}}
_IMBALANCE = {"macrozone_prices": {"macrozone", "flow_day", "period", "price"}}
_PROGRAMS = {"nominations": {"unit", "flow_day", "period", "quantity", "registered_at", "action", "participant"}}


def readers_for(
    library: Library, ruleset: str, source: Sources, layout: Layout, prices: Sequence[Path]
) -> Iterator[Reader]:
    """Yield the readers of the messages in a snapshot's folder, and of the price files that were given with it."""
    messages = messages_in(source, layout)
    if not (messages or prices):
        return
    declared = declared_columns(library, library.ruleset(ruleset))
    if messages and _takes(declared, _PROGRAMS):
        from congruo.gme.lts import Programs

        yield Programs(messages)
    if prices and _takes(declared, _DAY_AHEAD):
        from congruo.gme.prices import DayAheadPrices

        yield DayAheadPrices(prices)
    elif prices and _takes(declared, _IMBALANCE):
        from congruo.gme.prices import ImbalancePrices

        yield ImbalancePrices(prices)
    elif prices:
        hint = say("{prices} goes with pce-dtf4 and dtf22.", prices=Option("prices"))
        raise UsageError(Problem("usage", say("{ruleset} takes no price files.", ruleset=ruleset), hint=hint))


def takes_prices(library: Library, ruleset: str) -> bool:
    declared = declared_columns(library, library.ruleset(ruleset))
    return _takes(declared, _DAY_AHEAD) or _takes(declared, _IMBALANCE)


def _takes(declared: dict[str, dict[str, str]], needed: dict[str, set[str]]) -> bool:
    return all(columns <= set(declared.get(table, ())) for table, columns in needed.items())


def messages_in(source: Sources, layout: Layout) -> list[Path]:
    """Return the files of a folder that are GME's messages, whatever they are called, in order of name."""
    if not isinstance(source, str | PathLike):
        return []
    try:
        paths = sorted(Path(source).iterdir(), key=lambda path: (path.name.casefold(), path.name))
    except OSError:
        return []  # it is no folder, or reading the snapshot says what is wrong with it
    wanted = (path for path in paths if not (matches(path.name, layout.ignore) or matches(path.stem, layout.ignore)))
    return [path for path in wanted if path.name[0] not in ".~" and is_message(path)]


def is_message(path: Path) -> bool:
    """Whether a file starts as XML does and names GME's namespace, even if it is damaged further on."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(1 << 16).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
            return start.startswith(b"<") and NAMESPACE.encode() in start
    return False
