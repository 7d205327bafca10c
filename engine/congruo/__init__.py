"""Rules as data for the Italian electricity market. These names are the whole public API."""

from congruo.errors import CongruoError, InputError, Problem, RuleError, UsageError
from congruo.result import Assessment, Result
from congruo.rules import Rules, replay, run, verify
from congruo.running.examples import template
from congruo.trace import Trace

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
    "replay",
    "run",
    "template",
    "verify",
]
