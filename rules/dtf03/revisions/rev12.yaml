format: 1
revision: rev12
amends: "2021"
in_force: {from: 2025-01-01}
sourced: published
says: DTF 03 rev. 12 MPE, by the quarter-hour. We take it to apply from the day after it was published.

# A figure that several sessions share stands here. All others stand in their session's row.
parameters:
  period_length: {value: 15 min, cites: dtf03/1/terms}
  nomination_lead: {cites: dtf03/4/gate, reading: removed}  # Its value is unchanged, so it stands in 2021/2-gates.yaml.
  auctions_open: {value: D-1 12:55, cites: [dtf03/3/mi-a1, dtf03/3/mi-a2, dtf03/3/mi-a3, dtf03/5/msd1]}
  second_half: {value: D 12:00, cites: [dtf03/3/xbid-2, dtf03/3/mi-a3, dtf03/3/xbid-3]}
  xbid_lead:
    value: 60 min
    cites: [dtf03/3/xbid-2, dtf03/3/xbid-3]
    reading: It counts from each period, as the text says. The table's H-1 is shorthand.
  msd_closes:
    value: D-1 17:00
    cites: [dtf03/5/msd1, dtf03/table/msd]
    reading: >-
      MSD2 to MSD6 have MSD1's gate. Our copy of the table shows D-9 on them. That is probably our copy's misreading
      of the mark which says that MSD1's offers are used.
  balancing_opens: {value: D-1 22:30, cites: [dtf03/5/mb, dtf03/table/rr, dtf03/table/afrr]}

tables:
  sessions:
    reading: >-
      The text counts quarter-hours as on an ordinary day. When the clocks change, its clock times govern,
      and a session for the whole day has all that day's periods.
    rows:
      # §2
      MGP:       {opens: D-9 08:00,       closes: D-1 12:00, cites: dtf03/2/gate}
      # §3
      MI-A1:     {opens: auctions_open,   closes: D-1 15:00, cites: dtf03/3/mi-a1}
      MI-A2:     {opens: auctions_open,   closes: D-1 22:00, cites: dtf03/3/mi-a2}
      MI-A3:     {opens: auctions_open,   closes: D 10:00,   trades_from: second_half, cites: dtf03/3/mi-a3}
      MI-XBID-1: {opens: D-1 15:30,       closes: D-1 21:40, phase_of: MI-XBID, cites: dtf03/3/xbid-1}
      MI-XBID-2: {opens: D-1 22:30,       closes: D 09:40,   lead: xbid_lead, lead_until: second_half, phase_of: MI-XBID, cites: dtf03/3/xbid-2,
                  reading: The first twelve hours end at noon on the clock.}
      MI-XBID-3: {opens: D 10:30,         lead: xbid_lead,   trades_from: second_half, phase_of: MI-XBID, cites: dtf03/3/xbid-3,
                  reading: It starts with noon as the text says. The table's hours 12-24 are a misprint for 13-24.}
      # §4
      PN:        {opens: D-1 13:00,       lead: nomination_lead, cites: dtf03/4/gate, reading: removed}
      # §5, and the timeline table
      MSD1:      {opens: auctions_open,   closes: msd_closes, cites: dtf03/5/msd1}
      MSD2:      {opens: auctions_open,   closes: msd_closes, trades_from: D 04:00, takes_bids: no, cites: [dtf03/5/msd2, dtf03/5/msd1],
                  reading: It runs to the end of the day. The ninetieth quarter-hour is a misprint.}
      MSD3:      {opens: auctions_open,   closes: msd_closes, trades_from: D 08:00, takes_bids: no, cites: [dtf03/5/msd3, dtf03/5/msd1]}
      MSD4:      {opens: auctions_open,   closes: msd_closes, trades_from: D 12:00, takes_bids: no, cites: [dtf03/5/msd4, dtf03/5/msd1]}
      MSD5:      {opens: auctions_open,   closes: msd_closes, trades_from: D 16:00, takes_bids: no, cites: [dtf03/5/msd5, dtf03/5/msd1]}
      MSD6:      {opens: auctions_open,   closes: msd_closes, trades_from: D 20:00, takes_bids: no, cites: [dtf03/5/msd6, dtf03/5/msd1]}
      MB:        {opens: balancing_opens, lead: 60 min, cites: dtf03/5/mb}
      RR:        {opens: balancing_opens, lead: 55 min, by_the_hour: yes, cites: dtf03/table/rr,
                  reading: RR appears only in the table. Its lead counts from the hour that holds the period.}
      aFRR:      {opens: balancing_opens, lead: 25 min, cites: [dtf03/5/afrr, dtf03/table/afrr],
                  reading: This gate is for UAS and UVAN offers only. A submission does not name its unit's kind.}

  announcements:
    rows:
      MGP, preliminary:   {bound: by,         time: D-1 11:30, cites: dtf03/2/preliminary}
      MGP, provisional:   {bound: not_before, time: D-1 12:45, cites: dtf03/2/provisional}
      MGP, final:         {bound: not_before, time: D-1 12:58, cites: dtf03/2/final}
      MI-A1, preliminary: {bound: at,                          cites: dtf03/3/mi-a1}
      MI-A1, final:       {bound: by,         time: D-1 15:30, cites: dtf03/3/mi-a1}
      MI-A2, preliminary: {bound: at,                          cites: dtf03/3/mi-a2}
      MI-A2, final:       {bound: by,         time: D-1 22:30, cites: dtf03/3/mi-a2}
      MI-A3, preliminary: {bound: at,                          cites: dtf03/3/mi-a3}
      MI-A3, final:       {bound: by,         time: D 10:30,   cites: dtf03/3/mi-a3}
      MSD1, final:        {bound: by,         time: D-1 21:00, cites: dtf03/5/msd1}
      MSD2, final:        {bound: by,         time: D 02:00,   cites: dtf03/5/msd2,
                           reading: When the clocks change this is 03:00 in March and the first 02:00 in October.}
      MSD3, final:        {bound: by,         time: D 06:00,   cites: dtf03/5/msd3}
      MSD4, final:        {bound: by,         time: D 09:45,   cites: dtf03/5/msd4}
      MSD5, final:        {bound: by,         time: D 14:00,   cites: dtf03/5/msd5}
      MSD6, final:        {bound: by,         time: D 18:00,   cites: dtf03/5/msd6}

  # §7
  check_times:
    reading: The summary of §7 names only the last of these. Its list governs.
    rows:
      early afternoon: {time: D-1 14:20, cites: dtf03/7/fixed-checks}
      mid afternoon:   {time: D-1 15:30, cites: dtf03/7/fixed-checks}
      late afternoon:  {cites: dtf03/7/fixed-checks}

  session_names:
    cites: [dtf03/1/sittings, dtf03/3/sessions]

rules:
  fixed_checks:
    at: {cites: dtf03/7/fixed-checks}
  closing_checks:
    at: {cites: dtf03/7/closing-checks}
  checks:
    closes_period: {cites: dtf03/7/closing-checks}
  submissions:
    reason:
      first:
        no_bidding: {cites: dtf03/5/no-bids}

warnings:
  session_withdrawn:
    cites: dtf03/assumption/rr-withdrawn
    each: submissions
    when: session = "RR" and flow_day >= 2026-01-01
    message: Submission {submission} is for RR on {flow_day}, and the European RR platform closed at the end of 2025.
    hint: Its verdict follows the timetable, but GME may no longer hold that session.

notes:
  older_texts:
    cites: dtf03/assumption/still-in-force
    each: flow_days
    when: flow_day >= 2026-02-01
    message: >-
      GME changed units and their codes from flow day 2026-02-01. The texts behind the bundled rules are older,
      so check that they still apply.
