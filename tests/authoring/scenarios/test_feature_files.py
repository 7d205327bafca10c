import pytest

from congruo.authoring.scenarios.features import read_features
from congruo.errors import RuleError
from tests.parking import FEATURE, FILES

TEXT = FILES[FEATURE]
PROSE = "This is read as prose, not as a step."
UNEVEN = "This row has not as many cells as its header."


@pytest.fixture
def read(tmp_path):
    def call(content):
        (tmp_path / "a.feature").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_features([tmp_path, tmp_path / "a.feature"])

    return call


def test_an_outline_gives_a_scenario_for_each_row_with_the_background_first(read):
    first, second, *rest = read(TEXT)
    assert [(each.line, each.title) for each in (first, second)] == [
        (23, "A stay of 4 hours"),
        (24, "A stay of 5 hours"),
    ]
    assert (second.feature, second.clauses, second.rulesets) == ("Stays", ("bylaw/1", "bylaw/3"), ("parking",))
    assert [step.line for step in second.steps] == [3, 4, 7, 13, 16, 17]
    assert second.steps[-1].table == (("fee",), ("9",))
    assert len(rest) == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_a_windows_editor_reads_the_same(read, encoding):
    text = TEXT.replace("No time", "Più tempo")
    saved = read(text.replace("\n", "\r\n").encode(encoding))
    assert [(each.title, each.steps) for each in saved] == [(each.title, each.steps) for each in read(text)]


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("| L   | 2      | 2    |", "| L | 2 |", 6, UNEVEN),
        ("Scenario: No time", "Senario: No time", 41, "This line does not fit here."),
        ("Background:", "Backgrund:", 3, PROSE),
        ("Given the rule set", "Gven the rule set", 3, PROSE),
        ("| fee   |\n      | <fee> |", "| fee | hours\n      | <fee> | <hours> |", 19, UNEVEN),
        ("| <fee> |", "| <fee> | 7", 19, "This row has no closing bar."),
        ("| <fee> |", "| <fee> | 7 \\|", 19, "This row has no closing bar."),
        ("| 5     | 9   |", "| 5     | 9   | 6", 24, "This row has no closing bar."),
        ("| lot | spaces | rate |", "| lot | rate | rate |", 5, "This table has the column `rate` twice."),
        ("| hours | fee |", "| fee | fee |", 22, "This table has the column `fee` twice."),
        ("| <fee> |", "| <fees> |", 19, "The examples have no column `fees`."),
        ("| <fee> |", "| 8 |", 22, "No step uses the examples' column `fee`."),
        (
            "    Examples:\n",
            "    Examples:\n    And a strict run would fail\n",
            22,
            PROSE,
        ),
        ('"no_time"\n', '"no_time"\n    """\n    words\n    """\n', 46, "No step takes a block of text."),
        ("A lot must exist", "No time is no stay", 48, "Two scenarios have this title."),
        ("      | 4     | 8   |\n      | 5     | 9   |\n", "", 21, "These examples have no rows."),
        ("  Scenario: No time", "  Scenario: To do\n  Scenario: No time", 41, "This scenario has no steps."),
        ("@bylaw/2", "@bylaw 2", 26, "A tag cannot hold a space."),
    ],
)
def test_a_mistake_that_could_drop_a_check_is_an_error_at_its_line(read, old, new, line, message):
    with pytest.raises(RuleError) as failure:
        read(TEXT.replace(old, new))
    assert [(problem.place.line, problem.message) for problem in failure.value.problems] == [(line, message)]


def test_a_last_column_that_no_row_closes_is_refused_on_each_row(read):
    with pytest.raises(RuleError) as failure:
        read(TEXT.replace("| fee   |\n      | <fee> |", "| fee | hours\n      | <fee> | 999"))
    assert [problem.place.line for problem in failure.value.problems] == [18, 19]


def test_a_comment_may_follow_a_row(read):
    assert read(TEXT.replace("| <fee> |", "| <fee> | # in euros"))[0].steps[-1].table == (("fee",), ("8",))
