# What a whole snapshot looks like. No text asks for these checks. They change no figure, and make the answer incomplete.

parameters:
  telling_periods:
    cites: dtf22/assumption/whole-data
    says: How many periods must lack nominations before an idle unit, or a pause in a day, is suspect.
    value: 4

tables:
  priced_days:
    says: The days that have imbalance prices, by portfolio or by macrozone.
    group: [imbalance_prices, macrozone_prices]
    by: flow_day

  balances:
    links:
      priced_day: priced_days
      period_requests: {all: nominations}

  flow_days:
    links:
      day_balances: {all: balances}

  portfolio_days:
    group: balances
    by: [flow_day, portfolio]
    links:
      requests: {all: nominations}

  short_days:
    says: The days on which a portfolio nominates to the end, and yet falls short in all of its last periods.
    from: portfolio_days
    where: last_covered < last_due and last_due <= last_request

  units_of_short_days:
    pair: {day: short_days, member: units}
    match: portfolio
    links:
      own_requests: {all: nominations, match: [flow_day, unit]}
      own_margins: {all: margins, match: [flow_day, unit]}

  covered_days:
    from: portfolio_days
    where: all(balances.is_covered)

  units_of_covered_days:
    says: The units that a portfolio could do without on a day, since its position was covered.
    pair: {day: covered_days, member: units}
    match: portfolio

rules:
  balances:
    is_due:
      says: The portfolio has a position, and can no longer nominate for it.
      value: position != 0 and gate.status = "definitive"
    is_covered:
      says: The nominations, before any correction, are at least as large as the position.
      value: abs(sum(schedules.requested)) >= abs(position)
    is_bare:
      says: Nominations are due, and there is no row of them, valid or not.
      value: is_due and count(period_requests) = 0

  portfolio_days:
    last_due:
      says: The last period for which nominations are due, or 0 if there is none.
      value: highest(balances.period where balances.is_due) otherwise 0
    last_covered:
      says: The last of those periods that the nominations cover, or 0.
      value: highest(balances.period where balances.is_due and balances.is_covered) otherwise 0
    last_request:
      says: The last period with a row of nominations, whether or not it is valid, or 0.
      value: highest(requests.period) otherwise 0
    first_request:
      says: The first period with such a row, or 0.
      value: lowest(requests.period) otherwise 0
    skipped_periods:
      says: How many periods between those two are due, and have no row of nominations.
      value: >-
        count(balances where balances.is_bare and balances.period > first_request and balances.period < last_request)

warnings:
  only_margins:
    cites: dtf22/assumption/whole-data
    gap: yes
    each: flow_days
    when: >-
      count(nominations) = 0 and count(positions) = 0
      and count(day_balances) > 0 and all(day_balances.gate.status = "definitive")
    message: There are margins for {flow_day}, and neither a nomination nor a position.
  no_nominations:
    cites: dtf22/assumption/whole-data
    gap: yes
    each: portfolio_days
    when: last_due > 0 and last_request = 0
    message: Portfolio {portfolio} has positions for {flow_day}, and no nomination at all.
  cut_off:
    cites: dtf22/assumption/whole-data
    gap: yes
    each: portfolio_days
    when: last_request > 0 and last_request < last_due
    message: >-
      The nominations of portfolio {portfolio} for {flow_day} stop after period {last_request},
      and its positions go on to period {last_due}.
  late_start:
    cites: dtf22/assumption/whole-data
    gap: yes
    each: portfolio_days
    when: any(balances.is_due and balances.period < first_request)
    message: >-
      The nominations of portfolio {portfolio} for {flow_day} start in period {first_request},
      and it has positions before that.
  periods_skipped:
    cites: dtf22/assumption/whole-data
    gap: yes
    each: portfolio_days
    when: skipped_periods >= telling_periods
    message: >-
      Between periods {first_request} and {last_request} of {flow_day}, portfolio {portfolio} has {skipped_periods} periods
      with a position and no nomination.
  unit_cut_off:
    cites: dtf22/assumption/whole-data
    gap: yes
    each: units_of_short_days
    when: >-
      (highest(own_requests.period) otherwise 0) = last_covered and count(own_margins) > 0
      and (last_covered > 0 or count(balances where balances.is_due) >= telling_periods)
    message: >-
      Unit {unit} has no nomination from period {last_covered + 1} of {flow_day} on,
      and from then on portfolio {portfolio} always nominates less than its position.
  no_price:
    cites: dtf22/assumption/whole-data
    gap: yes
    each: balances
    when: imbalance != 0 and price is missing and exists(priced_day) and gate.status = "definitive"
    message: Portfolio {portfolio} has an imbalance and no price for period {period} of {flow_day}, so it has no value.

every_day:
  missing_day:
    cites: dtf22/assumption/whole-data
    each: flow_days
    message: The snapshot has days before and after {flow_day}, and nothing for that day.
  missing_prices:
    cites: dtf22/assumption/whole-data
    each: priced_days
    message: There are imbalance prices for other days and none for {flow_day}, so no total in euros is whole.
  missing_positions:
    cites: dtf22/assumption/whole-data
    each: positions
    by: portfolio
    message: Portfolio {portfolio} has positions on most days, and none on {flow_day}.
  missing_margins:
    cites: dtf22/assumption/whole-data
    each: margins
    by: unit
    message: Unit {unit} has margins on most days, and none on {flow_day}.
  missing_nominations:
    cites: dtf22/assumption/whole-data
    each: nominations
    by: unit
    unless: units_of_covered_days
    message: Unit {unit} nominates on most days, and not on {flow_day}.
