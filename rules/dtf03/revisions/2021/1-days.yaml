# Flow days and their periods: DTF 03 rev. 12 MPE §1, last paragraph.

parameters:
  period_length:
    cites: dtf22/2/terms
    value: 60 min

inputs:
  days:
    says: The flow days to lay out.
    aliases: [giorni]
    key: flow_day
    columns:
      flow_day: shared

tables:
  flow_days:
    says: Submissions and publications bring their own days.
    group: [days, submissions, publications]
    by: flow_day

  periods:
    from: flow_days
    series: period
    count: period_count

rules:
  flow_days:
    period_count:
      cites: [dtf03/1/terms, dtf03/assumption/clock-changes]
      says: A day is as long as it lasts, so a clock change takes away or adds an hour's periods.
      value: round(minutes_between(time_on(flow_day, 00:00), time_on(flow_day, 24:00)) / period_length, 0, "exact")

  periods:
    starts_at:
      cites: [dtf03/1/terms, dtf03/assumption/clock-changes]
      says: Periods count from local midnight, in elapsed time.
      value: time_on(flow_day, 00:00) + (period - 1) * period_length
    ends_at:
      value: starts_at + period_length

outputs:
  periods:
    says: Each day's periods.
    columns: [flow_day, period, starts_at, ends_at]
