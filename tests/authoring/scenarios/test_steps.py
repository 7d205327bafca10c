import pytest

from congruo.authoring.scenarios.scenario import Scenario
from congruo.rulesets.loading.library import Library, bundled
from tests.parking import FILES

LIBRARY = Library({path.removeprefix("rules/"): text.encode() for path, text in FILES.items()}, "rules")


def table(*lines):
    return [line.split("|") for line in lines]


@pytest.fixture
def scenario():
    """Stays of 1, 2 and 3 hours, at 2 EUR an hour, with room for two."""
    state = Scenario(LIBRARY)
    state.perform('the rule set "parking"')
    state.perform('the table "lots":', table("lot|spaces|rate", "L|2|2"))
    state.perform('the table "stays":', table("lot|day|hours", "L|2021-06-01|1..3"))
    state.perform("the rules run")
    return state


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ('"stays" is exactly:', table("fee|enters", "6.00|no", "2|yes", "4|TRUE")),
        ('"stays" includes:', table("hours|fee", "2|4")),
        ('"stays" has 3 rows', None),
        ('"warnings" is empty', None),
        ('the run finds 1 "turned_away"', None),
        ("a strict run would fail", None),
        ("the summary has no notes", None),
    ],
)
def test_a_true_expectation_is_met(scenario, text, rows):
    with pytest.raises(AssertionError, match="checks nothing"):
        scenario.finish()
    scenario.perform(text, rows)
    scenario.finish()


@pytest.mark.parametrize(
    ("text", "rows", "words"),
    [
        ('"stays" is exactly:', table("fee", "2", "4"), "unexpected | 6"),
        ('"stays" includes:', table("fee", "2", "2"), "is not as expected"),
        ('"stays" includes:', table("hours|fee", "2|"), "4 <--"),
        ('"stays" includes:', table("fees", "2"), "Did you mean `fee`?"),
        ('"stays" includes:', table("fee"), "checks nothing"),
        ('"stay" is empty', None, "Did you mean `stays`?"),
        ('"stays" has 2 rows', None, "has 3 rows, not 2"),
        ('the run finds 0 "turned_away"', None, "'turned_away': 1"),
        ('the run is refused with "no_time"', None, "was not refused"),
        ('the summary says "full"', None, "No note says"),
        ("a strict run would pass", None, "It would fail, on: turned_away."),
        ("the checks are replayed", None, "parking has no checks to replay."),
    ],
)
def test_a_false_expectation_says_what_is_wrong(scenario, text, rows, words):
    with pytest.raises(AssertionError) as failure:
        scenario.perform(text, rows)
    assert words in str(failure.value)


def test_a_misspelt_input_column_is_not_ignored(scenario):
    scenario.perform('the table "stays" also has:', table("lot|day|hours|sise", "L|2021-06-01|1|2"))
    with pytest.raises(AssertionError, match='"stays" has no column sise'):
        scenario.perform("the rules run")


def test_a_replay_gives_the_history_of_note_8():
    state = Scenario(Library.open(bundled("rules")))
    state.perform('the rule set "dtf22"')
    state.perform("unless a row says otherwise:", table("unit|portfolio|flow_day|period", "A|P|2025-03-12|1"))
    state.perform('the table "units":', table("unit", "A"))
    state.perform('the table "margins":', table("step_up|step_down", "200|200"))
    state.perform('the table "nominations":', table("quantity|registered_at", "100|2025-03-11 16:30"))
    state.perform('the table "positions":', table("position|as_of", "-20|2025-03-11 16:45", "-100|2025-03-11 23:00"))
    state.perform("the rules run")
    state.perform("the checks are replayed")
    state.perform('"history" includes:', table("check_at|quantity", "2025-03-11 17:00|20", "2025-03-11 23:03|100"))
    with pytest.raises(AssertionError, match="100 <--"):
        state.perform('"history" includes:', table("check_at|status|quantity", "2025-03-11 23:03|definitive|20"))
