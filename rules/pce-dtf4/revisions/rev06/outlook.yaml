# No section of DTF 4: the same rules, applied to the same snapshot on each day to come.

outlooks:
  guarantee:
    says: The guarantee over time
    finding: short
    level: available
    until: [days.settlement_date, adjustments.settlement_date]
    post: top_up
    deadline: deadline
    calendar: working_days
    keep: queue.accepted
    expects: still_estimated
    assumes:
      - Each request keeps its present verdict. One with a later time counts only if it is marked as registered.
      - Guarantees start and expire on their dates, and none is renewed.
      - A debit stays, even past its settlement date, until the snapshot's own payments cover it in full.
      - A day's exposure stays the estimate, unless the snapshot has that day's prices.
      - What is posted counts from the next day, and stays posted.
