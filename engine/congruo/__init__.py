"""Rules as data for the Italian electricity market. These names are the whole public API."""

from congruo.errors import CongruoError, InputError, Problem, RuleError, UsageError
from congruo.result import Result
from congruo.rules import replay, run
from congruo.running.examples import template
from congruo.trace import Trace

__all__ = [
    "CongruoError",
    "InputError",
    "Problem",
    "Result",
    "RuleError",
    "Trace",
    "UsageError",
    "replay",
    "run",
    "template",
]
