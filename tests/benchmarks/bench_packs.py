"""Each rule set's pack, against one run of its scenarios. Each side takes many seconds, so one round will do."""

from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library
from tests.benchmarks.harness import CONGRUO, medians, ratio


def measure(folder):
    for name in Library.open(bundled("rules")).names:
        pack, test = medians((*CONGRUO, "pack", name, "--out", folder / name), (*CONGRUO, "test", name), rounds=1)
        yield ratio(f"the pack of {name} / its scenarios", pack, test, 2)
