# Warnings of data that looks mistaken. No text asks for them, and they change no figure.

tables:
  day_lengths:
    cites: dtf22/assumption/odd-periods
    says: The numbers of periods that data made for another kind of day would stop at.
    key: day_of
    columns:
      day_of: text
      periods: integer
    rows:
      hours in spring:          {periods: 23}
      hours:                    {periods: 24}
      hours in autumn:          {periods: 25}
      quarter-hours in spring:  {periods: 92}
      quarter-hours:            {periods: 96}

  short_runs:
    says: Data that stops just where some kind of day would end.
    pair: {data: flow_days, length: day_lengths}
    where: >-
      (periods_nominated = periods and nominations_unbroken)
      or (periods_with_margins = periods and margins_unbroken)
      or (periods_priced = periods and prices_unbroken)

rules:
  flow_days:
    periods_nominated: {value: count_distinct(nominations.period)}
    periods_with_margins: {value: count_distinct(margins.period)}
    periods_priced: {value: count_distinct(imbalance_prices.period)}
    nominations_unbroken:
      says: The nominations run from period 1 with no gap.
      value: all(nominations.period <= periods_nominated)
    margins_unbroken:
      says: The margins run from period 1 with no gap.
      value: all(margins.period <= periods_with_margins)
    prices_unbroken:
      says: The prices run from period 1 with no gap.
      value: all(imbalance_prices.period <= periods_priced)

warnings:
  odd_periods:
    cites: dtf22/assumption/odd-periods
    each: short_runs
    when: periods < data.day.period_count
    message: The data for {flow_day} runs from period 1 to {periods}, but that day has {data.day.period_count} periods.
    hint: Check that the periods have the day's length and allow for a clock change.
  signs_reversed:
    cites: dtf22/assumption/doubtful-data
    each: balances
    throughout: position != 0 and first_total != 0
    when: sign(position) = sign(first_total)
    message: On {flow_day}, most positions have the same sign as their nominations, so the signs look reversed.
    hint: A sale is a negative position, and an injection is a positive quantity.
  margins_reversed:
    cites: dtf22/assumption/doubtful-data
    each: margins
    throughout: step_down != 0
    when: step_down < 0
    message: On {flow_day}, most step-down margins are negative, which obliges their units to run.
    hint: Check their signs; room to move is positive in both directions.
  unknown_kind:
    cites: dtf22/assumption/doubtful-data
    each: units
    when: kind is known and kind not in ("UP", "UMPP", "UPV", "UCV", "UC", "uc")
    message: Unit {unit} is of the kind {kind}, which these rules do not know, so it may be nominated.
    hint: Write UC for a consumption unit, and UP, UMPP, UPV or UCV for another.
