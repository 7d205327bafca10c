format: 1
revision: "2021"
in_force: {from: 2021-09-21, to: 2024-12-31}
sourced: reconstructed
says: >-
  The hourly nomination gate and checks that DTF 22 MPE note 4 shows. We hold no timetable of these years,
  so other sessions are not judged, and the way a timetable works is taken from rev. 12.

parameters:
  period_length:
    cites: dtf22/2/terms
    value: 60 min
  nomination_lead:
    cites: dtf22/2/times
    says: How long before a period starts its nominations close.
    reading: Note 4 times the last check of hour 1 alone. We take that as the gate's close, and the same lead for every hour.
    value: 57 min

inputs:
  days:
    says: The flow days to lay out.
    aliases: [giorni]
    key: flow_day
    columns:
      flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}

  submissions:
    says: Offers and nominations to judge against the gates.
    aliases: [invii]
    optional: yes
    key: submission
    columns:
      submission: {type: text, aliases: [invio]}
      session: {type: text, aliases: [sessione], says: MI-XBID stands for any of its phases.}
      flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
      period: {type: integer, aliases: [periodo], period_of: flow_day, lasts: period_length, says: A longer product is given by its first period.}
      submitted_at: {type: time, aliases: [inviata il, data invio]}
    links:
      name: session_names
      session: sessions
      phases: {all: sessions, match: phase_of = session}
      period: periods
      window:
        says: The window that is open, or else the next to open, or else the last that closed.
        latest: windows
        order: window.is_open, window.lies_ahead, window.next_opening desc, window.closes_at

  publications:
    says: When GME published, to judge against the timetable.
    aliases: [pubblicazioni]
    optional: yes
    columns:
      session: {type: text, aliases: [sessione]}
      flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
      event:
        type: text
        aliases: [evento]
        codes: {preliminary: [preliminare], provisional: [provvisorio], final: [definitivo]}
      published_at: {type: time, aliases: [pubblicato il, data pubblicazione]}
    links:
      name: {one: session_names, required: "There is no session {session}."}
      due: events

tables:
  sessions:
    says: The timetable, with a row for each session.
    key: session
    columns:
      session: text
      opens: {type: clock, optional: yes, says: Empty where no text gives it. The opening is then not checked.}
      closes: {type: clock, optional: yes, says: The close of the periods that have no lead.}
      lead: {type: integer, unit: min, optional: yes, says: How long before each period its gate closes.}
      lead_until: {type: clock, optional: yes, says: Periods from this time on have no lead.}
      by_the_hour: {type: yes/no, default: no, says: The lead counts from the hour that holds the period.}
      trades_from: {type: clock, default: 00:00, says: The start of the first period that it trades.}
      takes_bids: {type: yes/no, default: yes, says: No for a session that reuses an earlier one's offers.}
      phase_of: {type: text, optional: yes, says: A name that a submission may give in place of this one.}
    rows:
      PN:
        lead: nomination_lead
        cites: dtf22/2/times
        reading: No text that we hold gives the opening time, so it is not checked.

  announcements:
    says: When each session's information and results are due.
    key: [session, event]
    columns:
      session: text
      event: {type: text, codes: [preliminary, provisional, final]}
      bound: {type: text, codes: [by, not_before, at]}
      time: {type: clock, optional: yes, says: Empty for the session's own close.}
    rows: {}
    links:
      session: {one: sessions, required: yes}

  check_times:
    says: The checks of nominations that take place at a set time.
    key: check
    columns:
      check: text
      time: clock
    rows:
      late afternoon: {time: D-1 17:00, cites: dtf22/2/times}

  session_names:
    cites: dtf03/1/sittings
    says: Every session that exists, whether or not this revision has its times.
    key: session
    columns:
      session: text
    rows: {MGP: {}, MI-A1: {}, MI-A2: {}, MI-A3: {}, MI-XBID: {}, MI-XBID-1: {}, MI-XBID-2: {}, MI-XBID-3: {},
      MSD1: {}, MSD2: {}, MSD3: {}, MSD4: {}, MSD5: {}, MSD6: {}, MB: {}, RR: {}, aFRR: {}, PN: {}}

  flow_days:
    group: [days, submissions, publications]
    by: flow_day

  periods:
    from: flow_days
    series: period
    count: period_count

  gates:
    says: Each session with each period that it trades.
    pair: {session: sessions, period: periods}
    where: starts_at >= time_on(flow_day, trades_from)

  events:
    pair: {day: flow_days, announcement: announcements}

  fixed_checks:
    pair: {day: flow_days, check: check_times}

  closing_checks:
    from: gates
    where: session = "PN"

  checks:
    group: [fixed_checks, closing_checks]
    by: [flow_day, at]
    links:
      closing: {one: closing_checks, match: [flow_day, at]}
      fixed: {one: fixed_checks, match: [flow_day, at]}

  windows:
    says: Each submission with each gate that could take it.
    pair: {sent: submissions, gate: gates}
    match: [flow_day, period]
    where: sent.session in (gate.session, gate.phase_of otherwise gate.session)
    key: [submission, opens_at]

rules:
  flow_days:
    period_count:
      cites: dtf03/1/terms
      says: A day is as long as it lasts, so a clock change takes away or adds an hour's periods.
      value: round(minutes_between(time_on(flow_day, 00:00), time_on(flow_day, 24:00)) / period_length, 0, "exact")

  periods:
    starts_at:
      cites: dtf03/1/terms
      says: Periods count from local midnight, in elapsed time.
      value: time_on(flow_day, 00:00) + (period - 1) * period_length
    ends_at:
      cites: dtf03/1/terms
      value: starts_at + period_length

  gates:
    opens_at:
      cites: dtf03/1/sittings
      says: A session opens for all its periods at once.
      value: if opens is known then time_on(flow_day, opens) else missing
    closes_at:
      cites: dtf03/1/sittings
      says: A gate closes its lead ahead of the period, or else at the session's set time.
      reading: Across a clock change, a set time is read on the wall clock, and a lead is elapsed time.
      value: >-
        if lead is known and (lead_until is missing or starts_at < time_on(flow_day, lead_until))
        then (if by_the_hour then start_of_hour(starts_at) else starts_at) - lead
        else time_on(flow_day, certain(closes))

  events:
    at:
      cites: dtf03/1/results
      says: An announcement is due at its own time, or else at its session's close.
      reading: A time that the clocks skip moves on by an hour. One that they repeat is the first of the two.
      value: time_on(flow_day, time otherwise certain(session.closes))

  fixed_checks:
    at:
      cites: dtf22/2/times
      value: time_on(flow_day, time)

  closing_checks:
    at:
      cites: dtf22/2/times
      says: Nominations are checked each time a period's gate closes.
      value: closes_at

  checks:
    closes_period:
      cites: dtf22/2/times
      says: The period that this check makes definitive. Empty for a check at a set time.
      value: closing.period

  windows:
    lies_ahead:
      cites: dtf03/1/sittings
      value: opens_at is known and submitted_at < opens_at
    next_opening:
      cites: dtf03/1/sittings
      value: if lies_ahead then opens_at else missing
    is_open:
      cites: dtf03/1/sittings
      reading: A gate is open from its opening instant, and shut from its closing instant.
      value: not lies_ahead and submitted_at < closes_at

  submissions:
    reason:
      cites: dtf03/1/sittings
      says: Why a submission is not accepted.
      first:
        unknown_session:
          says: There is no session of this name.
          when: not exists(name)
        not_encoded:
          says: This revision has no times for the session.
          when: not exists(session) and count(phases) = 0
        no_such_period:
          says: The flow day has no such period.
          cites: dtf03/1/terms
          when: not exists(period)
        no_bidding:
          says: The session reuses an earlier one's offers.
          when: exists(session) and not session.takes_bids
        period_not_traded:
          says: The session has no gate for this period.
          when: not exists(window)
        gate_not_open:
          says: No window is open, and one still lies ahead.
          when: window.lies_ahead
        gate_closed:
          says: The last window for this period had closed.
          when: not window.is_open
    outcome:
      cites: dtf03/1/sittings
      value: if reason is missing then "accepted" else if reason = "not_encoded" then "not_judged" else "rejected"

  publications:
    outcome:
      cites: dtf03/1/results
      says: Whether a publication kept to its time.
      reading: >-
        "By" and "not before" include the instant itself, and "at" allows that whole minute.
        An event with no stated time is not judged.
      value: >-
        if not exists(due) then "not_judged"
        else if due.bound != "by" and published_at < due.at then "early"
        else if due.bound = "by" and published_at > due.at then "late"
        else if due.bound = "at" and published_at >= due.at + 1 min then "late"
        else "on_time"

outputs:
  periods:
    says: Each day's periods.
    columns: [flow_day, period, starts_at, ends_at]
  gates:
    says: When each session takes offers for each period.
    columns: [session, flow_day, period, opens_at, closes_at, takes_bids]
    clauses: session
    order: flow_day
  events:
    says: When information and results are due.
    columns: [flow_day, session, event, bound, at]
    clauses: event
  checks:
    says: When nominations are checked.
    columns: [flow_day, at, closes_period]
    clauses: [fixed.check, closing.at]
  verdicts:
    says: Whether each submission was in time.
    from: submissions
    columns: [submission, session, flow_day, period, submitted_at, outcome, reason]
    clauses: [session.session, window.gate.session, reason]
  punctuality:
    says: Whether each publication was on time.
    from: publications
    columns: [row, session, flow_day, event, published_at, outcome]
    clauses: [due.event, outcome]

findings:
  rejected:
    says: submissions rejected
    output: verdicts
    when: outcome = "rejected"
    why: reason
    show: [submission, session, flow_day, period, submitted_at, reason]
    explain: reason
    strict: yes
  not_judged:
    says: submissions not judged
    output: verdicts
    when: outcome = "not_judged"
    why: session
    show: [submission, session, flow_day, period, reason]
    explain: reason
  off_time:
    says: publications early or late
    output: punctuality
    when: outcome in ("early", "late")
    why: outcome
    show: [session, flow_day, event, published_at, outcome]
    explain: outcome

charts:
  timeline:
    says: When each session is open
    kind: timeline
    from: gates
    for_each: flow_day
    along: session
    series: {opens: opens_at, closes: closes_at}
