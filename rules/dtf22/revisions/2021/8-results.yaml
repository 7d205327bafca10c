# The tables that a run gives, and how its findings are told.

outputs:
  registrations:
    says: Whether each request is valid.
    columns: [row, unit, flow_day, period, outcome, reason]
    clauses: reason
  schedules:
    says: Each unit's nomination before and after the corrections.
    columns: [unit, flow_day, period, requested, quantity, status, corrected_by]
    clauses: corrected_by
  balances:
    says: Each portfolio's position against its nominations.
    columns: [portfolio, flow_day, period, position, nominated, imbalance, side, energy, value]
    clauses: [imbalance, side, value, price, position]

applies:
  priced: {cites: consultation/4.5/value, each: balances, when: value is known}
  priced_by_macrozone: {cites: dtf22/assumption/macrozone, each: balances, when: exists(by_macrozone)}
  without_position: {cites: dtf22/assumption/no-position, each: balances, when: not exists(traded)}

findings:
  corrected:
    says: schedules corrected
    output: schedules
    when: corrected_by is known
    why: corrected_by
    size: abs(quantity - requested)
    show: [unit, flow_day, period, requested, quantity, corrected_by]
    explain: quantity
    strict: yes
    because:
      margin: >-
        {unit} nominated {requested}, beyond its margins of {margin.step_up} up and {margin.step_down} down,
        and was brought back to {within_margins}.
      sign: >-
        Portfolio {portfolio} nominated {balance.first_total} in all, on the wrong side of zero for a position of
        {balance.position}. {unit}, registered at {nomination.registered_at}, was cut by {sign_cut} to {after_sign_cut}.
      no_position:
        for: sign
        when: not exists(balance.traded)
        says: No position was known at the check of {gate.checked_at}, so it counts as zero.
      size: >-
        Portfolio {portfolio} nominated {balance.second_total} in all, {balance.excess} beyond its position of
        {balance.position}. {unit}, registered at {nomination.registered_at}, was cut by {size_cut} to {after_size_cut}.
      stretch:
        for: stretch
        when: margin.step_down < 0
        says: >-
          A step-down margin of {margin.step_down} obliges {unit} to inject,
          so it was stretched from {after_size_cut} to {quantity}.
      stretch_to_withdraw:
        for: stretch
        when: margin.step_up < 0
        says: >-
          A step-up margin of {margin.step_up} obliges {unit} to withdraw,
          so it was stretched from {after_size_cut} to {quantity}.

  rejected:
    says: registrations rejected
    output: registrations
    when: reason is known
    why: reason
    show: [row, unit, flow_day, period, reason]
    explain: reason
    strict: yes
    because:
      unknown_unit: "{unit} is not among the units."
      no_such_period: "{flow_day} has no period {period}."
      no_implicit: The request for {unit} is implicit, and the rules for {flow_day} know no implicit nominations.
      not_entitled: The request came from {participant}, and only {listed_unit.participant} may nominate {unit}.
      consumption_unit: "{unit} is a consumption unit, which cannot be nominated."
      gate_not_open: >-
        The request for {unit} came at {registered_at}, before nominations for {flow_day} opened at {gate.opens_at}.
      gate_closed: >-
        The request for {unit} came at {registered_at}, and nominations for period {period} closed at {gate.closes_at}.

  imbalanced:
    says: balances left with an imbalance
    output: balances
    when: imbalance != 0
    why: side
    size: abs(energy)
    show: [portfolio, flow_day, period, position, nominated, imbalance]
    explain: imbalance
    because:
      left:
        for: [sale, purchase]
        says: >-
          Portfolio {portfolio} has a position of {position} and nominations of {nominated},
          which leaves a {side} of {abs(energy)}.
      worth:
        when: value is known
        says: At {price} that comes to {value}.

charts:
  day:
    says: Requested, scheduled and traded over the day
    kind: lines
    from: balances
    for_each: [flow_day, portfolio]
    along: period
    series:
      requested: sum(schedules.requested)
      scheduled: nominated
      position (sales up): -position
