"""A long chain of rules needs no more than Python's usual recursion limit."""

import sys

import pytest

from tests import toy


@pytest.fixture(autouse=True)
def usual_limit():
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(1000)
    yield
    sys.setrecursionlimit(limit)


def chain(length, first, more=""):
    """Each rule adds 1 to the one before."""
    steps = [f"    step{n}: {{cites: act/1, value: step{n - 1} + 1}}" for n in range(1, length + 1)]
    lines = [
        "inputs:\n  items: {key: [item], columns: {item: text, day: date}}\nrules:\n  items:",
        f"    step0: {{cites: act/1, value: '{first}'}}",
        *steps,
        more,
        f"outputs:\n  out: {{from: items, columns: [item, step{length}]}}",
    ]
    return toy.run("\n".join(lines), items={"item": ["a"], "day": ["2025-03-12"]})


def test_a_chain_is_evaluated_and_traced():
    result = chain(400, "7")
    assert result.tables["out"]["step400"].to_list() == [407]
    trace = result.explain("out.step400", {"item": "a"})
    assert "step0 = 7" in str(trace)
    assert len(list(trace.walk())) == 401
    assert trace.to_dict()["value"] == "407"


def test_a_queue_reads_through_a_chain():
    result = chain(140, "if taken then 1 else 0", "    taken: {cites: act/1, admit: after(step140) > 140, order: item}")
    assert result.tables["out"]["step140"].to_list() == [141]
