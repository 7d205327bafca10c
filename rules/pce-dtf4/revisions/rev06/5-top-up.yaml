# §5: what a participant that is short must post, by when, and what follows if it does not.

parameters:
  days_to_top_up: {cites: dtf04/5/deadline, value: 3 days}
  top_up_by: {cites: dtf04/5/deadline, value: 10:30}

calendars:
  working_days:
    cites: dtf04/5/deadline
    reading: The text does not define a working day. We leave out weekends, national holidays and the snapshot's closing days.
    country: IT
    closed: closing_days.day

inputs:
  notices:
    says: GME's requests to top up.
    aliases: [avvisi]
    optional: yes
    columns:
      participant: shared
      received_at: {type: time, aliases: [ricevuto il]}
      cured_at: {type: time, optional: yes, aliases: [sanato il]}
    links:
      participant: {one: participants, required: yes}

  closing_days:
    says: Days that are not worked, beyond weekends and national holidays.
    aliases: [chiusure]
    optional: yes
    columns:
      day: {type: date, aliases: [giorno, data]}

rules:
  participants:
    top_up:
      cites: dtf04/5/top-up
      says: The least amount to post, in cents, that brings the room back to zero.
      reading: What is posted goes through the share and the maintenance margin. With no share, no amount will do.
      unit: EUR
      value: >-
        if available >= 0 then 0
        else if pce_share = 0 then missing
        else round(-available / (pce_share * (1 - maintenance_margin)), 2, "up")
    notified_at:
      cites: dtf04/assumption/earliest-notice
      says: When the notice that sets the deadline was received.
      value: >-
        lowest(notices.received_at
        where notices.received_at <= now and (notices.cured_at is missing or notices.cured_at > now))
    deadline:
      cites: dtf04/5/deadline
      says: By when a participant that is short, and has had notice, must top up.
      value: >-
        if available < 0 and notified_at is known
        then time_on(add_working_days(date_of(notified_at), days_to_top_up, working_days), top_up_by)
        else missing
    standing:
      cites: [dtf04/4.2/covered, dtf04/5/suspension]
      reading: At the deadline itself it is still in time.
      value: >-
        if available >= 0 then "covered"
        else if deadline is known and now > deadline then "suspended"
        else "short"

outputs:
  capacity:
    says: Each participant's guarantee, the room left, and what to post by when.
    from: participants
    columns: [participant, guarantee, allocated, exposure, available, top_up, deadline, standing]
    order: participant

findings:
  short:
    says: participants short of guarantee
    output: capacity
    when: available < 0
    why: standing
    size: -available
    show: [participant, available, top_up, deadline, standing]
    explain: top_up
    strict: yes
  covered:
    says: participants covered
    output: capacity
    when: available >= 0
    show: [participant, allocated, exposure, available]
    explain: available
