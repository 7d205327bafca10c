# Whether an offer or a nomination came while its gate was open.

inputs:
  submissions:
    says: Offers and nominations to judge against the gates.
    aliases: [invii]
    optional: yes
    key: submission
    columns:
      submission: {type: text, aliases: [invio]}
      session: {like: session, says: MI-XBID stands for any of its phases.}
      flow_day: shared
      period:
        type: integer
        aliases: [periodo]
        period_of: flow_day
        lasts: period_length
        says: A longer product is given by its first period.
      submitted_at: {type: time, aliases: [inviata il, data invio]}
    links:
      name: known_sessions
      times: sessions
      phases: {all: sessions, match: phase_of = session}
      day: {one: flow_days, required: yes}
      delivery: periods
      window:
        says: The window that is open, or else the next to open, or else the last that closed.
        earliest: windows
        order: window.is_open desc, window.lies_ahead desc, window.next_opening, window.closes_at desc

tables:
  windows:
    says: Each submission with each gate that could take it.
    pair: {sent: submissions, gate: gates}
    match: [flow_day, period]
    where: sent.session in (gate.session, gate.phase_of otherwise gate.session)
    key: [submission, opens_at]

rules:
  windows:
    lies_ahead:
      value: opens_at is known and submitted_at < opens_at
    next_opening:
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
          cites: dtf03/assumption/no-such-gate
          says: There is no session of this name.
          when: not exists(name) and count(phases) = 0
        not_encoded:
          cites: dtf03/assumption/not-judged
          says: This revision has no times for the session.
          when: not exists(times) and count(phases) = 0
        no_such_period:
          cites: [dtf03/1/terms, dtf03/assumption/no-such-gate]
          says: The flow day has no such period.
          when: not exists(delivery)
        no_bidding:
          says: The session reuses an earlier one's offers.
          when: exists(times) and not times.takes_bids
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
      value: if reason is missing then "accepted" else if reason = "not_encoded" then "not_judged" else "rejected"

outputs:
  verdicts:
    says: Whether each submission was in time.
    from: submissions
    columns: [submission, session, flow_day, period, submitted_at, outcome, reason]
    clauses: [times.session, window.gate.session, reason]

findings:
  rejected:
    says: submissions rejected
    output: verdicts
    when: outcome = "rejected"
    why: reason
    show: [submission, session, flow_day, period, submitted_at, reason]
    explain: reason
    strict: yes
    because:
      unknown_session: "{submission} is for {session}, and there is no session of that name."
      no_such_period: "{submission} is for period {period}, and {flow_day} has periods 1 to {day.period_count}."
      no_bidding: "{submission} is for {session}, which takes no offers: it reuses those of an earlier session."
      period_not_traded: >-
        {submission} is for period {period}, which starts at {delivery.starts_at}. {session} does not trade that period.
      gate_not_open: >-
        {submission} was sent at {submitted_at}, before {window.gate.session} opened at {window.opens_at}.
      gate_closed: >-
        {submission} was sent at {submitted_at}, and {window.gate.session} closed for period {period} at {window.closes_at}.
  not_judged:
    says: submissions not judged
    output: verdicts
    when: outcome = "not_judged"
    why: session
    show: [submission, session, flow_day, period, reason]
    explain: reason
    because: "The rules for {flow_day} have no times for {session}, so we cannot say whether {submission} was in time."
