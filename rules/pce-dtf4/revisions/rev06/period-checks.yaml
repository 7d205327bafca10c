# No section of DTF 4: our own checks that a snapshot's periods fit its days.

tables:
  price_runs:
    says: Each zone's prices for a day.
    group: prices
    by: [flow_day, zone]
    links:
      day: days

rules:
  price_runs:
    last_period: {value: certain(highest(prices.period))}

refusals:
  bad_request_minutes:
    cites: dtf04/assumption/periods
    each: lines
    when: own_minutes not in (15 min, 30 min, 60 min) or (exists(day) and own_minutes < day.minutes)
    column: minutes
    message: A row's period lasts 15, 30 or 60 minutes and is no shorter than its day's. This one lasts {own_minutes}.
  bad_schedule_minutes:
    cites: dtf04/assumption/periods
    each: schedules
    when: own_minutes not in (15 min, 30 min, 60 min) or own_minutes < day.minutes
    column: minutes
    message: A row's period lasts 15, 30 or 60 minutes and is no shorter than its day's. This one lasts {own_minutes}.
  bad_schedule_period:
    cites: dtf04/assumption/periods
    each: schedules
    when: period < 1 or period * own_minutes > day.length
    column: period
    message: "{flow_day} has no period {period} of {own_minutes}."
  price_periods:
    cites: dtf04/assumption/whole-days
    each: price_runs
    says: The prices have a period that the day lacks, or they have no gap and stop where a day of longer periods would.
    when: >-
      exists(day) and (any(prices.period < 1) or last_period * day.minutes > day.length
      or (day.minutes != 60 min and last_period * day.minutes < day.length
      and count_distinct(prices.period) = last_period and last_period in (23, 24, 25, 46, 48, 50)))
    column: zone
    message: The {zone} prices for {flow_day} run to period {last_period}, which does not fit a day of {day.minutes} periods.
    hint: Use prices of the day's period length, numbered from 1.
