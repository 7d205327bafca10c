import pytest

from congruo.authoring.scenarios.scenario import Scenario
from tests import shop

WHOLE = "B costs 26,352.00 EUR and Ann has 10,710.50. A voucher of 20,000.00 EUR ran out on 2025-02-28."


@pytest.fixture(scope="module")
def scenario():
    run = shop.run()._run
    return Scenario(run.library, _outcome=run)


def check(scenario, *lines):
    scenario.perform('"orders" has the reasons:', [line.split("|") for line in lines])


@pytest.mark.parametrize("row", [f"B|{WHOLE}", "B|26,352.00 EUR", "B|Ann has 10,710.50", "C|too late", "A|"])
def test_a_reason_is_checked_whole_or_in_part(scenario, row):
    check(scenario, "order|because", row)
    scenario.finish()


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["order|because", "B|too late"], f"actual   | {WHOLE}"),
        (["order|because", "B|352.00 EUR"], "expected | 352.00 EUR"),
        (["order|because", "B|costs 26,352"], "is not as expected"),
        (["order|because", "C|"], "expected | (no reason)"),
        (["order|because", "A|costs"], "actual   | (no reason)"),
        (["because", "too late"], "is not as expected"),
        (["order|because", "Z|"], "has no row order=Z"),
        (["ordre|because", "B|costs"], "Did you mean `order`?"),
        (["order|reason", "B|costs"], 'needs a column "because"'),
        (["order|because"], "checks nothing"),
    ],
)
def test_a_wrong_reason_fails_the_scenario(scenario, lines, words):
    with pytest.raises(AssertionError) as failure:
        check(scenario, *lines)
    assert words in str(failure.value)
