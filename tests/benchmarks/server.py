"""`congruo serve` as a process of its own, with a client that holds its token."""

import os
import re
import subprocess
from contextlib import contextmanager
from pathlib import Path

import httpx

from tests.benchmarks.harness import CONGRUO

TOKEN = "a-token-for-benchmarks"


@contextmanager
def served(flag, cwd=None):
    """Gives the process and the client."""
    words, env = [*CONGRUO, "serve", flag, "--port", "0"], os.environ | {"CONGRUO_TOKEN": TOKEN}
    with subprocess.Popen(words, env=env, cwd=cwd, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = re.search(r"http://[^/]+", server.stdout.readline())[0]
            headers = {"Authorization": f"Bearer {TOKEN}"}
            with httpx.Client(base_url=url, headers=headers, timeout=120, trust_env=False) as client:
                yield server, client
        finally:
            server.terminate()


def memory_mib(process, field="VmRSS"):
    """What it holds now, or with `VmHWM` its peak."""
    return int(re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) / 1024
