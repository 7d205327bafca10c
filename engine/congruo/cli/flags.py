"""The flags of every command that runs a rule set on a snapshot."""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

from congruo.cli.console import progress_bar
from congruo.cli.options import At, DecimalMark, Encoding, LayoutFile, Prices, Readings, RevisionId, Rules
from congruo.cli.rule_cache import cached_library
from congruo.errors import Problem, UsageError
from congruo.evaluation.runs.run import Run
from congruo.running import request
from congruo.running.assignments import assignments

if TYPE_CHECKING:
    from congruo.audit.records.keeping import OpenedRecord


@dataclass(frozen=True)
class Flags:
    at: At = None
    revision: RevisionId = None
    reading: Readings = None
    rules: Rules = None
    prices: Prices = None
    decimal: DecimalMark = None
    encoding: Encoding = None
    layout: LayoutFile = None

    @property
    def keywords(self) -> dict[str, Any]:
        """These flags as the API takes them."""
        given = asdict(self)
        return {"readings": assignments(given.pop("reading")), **given}

    def run(self, ruleset: str, snapshot: Path) -> Run:
        with cached_library(self.rules, ruleset) as library, progress_bar() as progress:
            keywords: dict[str, Any] = self.keywords | {"rules": library}
            return request.run(ruleset, snapshot, progress=progress, **keywords)

    def record(self, first: str) -> "OpenedRecord":
        """The record that stands in place of `RULESET SNAPSHOT`."""
        if not Path(first).is_file():
            hint = "Give RULESET and SNAPSHOT, or the path of a record."
            raise UsageError(Problem("usage", f"`{first}` is not a record, and no snapshot follows it.", hint=hint))
        if given := [name for name, value in asdict(self).items() if value]:
            raise UsageError(Problem("usage", f"A record has its own --{given[0]}.", hint="Leave the flag out."))
        from congruo.audit.records.keeping import read_record

        with progress_bar() as progress:
            return read_record(first, progress=progress)


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command each field of `Flags` as an option, and hands them over in its parameter `flags`."""
    shared = inspect.signature(Flags).parameters
    own = [each for each in inspect.signature(command).parameters.values() if each.name != "flags"]

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        command(flags=Flags(**{name: arguments.pop(name) for name in shared}), **arguments)

    parameters = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in [*own, *shared.values()]]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
    return wrapper
