"""A few seeds for each property. `python -m tests.generated` runs as many as there is time for."""

import pytest

from congruo.constructs.queues.state import State
from congruo.evaluation.replays import thresholds
from tests.generated import properties

SEEDS = {
    properties.columns_agree: 24,
    properties.queues_agree: 12,
    properties.thresholds_are_exact: 24,
    properties.splitting_changes_nothing: 6,
    properties.replay_equals_runs: 8,
    properties.every_value_is_explained: 4,
}
USEFUL_ENDINGS = {
    properties.columns_agree: {"equal", "with a queue"},
    properties.queues_agree: {"with a queue"},
    properties.thresholds_are_exact: {"changing"},
    properties.splitting_changes_nothing: {"split"},
    properties.replay_equals_runs: {"changing"},
    properties.every_value_is_explained: {"explained"},
}


@pytest.mark.parametrize("check", properties.PROPERTIES, ids=lambda check: check.__name__)
def test_a_quick_round(check, tmp_path):
    endings = set()
    for seed in range(SEEDS[check]):
        try:
            endings.add(check(seed, tmp_path / str(seed)))
        except Exception as failure:
            failure.add_note(f"Run it alone: python -m tests.generated --only {check.__name__} --seed {seed}")
            raise
    assert endings >= USEFUL_ENDINGS[check], "The seeds were all refused or trivial."


def test_a_threshold_that_is_a_microsecond_early_is_noticed(monkeypatch, tmp_path):
    monkeypatch.setitem(thresholds._CHANGES, "<=", thresholds._CHANGES["<"])
    with pytest.raises(AssertionError, match="the history has"):
        test_a_quick_round(properties.thresholds_are_exact, tmp_path)


@pytest.mark.parametrize("undone", [list, lambda undo: undo[-2::-1]], ids=["in the wrong order", "but for the last"])
def test_a_faulty_undo_is_noticed(undone, monkeypatch, tmp_path):
    def take_back(state):
        for values, row, old in undone(state.undo):
            values[row] = old

    monkeypatch.setattr(State, "take_back", take_back)
    with pytest.raises(AssertionError, match=", row "):
        test_a_quick_round(properties.queues_agree, tmp_path)
