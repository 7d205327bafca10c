# When each session takes offers: DTF 03 rev. 12 MPE §§2 to 5. A new session takes one row of `sessions`.

parameters:
  nomination_lead:
    cites: [dtf03/assumption/hourly-gate, dtf22/2/times]
    says: How long before a period starts its nominations close.
    reading: Note 4 times the last check of hour 1 alone. We take that as the gate's close, and the same lead for every hour.
    value: 57 min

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

  session_names:
    cites: dtf03/1/sittings
    says: Sessions that exist even in a revision that has no times for them. One with times needs no row here.
    key: session
    columns:
      session: text
    rows: {MGP: {}, MI-A1: {}, MI-A2: {}, MI-A3: {}, MI-XBID: {}, MI-XBID-1: {}, MI-XBID-2: {}, MI-XBID-3: {},
      MSD1: {}, MSD2: {}, MSD3: {}, MSD4: {}, MSD5: {}, MSD6: {}, MB: {}, RR: {}, aFRR: {}, PN: {}}

  known_sessions:
    group: [sessions, session_names]
    by: session

  gates:
    cites: [dtf03/1/sittings, dtf03/assumption/clock-changes]
    says: Each session with each period that it trades.
    reading: Across a clock change, a set time is read on the wall clock, and a lead is elapsed time.
    pair: {session: sessions, period: periods}
    where: starts_at >= time_on(flow_day, trades_from)

# These apply a session's row, and so rest on the clause that the row cites.
rules:
  gates:
    opens_at:
      says: A session opens for all its periods at once.
      value: if opens is known then time_on(flow_day, opens) else missing
    closes_at:
      says: A gate closes its lead ahead of the period, or else at the session's set time.
      value: >-
        if lead is known and (lead_until is missing or starts_at < time_on(flow_day, lead_until))
        then (if by_the_hour then start_of_hour(starts_at) else starts_at) - lead
        else time_on(flow_day, certain(closes))

outputs:
  gates:
    says: When each session takes offers for each period.
    columns: [session, flow_day, period, opens_at, closes_at, takes_bids]
    clauses: [session, opens_at, closes_at]
    order: flow_day

charts:
  timeline:
    says: When each session is open
    kind: timeline
    from: gates
    for_each: flow_day
    along: session
    series: {opens: opens_at, closes: closes_at}
