format: 1
revision: "2021"
in_force: {from: 2021-09-21, to: 2024-12-31}
sourced: published
says: DTF 22 MPE as published, by the hour and in MWh.
citations: deciding

units:
  EUR: base
  MW: base
  MWh: MW*h

uses:
  timetable: {ruleset: dtf03, inputs: {days: flow_days}}

columns:
  unit: {type: text, aliases: [unità]}
  portfolio: {type: text, aliases: [portafoglio]}
  flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
  period: {type: integer, aliases: [periodo], period_of: flow_day, lasts: timetable.period_length}
  amount: {type: number, unit: MWh, places: 3}
  as_of: {type: time, optional: yes, aliases: [valido dal], says: When it became known. Empty is the earliest.}
