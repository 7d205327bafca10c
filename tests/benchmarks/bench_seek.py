"""A goal seek on the example of pce-dtf4, against one run of it."""

from congruo.running.examples import example
from tests.benchmarks.harness import CONGRUO, medians, ratio


def measure(folder):
    snapshot, at = example("pce-dtf4")
    subject = ("pce-dtf4", snapshot, "--at", at)
    question = ("--vary", "requests.quantity", "--until", "acknowledgements.outcome=Accept", "request=T-105")
    seek, run = medians((*CONGRUO, "seek", *subject, *question), (*CONGRUO, "run", *subject))
    yield ratio("seek on the example / its run", seek, run, 6)
