# The times of information and results: DTF 03 rev. 12 MPE §§2, 3 and 5.

tables:
  announcements:
    says: The latest, the earliest or the exact time of each session's information and results.
    key: [session, event]
    columns:
      session: text
      event: {type: text, codes: [preliminary, provisional, final]}
      bound: {type: text, codes: [by, not_before, at]}
      time: {type: clock, optional: yes, says: Empty for the session's own close.}
    rows: {}
    links:
      session: {one: sessions, required: yes}

  events:
    cites: [dtf03/1/results, dtf03/assumption/clock-changes]
    says: Each announcement on each flow day.
    reading: A time that the clocks skip moves on by an hour. One that they repeat is the first of the two.
    pair: {day: flow_days, announcement: announcements}

rules:
  events:
    at:
      says: An announcement has its own time, or else that of its session's close.
      value: time_on(flow_day, time otherwise certain(session.closes))

outputs:
  events:
    says: The latest, the earliest or the exact time of information and results.
    columns: [flow_day, session, event, bound, at]
    clauses: [event, at]
