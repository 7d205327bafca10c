format: 1
revision: one
in_force: {from: 2025-01-01}
sourced: published

units:
  EUR: base

parameters:
  rate:
    cites: act/1
    value: 0.05 EUR/min
  closing:
    cites: act/1
    value: 17:00

inputs:
  stays:
    key: plate
    columns:
      plate: text
      day: date
      arrived: time
      left: time
      kind: {type: text, codes: [car, van]}
      paid: {type: number, unit: EUR, places: 2, optional: yes}
    links:
      others: {all: stays, match: day}

rules:
  stays:
    minutes:
      cites: act/1
      says: How long the vehicle stayed.
      value: minutes_between(arrived, min(left, time_on(day, closing)))
    fee:
      cites: act/2
      value: if kind = "van" then 2 * minutes * rate else minutes * rate
    owed:
      cites: act/2
      value: >-
        max(fee
        - (paid otherwise 0), 0)

outputs:
  stays:
    columns: [plate, fee, owed]
