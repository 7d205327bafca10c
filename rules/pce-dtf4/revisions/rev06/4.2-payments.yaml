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
    links:
      participant: {one: participants, required: yes}

rules:
  settlements:
    paid:
      value: sum(payments.amount)
    is_paid:
      cites: dtf04/4.2/payments
      says: The date is settled in full. A part payment changes nothing.
      reading: Payments add up, and are compared with the debit rounded half up to the cent.
      value: count(payments) > 0 and paid >= round(-exposure, 2, "half_up")
