"""One result to the tree of rules, clauses and inputs behind it."""

from congruo.trace.lookup import explain, locate
from congruo.trace.tracer import Tracer
from congruo.trace.tree import Trace

__all__ = ["Trace", "Tracer", "explain", "locate"]
