"""A small run through the API against the command, and the server's memory over 1,000 runs."""

import json
import time
from statistics import median

from tests.benchmarks.harness import CONGRUO, Figure, cost
from tests.benchmarks.server import memory_mib, served
from tests.workbench.calls import RUN, snapshot

WARM_UP, RUNS = 100, 1000


def seconds_of_run(client, number):
    """Each number makes another snapshot, so that nothing can be answered from a cache."""
    margin = f"{number // 100}.{number % 100:02}1"
    start = time.perf_counter()
    answer = client.post(RUN, json=snapshot(margin=margin))
    seconds = time.perf_counter() - start
    assert answer.json()["schedules"][0]["quantity"] == margin
    return seconds


def figures(server, client, folder):
    (file := folder / "snapshot.json").write_text(json.dumps(snapshot(margin="1.001")))
    for number in range(WARM_UP):
        seconds_of_run(client, number)
    before, calls, commands = memory_mib(server), [], []
    for number in range(RUNS):
        calls.append(seconds_of_run(client, WARM_UP + number))
        if number % 200 == 0:
            commands.append(cost(*CONGRUO, "run", "dtf22", file, "--format", "json").seconds)
    call, command, after = median(calls), median(commands), memory_mib(server)
    yield Figure("a small run through the API / the command", call / command, 0.25, f"{call:.3f} s / {command:.2f} s")
    yield Figure("server memory after 1,000 runs / before", after / before, 1.1, f"{after:.0f} / {before:.0f} MiB")


def measure(folder):
    with served("--api-only") as (server, client):
        yield from figures(server, client, folder)
