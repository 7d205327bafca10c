format: 1
revision: consultation-2020
amends: "2021"
in_force: on_request
sourced: proposal
says: >-
  The hourly intraday timetable that consultation 02/2020 §§3 and 4.4 proposed.
  It gives no times for the MGP or Terna's markets, so those are not judged.

parameters:
  period_length: {cites: consultation/3/hourly}
  nomination_lead: {cites: consultation/4.4/deadline, reading: removed}
  second_half: {value: D 12:00, cites: [consultation/3/mi3, consultation/3/morning-pause]}
  xbid_lead: {value: 60 min, cites: consultation/3/xbid-close}

tables:
  sessions:
    reading: >-
      MI1 to MI3 go by their later names, MI-A1 to MI-A3. The consultation gives none of them
      an opening time, so their opening is not checked.
    rows:
      MI-A1:     {closes: D-1 15:00, cites: consultation/3/mi1}
      MI-A2:     {closes: D-1 22:00, cites: consultation/3/mi2}
      MI-A3:     {closes: D 10:00, trades_from: second_half, cites: consultation/3/mi3}
      MI-XBID-1: {opens: D-1 15:30, closes: D-1 21:45, phase_of: MI-XBID, cites: [consultation/3/xbid-open, consultation/3/evening-pause]}
      MI-XBID-2: {opens: D-1 22:30, closes: D 09:45, lead: xbid_lead, lead_until: second_half, phase_of: MI-XBID,
                  cites: [consultation/3/evening-pause, consultation/3/xbid-close, consultation/3/morning-pause]}
      MI-XBID-3: {opens: D 10:30, lead: xbid_lead, trades_from: second_half, phase_of: MI-XBID,
                  cites: [consultation/3/morning-pause, consultation/3/xbid-close]}
      PN:        {cites: consultation/4.4/deadline}

  announcements:
    rows:
      MI-A1, final: {bound: by, time: D-1 15:30, cites: consultation/3/mi1}
      MI-A2, final: {bound: by, time: D-1 22:30, cites: consultation/3/mi2}
      MI-A3, final: {bound: by, time: D 10:30,   cites: consultation/3/mi3}

  check_times:
    rows:
      late afternoon: removed

rules:
  closing_checks:
    at: {cites: consultation/4.4/deadline}
  checks:
    closes_period: {cites: consultation/4.4/deadline}
