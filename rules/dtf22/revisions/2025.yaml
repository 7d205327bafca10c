format: 1
revision: "2025"
amends: "2021"
in_force: {from: 2025-01-01}
sourced: reconstructed
says: >-
  The checks of 2021, by the quarter-hour and in MW, with DTF 03 rev. 12 §§4 and 7.
  GME has since issued DTF 22 rev. 1, which we do not hold.

columns:
  amount: {unit: MW}

inputs:
  units:
    columns:
      kind: {codes: removed, says: "Any word, since the kind decides nothing."}
  nominations:
    cites: [dtf22/2/terms, dtf22/assumption/basis]
    reading: >-
      No text that we hold says what a nomination adds to from 2025.
      The checks need only that nominations, margins and positions share one basis.
    columns:
      quantity: {says: "Injection is positive. A revoke needs none, and ignores any."}
  margins:
    says: Each unit's room to move, on the same basis as its nominations.
  positions:
    cites: [dtf22/2/terms, dtf22/assumption/basis]
    says: Each portfolio's commercial position, on the same basis as its nominations.
    reading: >-
      The first check, at 14:20, comes before MI-XBID opens at 15:30, so the position must hold more than
      the trades made there. No text that we hold says what.

tables:
  unit_periods:
    links:
      own_word:
        cites: [dtf22/2/original, dtf03/7/original]
        says: The participant's last valid request.
        latest: valid
        where: own_word.action != "implicit"
        order: own_word.registered_at, own_word.row
      nomination:
        cites: [dtf22/2/original, dtf03/7/original, dtf03/7/implicit]
        says: The participant's nomination if it stands, and otherwise the last request of any kind made by the check.
        reading: >-
          A revoke cancels all before it, implicit nominations too. Every new request takes a new place
          in the order of cuts, even with the same quantity.
        where: >-
          if exists(own_word) and own_word.action = "register" then nomination.row = own_word.row
          else nomination.registered_at <= gate.checked_at

rules:
  gates:
    checked_at:
      cites: [dtf22/2/checks, dtf03/7/closing-checks, dtf22/assumption/preview]
    status:
      cites: dtf03/7/definitive
    duration:
      unit: h
      value: timetable.period_length

  registrations:
    reason:
      cites: [dtf22/1/validity, dtf03/7/validity]
      reading: >-
        DTF 22 lists no grounds. These follow from the timetable, and entitlement from the consultation. No text that we
        hold says whether its ban on consumption units still applies, so we let any kind of unit be nominated.
        An implicit nomination is GME's own, so neither entitlement nor the gate applies to it.
      first:
        no_implicit: removed
        consumption_unit: removed
        gate_not_open:
          cites: [dtf03/7/validity, dtf03/4/gate]
        gate_closed:
          cites: [dtf03/7/validity, dtf03/4/gate]

  schedules:
    correction_value:
      cites: [dtf22/assumption/correction-value, consultation/4.5/value, dtf03/1/terms]
      says: How far the corrections moved the value of the portfolio's imbalance, over the length of the period.
      value: if balance.price is known then (quantity - requested) * gate.duration * balance.price else missing

  balances:
    energy:
      cites: [consultation/4.5/imbalance, dtf03/1/terms]
      says: The imbalance over the length of its period, with its sign.
      value: imbalance * gate.duration

notes:
  older_texts:
    cites: dtf03/assumption/still-in-force
    each: flow_days
    when: flow_day >= 2026-02-01
    message: >-
      GME changed units and their codes from flow day 2026-02-01. The texts behind the bundled rules are older,
      so check that they still apply.

findings:
  corrected:
    size: abs(quantity - requested) * gate.duration
  rejected:
    because: {no_implicit: removed, consumption_unit: removed}

replay:
  cites: dtf03/8/communication
