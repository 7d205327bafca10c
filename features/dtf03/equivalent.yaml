format: 1

# Edits that change no result, so that no scenario can notice them.
mutants:
  - entry: tables.sessions.columns.trades_from.default
    edit: '00:00 -> D-1 23:59'
    why: No period of a day starts before its midnight.
  - entry: rules.flow_days.period_count.value
    edit: 'round(minutes_between(time_on(flow_day, 00:00), time_on(flow_day, 24:00)) / period_length, 0, "exact") -> round(minutes_between(time_on(flow_day, 00:00), time_on(flow_day, 24:00)) / period_length, 0, "up")'
    why: Every day divides evenly into hours and quarter-hours. `exact` refuses a period length that does not.
  - entry: rules.submissions.reason.first
    edit: 'swapped: no_such_period and no_bidding'
    why: This is the order in the hourly revisions, where every session takes bids.
  - entry: parameters.second_half.value
    edit: 'D 12:00 -> D 11:59'
    why: No period starts in the minute before the hour.
  - entry: parameters.second_half.value
    edit: 'D 12:00 -> D 11:59 (2)'
    why: No period starts in the minute before the hour.
  - entry: tables.sessions.rows.MSD2.trades_from
    edit: 'D 04:00 -> D 03:59'
    why: No period starts in the minute before the hour.
  - entry: tables.sessions.rows.MSD3.trades_from
    edit: 'D 08:00 -> D 07:59'
    why: No period starts in the minute before the hour.
  - entry: tables.sessions.rows.MSD4.trades_from
    edit: 'D 12:00 -> D 11:59'
    why: No period starts in the minute before the hour.
  - entry: tables.sessions.rows.MSD5.trades_from
    edit: 'D 16:00 -> D 15:59'
    why: No period starts in the minute before the hour.
  - entry: tables.sessions.rows.MSD6.trades_from
    edit: 'D 20:00 -> D 19:59'
    why: No period starts in the minute before the hour.
  - entry: tables.session_names.rows.PN
    edit: 'removed'
    why: Every revision has times for it.
  - entry: tables.known_sessions.group
    edit: 'without: sessions'
    why: Our own sessions are all in `session_names` too. One that an amendment adds is not.
  - entry: rules.submissions.reason.first.unknown_session.when
    edit: 'without: count(phases) = 0'
    why: MI-XBID, our only session with phases, is in `session_names`. One that an amendment adds is not.
  - entry: inputs.submissions.links.day.required
    edit: 'removed'
    why: Each submission's day is among the flow days, so the link never fails.
