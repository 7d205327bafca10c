import pytest

from congruo.authoring.scenarios.features import read_features
from congruo.errors import RuleError
from tests.toy.project import FEATURE, FILES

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
        (20, "A delay of 4 days"),
        (21, "A delay of 6 days"),
    ]
    assert (second.feature, second.clauses, second.rulesets) == ("Loans", ("act/1", "act/2"), ("fines",))
    assert [step.line for step in second.steps] == [3, 4, 10, 13, 14]
    assert second.steps[-1].table == (("fine",), ("10",))
    assert len(rest) == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_a_windows_editor_reads_the_same(read, encoding):
    text = TEXT.replace("Too early", "Più presto")
    saved = read(text.replace("\n", "\r\n").encode(encoding))
    assert [(each.title, each.steps) for each in saved] == [(each.title, each.steps) for each in read(text)]


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("| 2021-12-31 | 1    |", "| 2021-12-31 |", 6, UNEVEN),
        ("Scenario: Too early", "Senario: Too early", 38, "This line does not fit here."),
        ("Background:", "Backgrund:", 3, PROSE),
        ("Given the rule set", "Gven the rule set", 3, PROSE),
        ("| fine   |\n      | <fine> |", "| fine | late\n      | <fine> | <late> |", 16, UNEVEN),
        ("| <fine> |", "| <fine> | 7", 16, "This row has no closing bar."),
        ("| <fine> |", "| <fine> | 7 \\|", 16, "This row has no closing bar."),
        ("| 6    | 10   |", "| 6    | 10   | 6", 21, "This row has no closing bar."),
        ("| day        | late |", "| late | late |", 5, "This table has the column `late` twice."),
        ("| late | fine |", "| fine | fine |", 19, "This table has the column `fine` twice."),
        ("| <fine> |", "| <fines> |", 16, "The examples have no column `fines`."),
        ("| <fine> |", "| 8 |", 19, "No step uses the examples' column `fine`."),
        (
            "    Examples:\n",
            "    Examples:\n    And a strict run would fail\n",
            19,
            PROSE,
        ),
        ('"early"\n', '"early"\n    """\n    words\n    """\n', 43, "No step takes a block of text."),
        ("A revision must exist", "Too early is no delay", 45, "Two scenarios have this title."),
        ("      | 4    | 8    |\n      | 6    | 10   |\n", "", 18, "These examples have no rows."),
        ("  Scenario: Too early", "  Scenario: To do\n  Scenario: Too early", 38, "This scenario has no steps."),
        ("@act/annex", "@act annex", 23, "A tag cannot hold a space."),
    ],
)
def test_a_mistake_that_could_drop_a_check_is_an_error_at_its_line(read, old, new, line, message):
    with pytest.raises(RuleError) as failure:
        read(TEXT.replace(old, new))
    assert [(problem.place.line, problem.message) for problem in failure.value.problems] == [(line, message)]


def test_a_last_column_that_no_row_closes_is_refused_on_each_row(read):
    with pytest.raises(RuleError) as failure:
        read(TEXT.replace("| fine   |\n      | <fine> |", "| fine | late\n      | <fine> | 999"))
    assert [problem.place.line for problem in failure.value.problems] == [15, 16]


def test_a_comment_may_follow_a_row(read):
    assert read(TEXT.replace("| <fine> |", "| <fine> | # in euros"))[0].steps[-1].table == (("fine",), ("8",))
