"""What an edit does to the example, and a national day loaded into the workbench and paged."""

import time
from statistics import median

from congruo.operations.projects import init
from tests.benchmarks.harness import CONGRUO, IMPORT_POLARS, Figure, cost
from tests.benchmarks.national import write_national
from tests.benchmarks.server import memory_mib, served
from tests.workbench.amendments import gate, margin
from tests.workbench.days import Page

EDITS = 7
NATIONAL_ROWS = 5000 * 96


def against_polars(what, times, limit):
    """`times` is lazy, so that the two sides take turns."""
    pairs = [(seconds, cost(*IMPORT_POLARS).seconds) for seconds in times]
    ours, theirs = map(median, zip(*pairs, strict=True))
    return Figure(f"{what} / import polars", ours / theirs, limit, f"{ours:.2f} s / {theirs:.2f} s")


def impact_times(page, drafts):
    """The panel's first two calls, which include compiling the draft. No two drafts are alike."""
    base = None
    for draft in drafts:
        start = time.perf_counter()
        changes = page.post("/ui/live/changes", **draft)
        impact = page.post("/ui/live/impact", draft=draft, base=base)
        yield time.perf_counter() - start
        assert changes["changes"]
        assert impact["causes"]
        base = impact["base"]


def page_times(page, result, query):
    for _ in range(3):
        start = time.perf_counter()
        answer = page.post(f"results/{result}/tables/schedules", **query)
        yield time.perf_counter() - start
        assert len(answer["rows"]) == 20


def national_figures(server, page, folder):
    write_national(folder)
    command, start = cost(*CONGRUO, "run", "dtf22", folder), time.perf_counter()
    result = page.result(page.day({path.name: path.read_bytes() for path in folder.iterdir()}))
    sheets = page.post(f"results/{result}/overview")["sheets"]
    seconds = time.perf_counter() - start
    assert {sheet["name"]: sheet["total"] for sheet in sheets}["schedules"] == NATIONAL_ROWS
    detail = f"{seconds:.2f} s / {command.seconds:.2f} s"
    yield Figure("a national day, from upload to verdict / the command", seconds / command.seconds, 3, detail)

    queries = {
        "last": {"first": NATIONAL_ROWS - 20},
        "searched": {"search": "UP_004999"},
        "sorted": {"sort": {"column": 4, "direction": -1}},
    }
    for what, query in queries.items():
        yield against_polars(f"its {what} page", page_times(page, result, query), 3)
    yield Figure("the server's peak memory, GiB", memory_mib(server, "VmHWM") / 1024, 2)


def measure(folder):
    init(project := folder / "desk")
    with served("--no-browser", project) as (server, client):
        page = Page(client)
        drafts = {"a figure of dtf03": lambda n: gate(f"{20 + n} min"), "a formula of dtf22": lambda n: margin(1 + n)}
        for what, draft in drafts.items():
            times = impact_times(page, map(draft, range(EDITS)))
            yield against_polars(f"the example's impact of {what}", times, 3)
        yield from national_figures(server, page, folder / "national")
