"""Every code that a problem of congruo's own can have, grouped as in docs/reference/errors.md.

The type checker refuses a code that is not listed here, and a test holds the list equal to that page.
"""

from typing import Literal, NewType

RuleFileCode = Literal[
    "yaml",
    "schema",
    "duplicate",
    "unknown-name",
    "unknown-clause",
    "no-clause",
    "cycle",
    "overlap",
    "wrong-base",
    "extends",
    "draft",
    "gap",
    "limit",
]
FormulaCode = Literal[
    "syntax",
    "literal",
    "type",
    "unit",
    "unknown-unit",
    "unknown-code",
    "arguments",
    "missing-value",
    "division",
    "aggregate",
    "bands",
    "carry",
    "queue",
]
LintCode = Literal[
    "unused", "uncited-clause", "not-encoded", "stray-file", "broken-seal", "not-signed", "upgrade", "bad-seal"
]
SlipCode = Literal[
    "stale-note",
    "no-day",
    "reversed-times",
    "thousands",
    "leap",
    "near-name",
    "left-behind",
    "never-reached",
    "same-sides",
    "lost-columns",
    "mixed-units",
    "wildcard",
]
ReservationCode = Literal[
    "reservations", "no-change", "unsettled", "untested", "inherited", "not-as-cited", "old-figure", "no-sentence"
]
ScenarioCode = Literal["feature", "unknown-step", "no-scenario"]
DataCode = Literal[
    "unreadable",
    "encoding",
    "missing-table",
    "duplicate-table",
    "missing-column",
    "layout",
    "duplicate-column",
    "misplaced-header",
    "near-miss",
    "ragged-row",
    "ambiguous-number",
    "mixed-decimals",
    "wrong-unit",
    "duplicate-key",
    "no-key",
    "dangling-name",
    "across-revisions",
    "no-revision",
    "arithmetic",
    "other-prices",
    "price-periods",
    "missing-price",
]
QuestionCode = Literal[
    "day_or_month",
    "dates_alone",
    "other_zone",
    "dotted_hours",
    "period_ends",
    "longer_periods",
    "odd_periods",
    "case_mismatch",
    "marked_rows",
    "ignored_column",
    "ambiguous_column",
    "ambiguous_table",
    "ignored_table",
    "absent_table",
    "ignored_layout",
    "repeated_rows",
    "total_differs",
]
CommandCode = Literal[
    "forbidden",
    "internal",
    "usage",
    "missing-option",
    "unknown-ruleset",
    "unknown-revision",
    "unknown-reading",
    "unknown-row",
    "unknown-session",
    "unknown-format",
    "incomparable",
    "no-text",
    "no-copy",
    "ambiguous-row",
    "nothing-compared",
    "overwrite",
    "busy",
    "unwritable",
    "too-large",
    "unrecordable",
    "bad-pack",
    "bad-record",
    "altered-record",
    "bad-ledger",
]

DeclaredCode = NewType("DeclaredCode", str)
"""The code of a refusal that a rule set declares."""

OwnCode = (
    RuleFileCode
    | FormulaCode
    | LintCode
    | SlipCode
    | ReservationCode
    | ScenarioCode
    | DataCode
    | QuestionCode
    | CommandCode
)
Code = OwnCode | DeclaredCode
