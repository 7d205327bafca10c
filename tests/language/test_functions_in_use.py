"""Averages, calendars and conversions in groups, queues and traces."""

from decimal import Decimal

import pytest

from congruo import RuleError
from tests import toy

MEANS = """
    inputs:
      t: {{columns: {{kind: text, x: integer}}}}
      u: {{columns: {{kind: text}}, optional: yes}}
    tables:
      kinds:
        group: {members}
        by: kind
        links:
          others: {{all: t, match: x = 0}}
    rules:
      kinds:
        mean: {{cites: act/1, value: 'round(average({term}), 2, "half_up"){rest}'}}
    outputs:
      kinds: {{columns: mean}}
"""


def means(term="t.x", members="t", rest=""):
    return toy.run(MEANS.format(term=term, members=members, rest=rest), t={"kind": "aaab", "x": [1, 0, 1, -5]})


def test_an_average_of_a_groups_only_table_is_never_missing():
    assert means(rest=" + 1").tables["kinds"]["mean"].to_list() == [Decimal("1.67"), -4]


@pytest.mark.parametrize("change", [{"term": "t.x where t.x > 0"}, {"members": "[t, u]"}, {"term": "others.x"}])
def test_any_other_average_may_be_missing(change):
    with pytest.raises(RuleError, match="may be missing"):
        means(rest=" + 1", **change)


def test_an_average_of_no_rows_is_missing():
    result = means("t.x where t.x >= 0")
    assert result.tables["kinds"]["mean"].to_list() == [Decimal("0.67"), None]
    traces = [result.explain("kinds.mean", {"kind": kind}) for kind in "ab"]
    assert [trace.worked for trace in traces] == ['round(2 / 3, 2, "half_up")', 'round(missing, 2, "half_up")']
    assert [child.value for child in traces[0].children] == ["1", "0", "1"]


def test_a_queue_keeps_averages_conversions_and_calendars_up_to_date():
    result = toy.run(
        """
        calendars:
          work: {cites: act/1, country: IT}
        inputs:
          desks:
            columns: {desk: text, opens: date}
            key: desk
            links:
              jobs: {all: jobs}
          jobs:
            columns: {desk: text, length: {type: integer, unit: min}}
            links:
              at_desk: {one: desks, required: yes}
        rules:
          desks:
            mean: {cites: act/1, unit: h, value: 'round(average(jobs.length where jobs.taken), 2, "up")'}
            closes: {cites: act/1, value: 'add_months(opens, count(jobs where jobs.taken))'}
          jobs:
            earlier: {cites: act/1, value: before(at_desk.mean)}
            taken:
              cites: act/1
              admit: after((at_desk.mean otherwise 0) <= 1 h and not is_holiday(at_desk.closes, work))
              order: row
        outputs:
          jobs: {columns: [taken, earlier]}
        """,
        desks={"desk": ["a"], "opens": ["2025-09-25"]},
        jobs={"desk": "aaaa", "length": [50, 71, 30, 1]},
    )
    # The second would bring the mean to 60.5 minutes, and the fourth the closing day to Christmas.
    assert result.tables["jobs"].rows() == [
        (True, None),
        (False, Decimal("0.84")),
        (True, Decimal("0.84")),
        (False, Decimal("0.67")),
    ]
    assert "2025-12-25 (holiday)" in str(result.explain("jobs.taken", {"row": 5}))


def test_a_closed_day_is_no_holiday_and_a_trace_shows_only_its_own_day():
    result = toy.run(
        """
        calendars:
          work: {cites: act/1, country: IT, closed: shut.on}
        inputs:
          t: {columns: {on: date}}
          shut: {columns: {on: date}}
        rules:
          t:
            holiday: {cites: act/1, value: 'is_holiday(on, work)'}
            working: {cites: act/1, value: 'is_working_day(on, work)'}
        outputs:
          t: {columns: [holiday, working]}
        """,
        t={"on": ["2025-12-23", "2025-12-24", "2025-12-25"]},
        shut={"on": ["2025-12-24", "2025-12-25"]},
    )
    assert result.tables["t"].rows() == [(False, True), (False, False), (True, False)]
    days = {"2025-12-23": "working", "2025-12-24": "closed", "2025-12-25": "holiday"}
    assert result.manifest["calendars"] == {"work": days}
    assert result.explain("t.working", {"row": 3}).children[-1].remark == "days not worked: 2025-12-24 (closed)"
