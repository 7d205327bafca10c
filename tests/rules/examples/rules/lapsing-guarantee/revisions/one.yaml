format: 1
revision: one
in_force: always
sourced: proposal

units: {EUR: base}

inputs:
  guarantees:
    columns:
      delivery: date
      amount: {type: number, unit: EUR, places: 2}

rules:
  guarantees:
    last_day:
      cites: lapsing-guarantee/lapse
      value: end_of_month(add_months(delivery, 2))
    cover:
      cites: lapsing-guarantee/lapse
      says: It covers its amount until midnight of its last day.
      value: if now < time_on(last_day, 24:00) then amount else 0

outputs:
  guarantees: {columns: [delivery, last_day, cover]}
