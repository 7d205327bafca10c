"""Rules as data for the Italian electricity market. These names are the whole public API."""

from congruo.api.examples import template
from congruo.api.replaying import replay
from congruo.api.running import Result, run
from congruo.errors import CongruoError, InputError, Problem, RuleError, UsageError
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
