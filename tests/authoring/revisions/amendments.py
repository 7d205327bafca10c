"""Made-up amendments to the bundled rules: with a slip that lint finds, with one that it cannot, and with none."""

from typing import NamedTuple

_LATEST = {"dtf03": "rev12", "dtf22": "2025", "pce-dtf4": "rev06"}
_GATE, _NOMINATIONS, _GUARANTEE = "cites: dtf03/2/gate", "cites: dtf22/2/size", "cites: dtf04/4.3/eq4"
_RESTATED = "says: Anew., reading: Anew."


class Amendment(NamedTuple):
    ruleset: str
    body: str = ""
    amends: str = ""
    start: str = "2030-01-01"

    @property
    def files(self):
        heading = f'format: 1\nrevision: new\namends: "{self.amends or _LATEST[self.ruleset]}"\nsourced: published\n'
        return {f"{self.ruleset}/revisions/new.yaml": f"{heading}in_force: {{from: {self.start}}}\n{self.body}\n"}


def session(name, cells, notes=_GATE):
    return Amendment("dtf03", f"tables: {{sessions: {{rows: {{{name}: {{{cells}, {notes}}}}}}}}}")


def timing(value, name="nomination_lead", notes=_GATE):
    return Amendment("dtf03", f"parameters:\n  {name}:\n    value: {value}\n    {notes}")


def margin(value, notes=_GUARANTEE):
    return Amendment("pce-dtf4", f"parameters:\n  maintenance_margin:\n    value: {value}\n    {notes}")


def allocated(formula, notes=f"{_GUARANTEE}, says: Anew."):
    return Amendment("pce-dtf4", f"rules: {{participants: {{allocated: {{value: '{formula}', {notes}}}}}}}")


def rule(table, name, fields, notes=f"{_NOMINATIONS}, {_RESTATED}"):
    return Amendment("dtf22", f"rules: {{{table}: {{{name}: {{{fields}, {notes}}}}}}}")


def ground(code, when, notes=f"{_NOMINATIONS}, says: Anew."):
    return Amendment(
        "dtf22", f"rules: {{registrations: {{reason: {{first: {{{code}: {{when: '{when}', {notes}}}}}}}}}}}"
    )


def nominations(body):
    return Amendment("dtf22", body)


_SHARE = "guarantee * pce_share * (1 - maintenance_margin)"
_PRO_RATA = "allocate: removed, pro_rata: balance.excess, in_proportion_to: abs(after_sign_cut)"
_PRO_RATA += ", order: nomination.row, places: 3, remainder: largest_fractions"
_CAPS = f"{_NOMINATIONS}, key: unit, columns: {{unit: text, cap: {{type: number, places: 3, unit: MW}}}}"

CAUGHT = {
    "a gate with no day": (session("MGP", "closes: 12:30"), "no-day"),
    "a shared time with no day": (timing("17:30", "msd_closes"), "no-day"),
    "a new session with no day": (session("MI-A4", "opens: auctions_open, closes: 18:00"), "no-day"),
    "the day after for the day before": (session("MGP", "closes: D+1 12:00"), "leap"),
    "a gate that closes before it opens": (session("MI-XBID-1", "closes: D-1 11:40"), "reversed-times"),
    "an opening after the close": (session("MGP", "opens: D-1 18:00"), "reversed-times"),
    "a shared opening after a close": (timing("D-1 15:55", "auctions_open"), "reversed-times"),
    "a time with a point": (session("MGP", "closes: D-1 12.30"), "syntax"),
    "a time that does not exist": (session("MGP", "closes: D-1 12:75"), "literal"),
    "a point between thousands": (allocated(f"{_SHARE} - 10.000 EUR"), "thousands"),
    "a point in odd thousands": (allocated(f"{_SHARE} - 2.582 EUR"), "thousands"),
    "a point in thousands of MW": (ground("too_large", "(quantity otherwise 0) > 1.500 MW"), "thousands"),
    "two points in a million": (allocated(f"{_SHARE} - 1.000.000 EUR"), "syntax"),
    "a decimal comma": (margin("2,5%"), "syntax"),
    "a decimal comma among arguments": (
        allocated("guarantee * max(pce_share, 0,5) * (1 - maintenance_margin)"),
        "syntax",
    ),
    "a percentage with no sign": (margin("4"), "leap"),
    "a fraction with a percent sign": (margin("0.04%"), "leap"),
    "a negative lead": (timing("-27 min"), "leap"),
    "hours for minutes": (timing("27 h"), "unit"),
    "a misspelt unit": (timing("27 mins"), "unknown-unit"),
    "a lead with no unit": (timing("27"), "unit"),
    "a figure under its old clause": (timing("27 min", notes=""), "stale-note"),
    "a cell under its old clause": (session("MGP", "closes: D-1 12:30", ""), "stale-note"),
    "a formula under its old clause": (allocated(f"{_SHARE} / 2", "says: Anew."), "stale-note"),
    "a formula under its old words": (allocated(f"{_SHARE} / 2", _GUARANTEE), "stale-note"),
    "a pro rata cut told as newest first": (rule("schedules", "size_cut", _PRO_RATA, _NOMINATIONS), "stale-note"),
    "a new order under its old reading": (
        rule("schedules", "size_cut", "order: nomination.row", f"{_NOMINATIONS}, says: Anew."),
        "stale-note",
    ),
    "a ground under its old words": (
        ground("gate_closed", "registered_at > gate.closes_at", _NOMINATIONS),
        "stale-note",
    ),
    "a default reading under its old clause": (
        nominations("readings: {cut_floor: {default: feasibility}}"),
        "stale-note",
    ),
    "a misspelt parameter": (timing("27 min", "nomination_led"), "unused"),
    "a misspelt rule": (rule("balances", "exces", "value: abs(second_total)"), "unused"),
    "a rule under the wrong table": (rule("schedules", "excess", "value: abs(requested)"), "unused"),
    "an input that nothing reads": (nominations(f"inputs: {{caps: {{{_CAPS}}}}}"), "unused"),
    "a table that nothing reads": (nominations(f"tables: {{caps: {{{_CAPS}, rows: {{A: {{cap: 5 MW}}}}}}}}"), "unused"),
    "a filter that nothing reads": (
        nominations(f"tables: {{late: {{from: registrations, where: reason is known, {_NOMINATIONS}}}}}"),
        "unused",
    ),
    "a link that nothing follows": (nominations("inputs: {nominations: {links: {owner: units}}}"), "unused"),
    "a row in small letters": (session("mgp", "closes: D-1 12:30"), "near-name"),
    "a row without its hyphen": (session("MIA1", "closes: D-1 15:10"), "near-name"),
    "a row with two letters swapped": (session("MPG", "closes: D-1 12:30"), "near-name"),
    "a misspelt code": (ground("gate_close", "registered_at > gate.closes_at"), "near-name"),
    "a code behind one with its condition": (ground("stranger", "not exists(listed_unit)"), "never-reached"),
    "a value compared with itself": (ground("too_early", "registered_at < registered_at"), "same-sides"),
    "a value taken from itself": (
        rule("balances", "excess", "value: abs(second_total) - abs(second_total)"),
        "same-sides",
    ),
    "a misspelt cell": (session("MGP", "close: D-1 12:30"), "unknown-name"),
    "a misspelt field": (Amendment("dtf03", "parameters: {nomination_lead: {valeu: 27 min}}"), "schema"),
    "a misspelt removal": (Amendment("dtf03", "tables: {sessions: {rows: {MSD7: removed}}}"), "unknown-name"),
    "a removal of what is needed": (Amendment("dtf03", "parameters: {xbid_lead: removed}"), "unknown-name"),
    "a misspelt clause": (timing("27 min", notes="cites: dtf03/4/gates"), "unknown-clause"),
    "a misspelt value of a code": (ground("revoked", 'action = "revoked"'), "unknown-code"),
    "a wildcard": (ground("virtual", 'unit = "UV*"'), "wildcard"),
    "a section written twice": (
        Amendment("dtf03", f"{timing('27 min').body}\n{timing('5 min', 'xbid_lead').body}"),
        "duplicate",
    ),
    "an output cut down to its new column": (
        Amendment("dtf03", "outputs: {gates: {columns: [flow_day, lead]}}"),
        "lost-columns",
    ),
    "an amendment of the revision before last": (Amendment("dtf03", amends="2021"), "wrong-base"),
    "a start in the wrong decade": (Amendment("dtf03", start="2020-01-01"), "wrong-base"),
}

BEYOND_LINT = {
    "two digits swapped": timing("72 min"),
    "the wrong session": session("MI-A2", "closes: D-1 15:10"),
    "a close on a row whose lead goes first": session("MB", "closes: D 13:00"),
    "another clause that exists": timing("27 min", notes="cites: dtf03/5/mb"),
    "more than for at least": ground("gate_closed", "registered_at > gate.closes_at"),
    "a figure typed over a parameter that others use": allocated("guarantee * pce_share * 0.96"),
    "plus for minus": allocated("guarantee * pce_share * (1 + maintenance_margin)"),
    "min for max": rule("balances", "excess", "value: 'min(abs(second_total) - abs(position), 0)'"),
    "day and month swapped": Amendment("dtf03", start="2030-01-07"),
}
"""Each could as well be meant. Only a scenario worked out from the text tells."""

SOUND = {
    "a gate with its day": session("MGP", "closes: D-1 12:30"),
    "a gate moved to day D": session("MI-A2", "closes: D 00:30"),
    "a gate moved past day D, with the reason": session("MGP", "closes: D+1 12:00", f"{_GATE}, reading: Ex post."),
    "a time on day D as before": session("MI-A3", "closes: 10:15"),
    "a new session": session("MI-A4", "opens: D-1 12:55, closes: D 14:00"),
    "a new session of a like name": session("MSD7", "opens: auctions_open, closes: msd_closes"),
    "a cancelled session": Amendment(
        "dtf03", "tables: {sessions: {rows: {RR: removed}}, session_names: {rows: {RR: removed}}}"
    ),
    "a figure under the same clause, restated": timing("27 min", notes="cites: dtf03/4/gate"),
    "the same figure again": timing("57 min", notes=""),
    "a lead of nothing": timing("0 min"),
    "a percentage as a fraction": margin("0.04"),
    "a leap with its reason": margin("0.05%", f"{_GUARANTEE}\n    reading: The penalty is abolished."),
    "ten thousand": allocated(f"{_SHARE} - 10000 EUR"),
    "a rate with three decimals": allocated(f"{_SHARE} * 0.995"),
    "a factor with three decimals": allocated(f"{_SHARE} * 1.025"),
    "a pro rata cut, told anew": rule("schedules", "size_cut", _PRO_RATA),
    "a new ground": ground("too_large", "(quantity otherwise 0) > 1500 MW"),
    "another spelling of a column": nominations("inputs: {units: {columns: {kind: {aliases: [tipo, genere]}}}}"),
    "a column added to an output": Amendment(
        "dtf03", "outputs: {gates: {columns: [session, flow_day, period, opens_at, closes_at, takes_bids, lead]}}"
    ),
    "a link that only checks": nominations("inputs: {nominations: {links: {owner: {one: units, required: yes}}}}"),
}
