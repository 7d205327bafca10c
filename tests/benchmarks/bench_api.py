"""A small run through the API against the command, and the server's memory over 1,000 runs."""

import json
import os
import re
import subprocess
import time
from pathlib import Path
from statistics import median

import httpx

from tests.benchmarks.harness import CONGRUO, Figure, cost
from tests.workbench.calls import RUN, snapshot

TOKEN = "a-token-for-benchmarks"
WARM_UP, RUNS = 100, 1000


def resident_mib(process):
    return int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) / 1024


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
    before, calls, commands = resident_mib(server), [], []
    for number in range(RUNS):
        calls.append(seconds_of_run(client, WARM_UP + number))
        if number % 200 == 0:
            commands.append(cost(*CONGRUO, "run", "dtf22", file, "--format", "json").seconds)
    call, command, after = median(calls), median(commands), resident_mib(server)
    yield Figure("a small run through the API / the command", call / command, 0.25, f"{call:.3f} s / {command:.2f} s")
    yield Figure("server memory after 1,000 runs / before", after / before, 1.1, f"{after:.0f} / {before:.0f} MiB")


def measure(folder):
    words, env = [*CONGRUO, "serve", "--api-only", "--port", "0"], os.environ | {"CONGRUO_TOKEN": TOKEN}
    with subprocess.Popen(words, env=env, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = re.search(r"http://[^/]+", server.stdout.readline())[0]
            headers = {"Authorization": f"Bearer {TOKEN}"}
            with httpx.Client(base_url=url, headers=headers, timeout=60, trust_env=False) as client:
                yield from figures(server, client, folder)
        finally:
            server.terminate()
