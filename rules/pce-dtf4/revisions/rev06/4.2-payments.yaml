# §4.2: the events on which the room is worked out again. Each is a changed snapshot, so only payments need a rule.

inputs:
  payments:
    says: What was paid for a settlement date, as a positive amount.
    aliases: [pagamenti]
    optional: yes
    columns:
      participant: shared
      settlement_date: shared
      amount:
        like: amount
        limits: {code: negative_payment, cites: dtf04/assumption/sound-data, at_least: 0, message: A payment is a positive amount.}
      booked_on: shared
    links:
      participant: {one: participants, required: yes}

tables:
  booked_payments:
    cites: dtf04/assumption/booked
    says: The payments that have been booked by now.
    from: payments
    where: booked_on is missing or booked_on <= date_of(now)

  settlements:
    links:
      payments: {all: booked_payments}

rules:
  settlements:
    payments_count:
      cites: [dtf04/4.2/payments, dtf04/assumption/payment-ahead]
      says: There are payments, and the timetable has reached the MGP's final results for every listed day of this date.
      value: count(payments) > 0 and all(exposures.results_due)
    is_paid_ahead:
      value: count(payments) > 0 and not payments_count
    paid:
      value: sum(payments.amount)
    is_paid:
      cites: dtf04/4.2/payments
      says: The date is settled in full. A part payment changes nothing.
      reading: Payments add up, and are compared with the debit rounded half up to the cent.
      value: payments_count and paid >= round(-exposure, 2, "half_up")

applies:
  payments: {cites: dtf04/4.2/payments, each: settlements, when: count(payments) > 0}
  payments_ahead: {cites: dtf04/assumption/payment-ahead, each: settlements, when: is_paid_ahead}

warnings:
  payment_ahead:
    cites: dtf04/assumption/payment-ahead
    each: settlements
    when: is_paid_ahead
    message: >-
      The {paid} that {participant} paid for {settlement_date} does not count yet,
      since the MGP's results have not come for every day of that date.

left_out:
  later_payments:
    says: booked after the snapshot's day
    each: payments
    when: booked_on is known and booked_on > date_of(now)
