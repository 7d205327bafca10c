format: 1
revision: a
in_force: {from: 2021-01-01, to: 2021-12-31}
sourced: published
units: {EUR: base}
uses:
  tariff: {ruleset: tariff, inputs: {days: days}}
parameters:
  cap: {cites: act/2, value: 10 EUR}
inputs:
  loans:
    columns: {day: date, late: integer}
    links:
      tariff_day: {one: tariff.days, match: day, required: yes}
      same_day: {all: loans, match: day}
tables:
  days: {group: loans, by: day}
rules:
  loans:
    fine:
      cites: [act/1, act/2]
      says: Each late day is fined, up to the cap.
      value: min(late * tariff_day.price, cap)
    band:
      cites: act/1
      first:
        none: {when: late = 0}
        mild: {when: late < 5}
    pardoned:
      cites: act/annex
      admit: after(allowance) >= 0
      order: late, row
    spent:
      cites: act/annex
      value: sum(same_day.late where same_day.pardoned)
    allowance:
      cites: act/annex
      value: if spent > 6 then -1 else 6 - spent
refusals:
  early: {cites: act/1, each: loans, when: late < 0, message: A delay is not negative.}
outputs:
  loans: {columns: [day, fine, band]}
  pardons: {from: loans, columns: [row, late, fine, pardoned]}
findings:
  unpardoned: {says: delays not pardoned, output: pardons, when: not pardoned, show: row, explain: pardoned, strict: yes}
