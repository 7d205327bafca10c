import pytest

from congruo.authoring.scenarios.scenario import Scenario
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library
from tests.toy.project import FILES, A

LIBRARY = Library({path.removeprefix("rules/"): text.encode() for path, text in FILES.items()}, "rules")


def table(*lines):
    return [line.split("|") for line in lines]


@pytest.fixture
def scenario():
    """Delays of 2, 3 and 4 days, at 2 EUR a day, with six days to pardon."""
    state = Scenario(LIBRARY)
    state.perform('the rule set "fines"')
    state.perform('the table "loans":', table("day|late", "2021-06-01|2..4"))
    state.perform("the rules run")
    return state


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ('"pardons" is exactly:', table("fine|pardoned", "8.00|no", "4|yes", "6|TRUE")),
        ('"pardons" includes:', table("late|fine", "2|4")),
        ('"loans" has 3 rows', None),
        ('"warnings" is empty', None),
        ('the run finds 1 "unpardoned"', None),
        ("a strict run would fail", None),
        ("the summary has no notes", None),
        ('the rows left out of "loans" are:', table("reason|rows")),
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
        ('"loans" is exactly:', table("fine", "4", "6"), "unexpected | 8"),
        ('"loans" includes:', table("fine", "4", "4"), "is not as expected"),
        ('"pardons" includes:', table("late|fine", "2|"), "4 <--"),
        ('"loans" includes:', table("fines", "4"), "Did you mean `fine`?"),
        ('"loans" includes:', table("fine"), "checks nothing"),
        ('"loan" is empty', None, "Did you mean `loans`?"),
        ('"loans.fin" cites "act/1" only for:', table("late"), "Did you mean `loans.fine`?"),
        ('the chart "fines" shows:', table("late"), 'These rules have no "fines".'),
        ('the outlook "fines" is:', table("late"), 'has no outlook "fines"'),
        ('"loans" has 2 rows', None, "has 3 rows, not 2"),
        ('the run finds 0 "unpardoned"', None, "'unpardoned': 1"),
        ('the run is refused with "early"', None, "was not refused"),
        ('the rows left out of "loans" are:', table("reason|rows", "replaced|1"), '"loans" are: none.'),
        ('the rows left out of "loans" are:', table("why|rows", "replaced|1"), "takes the columns reason and rows"),
        ('the rows left out of "loan" are:', table("reason|rows"), "Did you mean `loans`?"),
        ('the summary says "full"', None, "No note says"),
        ("a strict run would pass", None, "It would fail, on: unpardoned."),
        ("the checks are replayed", None, "fines has no checks to replay."),
    ],
)
def test_a_false_expectation_says_what_is_wrong(scenario, text, rows, words):
    with pytest.raises(AssertionError) as failure:
        scenario.perform(text, rows)
    assert words in str(failure.value)


def test_a_misspelt_input_column_is_not_ignored(scenario):
    scenario.perform('the table "loans" also has:', table("day|late|ltae", "2021-06-01|1|2"))
    with pytest.raises(AssertionError, match='"loans" has no column ltae'):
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


TELLING = """
    because: "Row {row} is {late - 1} days over."
applies:
  capped: {cites: act/2, each: loans, when: late > 3}
totals:
  lost: {says: Fines kept, finding: unpardoned, sum: fine, by: band}
charts:
  fines: {says: Fines, kind: bars, from: loans, along: late, series: {owed: -fine}}
"""


@pytest.mark.parametrize(
    ("text", "right", "wrong"),
    [
        ('"loans.fine" cites "act/2" only for:', ["late", "4"], ["late", "3..4"]),
        ('"loans.fine" cites "act/1" only for:', ["late", "2..4"], ["late"]),
        ('"loans.fine" cites "act/annex" only for:', ["late"], ["late", "4"]),
        ('the total "lost" adds up:', ["band|amount", "mild|8"], ["late|amount", "4|8"]),
        ('the chart "fines" shows:', ["late|owed", "2|-4", "3|-6", "4|-8"], ["late|owed", "2|-4"]),
        ('"pardons" has exactly the reasons:', ["row|because", "4|Row 4 is 3 days over."], ["row|because", "4|Row 4"]),
    ],
)
def test_what_a_result_cites_says_and_draws_is_checked_whole(text, right, wrong):
    rules = FILES[A].partition("  unpardoned:")[0] + "  unpardoned:\n    says: kept\n    output: pardons\n"
    files = {**FILES, A: f"{rules}    when: not pardoned{TELLING}"}
    state = Scenario(Library({path.removeprefix("rules/"): each.encode() for path, each in files.items()}, "rules"))
    state.perform('the rule set "fines"')
    state.perform('the table "loans":', table("day|late", "2021-06-01|2..4"))
    state.perform("the rules run")
    state.perform(text, table(*right))
    with pytest.raises(AssertionError, match=r"is not as expected|has no column"):
        state.perform(text, table(*wrong))
