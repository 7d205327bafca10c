# No section of DTF 4: our own checks that a snapshot's periods fit its days.

tables:
  price_runs:
    says: Each zone's prices for a day.
    group: prices
    by: [flow_day, zone]
    links:
      day: days

  period_runs:
    says: The periods that the requests, or the schedules, have on a day.
    group: [lines, schedules]
    by: [source, flow_day, own_minutes]
    links:
      day: days

rules:
  lines:
    source: {value: '"requests"'}
  schedules:
    source: {value: '"schedules"'}
  period_runs:
    distinct_periods:
      says: A run has rows of one source, so one of these counts is zero.
      value: count_distinct(lines.period) + count_distinct(schedules.period)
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

warnings:
  odd_periods:
    cites: dtf04/assumption/whole-days
    each: period_runs
    when: >-
      exists(day) and distinct_periods in (23, 24, 25, 92, 96)
      and all(lines.period <= distinct_periods) and all(schedules.period <= distinct_periods)
      and distinct_periods * own_minutes < day.length
    message: The {source} for {flow_day} run from period 1 to {distinct_periods}, and periods of {own_minutes} do not fill that day.
    hint: Check the periods' length, and that they allow for a clock change. An hourly row needs minutes of 60.
