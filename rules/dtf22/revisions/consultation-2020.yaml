format: 1
revision: consultation-2020
amends: "2021"
in_force: on_request
sourced: proposal
says: >-
  The nomination platform as consultation 02/2020 §4.4 proposed it: the units' limits come first,
  no cut breaks them, and the oldest nomination is cut first.

uses:
  timetable: {revision: consultation-2020}

readings:
  cut_floor: removed

rules:
  gates:
    checked_at: {cites: [consultation/4.4/deadline, dtf22/assumption/preview]}
    status: {cites: consultation/4.4/deadline}

  registrations:
    reason:
      first:
        gate_closed: {cites: consultation/4.4/deadline}

  schedules:
    within_margins:
      cites: [consultation/4.4/margins, consultation/4.4/basis]
      reading: removed

    stretched:
      cites: [consultation/4.4/margins, consultation/4.4/feasibility, consultation/4.4/limits-first]
      says: Before any cut, a unit is brought inside its feasibility interval.
      reading: The interval is given through the margins. One that leaves out zero makes a margin negative.
      adjusts: within_margins
      value: clamp(within_margins, -margin.step_down, margin.step_up)

    must_run:
      cites: [consultation/4.4/position, consultation/4.4/limits-first]
      value: max(0, -margin.step_down, -margin.step_up)

    sign_cut:
      cites: [consultation/4.4/position, consultation/4.4/order, consultation/4.4/file-order]
      says: A total on the wrong side of zero is taken back from that side, oldest first.
      reading: The text only suggests this order; we follow it. At equal times, the earlier row counts as the older.
      among: sign(stretched) = sign(balance.first_total)
      up_to: abs(stretched) - must_run
      order: nomination.registered_at, nomination.row

    after_sign_cut:
      cites: consultation/4.4/position
      adjusts: stretched
      value: stretched - sign(stretched) * sign_cut

    size_cut:
      cites: [consultation/4.4/position, consultation/4.4/order, consultation/4.4/file-order]
      says: What the portfolio nominates beyond its position is taken back, oldest first.
      reading: The text only suggests this order; we follow it. At equal times, the earlier row counts as the older.
      up_to: abs(after_sign_cut) - must_run
      order: nomination.registered_at, nomination.row

    after_size_cut: {cites: consultation/4.4/position}

    quantity:
      cites: consultation/4.4/limits-first
      says: Nothing follows the cuts.
      reading: removed
      value: after_size_cut

    corrected_by:
      cites: consultation/4.4/limits-first
      every:
        margin: {cites: consultation/4.4/margins}
        stretch: {cites: consultation/4.4/margins, when: stretched != within_margins, before: sign}
        sign: {cites: [consultation/4.4/position, consultation/4.4/order]}
        size: {cites: [consultation/4.4/position, consultation/4.4/order]}

  balances:
    first_total:
      cites: consultation/4.4/opposite-signs
      value: sum(schedules.stretched)
    wrong_way: {cites: [consultation/4.4/position, consultation/4.4/opposite-signs]}
    second_total: {cites: consultation/4.4/opposite-signs}
    excess: {cites: consultation/4.4/position}
    nominated:
      cites: consultation/4.4/position
      says: The total after all corrections. The units' limits can leave it beyond the position.
    imbalance: {reading: removed}

findings:
  corrected:
    because:
      stretch:
        says: >-
          A step-down margin of {margin.step_down} obliges {unit} to inject,
          so before any cut it was stretched from {within_margins} to {stretched}.
      stretch_to_withdraw:
        says: >-
          A step-up margin of {margin.step_up} obliges {unit} to withdraw,
          so before any cut it was stretched from {within_margins} to {stretched}.

replay:
  cites: consultation/4.4/deadline
