# The participants, accounts and flow days that every section speaks of.

inputs:
  participants:
    says: Each participant's share of guarantee for the PCE, and its VAT.
    aliases: [operatori]
    key: participant
    columns:
      participant: shared
      pce_share:
        type: fraction
        places: 8
        aliases: [quota pce]
        limits:
          code: bad_share
          cites: dtf04/4.3/shares
          at_least: 0
          at_most: 1
          message: A share lies between 0 and 1, and this is {pce_share}.
          hint: Write a half as 0.5 or 50%.
      vat_sale:
        like: vat
        aliases: [iva vendita]
        limits:
          code: bad_sale_vat
          message: VAT lies between 0 and 1, and {participant} has {vat_sale} on sales.
      vat_purchase:
        like: vat
        aliases: [iva acquisto]
        limits:
          code: bad_purchase_vat
          message: VAT lies between 0 and 1, and {participant} has {vat_purchase} on purchases.
      public_administration: {type: yes/no, default: no, aliases: [pubblica amministrazione]}
      other_shares: {type: fraction, places: 8, optional: yes, aliases: [altre quote], says: The total of its shares for other markets.}
    links:
      guarantees: {all: guarantees}
      settlements: {all: settlements}
      notices: {all: notices}

  accounts:
    says: The forward accounts.
    aliases: [conti]
    key: account
    columns:
      account: shared
      participant: shared
      kind:
        type: text
        aliases: [tipo]
        codes: {injection: [immissione], withdrawal: [prelievo], storage: [stoccaggio, accumulo]}
    links:
      participant: {one: participants, required: yes}

  days:
    says: The flow days, each with its settlement date and estimated CCT.
    aliases: [giorni]
    key: flow_day
    columns:
      flow_day: shared
      minutes:
        type: integer
        unit: min
        aliases: [minuti]
        says: "The length of its periods: 15, 30 or 60."
        limits:
          code: bad_day_minutes
          cites: dtf04/assumption/periods
          one_of: [15 min, 30 min, 60 min]
          message: A period lasts 15, 30 or 60 minutes, not {minutes}.
      settlement_date: shared
      estimated_cct:
        type: number
        unit: EUR/MWh
        places: 8
        aliases: [cct stimato]
        limits:
          code: negative_estimate
          cites: dtf04/assumption/estimate
          at_least: 0
          message: A negative estimate would turn exposure into credit.
    links:
      index: {all: prices, match: [flow_day, zone = "PUN"]}
      positions: {all: positions}
      schedules: {all: schedules}
      final_results: {one: timetable.events, match: [flow_day, session = "MGP", event = "final"], required: yes}

rules:
  days:
    length:
      says: 24 hours, or 23 or 25 when the clocks change.
      value: minutes_between(time_on(flow_day, 00:00), time_on(flow_day, 24:00))
    hours:
      cites: dtf04/assumption/energy
      says: The length of one period, which turns MW into MWh.
      unit: h
      value: minutes
    mgp_closes_at:
      cites: dtf04/assumption/day-closed
      says: When the day-ahead market stops taking bids for the day.
      value: time_on(flow_day, certain(final_results.session.closes))

notes:
  older_texts:
    cites: dtf03/assumption/still-in-force
    each: days
    when: flow_day >= 2026-02-01
    message: >-
      GME changed units and their codes from flow day 2026-02-01. The texts behind the bundled rules are older,
      so check that they still apply.
