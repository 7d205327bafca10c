"""The state of a queue at a turn, against the same state worked out afresh by columns."""

from random import Random

import pytest

import congruo
from congruo.constructs.queues.state import State
from congruo.rulesets.constructs import Queue
from tests.generated import cases, queues
from tests.generated.properties import Engine


def queues_of(case, folder):
    """Yield each queue of a case that runs, with its evaluation."""
    result = Engine(case, folder).run(revision="first")
    for batch in () if isinstance(result, congruo.InputError) else result._run.batches:
        for column in batch.program.columns.values():
            if isinstance(column.body, Queue):
                yield column.body, result._run.evaluation(batch)


@pytest.mark.parametrize("draw", [queues.tight_queue, queues.queue], ids=["tight", "any"])
def test_turns_may_be_traced_in_any_order(draw, tmp_path):
    compared = 0
    for seed in range(6):
        for queue, evaluation in queues_of(cases.draw(seed, only=[draw]), tmp_path / str(seed)):
            afresh = [(item, *each) for item, both in queue.moments(evaluation) for each in both.items()]
            Random(seed).shuffle(afresh)
            moved = [queue.timeline(evaluation).at(item, moment) for item, moment, _ in afresh[:8]]
            for state, (item, moment, expected) in zip(moved, afresh, strict=False):
                for key in queue.state:
                    assert state.known[key] == expected.column(*key).to_list(), f"seed {seed}, {key} {moment} {item}"
                    compared += 1
    assert compared > 50, "The seeds were all refused or trivial."


def test_an_interrupted_move_spoils_no_later_turn(tmp_path, monkeypatch):
    def interrupted(state, *items):
        toggle(state, *items)
        raise KeyboardInterrupt

    toggle, compared = State.toggle, 0
    for seed in range(3):
        for queue, evaluation in queues_of(cases.draw(seed, only=[queues.tight_queue]), tmp_path / str(seed)):
            timeline, turns = queue.timeline(evaluation), list(queue.moments(evaluation))
            if len(turns) > 1:
                (first, expected), (last, _) = turns[0], turns[-1]
                timeline.at(first, "before")
                with monkeypatch.context() as patch:
                    patch.setattr(State, "toggle", interrupted)
                    with pytest.raises(KeyboardInterrupt):
                        timeline.at(last, "after")
                known = timeline.at(first, "after").known
                for key in queue.state:
                    assert known[key] == expected["after"].column(*key).to_list()
                    compared += 1
    assert compared
