"""The time from a keystroke in a formula to its errors, in three rule sets."""

import time
from statistics import median

from congruo.operations.projects import init
from tests.benchmarks.harness import IMPORT_POLARS, Figure, medians
from tests.benchmarks.server import served

KEYSTROKES = 15


def seconds_of_keystroke(client, ruleset):
    """Each text is new, and parses, so that nothing comes from a cache and the whole revision is compiled."""
    draft = {"ruleset": ruleset, "revision": "next"}
    draft |= client.post("/ui/revise/start", json={"draft": draft, "new": {"first": "2030-01-01"}}).json()
    entries = client.post("/ui/revise/revision", json=draft).json()["entries"]
    code = [entry for entry in entries if entry["kind"] == "code"][-1]
    times = []
    for count in range(1, KEYSTROKES + 1):
        name = "z" * count
        setting = {"address": [*code["address"], "when"], "value": f"{code['values']['when']['text']} and {name}"}
        start = time.perf_counter()
        answer = client.post("/ui/revise/amend", json={"draft": draft, "settings": [setting]}).json()
        times.append(time.perf_counter() - start)
        assert f"`{name}`" in answer["mistakes"][0]["message"]
        draft["files"] = answer["files"]
    return median(times)


def measure(folder):
    init(project := folder / "desk")
    with served("--no-browser", project) as (_, client):
        for ruleset in ("dtf03", "dtf22", "pce-dtf4"):
            ours, (polars,) = seconds_of_keystroke(client, ruleset), medians(IMPORT_POLARS, rounds=5)
            detail = f"{ours:.3f} s / {polars.seconds:.3f} s"
            yield Figure(f"a keystroke's errors in {ruleset} / import polars", ours / polars.seconds, 1, detail)
