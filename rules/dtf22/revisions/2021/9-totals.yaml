# What a summary and a ledger add up. No text asks for these totals, and they change no outcome.

rules:
  schedules:
    correction_value:
      cites: [dtf22/assumption/correction-value, consultation/4.5/value]
      says: How far the corrections moved the value of the portfolio's imbalance. Empty where there is no price.
      unit: EUR
      value: if balance.price is known then (quantity - requested) * balance.price else missing

totals:
  corrected_energy:
    says: Energy corrected, up or down
    finding: corrected
    by: [portfolio, unit, corrected_by]
  correction_value:
    says: Corrections at the imbalance price (our measure)
    finding: corrected
    sum: correction_value
    by: [portfolio, unit, corrected_by]
  imbalance_energy:
    says: Imbalances, sold or bought
    finding: imbalanced
    by: [portfolio, side]
  imbalance_value:
    says: Value of the imbalances (a proposal)
    finding: imbalanced
    sum: value
    by: [portfolio, side]
