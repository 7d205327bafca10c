# §§2 and 3: which requests are valid, and the answer that each gets.

parameters:
  transactions_open: {cites: dtf04/assumption/windows, value: 60 days, says: How long before the flow day GME used to start taking transactions.}
  transactions_close: {cites: dtf04/assumption/windows, value: D-1 10:00}
  bids_close: {cites: dtf04/assumption/windows, value: D-1 11:30}

inputs:
  requests:
    says: Requests to judge, and those already registered. A request may have many rows.
    aliases: [richieste]
    optional: yes
    columns:
      request: {type: text, aliases: [richiesta]}
      kind:
        type: text
        aliases: [tipo]
        codes: {transaction: [transazione], confirmation: [conferma], cet_bid: [offerta cet]}
      account: shared
      flow_day: shared
      period: {like: period, lasts: minutes otherwise day.minutes otherwise 15 min}
      side: shared
      quantity: shared
      submitted_at: {type: time, aliases: [inviata il, data invio]}
      status:
        type: text
        default: submitted
        aliases: [stato]
        codes: {submitted: [inviata], registered: [registrata], cancelled: [annullata]}
      counterparty: {type: text, optional: yes, aliases: [controparte], says: The other participant.}
      step_down_only: shared
      priority: {type: integer, optional: yes, aliases: [priorità], says: Of a CET bid. The lowest goes first and an empty one last.}
      minutes: shared
    links:
      account: accounts
      day: days

tables:
  whole_requests:
    says: All the rows of each request, which must agree.
    group: requests
    by: request

  lines:
    cites: [dtf04/4.2/updates, dtf04/assumption/moment]
    says: The rows that have been submitted by now and not cancelled.
    from: requests
    where: status != "cancelled" and submitted_at <= now

  queue:
    cites: dtf04/assumption/whole-requests
    says: One item for each request.
    group: lines
    by: [request, kind, status, submitted_at]
    key: request
    links:
      sender: participants

  acknowledgements:
    says: The requests to judge. Registered ones count without being judged.
    from: queue
    where: status = "submitted"

rules:
  requests:
    own_minutes:
      says: The length of the row's period.
      value: minutes otherwise day.minutes otherwise 60 min
    starts_after:
      says: How long after midnight the row's period starts.
      value: (period - 1) * own_minutes
    period_exists:
      says: Its flow day is known, and has that period.
      value: exists(day) and period >= 1 and starts_after < day.length
    is_too_late:
      cites: dtf04/assumption/day-closed
      says: >-
        It came at or after the MGP's final results for its day, or for a CET bid, the MGP's close.
        Neither the instant judged nor the prices matter.
      value: exists(day) and submitted_at >= (if kind = "cet_bid" then day.mgp_closes_at else day.final_results.at)
    is_outside_window:
      cites: dtf04/assumption/windows
      says: It came outside the times that GME's site used to give for its kind of request.
      value: >-
        if kind = "cet_bid" then submitted_at >= time_on(flow_day, bids_close)
        else submitted_at >= time_on(flow_day, transactions_close) or date_of(submitted_at) < flow_day - transactions_open

  queue:
    participant:
      says: The sender, who holds the request's accounts.
      value: listed(lines.account.participant where exists(lines.account))
    reason:
      cites: [dtf04/2/validity, dtf04/3/bids, dtf04/4.1/eq2]
      says: Why a request is not accepted.
      first:
        earlier_revision:
          cites: dtf04/assumption/no-reaching-back
          says: It was sent while another revision was in force, so this one does not judge it.
          when: revision_on(date_of(submitted_at)) != revision_on(date_of(now))
        unknown_account:
          cites: [dtf04/assumption/grounds, dtf04/2/validity, dtf04/3/bids]
          says: It names an account that is not known.
          when: any(not exists(lines.account))
        unknown_day:
          cites: [dtf04/assumption/grounds, dtf04/2/validity, dtf04/3/bids]
          says: It names a flow day that is not known.
          when: any(not exists(lines.day))
        no_such_period:
          cites: [dtf04/assumption/grounds, dtf04/2/validity, dtf04/3/bids]
          says: It names a period that its flow day does not have.
          when: any(not lines.period_exists)
        bad_quantity:
          cites: [dtf04/assumption/grounds, dtf04/2/validity, dtf04/3/bids]
          says: It has a quantity that is not above zero.
          when: any(lines.quantity <= 0)
        day_closed:
          cites: dtf04/assumption/day-closed
          says: It came at or after the MGP's final results for its flow day, or for a CET bid, the MGP's close.
          when: any(lines.is_too_late)
        overtaken:
          cites: dtf04/assumption/overtaken
          says: It came in time, but its day's exposure has since become actual, so this snapshot cannot judge it.
          when: any(exists(lines.day) and lines.day.is_actual)
        guarantee_insufficient:
          cites: dtf04/4.1/eq2
          says: It raises an exposed quantity, and the room does not cover it.
          reading: Only the requests of §4 a to c are checked, so any other passes even when the sender is short.
          when: any(slices.raises_exposure) and shortfall > 0

  acknowledgements:
    is_overtaken:
      cites: dtf04/assumption/overtaken
      value: reason is known and reason = "overtaken"
    is_from_earlier_revision:
      cites: dtf04/assumption/no-reaching-back
      value: reason is known and reason = "earlier_revision"
    outcome:
      cites: [dtf04/2/acknowledgement, dtf04/3/bids]
      reading: GME answers only Accept or Reject. The outcome not_judged is ours.
      value: if accepted then "Accept" else if is_overtaken or is_from_earlier_revision then "not_judged" else "Reject"
    notify:
      cites: [dtf04/2/notify, dtf04/3/bids]
      says: The sender, and for an accepted confirmation the other party too.
      value: >-
        if accepted and kind = "confirmation"
        then joined(participant, listed(lines.counterparty
        where lines.counterparty is known and lines.counterparty != certain(participant)))
        else participant
    requested_energy:
      cites: dtf04/assumption/energy
      says: The energy of all its rows, sales and purchases alike. Empty if an account, a day or a period does not exist.
      unit: MWh
      value: if any(not exists(lines.account) or not lines.period_exists) then missing else sum(abs(slices.energy))

applies:
  transactions:
    cites: [dtf04/2/validity, dtf04/2/acknowledgement, dtf04/2/notify]
    each: [queue, acknowledgements]
    when: kind != "cet_bid"
  bids: {cites: [dtf04/3/bids, dtf04/assumption/order], each: [queue, acknowledgements], when: kind = "cet_bid"}

refusals:
  mixed_request:
    cites: dtf04/assumption/whole-requests
    each: whole_requests
    when: >-
      count_distinct(requests.kind) > 1 or count_distinct(requests.status) > 1
      or count_distinct(requests.submitted_at) > 1
      or count_distinct(requests.account.participant where exists(requests.account)) > 1
    column: request
    message: The rows of request {request} differ in kind, participant, status or time.
    hint: Make them agree, or give them different names.
  impossible_registration:
    cites: dtf04/assumption/sound-data
    each: lines
    when: status = "registered" and not (exists(account) and period_exists and quantity > 0)
    column: status
    message: Request {request} is registered, yet its account, day or period does not exist, or its quantity is not above zero.
    hint: Correct the row, or add the account or day.

warnings:
  overtaken:
    cites: dtf04/assumption/overtaken
    each: acknowledgements
    when: is_overtaken
    message: Request {request} is not judged, since the MGP's results have replaced the estimate that it was checked on.
    hint: Mark it as registered if GME accepted it, or judge the snapshot at its own time.
  earlier_revision:
    cites: dtf04/assumption/no-reaching-back
    each: acknowledgements
    when: is_from_earlier_revision
    message: Request {request} is not judged, since it was sent under revision {revision_on(date_of(submitted_at))}.
    hint: Mark it as registered if GME accepted it, or judge the snapshot at its own time.
  outside_window:
    cites: dtf04/assumption/windows
    each: acknowledgements
    when: any(lines.is_outside_window) and not any(lines.is_too_late) and not is_from_earlier_revision
    message: Request {request} was sent at {submitted_at}, outside the times at which GME used to take such requests.
    hint: That changes no outcome here, but GME may refuse it.
  registered_later:
    cites: dtf04/assumption/moment
    each: requests
    when: status = "registered" and submitted_at > now
    message: Request {request} is registered, yet it was submitted at {submitted_at}, after the instant judged, so it does not count.
    hint: Check that instant, and that the day and the month are not swapped.

left_out:
  cancelled:
    each: requests
    when: status = "cancelled"

outputs:
  acknowledgements:
    says: The answer to each submitted request. Posting to_post covers it only if the earlier verdicts stand.
    columns: [request, participant, kind, submitted_at, outcome, reason, notify, available_after, short_by, to_post]
    clauses: reason
    order: submitted_at

totals:
  rejected_energy:
    says: Energy of the rejected requests
    finding: rejected
    sum: requested_energy
    by: [participant, reason]

findings:
  rejected:
    says: requests rejected
    output: acknowledgements
    when: outcome = "Reject"
    why: reason
    show: [request, participant, kind, reason, available_after, short_by, to_post]
    explain: reason
    strict: yes
    because:
      unknown_account: "{request} names the account {listed(lines.account where not exists(lines.account))}, which is not among the accounts."
      unknown_day: "{request} is for {lowest(lines.flow_day where not exists(lines.day))}, which is not among the days."
      period:
        for: no_such_period
        each: lines
        when: not lines.period_exists
        says: "{request} names period {lines.period} of {lines.own_minutes}, which {lines.flow_day} does not have."
      bad_quantity: "{request} has a quantity of {lowest(lines.quantity)}, and each must be above zero."
      day_closed:
        for: day_closed
        when: kind != "cet_bid"
        says: >-
          {request} came at {submitted_at}. We assume that {lowest(lines.flow_day)} closed with the MGP's final results,
          at {lowest(lines.day.final_results.at where exists(lines.day))}.
      auction_closed:
        for: day_closed
        when: kind = "cet_bid"
        says: >-
          {request} came at {submitted_at}. The MGP closed for {lowest(lines.flow_day)}
          at {lowest(lines.day.mgp_closes_at where exists(lines.day))}, so we assume that it can no longer enter the auction.
      too_little_room:
        for: guarantee_insufficient
        when: room_before >= 0
        says: "{request} needs {needed} of guarantee and {participant} has {room_before | bare} left."
      already_short:
        for: guarantee_insufficient
        when: room_before < 0
        says: "{participant} is already {-room_before} short. {request} raises an exposed quantity, and would leave it {shortfall | bare} short."
      cure:
        when: to_post is known
        says: Posting {to_post | bare} would cover it, if the earlier verdicts stand.
      no_share:
        for: guarantee_insufficient
        when: to_post is missing
        says: No amount would cover it, since its share for the PCE is 0.
      guarantee_left_out:
        for: guarantee_insufficient
        each: sender.guarantees
        when: guarantees.excluded is known
        says: Its {guarantees.form} of {guarantees.amount} does not count ({guarantees.excluded | words}).
      part_payment:
        for: guarantee_insufficient
        each: sender.settlements
        when: settlements.payments_count and settlements.paid > 0 and not settlements.is_paid
        says: The {settlements.paid} paid for {settlements.settlement_date} frees nothing, since it is not the whole debit.
      payment_ahead:
        for: guarantee_insufficient
        each: sender.settlements
        when: settlements.is_paid_ahead
        says: What it paid for {settlements.settlement_date} frees nothing until the MGP's results have come.
  not_judged:
    says: requests not judged
    output: acknowledgements
    when: outcome = "not_judged"
    why: reason
    show: [request, participant, kind, submitted_at, reason]
    explain: reason
    because:
      overtaken: >-
        {request} came in time, at {submitted_at}, but the exposure of {lowest(lines.flow_day where exists(lines.day) and lines.day.is_actual)}
        has since become actual. Mark it as registered if GME accepted it, or judge the snapshot at its own time.
      earlier_revision: >-
        {request} came at {submitted_at}, while revision {revision_on(date_of(submitted_at))} was in force.
        Mark it as registered if GME accepted it, or judge the snapshot at its own time.
