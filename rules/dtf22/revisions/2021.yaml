format: 1
revision: "2021"
in_force: {from: 2021-09-21, to: 2024-12-31}
sourced: published
says: DTF 22 MPE as published, by the hour and in MWh.

units:
  MW: base
  MWh: MW*h

uses:
  timetable: {ruleset: dtf03, inputs: {days: flow_days}}

readings:
  cut_floor:
    cites: [dtf22/1/position, dtf22/2/insufficient, dtf22/2/stretch]
    says: How far a cut may go on a unit that a negative margin obliges to run.
    default: zero
    choices:
      zero: Down to zero, after which the stretch restores it. This is the order of the steps in §2.
      feasibility: >-
        Down to the negative margin, and then on to the next nomination.
        §1(b) and the words on cuts that fall short suggest this.

inputs:
  units:
    says: The units, and the zonal portfolio of each.
    aliases: [unità]
    key: unit
    columns:
      unit: {type: text, aliases: [unità]}
      portfolio: {type: text, aliases: [portafoglio]}
      kind: {type: text, optional: yes, aliases: [tipo], says: UC marks a consumption unit.}
      participant:
        type: text
        optional: yes
        aliases: [operatore]
        says: Whoever may nominate the unit, which is the proxy if there is one.

  nominations:
    cites: [dtf22/2/terms, consultation/4.4/basis]
    says: Each request to register or revoke a nomination.
    reading: >-
      DTF 22 does not say what a nomination is measured from. As in the consultation, it adds to the unit's
      schedule, margins are net of that schedule, and the position is the portfolio's MI-XBID trades.
    aliases: [nomine]
    columns:
      unit: {type: text, aliases: [unità]}
      flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
      period: {type: integer, aliases: [periodo], period_of: flow_day, lasts: timetable.period_length}
      quantity:
        type: number
        unit: MWh
        places: 3
        empty: yes
        aliases: [quantità]
        says: What it adds to the unit's schedule. Injection is positive. Empty for a revoke.
      registered_at: {type: time, aliases: [registrata il, data registrazione]}
      action:
        type: text
        default: register
        aliases: [azione]
        codes: {register: [registra, registrazione], revoke: [revoca], implicit: [implicita]}
        says: An implicit nomination is GME's own. No text that we hold says how GME works it out.
      participant: {type: text, optional: yes, aliases: [operatore]}
    links:
      unit: units
      gate: gates

  margins:
    says: Each unit's room to move, net of what it already has scheduled.
    aliases: [margini]
    key: [unit, flow_day, period, as_of]
    columns:
      unit: {type: text, aliases: [unità]}
      flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
      period: {type: integer, aliases: [periodo], period_of: flow_day, lasts: timetable.period_length}
      step_up: {type: number, unit: MWh, places: 3, aliases: [margine a salire]}
      step_down: {type: number, unit: MWh, places: 3, aliases: [margine a scendere]}
      as_of: {type: time, optional: yes, aliases: [valido dal], says: When it became known. Empty is the earliest.}
    links:
      unit: {one: units, required: yes}
      gate: {one: gates, required: "{flow_day} has no period {period}."}

  positions:
    says: Each portfolio's net trades on MI-XBID.
    aliases: [posizioni]
    key: [portfolio, flow_day, period, as_of]
    columns:
      portfolio: {type: text, aliases: [portafoglio]}
      flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
      period: {type: integer, aliases: [periodo], period_of: flow_day, lasts: timetable.period_length}
      position: {type: number, unit: MWh, places: 3, aliases: [posizione, posizione commerciale], says: A sale is negative.}
      as_of: {type: time, optional: yes, aliases: [valido dal], says: When it became known. Empty is the earliest.}
    links:
      portfolio: {one: portfolios, required: "No unit is in the portfolio {portfolio}."}
      gate: {one: gates, required: "{flow_day} has no period {period}."}

tables:
  flow_days:
    group: [nominations, margins, positions]
    by: flow_day
    links:
      day: {one: timetable.flow_days, required: yes}
      checks: {all: timetable.checks}

  gates:
    says: Each period's nomination gate.
    from: timetable.gates
    where: session = "PN"
    key: [flow_day, period]

  portfolios:
    group: units
    by: portfolio

  registrations:
    says: The requests that have been made by now.
    from: nominations
    where: now is missing or registered_at <= now

  valid:
    cites: dtf22/1/validity
    says: A rejected request replaces nothing.
    from: registrations
    where: reason is missing

  unit_periods:
    group: [valid, margins]
    by: [flow_day, unit, period]
    links:
      unit: {one: units, required: yes}
      gate: {one: gates, required: yes}
      portfolio_period: {one: portfolio_periods, required: yes}
      nomination:
        cites: dtf22/2/original
        says: The last valid request. A revoke cancels all before it.
        reading: Every new request takes a new place in the order of cuts, even with the same quantity.
        latest: valid
        order: nomination.registered_at, nomination.row
      margin:
        cites: dtf22/2/terms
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
        cites: dtf22/2/terms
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

  day_lengths:
    cites: dtf22/2/terms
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
    where: (periods_nominated = periods and nominations_unbroken) or (periods_with_margins = periods and margins_unbroken)

rules:
  gates:
    checked_at:
      cites: dtf22/2/checks
      says: A period is checked now, or when its gate closed if that is earlier.
      reading: GME checks at set times. Between two of them, the outcome is a preview of the next.
      value: min(now otherwise closes_at, closes_at)
    status:
      cites: [dtf22/2/checks, dtf22/2/times]
      says: The outcome is definitive once the gate has closed.
      value: if checked_at < closes_at then "provisional" else "definitive"

  nominations:
    portfolio: {cites: dtf22/2/terms, value: unit.portfolio}

  margins:
    portfolio: {cites: dtf22/2/terms, value: unit.portfolio}

  registrations:
    reason:
      cites: dtf22/1/validity
      says: Why a request is invalid.
      reading: >-
        DTF 22 lists no grounds. These follow from the timetable and the consultation.
        An implicit nomination is GME's own, so neither entitlement nor the gate applies to it.
      first:
        unknown_unit:
          says: The unit is not among the units.
          when: not exists(unit)
        no_such_period:
          says: The flow day has no such period.
          when: not exists(gate)
        no_implicit:
          says: Only DTF 03 rev. 12 knows implicit nominations.
          when: action = "implicit"
        not_entitled:
          cites: [dtf22/1/validity, consultation/4.4/entitled]
          says: The request and its unit name different participants.
          when: >-
            action != "implicit" and participant is known and unit.participant is known
            and participant != unit.participant
        consumption_unit:
          says: A consumption unit cannot be nominated.
          cites: [dtf22/1/validity, consultation/4.4/no-consumption-units]
          when: unit.kind is known and unit.kind in ("UC", "uc")
        gate_not_open:
          says: The request came before nominations opened.
          when: action != "implicit" and gate.opens_at is known and registered_at < gate.opens_at
        gate_closed:
          says: The request came once the period's gate had closed.
          cites: [dtf22/1/validity, dtf22/2/times]
          when: action != "implicit" and registered_at >= gate.closes_at
    outcome:
      cites: dtf22/1/validity
      value: if reason is missing then "accepted" else "rejected"

  unit_periods:
    portfolio: {cites: dtf22/2/terms, value: unit.portfolio}
    is_nominated:
      cites: dtf22/2/original
      says: A nomination is in force, even if it is for zero.
      value: exists(nomination) and nomination.action != "revoke"
    requested:
      cites: [dtf22/2/original, dtf22/2/zero]
      says: The nomination in force, or zero if there is none.
      value: nomination.quantity otherwise 0

  portfolio_periods:
    withheld:
      cites: dtf22/2/margins
      says: A portfolio cannot be checked while a nominated unit's margins are still unknown.
      reading: DTF 22 takes the margins as given. Where they are not, we give no figure rather than guess one.
      value: any(unit_periods.is_nominated and not exists(unit_periods.margin))

  # The four corrections, in the order of §2.
  schedules:
    within_margins:
      cites: [dtf22/2/margins, dtf22/1/margins]
      says: A nomination outside its unit's margins is brought back to the nearer one.
      reading: For a negative margin the prose differs from the printed inequality. The inequality governs.
      adjusts: requested
      value: clamp(requested, min(-margin.step_down, 0), max(margin.step_up, 0))

    must_run:
      cites: [dtf22/1/position, dtf22/2/insufficient]
      says: The part of a nomination that no cut may take.
      value: if cut_floor = "zero" then 0 else max(0, -margin.step_down, -margin.step_up)

    sign_cut:
      cites: [dtf22/2/sign-injection, dtf22/2/sign-withdrawal, dtf22/2/sign-none, dtf22/2/order, consultation/4.4/file-order]
      says: A total on the wrong side of zero is taken back from that side, newest first.
      reading: At equal times, the later row counts as the newer.
      allocate: balance.wrong_way
      among: sign(within_margins) = sign(balance.first_total)
      up_to: max(abs(within_margins) - must_run, 0)
      order: nomination.registered_at desc, nomination.row desc

    after_sign_cut:
      cites: dtf22/2/sign
      adjusts: within_margins
      value: within_margins - sign(within_margins) * sign_cut

    size_cut:
      cites: [dtf22/2/size, dtf22/2/order, consultation/4.4/file-order]
      says: What the portfolio nominates beyond its position is taken back, newest first.
      reading: The text does not say which side is cut. It is the total's. At equal times, the later row counts as the newer.
      allocate: balance.excess
      among: sign(after_sign_cut) = sign(balance.second_total)
      up_to: max(abs(after_sign_cut) - must_run, 0)
      order: nomination.registered_at desc, nomination.row desc

    after_size_cut:
      cites: dtf22/2/size
      adjusts: after_sign_cut
      value: after_sign_cut - sign(after_sign_cut) * size_cut

    quantity:
      cites: [dtf22/2/stretch, dtf22/1/further]
      says: A negative margin rules out zero, so a nomination that falls short of it is stretched to meet it.
      reading: The prose swaps the two cases. The inequalities govern.
      adjusts: after_size_cut
      value: clamp(after_size_cut, -margin.step_down, margin.step_up)

    corrected_by:
      cites: dtf22/2/checks
      says: The corrections that changed the quantity, even where they cancel out.
      every:
        margin:
          cites: dtf22/2/margins
          says: The nomination lay outside its unit's margins.
          when: within_margins != requested
        sign:
          cites: [dtf22/2/sign, dtf22/2/order]
          says: The portfolio's total lay on the wrong side of zero for its position.
          when: sign_cut > 0
        size:
          cites: [dtf22/2/size, dtf22/2/order]
          says: The portfolio's total was larger than its position.
          when: size_cut > 0
        stretch:
          cites: dtf22/2/stretch
          says: The nomination fell short of a negative margin.
          when: quantity != after_size_cut

    status: {cites: dtf22/2/checks, value: gate.status}

  balances:
    position:
      cites: dtf22/2/terms
      says: What the portfolio has traded. A sale is negative.
      reading: A portfolio with no known position has a position of zero.
      value: traded.position otherwise 0
    first_total:
      cites: dtf22/2/sign
      says: The total before any cut.
      value: sum(schedules.within_margins)
    wrong_way:
      cites: [dtf22/2/sign, dtf22/2/zero-total]
      says: The total must oppose the position in sign, and be zero where the position is.
      value: if position = 0 or sign(position) = sign(first_total) then abs(first_total) else 0
    second_total:
      cites: dtf22/2/size
      says: The total after the cut for sign.
      value: sum(schedules.after_sign_cut)
    excess:
      cites: dtf22/2/size
      says: How far the total goes beyond the position.
      value: max(abs(second_total) - abs(position), 0)
    nominated:
      cites: dtf22/2/overshoot
      says: The total after all corrections. A stretch can leave it beyond the position.
      value: sum(schedules.quantity)
    imbalance:
      cites: consultation/4.5/imbalance
      says: What is left between the position and the nominations.
      reading: DTF 22 is silent on imbalances, so this comes from the consultation.
      value: position + nominated
    side:
      cites: consultation/4.5/side
      says: The portfolio sells GME what it has too much of, and buys what it lacks.
      value: if imbalance > 0 then "sale" else if imbalance < 0 then "purchase" else "none"

  flow_days:
    next_check:
      cites: dtf22/2/checks
      says: The day's first check that is not yet past.
      value: lowest(checks.at where now is known and checks.at >= now)
    periods_nominated: {cites: dtf22/2/terms, value: count_distinct(nominations.period)}
    periods_with_margins: {cites: dtf22/2/terms, value: count_distinct(margins.period)}
    nominations_unbroken:
      cites: dtf22/2/terms
      says: The nominations run from period 1 with no gap.
      value: all(nominations.period <= periods_nominated)
    margins_unbroken:
      cites: dtf22/2/terms
      says: The margins run from period 1 with no gap.
      value: all(margins.period <= periods_with_margins)

refusals:
  no_quantity:
    cites: dtf22/2/terms
    each: nominations
    when: action != "revoke" and quantity is missing
    column: quantity
    message: This nomination has no quantity.
    hint: Give one, or set its action to revoke.
  revoke_with_quantity:
    cites: dtf22/2/original
    each: nominations
    when: action = "revoke" and (quantity otherwise 0) != 0
    column: quantity
    message: A revoke cancels the whole nomination, yet this one has a quantity of {quantity}.
    hint: Leave the quantity empty, or register the new one.
  crossed_margins:
    cites: dtf22/2/margins
    each: margins
    when: step_up + step_down < 0
    column: step_down
    message: No quantity fits between a step-up margin of {step_up} and a step-down margin of {step_down}.
    hint: Check their signs; room to move is positive in both directions.
  no_margins:
    cites: dtf22/2/margins
    each: unit_periods
    when: is_nominated and count(margins) = 0
    column: unit
    message: Unit {unit} is nominated for period {period} of {flow_day}, and has no margins for it.
    hint: Add a row to margins.

warnings:
  no_position:
    cites: dtf22/2/sign-none
    each: balances
    when: not exists(traded) and any(schedules.sign_cut > 0)
    message: >-
      Portfolio {portfolio} has no position for period {period} of {flow_day}.
      It was taken as zero, and that cut a nomination.
  late_margins:
    cites: dtf22/2/margins
    each: portfolio_periods
    when: withheld
    message: >-
      Portfolio {portfolio} is left out for period {period} of {flow_day}:
      a nominated unit's margins were not yet known at the check of {gate.checked_at}.
  odd_periods:
    cites: dtf22/2/terms
    each: short_runs
    when: periods < data.day.period_count
    message: The data for {flow_day} runs from period 1 to {periods}, but that day has {data.day.period_count} periods.
    hint: Check that the periods have the day's length and allow for a clock change.
  signs_reversed:
    cites: [dtf22/2/terms, dtf22/2/sign]
    each: balances
    throughout: position != 0 and first_total != 0
    when: sign(position) = sign(first_total)
    message: On {flow_day}, most positions have the same sign as their nominations, so the signs look reversed.
    hint: A sale is a negative position, and an injection is a positive quantity.
  margins_reversed:
    cites: dtf22/2/margins
    each: margins
    throughout: step_down != 0
    when: step_down < 0
    message: On {flow_day}, most step-down margins are negative, which obliges their units to run.
    hint: Check their signs; room to move is positive in both directions.
  unknown_kind:
    cites: consultation/4.4/no-consumption-units
    each: units
    when: kind is known and kind not in ("UP", "UMPP", "UPV", "UCV", "UC", "uc")
    message: Unit {unit} is of the kind {kind}, which these rules do not know, so it may be nominated.
    hint: Write UC for a consumption unit, and UP, UMPP, UPV or UCV for another.

left_out:
  late_margins:
    says: later than the check
    each: margins
    when: as_of is known and as_of > gate.checked_at
  late_positions:
    says: later than the check
    each: positions
    when: as_of is known and as_of > gate.checked_at

notes:
  preview:
    cites: dtf22/2/checks
    each: flow_days
    when: now is known and next_check is known and next_check > now
    message: For {flow_day} this is a preview of GME's next check, at {next_check}.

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
    columns: [portfolio, flow_day, period, position, nominated, imbalance, side]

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
  rejected:
    says: registrations rejected
    output: registrations
    when: reason is known
    why: reason
    show: [row, unit, flow_day, period, reason]
    explain: reason
    strict: yes
  imbalanced:
    says: balances left with an imbalance
    output: balances
    when: imbalance != 0
    why: side
    size: abs(imbalance)
    show: [portfolio, flow_day, period, position, nominated, imbalance]
    explain: imbalance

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

replay:
  cites: dtf22/2/checks
  checks: timetable.checks.at
  output: schedules
  columns: [quantity, status]
  apart: [portfolio, flow_day, period]
  changes: [nominations.registered_at, margins.as_of, positions.as_of, gates.closes_at]
  gone: {status: withheld}
