"""Each rule set's pack, against one run of its scenarios. To be quick, both take every fourth feature file, once."""

import shutil

from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library
from tests.benchmarks.harness import CONGRUO, medians, ratio


def measure(folder):
    rules = shutil.copytree(bundled("rules"), folder / "rules")
    for name in Library.open(rules).names:
        (features := folder / "features" / name).mkdir(parents=True)
        for file in sorted((bundled("features") / name).glob("*.feature"))[::4]:
            shutil.copy(file, features)
        commands = ("pack", name, "--out", folder / name), ("test", name)
        pack, test = medians(*((*CONGRUO, *words, "--rules", rules) for words in commands), rounds=1)
        yield ratio(f"the pack of {name} / its scenarios", pack, test, 2)
