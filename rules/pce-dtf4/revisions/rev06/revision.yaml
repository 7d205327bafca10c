format: 1
revision: rev06
in_force: {from: 2025-01-01}
sourced: published
says: DTF 4 rev. 06 PCE. Our copy has no date; we assume 2025-01-01, since it uses the PUN Index GME.
citations: traced

# Each file is named after the section of DTF 4 that it encodes. The equations are these rules:
#   1  CG = G(PCE) + E(PCE)                    4.1    participants.available
#   2  CG >= 0                                 4.1    queue.shortfall
#   3  G = sum of F + sum of D                 4.3    participants.guarantee
#   4  G(PCE) = G x share x (1 - MM)           4.3    participants.allocated
#   5  PF = -|sum of Q| x CCT x (1 + VAT)      4.4.1  positions.amount
#   6  PF = sum of Q x (PZ - PUN) x (1 + VAT)  4.4.2  deliveries.amount
#   7  E(S) = sum of PF + ACC                  4.4.3  settlements.exposure
#   8  E(PCE) = sum of each E(S) below zero    4.4.3  participants.exposure

units:
  EUR: base
  MW: base
  MWh: MW*h

uses:
  timetable: {ruleset: dtf03, inputs: {days: days}}

columns:
  participant: {type: text, aliases: [operatore]}
  account: {type: text, aliases: [conto]}
  flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
  settlement_date: {type: date, aliases: [data di regolazione]}
  period: {type: integer, aliases: [periodo], period_of: flow_day}
  minutes: {type: integer, unit: min, optional: yes, aliases: [minuti], says: The length of its period if longer than the day's.}
  zone: {type: text, aliases: [zona]}
  side: {type: text, codes: {sell: [vendita], buy: [acquisto]}, aliases: [verso, lato]}
  quantity: {type: number, unit: MW, places: 3, aliases: [quantità]}
  step_down_only:
    type: yes/no
    default: no
    aliases: [solo a scendere]
    says: A CET purchase of a zonal injection portfolio that is tied to the withdrawal account just for its step-down margin.
  amount: {type: number, unit: EUR, places: 2, aliases: [importo]}
  booked_on: {type: date, optional: yes, aliases: [data contabile, registrato il], says: It does not exist before this day.}
  vat:
    type: fraction
    places: 4
    limits: {at_least: 0, at_most: 1, cites: dtf04/assumption/sound-data, hint: Write it as 0.22 or 22%.}
