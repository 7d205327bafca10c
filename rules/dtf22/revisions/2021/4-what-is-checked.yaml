# The nomination, margins and position that a check starts from: DTF 22 MPE §2, last paragraph and note 1.

tables:
  unit_periods:
    group: [valid, margins]
    by: [flow_day, unit, period]
    links:
      listed_unit: {one: units, required: yes}
      gate: {one: gates, required: yes}
      portfolio_period: {one: portfolio_periods, required: yes}
      nomination:
        cites: dtf22/2/original
        says: The last valid request. A revoke cancels all before it.
        reading: Every new request takes a new place in the order of cuts, even with the same quantity.
        latest: valid
        order: nomination.registered_at, nomination.row
      margin:
        cites: [dtf22/2/terms, dtf22/assumption/last-known]
        says: The last margins known at the check. Those with no time are the earliest.
        latest: margins
        where: margin.as_of is missing or margin.as_of <= gate.checked_at
        order: margin.as_of

  portfolio_periods:
    group: [unit_periods, positions]
    by: [flow_day, portfolio, period]
    links:
      gate: {one: gates, required: yes}
      traded:
        cites: [dtf22/2/terms, dtf22/assumption/last-known]
        says: The last position known at the check. One with no time is the earliest.
        latest: positions
        where: traded.as_of is missing or traded.as_of <= gate.checked_at
        order: traded.as_of

  schedules:
    says: Each unit and period whose margins are known at the check.
    from: unit_periods
    where: exists(margin) and not portfolio_period.withheld
    links:
      balance: {one: balances, required: yes}

  balances:
    says: Each portfolio and period with a schedule or a known position.
    from: portfolio_periods
    where: not withheld and (exists(traded) or any(exists(unit_periods.margin)))
    links:
      schedules: {all: schedules}

rules:
  unit_periods:
    portfolio: {value: listed_unit.portfolio}
    is_nominated:
      says: A nomination is in force, even if it is for zero.
      value: exists(nomination) and nomination.action != "revoke"
    requested:
      cites: [dtf22/2/original, dtf22/2/zero]
      says: The nomination in force, or zero if there is none.
      reading: Any quantity on a revoke is ignored, since GME's own message for a revoke always carries one.
      value: if is_nominated then certain(nomination.quantity) else 0

  portfolio_periods:
    withheld:
      cites: dtf22/assumption/unknown-margins
      says: A portfolio cannot be checked while a nominated unit's margins are still unknown.
      reading: DTF 22 takes the margins as given. Where they are not, we give no figure rather than guess one.
      value: any(unit_periods.is_nominated and not exists(unit_periods.margin))

  schedules:
    status: {value: gate.status}

  balances:
    position:
      cites: [dtf22/2/terms, dtf22/assumption/no-position]
      says: The portfolio's commercial position. A sale is negative.
      reading: A portfolio with no known position has a position of zero.
      value: traded.position otherwise 0

refusals:
  no_margins:
    cites: dtf22/assumption/unknown-margins
    each: unit_periods
    when: is_nominated and count(margins) = 0
    column: unit
    message: Unit {unit} is nominated for period {period} of {flow_day}, and has no margins for it.
    hint: Add a row to margins.

warnings:
  no_position:
    cites: [dtf22/assumption/no-position, dtf22/2/sign-none]
    gap: yes
    each: balances
    when: not exists(traded) and any(schedules.sign_cut > 0)
    message: >-
      Portfolio {portfolio} has no position for period {period} of {flow_day}.
      It was taken as zero, and that cut a nomination.
  late_margins:
    cites: dtf22/assumption/unknown-margins
    gap: yes
    each: portfolio_periods
    when: withheld
    message: >-
      Portfolio {portfolio} is left out for period {period} of {flow_day}:
      a nominated unit's margins were not yet known at the check of {gate.checked_at}.

left_out:
  late_margins:
    says: later than the check
    each: margins
    when: as_of is known and as_of > gate.checked_at
  late_positions:
    says: later than the check
    each: positions
    when: as_of is known and as_of > gate.checked_at
