# §5: what a participant that is short must post, by when, and what follows if it does not.

parameters:
  days_to_top_up: {cites: dtf04/5/deadline, value: 3 days}
  top_up_by: {cites: dtf04/5/deadline, value: 10:30}

calendars:
  working_days:
    cites: dtf04/5/notice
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
      reading: >-
        What is posted goes through the share and the maintenance margin. With no share, no amount will do.
        §1 asks for a positive amount, and equation 2 is content with zero. Equation 2 governs.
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
      cites: dtf04/5/notice
      says: By when a participant that is short, and has had notice, must top up.
      value: >-
        if available < 0 and notified_at is known
        then lowest(notices.due_at where notices.received_at = notified_at)
        else missing
    standing:
      cites: [dtf04/4.2/covered, dtf04/5/suspension, dtf04/assumption/suspension]
      says: A participant that is short past its deadline is suspended, until it is covered again.
      reading: At the deadline itself it is still in time.
      value: >-
        if available >= 0 then "covered"
        else if deadline is known and now > deadline then "suspended"
        else "short"

  notices:
    received_on: {value: date_of(received_at)}
    due_at:
      cites: [dtf04/5/notice, dtf04/assumption/no-reaching-back]
      says: The deadline that this notice set, by the figures in force when it was received.
      value: >-
        time_on(
        add_working_days(received_on, value_on(days_to_top_up, received_on), working_days),
        value_on(top_up_by, received_on))

applies:
  top_ups: {cites: dtf04/5/top-up, each: participants, when: available < 0}
  deadlines: {cites: [dtf04/5/notice, dtf04/assumption/earliest-notice], each: participants, when: deadline is known}
  suspensions: {cites: dtf04/5/suspension, each: participants, when: standing = "suspended"}
  missed_deadlines:
    cites: dtf04/assumption/suspension
    each: participants
    when: any(now > notices.due_at and (notices.cured_at is missing or notices.cured_at > notices.due_at))
  earlier_notices:
    cites: dtf04/assumption/no-reaching-back
    each: notices
    when: revision_on(received_on) != revision_on(date_of(now))

warnings:
  suspended_sender:
    cites: dtf04/assumption/suspension
    each: acknowledgements
    when: accepted and exists(sender) and sender.standing = "suspended"
    message: Request {request} is accepted, but {participant} is suspended, so GME may refuse it.
  deadline_missed:
    cites: dtf04/assumption/suspension
    each: notices
    when: participant.standing = "covered" and now > due_at and (cured_at is missing or cured_at > due_at)
    message: "{participant} is covered, but a notice that fell due at {due_at} is not marked as cured by then, so it may be suspended."
    hint: If it topped up in time, give that time as cured_at.

outputs:
  capacity:
    says: Each participant's guarantee, the room left, and what to post by when.
    from: participants
    columns: [participant, guarantee, allocated, exposure, available, top_up, deadline, standing]
    clauses: [standing, top_up, deadline]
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
    because:
      gap:
        for: [short, suspended]
        says: "{participant} has {allocated} of guarantee against an exposure of {-exposure | bare}, and is {-available | bare} short."
      cure:
        when: top_up is known and deadline is missing
        says: Posting {top_up | bare} would cover it.
      cure_in_time:
        for: short
        when: top_up is known and deadline is known
        says: It must post {top_up | bare} by {deadline}.
      cure_overdue:
        for: suspended
        when: top_up is known
        says: It had to top up by {deadline}, and is suspended. Posting {top_up | bare} would cover it.
      no_share:
        when: top_up is missing
        says: No amount would cover it, since its share for the PCE is 0.
      guarantee_left_out:
        each: guarantees
        when: guarantees.excluded is known
        says: Its {guarantees.form} of {guarantees.amount} does not count ({guarantees.excluded | words}).
      part_payment:
        each: settlements
        when: settlements.payments_count and settlements.paid > 0 and not settlements.is_paid
        says: The {settlements.paid} paid for {settlements.settlement_date} frees nothing, since it is not the whole debit.
      payment_ahead:
        each: settlements
        when: settlements.is_paid_ahead
        says: What it paid for {settlements.settlement_date} frees nothing until the MGP's results have come.
  covered:
    says: participants covered
    output: capacity
    when: available >= 0
    show: [participant, allocated, exposure, available]
    explain: available
    because: "{participant} has {allocated} of guarantee against an exposure of {-exposure | bare}, which leaves {available | bare}."
