import pytest

from congruo.authoring.editing.saving import merged
from congruo.authoring.editing.splicing import data_of

ORIGINAL = "format: 1\nparameters:\n  cap: {value: 1, cites: a}\n  fee: {value: 2}\n"
CAP = ("parameters", "cap")


def test_edits_to_different_entries_are_all_kept_with_their_comments():
    mine = ORIGINAL.replace("  fee: {value: 2}\n", "rules:\n  t:\n    r:\n      value: |-\n        x\n        + 1\n")
    theirs = ORIGINAL.replace("value: 1, cites: a}", "value: 5, cites: a}  # asked")
    found = merged(ORIGINAL, mine, theirs, {})
    assert (found.clashes, found.taken, "# asked" in found.text) == ([], [CAP], True)
    assert data_of(found.text)["parameters"] == {"cap": {"value": "5", "cites": "a"}}
    assert data_of(found.text)["rules"] == {"t": {"r": {"value": "x\n+ 1"}}}


@pytest.mark.parametrize(
    ("side", "cap"), [("mine", {"value": "1", "cites": "b"}), ("theirs", {"value": "5", "cites": "a"})]
)
def test_two_fields_of_one_entry_are_not_mixed(side, cap):
    mine, theirs = ORIGINAL.replace("cites: a", "cites: b").replace("2", "3"), ORIGINAL.replace("value: 1", "value: 5")
    assert [clash.address for clash in merged(ORIGINAL, mine, theirs, {}).clashes] == [CAP]
    found = merged(ORIGINAL, mine, theirs, {CAP: side})
    assert (found.clashes, data_of(found.text)["parameters"]) == ([], {"cap": cap, "fee": {"value": "3"}})


def test_the_same_edit_on_both_sides_is_no_clash():
    both = ORIGINAL.replace("value: 1", "value: 5")
    assert merged(ORIGINAL, both, both + "# theirs\n", {}).clashes == []


def test_the_removal_of_a_rule_clashes_with_an_edit_of_its_code():
    edited, removed = (
        ORIGINAL + "rules: {t: {r: {first: {late: {when: x}}}}}\n",
        ORIGINAL + "rules: {t: {r: removed}}\n",
    )
    for mine, theirs in ((edited, removed), (removed, edited)):
        assert [clash.address for clash in merged(ORIGINAL, mine, theirs, {}).clashes] == [("rules", "t", "r")]


def test_two_new_files_of_one_name_are_joined():
    found = merged("", "format: 1\nclauses: {a: {place: x}}\n", "format: 1\nclauses: {b: {place: y}}\n", {})
    assert (found.clashes, list(data_of(found.text)["clauses"])) == ([], ["b", "a"])
