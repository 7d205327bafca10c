"""A few seeds for each property. `python -m tests.generated` runs as many as there is time for."""

import pytest

from tests.generated import properties

SEEDS = {
    properties.columns_agree: 24,
    properties.splitting_changes_nothing: 6,
    properties.replay_equals_runs: 8,
    properties.every_value_is_explained: 4,
}
USEFUL_ENDINGS = {
    properties.columns_agree: {"equal", "with a queue"},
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
