# When a period is checked: DTF 22 MPE §2, first paragraph and note 4. The times come from dtf03.

tables:
  flow_days:
    group: [nominations, margins, positions]
    by: flow_day
    links:
      day: {one: timetable.flow_days, required: yes}
      checks: {all: timetable.checks}

  gates:
    says: Each period's nomination gate.
    from: timetable.gates
    where: session = "PN"
    key: [flow_day, period]

rules:
  gates:
    checked_at:
      cites: [dtf22/2/checks, dtf22/assumption/preview]
      says: A period is checked now, or when its gate closed if that is earlier.
      reading: GME checks at set times. Between two of them, the outcome is a preview of the next.
      value: min(now otherwise closes_at, closes_at)
    status:
      cites: [dtf22/2/checks, dtf22/2/times]
      says: The outcome is definitive once the gate has closed.
      value: if checked_at < closes_at then "provisional" else "definitive"

  flow_days:
    next_check:
      says: The day's first check that is not yet past.
      value: lowest(checks.at where now is known and checks.at >= now)

notes:
  preview:
    cites: [dtf22/2/checks, dtf22/assumption/preview]
    each: flow_days
    when: now is known and next_check is known and next_check > now
    message: For {flow_day} this is a preview of GME's next check, at {next_check}.

replay:
  cites: dtf22/2/checks
  checks: timetable.checks.at
  output: schedules
  columns: [quantity, status]
  apart: [portfolio, flow_day, period]
  gone: {status: withheld}
