# When nominations are checked: DTF 22 MPE note 4, and from 2025 DTF 03 rev. 12 MPE §7.

tables:
  check_times:
    says: The checks of nominations that take place at a set time.
    key: check
    columns:
      check: text
      time: clock
    rows:
      late afternoon: {time: D-1 17:00, cites: dtf22/2/times}

  fixed_checks:
    pair: {day: flow_days, check: check_times}

  closing_checks:
    from: gates
    where: session = "PN"

  checks:
    group: [fixed_checks, closing_checks]
    by: [flow_day, at]
    links:
      closing: {one: closing_checks, match: [flow_day, at]}
      fixed: {one: fixed_checks, match: [flow_day, at]}

rules:
  fixed_checks:
    at:
      cites: dtf22/2/times
      value: time_on(flow_day, time)

  closing_checks:
    at:
      cites: dtf22/2/times
      says: Nominations are checked each time a period's gate closes.
      value: closes_at

  checks:
    closes_period:
      cites: dtf22/2/times
      says: The period that this check makes definitive. Empty for a check at a set time.
      value: closing.period

outputs:
  checks:
    says: When nominations are checked.
    columns: [flow_day, at, closes_period]
    clauses: [fixed.check, closing.at]
