"""The words of bands, shares and carries are names like any other in a file that 0.1.0 sealed."""

import polars as pl

import congruo
from tests import toy

ONE = """
parameters:
  previous: {cites: act/1, value: 2}
inputs:
  bands:
    columns: {day: date, carry: integer, start: {type: integer, default: 1}, within: text}
    links:
      pro_rata: {one: running_total, match: band_of = within, required: yes}
tables:
  running_total:
    cites: act/2
    key: band_of
    columns: {band_of: text, bands: integer, start: text, in_proportion_to: integer}
    rows:
      carry: {bands: 10, start: a+b, in_proportion_to: previous*50}
rules:
  bands:
    remainder: {cites: act/1, value: carry + start + previous + pro_rata.bands + pro_rata.in_proportion_to}
    links:
      cites: act/1
      first:
        above: {when: carry > 9}
outputs:
  carry: {from: bands, columns: [remainder, links]}
"""
TWO = """
format: 1
revision: two
amends: one
in_force: on_request
sourced: published
rules:
  bands:
    links:
      first:
        carry: {when: carry > 0}
"""
SEALS_OF_0_1_0 = """\
# Written by `congruo seal`. Do not edit.
format: 1
seals:
  "one":
    digest: v1:1305b867d0a576cc3053ffea0de3e8a6905d22f1331da36e3b7e2197a8489f9a
    entries: >-
      07b529 1a9d0b 1b6d30 1e4a57 2a6259 2a7d8f 354880 3fdfdd 48891a 6b4945 9f48da aa379f b394cc dc8b32 e0e2c7 e11152
      fbc614
  "two":
    digest: v1:b7cb64e64be0219937e209da1f745dde5f852bbce75e39861c6b9f15c2f93ba6
    entries: >-
      1a9d0b 1b6d30 1e4a57 2a6259 2a7d8f 354880 3fdfdd 48891a 6b4945 744e1c aa379f b394cc d2e31d dc8b32 e0e2c7 e11152
      fbc614
"""


def test_the_seals_hold_and_the_names_mean_what_they_meant(tmp_path, cli):
    rules = toy.folder(tmp_path / "rules", ONE, two=TWO)
    (rules / "toy/seals.yaml").write_text(SEALS_OF_0_1_0)
    assert cli("lint", "--rules", rules).code == 0
    tables = {"bands": pl.DataFrame({"day": "2025-03-12", "carry": [5, 20], "within": "carry"})}
    result = congruo.run("toy", tables, rules=rules, revision="two")
    assert result.tables["carry"].rows() == [(5 + 1 + 2 + 10 + 100, "carry"), (20 + 1 + 2 + 10 + 100, "above")]
