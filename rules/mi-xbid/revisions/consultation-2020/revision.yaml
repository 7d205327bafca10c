format: 1
revision: consultation-2020
in_force: always
sourced: proposal
says: Consultation 02/2020, by the hour and in MWh. It can be tried on any day, and was a rule on none.
citations: traced

units:
  EUR: base
  MWh: base

# The hours and the times of trading (§3) are dtf03's revision of this name.
uses:
  timetable:
    ruleset: dtf03
    revision: consultation-2020
    inputs:
      days: flow_days
      submissions: {from: offers, columns: {submission: offer, session: '"MI-XBID"'}}

columns:
  participant: {type: text, aliases: [operatore]}
  unit: {type: text, aliases: [unità]}
  zone: {type: text, aliases: [zona]}
  from_zone: {type: text, aliases: [da zona]}
  to_zone: {type: text, aliases: [a zona]}
  flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
  period: {type: integer, aliases: [periodo, ora], period_of: flow_day, lasts: timetable.period_length}
  quantity: {type: number, unit: MWh, places: 3, aliases: [quantità]}
  price: {type: number, unit: EUR/MWh, places: 8, aliases: [prezzo]}

tables:
  flow_days:
    group: [limits, offers, capacities, flows, imbalances]
    by: flow_day
    links:
      days: {all: flow_days, match: []}
      day: {one: timetable.flow_days, required: yes}
