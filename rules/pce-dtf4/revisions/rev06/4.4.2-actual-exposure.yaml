# §4 i to iii, and §4.4.2: exposure at the actual CCT, which needs the day's PUN Index GME.

inputs:
  schedules:
    says: CET bids accepted in the MGP.
    aliases: [programmi]
    optional: yes
    columns:
      account: shared
      flow_day: shared
      period: {like: period, lasts: minutes otherwise day.minutes}
      zone: shared
      side: shared
      quantity:
        like: quantity
        limits:
          code: negative_schedule
          cites: dtf04/assumption/sound-data
          at_least: 0
          message: A scheduled quantity cannot be negative.
          hint: Its side says whether it is a sale or a purchase.
      step_down_only: shared
      minutes: shared
    links:
      account: {one: accounts, required: yes}
      day: {one: days, required: yes}

  prices:
    says: Day-ahead prices. Those of days that are not in `days` are ignored.
    aliases: [prezzi]
    optional: yes
    key: [flow_day, period, zone]
    columns:
      flow_day: shared
      period: {like: period, lasts: day.minutes otherwise 15 min}
      zone: {like: zone, says: PUN is the index.}
      price: {type: number, unit: EUR/MWh, places: 8, aliases: [prezzo]}
    links:
      day: days

tables:
  charged_schedules:
    says: The schedules that bear the actual CCT.
    from: schedules
    where: day.is_actual and bears_cct

  deliveries:
    cites: dtf04/assumption/periods
    says: Each of those schedules, cut into its day's periods.
    from: charged_schedules
    series: part
    count: round(own_minutes / day.minutes, 0, "exact")
    links:
      zonal:
        one: prices
        match: [flow_day, period = day_period, zone]
        required: There is no price for {zone} in period {day_period} of {flow_day}.
      index:
        one: prices
        match: [flow_day, period = day_period, zone = "PUN"]
        required: There is no PUN for period {day_period} of {flow_day}.

  closed_slices:
    says: What was registered for days whose exposure is now actual.
    from: slices
    where: day.is_actual and status = "registered" and role != "other_bid"

  closed_positions:
    says: The same by account and period, each of which should have a schedule.
    group: closed_slices
    by: [account, flow_day, day_period]
    links:
      schedules: {all: schedules, match: [account, flow_day]}

rules:
  days:
    results_due:
      cites: dtf04/assumption/index-known
      says: The timetable has reached the earliest time of the MGP's final results for the day.
      value: now >= final_results.at
    is_actual:
      cites: [dtf04/4.4.2/eq6, dtf04/assumption/index-known]
      says: Equation 6 has taken over from equation 5.
      value: count(index) > 0 and results_due

  schedules:
    own_minutes:
      says: The length of the row's period.
      value: minutes otherwise day.minutes
    bears_cct:
      cites: [dtf04/4/i, dtf04/4/ii, dtf04/4/iii]
      value: >-
        if account.kind = "injection" then side = "sell"
        else if account.kind = "storage" then yes
        else side = "buy" and step_down_only

  deliveries:
    participant: {value: account.participant}
    day_period:
      says: Which of the day's periods it is.
      value: round((period - 1) * own_minutes / day.minutes, 0, "exact") + part
    cct:
      cites: dtf04/4.4.2/eq6
      says: The actual CCT, which is the zone's price (PZ) less the index (PUN).
      value: zonal.price - index.price
    energy:
      cites: [dtf04/4.4.2/eq6, dtf04/4/i, dtf04/4/ii, dtf04/4/iii, dtf04/assumption/energy]
      says: Q.
      reading: A sale is positive, so that selling in a zone priced under the index is a debit.
      unit: MWh
      value: (if side = "sell" then quantity else -quantity) * day.hours
    vat:
      cites: dtf04/4.4.2/eq6
      reading: VAT goes by each line's side.
      value: if side = "sell" then account.participant.vat_sale else account.participant.vat_purchase
    amount:
      cites: dtf04/4.4.2/eq6
      says: One term of PF, from the prices.
      unit: EUR
      value: energy * cct * (1 + vat)

applies:
  estimated_days: {cites: dtf04/4.4.1/eq5, each: exposures, when: not is_actual}
  actual_days: {cites: dtf04/4.4.2/eq6, each: [days, exposures], when: is_actual}
  indexed_days: {cites: dtf04/assumption/index-known, each: days, when: count(index) > 0}
  injection_schedules: {cites: dtf04/4/i, each: [schedules, deliveries], when: account.kind = "injection"}
  storage_schedules: {cites: dtf04/4/ii, each: [schedules, deliveries], when: account.kind = "storage"}
  withdrawal_schedules: {cites: dtf04/4/iii, each: [schedules, deliveries], when: account.kind = "withdrawal"}

refusals:
  no_schedules:
    cites: dtf04/assumption/missing-results
    each: days
    when: is_actual and not given(schedules)
    column: flow_day
    message: The exposure of {flow_day} is now actual, and would vanish, since the snapshot has no schedules table.
    hint: Add the table. One with no rows says that no bid was accepted.

warnings:
  no_schedule:
    cites: dtf04/assumption/missing-results
    gap: yes
    each: closed_positions
    when: sum(closed_slices.energy) != 0 and count(schedules) = 0
    message: Account {account} has a position on {flow_day} and no schedule, so it has no actual exposure.
  still_estimated:
    cites: dtf04/assumption/missing-results
    gap: yes
    each: days
    when: results_due and not is_actual and (any(positions.exposed > 0) or any(schedules.bears_cct))
    message: The MGP's results for {flow_day} may be out by now, but the snapshot has no PUN for it, so its exposure is still the estimate.
    hint: Add the day's prices and schedules.

left_out:
  other_days:
    says: for a day that is not in days
    each: prices
    when: not exists(day)
