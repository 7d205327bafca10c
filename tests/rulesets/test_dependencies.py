"""What the one graph of a program's parts tells lint, queues and traces."""

import pytest

from congruo import RuleError
from congruo.rulesets.programs import program_for
from tests import toy

QUEUE = """
units: {kg: base, g: kg/1000}
inputs:
  t:
    columns: {x: {type: integer, unit: kg}}
    links:
      everyone: {all: t, match: 1 = 1}
tables:
  kept: {from: t, where: is_small}
rules:
  t:
    is_small: {value: x < 9 kg}
    idle: {value: x + x}
    load: {value: sum(everyone.x where everyone.fits)}
    fits: {cites: act/1, admit: after(load) <= 5 kg, order: row}
    found:
      cites: act/1
      band_of: x
      unit: kg
      bands:
        any: {at_least: 0 kg, value: before(load)}
outputs:
  t: {columns: [found]}
  kept: {columns: [x]}
"""


def program(body):
    library = toy.library(body)
    return program_for(library, library.ruleset("toy").latest)


def test_a_queue_that_is_read_only_through_its_turns_is_used():
    assert program(QUEUE).unused == ["idle"]


def test_a_turn_may_be_the_whole_value_of_a_band_with_a_unit():
    assert toy.run(QUEUE, t={"x": [2, 4, 3]}).tables["t"]["found"].to_list() == [0, 2, 2]


def test_a_filter_that_a_queue_both_changes_and_reads_is_refused():
    body = QUEUE.replace("where: is_small", "where: fits").replace("{all: t,", "{all: kept,")
    with pytest.raises(RuleError, match="changes as `fits` admits items"):
        program(body)
