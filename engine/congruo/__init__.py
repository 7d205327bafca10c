"""Rules as data for the Italian electricity market. These names are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING

from congruo.errors import CongruoError, InputError, Problem, RuleError, UsageError

if TYPE_CHECKING:
    from congruo.operations import Assessment
    from congruo.operations.records import outcomes
    from congruo.result import Result
    from congruo.rules import Rules, compare, ledger, replay, run, verify
    from congruo.running.examples import template
    from congruo.trace.tree import Trace
else:

    def __getattr__(name: str) -> object:
        """The engine is imported at its first use, so that `import congruo` and the command's help are quick."""
        if name not in _MODULES:
            raise AttributeError(f"module 'congruo' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"congruo.{_MODULES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_MODULES})


_MODULES = {
    "Assessment": "operations",
    "Result": "result",
    "Rules": "rules",
    "compare": "rules",
    "ledger": "rules",
    "outcomes": "operations.records",
    "replay": "rules",
    "run": "rules",
    "verify": "rules",
    "template": "running.examples",
    "Trace": "trace",
}

__all__ = [
    "Assessment",
    "CongruoError",
    "InputError",
    "Problem",
    "Result",
    "RuleError",
    "Rules",
    "Trace",
    "UsageError",
    "compare",
    "ledger",
    "outcomes",
    "replay",
    "run",
    "template",
    "verify",
]
