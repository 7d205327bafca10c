# §4.4.3: exposure by settlement date, and in all.

inputs:
  adjustments:
    says: Corrections to a settlement date. A debit is negative.
    aliases: [conguagli]
    optional: yes
    columns:
      participant: shared
      settlement_date: shared
      amount: shared
      booked_on: shared
    links:
      participant: {one: participants, required: yes}

tables:
  booked_adjustments:
    cites: dtf04/assumption/booked
    says: The adjustments that have been booked by now.
    from: adjustments
    where: booked_on is missing or booked_on <= date_of(now)

  exposures:
    says: Each participant on each flow day.
    pair: {participant: participants, day: days}
    links:
      positions: {all: positions}
      deliveries: {all: deliveries}

  settlements:
    says: Each participant on each settlement date.
    group: [exposures, booked_adjustments, booked_payments]
    by: [participant, settlement_date]
    links:
      holder: {one: participants, required: yes}
      adjustments: {all: booked_adjustments}

rules:
  exposures:
    basis:
      cites: [dtf04/4.4.1/eq5, dtf04/4.4.2/eq6]
      value: if is_actual then "actual" else "estimated"
    amount:
      cites: [dtf04/4.4.1/eq5, dtf04/4.4.2/eq6]
      says: PF for the day. The actual figure replaces the estimate.
      unit: EUR
      value: if is_actual then sum(deliveries.amount) else sum(positions.amount)

  settlements:
    exposure:
      cites: dtf04/4.4.3/eq7
      says: E(S), the PF of its flow days plus the adjustments (ACC).
      unit: EUR
      value: sum(exposures.amount) + sum(adjustments.amount)

  participants:
    exposure:
      cites: dtf04/4.4.3/eq8
      says: E(PCE). Only unpaid settlement dates in debit count.
      unit: EUR
      value: sum(settlements.exposure where settlements.exposure < 0 and not settlements.is_paid)

left_out:
  later_adjustments:
    says: booked after the snapshot's day
    each: adjustments
    when: booked_on is known and booked_on > date_of(now)

outputs:
  exposures:
    says: Each participant's exposure on each flow day. A debit is negative.
    columns: [participant, flow_day, basis, amount]
    clauses: amount
    order: [participant, flow_day]
  settlements:
    says: Each participant's exposure on each settlement date, paid or not.
    columns: [participant, settlement_date, exposure, is_paid]
    clauses: [exposure, is_paid]

charts:
  use:
    says: Guarantee in use, for all settlement dates together
    kind: bars
    from: participants
    along: participant
    series:
      in use: -exposure
      allocated guarantee: allocated
  cover:
    says: How the unpaid settlement dates add up against the guarantee
    kind: bars
    from: settlements
    for_each: participant
    along: settlement_date
    series:
      in use for this date and all earlier ones: >-
        -sum(holder.settlements.exposure where holder.settlements.settlement_date <= settlement_date
        and holder.settlements.exposure < 0 and not holder.settlements.is_paid)
      allocated guarantee: holder.allocated
