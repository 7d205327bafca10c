format: 1
revision: rev06
in_force: {from: 2025-01-01}
sourced: published
says: DTF 4 rev. 06 PCE. Our copy has no date; we assume 2025-01-01, since it uses the PUN Index GME.

# Where the equations are:
#   1  CG = G(PCE) + E(PCE)                    participants.available
#   2  CG >= 0                                 queue.shortfall
#   3  G = sum of F + sum of D                 participants.guarantee
#   4  G(PCE) = G x share x (1 - MM)           participants.allocated
#   5  PF = -|sum of Q| x CCT x (1 + VAT)      positions.amount
#   6  PF = sum of Q x (PZ - PUN) x (1 + VAT)  deliveries.amount
#   7  E(S) = sum of PF + ACC                  settlements.exposure
#   8  E(PCE) = sum of each E(S) below zero    participants.exposure

units:
  EUR: base
  MW: base
  MWh: MW*h

uses:
  timetable: {ruleset: dtf03, inputs: {days: days}}

parameters:
  maintenance_margin: {cites: dtf04/4.3/eq4, value: 3%, says: "MM: 1% for the penalty and 2% for late interest."}
  days_to_top_up: {cites: dtf04/5/deadline, value: 3 days}
  top_up_by: {cites: dtf04/5/deadline, value: 10:30}

calendars:
  working_days:
    cites: dtf04/5/deadline
    reading: The text does not define a working day. We leave out weekends, national holidays and the snapshot's closing days.
    country: IT
    closed: closing_days.day

readings:
  netting:
    cites: dtf04/4.4.1/eq5
    says: Over what time an account's sales and purchases offset each other.
    default: day
    choices:
      day: The whole flow day, as equation 5 is printed.
      interval: Each period on its own.

inputs:
  participants:
    says: Each participant's share of guarantee for the PCE, and its VAT.
    aliases: [operatori]
    key: participant
    columns:
      participant: {type: text, aliases: [operatore]}
      pce_share: {type: fraction, places: 8, aliases: [quota pce]}
      vat_sale: {type: fraction, places: 4, aliases: [iva vendita]}
      vat_purchase: {type: fraction, places: 4, aliases: [iva acquisto]}
      public_administration: {type: yes/no, default: no, aliases: [pubblica amministrazione]}
      other_shares: {type: fraction, places: 8, optional: yes, aliases: [altre quote], says: The total of its shares for other markets.}
    links:
      guarantees: {all: guarantees}
      settlements: {all: settlements}
      notices: {all: notices}

  guarantees:
    says: Bank guarantees and cash deposits.
    aliases: [garanzie]
    columns:
      participant: {type: text, aliases: [operatore]}
      kind: {type: text, codes: {bank: [fideiussione], deposit: [deposito]}, aliases: [tipo]}
      amount: {type: number, unit: EUR, places: 2, aliases: [importo]}
      valid_from: {type: date, optional: yes, aliases: [valida dal]}
      valid_to: {type: date, optional: yes, aliases: [valida al, valid until, expiry, scadenza]}
    links:
      participant: {one: participants, required: yes}

  accounts:
    says: The forward accounts.
    aliases: [conti]
    key: account
    columns:
      account: {type: text, aliases: [conto]}
      participant: {type: text, aliases: [operatore]}
      kind:
        type: text
        aliases: [tipo]
        codes: {injection: [immissione], withdrawal: [prelievo], storage: [stoccaggio, accumulo]}
    links:
      participant: {one: participants, required: yes}

  days:
    says: The flow days, each with its settlement date and estimated CCT.
    aliases: [giorni]
    key: flow_day
    columns:
      flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
      minutes: {type: integer, unit: min, aliases: [minuti], says: "The length of its periods: 15, 30 or 60."}
      settlement_date: {type: date, aliases: [data di regolazione]}
      estimated_cct: {type: number, unit: EUR/MWh, places: 8, aliases: [cct stimato]}
    links:
      index: {all: prices, match: [flow_day, zone = "PUN"]}
      positions: {all: positions}
      schedules: {all: schedules}
      final_results: {one: timetable.events, match: [flow_day, session = "MGP", event = "final"], required: yes}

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
      account: {type: text, aliases: [conto]}
      flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
      period: {type: integer, aliases: [periodo], period_of: flow_day, lasts: minutes otherwise day.minutes otherwise 15 min}
      side: {type: text, codes: {sell: [vendita], buy: [acquisto]}, aliases: [verso, lato]}
      quantity: {type: number, unit: MW, places: 3, aliases: [quantità]}
      submitted_at: {type: time, aliases: [inviata il, data invio]}
      status:
        type: text
        default: submitted
        aliases: [stato]
        codes: {submitted: [inviata], registered: [registrata], cancelled: [annullata]}
      counterparty: {type: text, optional: yes, aliases: [controparte], says: The other participant.}
      step_down_only: {type: yes/no, default: no, aliases: [solo a scendere]}
      priority: {type: integer, optional: yes, aliases: [priorità], says: Of a CET bid. The lowest goes first and an empty one last.}
      minutes: {type: integer, unit: min, optional: yes, aliases: [minuti], says: The length of its period if longer than the day's.}
    links:
      account: accounts
      day: days

  schedules:
    says: CET bids accepted in the MGP.
    aliases: [programmi]
    optional: yes
    columns:
      account: {type: text, aliases: [conto]}
      flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
      period: {type: integer, aliases: [periodo], period_of: flow_day, lasts: minutes otherwise day.minutes}
      zone: {type: text, aliases: [zona]}
      side: {type: text, codes: {sell: [vendita], buy: [acquisto]}, aliases: [verso, lato]}
      quantity: {type: number, unit: MW, places: 3, aliases: [quantità]}
      step_down_only: {type: yes/no, default: no, aliases: [solo a scendere]}
      minutes: {type: integer, unit: min, optional: yes, aliases: [minuti], says: The length of its period if longer than the day's.}
    links:
      account: {one: accounts, required: yes}
      day: {one: days, required: yes}

  prices:
    says: Day-ahead prices. Those of days that are not in `days` are ignored.
    aliases: [prezzi]
    optional: yes
    key: [flow_day, period, zone]
    columns:
      flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
      period: {type: integer, aliases: [periodo], period_of: flow_day, lasts: day.minutes otherwise 15 min}
      zone: {type: text, aliases: [zona], says: PUN is the index.}
      price: {type: number, unit: EUR/MWh, places: 8, aliases: [prezzo]}
    links:
      day: days

  adjustments:
    says: Corrections to a settlement date. A debit is negative.
    aliases: [conguagli]
    optional: yes
    columns:
      participant: {type: text, aliases: [operatore]}
      settlement_date: {type: date, aliases: [data di regolazione]}
      amount: {type: number, unit: EUR, places: 2, aliases: [importo]}
    links:
      participant: {one: participants, required: yes}

  payments:
    says: What was paid for a settlement date, as a positive amount.
    aliases: [pagamenti]
    optional: yes
    columns:
      participant: {type: text, aliases: [operatore]}
      settlement_date: {type: date, aliases: [data di regolazione]}
      amount: {type: number, unit: EUR, places: 2, aliases: [importo]}
    links:
      participant: {one: participants, required: yes}

  notices:
    says: GME's requests to top up.
    aliases: [avvisi]
    optional: yes
    columns:
      participant: {type: text, aliases: [operatore]}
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

tables:
  # Requests and the queue (§§2, 3, 4.1)
  whole_requests:
    group: requests
    by: request

  lines:
    cites: dtf04/4.2/updates
    says: The rows that have been submitted by now and not cancelled.
    from: requests
    where: status != "cancelled" and submitted_at <= now

  period_runs:
    says: The periods that the requests, or the schedules, have on a day.
    group: [lines, schedules]
    by: [source, flow_day, own_minutes]
    links:
      day: days

  queue:
    says: One item for each request.
    reading: A request is all its rows, accepted or rejected whole.
    group: lines
    by: [request, kind, status, submitted_at]
    key: request
    links:
      sender: participants
      slices: {all: slices}
      first_bid:
        says: The row that gives a CET bid its place, which is its earliest. Other requests have none.
        latest: lines
        where: kind = "cet_bid"
        order: first_bid.flow_day desc, first_bid.starts_after desc, first_bid.priority is missing desc, first_bid.priority desc

  acknowledgements:
    says: Registered requests count without being judged.
    from: queue
    where: status = "submitted"

  # Estimated exposure (§4.4.1)
  sound_lines:
    from: lines
    where: exists(account) and period_exists

  slices:
    says: Each row, cut into its day's periods.
    reading: A row with a longer period than its day's stands for each period that it covers.
    from: sound_lines
    series: part
    count: round(own_minutes / day.minutes, 0, "exact")
    links:
      request: {one: queue, required: yes}
      position: {one: positions, required: yes}

  positions:
    says: What offsets within an account.
    group: slices
    by: [account, flow_day, interval]
    links:
      account: {one: accounts, required: yes}
      day: {one: days, required: yes}

  # Actual exposure (§4.4.2)
  closed_slices:
    says: What was registered for days whose exposure is now actual.
    from: slices
    where: day.is_actual and status = "registered" and role != "other_bid"

  closed_positions:
    group: closed_slices
    by: [account, flow_day, day_period]
    links:
      schedules: {all: schedules, match: [account, flow_day]}

  price_runs:
    says: Each zone's prices for a day.
    group: prices
    by: [flow_day, zone]
    links:
      day: days

  charged_schedules:
    cites: [dtf04/4/i, dtf04/4/ii, dtf04/4/iii]
    from: schedules
    where: day.is_actual and bears_cct

  deliveries:
    from: charged_schedules
    series: part
    count: round(own_minutes / day.minutes, 0, "exact")
    links:
      zonal:
        one: prices
        match: [flow_day, period = day_period, zone]
        required: There is no price for {zone} in period {day_period} of {flow_day}.
      index:
        one: prices
        match: [flow_day, period = day_period, zone = "PUN"]
        required: There is no PUN for period {day_period} of {flow_day}.

  # Totals (§4.4.3)
  exposures:
    pair: {participant: participants, day: days}
    links:
      positions: {all: positions}
      deliveries: {all: deliveries}

  settlements:
    group: [exposures, adjustments, payments]
    by: [participant, settlement_date]
    links:
      holder: {one: participants, required: yes}

rules:
  # The guarantee (§4.3), what is left of it (§4.1), and topping it up (§5)
  guarantees:
    excluded:
      cites: dtf04/4.3/eq3
      says: Why a bank guarantee does not count.
      reading: Its validity is tested on the date of --at, and includes its first and last days.
      first:
        public_administration:
          cites: dtf04/4.3/forms
          when: kind = "bank" and participant.public_administration
        not_yet_valid:
          when: kind = "bank" and valid_from is known and date_of(now) < valid_from
        expired:
          when: kind = "bank" and valid_to is known and date_of(now) > valid_to

  participants:
    guarantee:
      cites: dtf04/4.3/eq3
      says: G, the bank guarantees (F) and deposits (D) together.
      value: sum(guarantees.amount where guarantees.excluded is missing)
    allocated:
      cites: dtf04/4.3/eq4
      says: G(PCE), what is left of G after the PCE's share and the maintenance margin.
      value: guarantee * pce_share * (1 - maintenance_margin)
    exposure:
      cites: dtf04/4.4.3/eq8
      says: E(PCE). Only unpaid settlement dates in debit count.
      value: sum(settlements.exposure where settlements.exposure < 0 and not settlements.is_paid)
    available:
      cites: [dtf04/4.1/eq1, dtf04/4.2/updates]
      says: CG, the room that is left.
      value: allocated + exposure
    top_up:
      cites: dtf04/5/top-up
      says: The least amount to post, in cents, that brings the room back to zero.
      reading: What is posted goes through the share and the maintenance margin. With no share, no amount will do.
      value: >-
        if available >= 0 then 0
        else if pce_share = 0 then missing
        else round(-available / (pce_share * (1 - maintenance_margin)), 2, "up")
    notified_at:
      cites: dtf04/5/deadline
      says: When the notice that sets the deadline was received.
      reading: Of several notices, it is the earliest that has been received and is not yet cured.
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

  days:
    length:
      cites: dtf04/4.4.1/eq5
      says: 24 hours, or 23 or 25 when the clocks change.
      value: minutes_between(time_on(flow_day, 00:00), time_on(flow_day, 24:00))
    hours:
      cites: [dtf04/4.4.1/eq5, dtf04/4.4.2/eq6]
      reading: The equations multiply MW by EUR/MWh. We also multiply by the period's length in hours.
      value: round(minutes / 60 min/h, 2, "exact")
    results_due:
      cites: dtf04/4.4.2/eq6
      says: The timetable has reached the MGP's final results for the day.
      value: now >= final_results.at
    is_actual:
      cites: dtf04/4.4.2/eq6
      says: Equation 6 has taken over from equation 5.
      reading: The index is known once the snapshot holds it and the MGP's final results are due.
      value: count(index) > 0 and results_due

  price_runs:
    last_period: {cites: dtf04/4.4.2/eq6, value: certain(highest(prices.period))}

  # Validity and adequacy of requests
  requests:
    own_minutes:
      cites: dtf04/4.4.1/eq5
      says: The length of the row's period.
      value: minutes otherwise day.minutes otherwise 60 min
    starts_after:
      cites: dtf04/4.4.1/order
      says: How long after midnight the row's period starts.
      value: (period - 1) * own_minutes
    period_exists:
      cites: dtf04/2/validity
      value: exists(day) and period >= 1 and starts_after < day.length
    is_too_late:
      cites: dtf04/2/validity
      says: The day's exposure is already actual, or the day had begun when the request came.
      value: exists(day) and (day.is_actual or submitted_at >= time_on(flow_day, 00:00))

  lines:
    source: {cites: dtf04/4.4.1/eq5, value: '"requests"'}

  period_runs:
    distinct_periods:
      cites: dtf04/4.4.1/eq5
      value: count_distinct(lines.period) + count_distinct(schedules.period)

  queue:
    participant:
      cites: dtf04/2/notify
      says: The sender, who holds the request's accounts.
      value: listed(lines.account.participant where exists(lines.account))
    room_before:
      cites: dtf04/4.1/eq1
      says: The room that the earlier accepted requests left.
      value: before(sender.available otherwise 0)
    room_after:
      cites: dtf04/4.1/eq1
      says: The room that would be left if this request were accepted.
      value: after(sender.available otherwise 0)
    needed:
      cites: dtf04/4.1/eq1
      says: How much room the request would take.
      value: room_before - room_after
    shortfall:
      cites: dtf04/4.1/eq2
      says: What the request needs beyond the room. Equation 2, CG >= 0, holds when this is zero.
      reading: Equation 2 governs. The sentence above it compares G with E and overlooks that E is negative.
      value: max(needed - room_before, 0)
    reason:
      cites: [dtf04/2/validity, dtf04/3/bids, dtf04/4.1/eq2]
      says: Why a request is rejected.
      reading: The text lists no grounds of invalidity. These are the ones that a snapshot can show.
      first:
        unknown_account:
          cites: [dtf04/2/validity, dtf04/3/bids]
          says: It names an account that is not known.
          when: any(not exists(lines.account))
        unknown_day:
          cites: [dtf04/2/validity, dtf04/3/bids]
          says: It names a flow day that is not known.
          when: any(not exists(lines.day))
        no_such_period:
          cites: [dtf04/2/validity, dtf04/3/bids]
          says: It names a period that its flow day does not have.
          when: any(not lines.period_exists)
        bad_quantity:
          cites: [dtf04/2/validity, dtf04/3/bids]
          says: It has a quantity that is not above zero.
          when: any(lines.quantity <= 0)
        day_closed:
          cites: [dtf04/2/validity, dtf04/3/bids]
          says: It is for a flow day that had begun, or whose exposure is already actual.
          when: any(lines.is_too_late)
        guarantee_insufficient:
          cites: dtf04/4.1/eq2
          says: It raises an exposed quantity, and the room does not cover it.
          reading: Only the requests of §4 a to c are checked, so any other passes even when the sender is short.
          when: shortfall > 0 and any(slices.raises_exposure)
    accepted:
      cites: [dtf04/4.1/eq2, dtf04/4.4.1/order]
      says: Each request is judged on what the earlier accepted ones left. A rejected one uses up nothing.
      reading: >-
        Transactions and confirmations go first, by time and then row. CET bids follow,
        by day, period, priority (the lowest first, an empty one last), time and row.
      admit: reason is missing
      among: status = "submitted"
      order: >-
        first_bid.flow_day, first_bid.starts_after, first_bid.priority is missing, first_bid.priority,
        submitted_at, lowest(lines.row)

  acknowledgements:
    outcome:
      cites: dtf04/2/acknowledgement
      value: if accepted then "Accept" else "Reject"
    notify:
      cites: dtf04/2/notify
      says: The sender, and for an accepted confirmation the other party too.
      value: >-
        if accepted and kind = "confirmation"
        then joined(participant, listed(lines.counterparty
        where lines.counterparty is known and lines.counterparty != certain(participant)))
        else participant
    available_after:
      cites: dtf04/4.1/eq1
      says: The sender's room once the request has had its turn.
      value: if not exists(sender) then missing else if accepted then room_after else room_before
    short_by:
      cites: dtf04/4.1/eq2
      says: The room that was lacking, for a request rejected on that ground.
      value: if reason is known and reason = "guarantee_insufficient" then shortfall else missing

  # Equation 5
  slices:
    day_period:
      cites: dtf04/4.4.1/eq5
      says: Which of the day's periods it is.
      value: round(starts_after / day.minutes, 0, "exact") + part
    interval:
      cites: dtf04/4.4.1/eq5
      says: The period within which it offsets, or 0 for the whole day.
      value: if netting = "day" then 0 else day_period
    energy:
      cites: dtf04/4.4.1/eq5
      says: Q. A sale is positive.
      value: (if side = "sell" then quantity else -quantity) * day.hours
    counts:
      cites: dtf04/4.4.1/eq5
      says: It was registered earlier, or the queue has accepted it.
      value: status = "registered" or request.accepted
    role:
      cites: dtf04/4.4.1/eq5
      says: How the row enters its account's position. Other CET bids add nothing.
      reading: >-
        An accepted transaction still awaits its counterparty, so it offsets nothing.
        A confirmation is the counterparty's own row, and does not alter the transaction that it answers.
      value: >-
        if kind = "cet_bid" then (if side = "buy" and step_down_only then "step_down_bid" else "other_bid")
        else if kind = "confirmation" or status = "registered" then "firm"
        else if side = "sell" then "pending_sale"
        else "pending_purchase"
    raises_exposure:
      cites: [dtf04/4/a, dtf04/4/b, dtf04/4/c]
      value: after(position.exposed) > before(position.exposed)

  positions:
    participant: {cites: dtf04/4.4.1/eq5, value: account.participant}
    firm_net:
      cites: dtf04/4.4.1/eq5
      says: Firm sales less firm purchases.
      value: sum(slices.energy where slices.role = "firm" and slices.counts)
    sale_side:
      cites: [dtf04/4/a, dtf04/4/b]
      says: The net sales if every pending sale were confirmed, and no pending purchase.
      value: firm_net + sum(slices.energy where slices.role = "pending_sale" and slices.counts)
    purchase_side:
      cites: dtf04/4/b
      says: The net purchases if every pending purchase were confirmed, and no pending sale.
      value: -firm_net - sum(slices.energy where slices.role = "pending_purchase" and slices.counts)
    step_down_bids:
      cites: dtf04/4/c
      value: -sum(slices.energy where slices.role = "step_down_bid" and slices.counts)
    exposed:
      cites: [dtf04/4/a, dtf04/4/b, dtf04/4/c]
      says: The size of the sum of Q, which the estimated CCT applies to.
      reading: An injection account that has bought more than it has sold has no exposure, and no credit either.
      value: >-
        if account.kind = "injection" then max(sale_side, 0)
        else if account.kind = "storage" then max(sale_side, purchase_side)
        else step_down_bids
    vat:
      cites: dtf04/4.4.1/eq5
      says: The VAT of the exposed side.
      reading: On a storage account a tie goes to the sale side.
      value: >-
        if account.kind = "injection" or (account.kind = "storage" and sale_side >= purchase_side)
        then account.participant.vat_sale else account.participant.vat_purchase
    amount:
      cites: dtf04/4.4.1/eq5
      says: PF, from the estimate.
      value: -(exposed * day.estimated_cct * (1 + vat))

  # Equation 6
  schedules:
    source: {cites: dtf04/4.4.2/eq6, value: '"schedules"'}
    own_minutes:
      cites: dtf04/4.4.2/eq6
      says: The length of the row's period.
      value: minutes otherwise day.minutes
    bears_cct:
      cites: [dtf04/4/i, dtf04/4/ii, dtf04/4/iii]
      value: >-
        if account.kind = "injection" then side = "sell"
        else if account.kind = "storage" then yes
        else side = "buy" and step_down_only

  deliveries:
    participant: {cites: dtf04/4.4.2/eq6, value: account.participant}
    day_period:
      cites: dtf04/4.4.2/eq6
      says: Which of the day's periods it is.
      value: round((period - 1) * own_minutes / day.minutes, 0, "exact") + part
    cct:
      cites: dtf04/4.4.2/eq6
      says: The actual CCT, which is the zone's price (PZ) less the index (PUN).
      value: zonal.price - index.price
    energy:
      cites: dtf04/4.4.2/eq6
      says: Q.
      reading: A sale is positive, so that selling in a zone priced under the index is a debit.
      value: (if side = "sell" then quantity else -quantity) * day.hours
    vat:
      cites: dtf04/4.4.2/eq6
      reading: VAT goes by each line's side.
      value: if side = "sell" then account.participant.vat_sale else account.participant.vat_purchase
    amount:
      cites: dtf04/4.4.2/eq6
      says: One term of PF, from the prices.
      value: energy * cct * (1 + vat)

  # Equations 7 and 8
  exposures:
    basis:
      cites: dtf04/4.4.2/eq6
      value: if is_actual then "actual" else "estimated"
    amount:
      cites: [dtf04/4.4.1/eq5, dtf04/4.4.2/eq6]
      says: PF for the day. The actual figure replaces the estimate.
      value: if is_actual then sum(deliveries.amount) else sum(positions.amount)

  settlements:
    exposure:
      cites: dtf04/4.4.3/eq7
      says: E(S), the PF of its flow days plus the adjustments (ACC).
      value: sum(exposures.amount) + sum(adjustments.amount)
    is_paid:
      cites: dtf04/4.2/payments
      says: The date is settled in full. A part payment changes nothing.
      reading: Payments add up, and are compared with the debit rounded half up to the cent.
      value: count(payments) > 0 and sum(payments.amount) >= round(-exposure, 2, "half_up")

refusals:
  bad_share:
    cites: dtf04/4.3/shares
    each: participants
    when: pce_share < 0 or pce_share > 1
    column: pce_share
    message: A share lies between 0 and 1, and this is {pce_share}.
    hint: Write a half as 0.5 or 50%.
  shares_do_not_total:
    cites: dtf04/4.3/shares
    each: participants
    when: other_shares is known and pce_share + other_shares != 1
    column: other_shares
    message: The shares of {participant} add up to {pce_share + other_shares}, not to 1.
  bad_sale_vat:
    cites: dtf04/4.4.1/eq5
    each: participants
    when: vat_sale < 0 or vat_sale > 1
    column: vat_sale
    message: VAT lies between 0 and 1, and {participant} has {vat_sale} on sales.
    hint: Write it as 0.22 or 22%.
  bad_purchase_vat:
    cites: dtf04/4.4.1/eq5
    each: participants
    when: vat_purchase < 0 or vat_purchase > 1
    column: vat_purchase
    message: VAT lies between 0 and 1, and {participant} has {vat_purchase} on purchases.
    hint: Write it as 0.22 or 22%.
  negative_guarantee:
    cites: dtf04/4.3/eq3
    each: guarantees
    when: amount < 0
    column: amount
    message: A guarantee cannot be negative.
  negative_payment:
    cites: dtf04/4.2/payments
    each: payments
    when: amount < 0
    column: amount
    message: A payment is a positive amount.
  bad_day_minutes:
    cites: dtf04/4.4.1/eq5
    each: days
    when: minutes not in (15 min, 30 min, 60 min)
    column: minutes
    message: A period lasts 15, 30 or 60 minutes, not {minutes}.
  negative_estimate:
    cites: dtf04/4.4.1/eq5
    each: days
    when: estimated_cct < 0
    column: estimated_cct
    message: A negative estimate would turn exposure into credit.
  bad_request_minutes:
    cites: dtf04/4.4.1/eq5
    each: lines
    when: own_minutes not in (15 min, 30 min, 60 min) or (exists(day) and own_minutes < day.minutes)
    column: minutes
    message: A row's period lasts 15, 30 or 60 minutes and is no shorter than its day's. This one lasts {own_minutes}.
  mixed_request:
    cites: dtf04/2/validity
    each: whole_requests
    when: >-
      count_distinct(requests.kind) > 1 or count_distinct(requests.status) > 1
      or count_distinct(requests.submitted_at) > 1
      or count_distinct(requests.account.participant where exists(requests.account)) > 1
    column: request
    message: The rows of request {request} differ in kind, participant, status or time.
    hint: Make them agree, or give them different names.
  impossible_registration:
    cites: dtf04/2/validity
    each: lines
    when: status = "registered" and not (exists(account) and period_exists and quantity > 0)
    column: status
    message: Request {request} is registered, yet its account, day or period does not exist, or its quantity is not above zero.
    hint: Correct the row, or add the account or day.
  bad_schedule_minutes:
    cites: dtf04/4.4.2/eq6
    each: schedules
    when: own_minutes not in (15 min, 30 min, 60 min) or own_minutes < day.minutes
    column: minutes
    message: A row's period lasts 15, 30 or 60 minutes and is no shorter than its day's. This one lasts {own_minutes}.
  bad_schedule_period:
    cites: dtf04/4.4.2/eq6
    each: schedules
    when: period < 1 or period * own_minutes > day.length
    column: period
    message: "{flow_day} has no period {period} of {own_minutes}."
  negative_schedule:
    cites: dtf04/4.4.2/eq6
    each: schedules
    when: quantity < 0
    column: quantity
    message: A scheduled quantity cannot be negative.
    hint: Its side says whether it is a sale or a purchase.
  price_periods:
    cites: dtf04/4.4.2/eq6
    reading: Each zone is judged alone. Prices with no gap that stop early, where a day of longer periods would, are taken to be of that length.
    each: price_runs
    when: >-
      exists(day) and (any(prices.period < 1) or last_period * day.minutes > day.length
      or (day.minutes != 60 min and last_period * day.minutes < day.length
      and count_distinct(prices.period) = last_period and last_period in (23, 24, 25, 46, 48, 50)))
    column: zone
    message: The {zone} prices for {flow_day} run to period {last_period}, which does not fit a day of {day.minutes} periods.
    hint: Use prices of the day's period length, numbered from 1.
  no_schedules:
    cites: dtf04/4.4.2/eq6
    each: days
    when: is_actual and not given(schedules)
    column: flow_day
    message: The exposure of {flow_day} is now actual, and would vanish, since the snapshot has no schedules table.
    hint: Add the table. One with no rows says that no bid was accepted.

warnings:
  guarantee_not_counted:
    cites: [dtf04/4.3/eq3, dtf04/4.3/forms]
    each: guarantees
    when: excluded is known
    message: "The bank guarantee of {amount} that {participant} has in row {row} does not count: {excluded}."
  no_schedule:
    cites: dtf04/4.4.2/eq6
    each: closed_positions
    when: sum(closed_slices.energy) != 0 and count(schedules) = 0
    message: Account {account} has a position on {flow_day} and no schedule, so it has no actual exposure.
  still_estimated:
    cites: dtf04/4.4.2/eq6
    each: days
    when: results_due and not is_actual and (any(positions.exposed > 0) or any(schedules.bears_cct))
    message: The MGP's results for {flow_day} are due, but the snapshot has no PUN for it, so its exposure is still the estimate.
    hint: Add the day's prices and schedules.
  odd_periods:
    cites: dtf04/4.4.1/eq5
    each: period_runs
    when: >-
      exists(day) and distinct_periods in (23, 24, 25, 92, 96)
      and all(lines.period <= distinct_periods) and all(schedules.period <= distinct_periods)
      and distinct_periods * own_minutes < day.length
    message: The {source} for {flow_day} run from period 1 to {distinct_periods}, and periods of {own_minutes} do not fill that day.
    hint: Check the periods' length, and that they allow for a clock change. An hourly row needs minutes of 60.
  registered_later:
    cites: dtf04/4.2/updates
    each: requests
    when: status = "registered" and submitted_at > now
    message: Request {request} is registered, yet it was submitted at {submitted_at}, after --at, so it does not count.
    hint: Check --at, and that the day and the month are not swapped.

left_out:
  cancelled:
    each: requests
    when: status = "cancelled"
  other_days:
    says: for a day that is not in days
    each: prices
    when: not exists(day)

outputs:
  acknowledgements:
    says: The answer to each submitted request.
    columns: [request, participant, kind, submitted_at, outcome, reason, notify, available_after, short_by]
    clauses: reason
    order: submitted_at
  exposures:
    says: Each participant's exposure on each flow day. A debit is negative.
    columns: [participant, flow_day, basis, amount]
    order: [participant, flow_day]
  settlements:
    says: Each participant's exposure on each settlement date, paid or not.
    columns: [participant, settlement_date, exposure, is_paid]
  capacity:
    says: Each participant's guarantee, the room left, and what to post by when.
    from: participants
    columns: [participant, guarantee, allocated, exposure, available, top_up, deadline, standing]
    order: participant

findings:
  rejected:
    says: requests rejected
    output: acknowledgements
    when: not accepted
    why: reason
    show: [request, participant, kind, reason, available_after, short_by]
    explain: reason
    strict: yes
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

charts:
  cover:
    says: Guarantee against exposure, by settlement date
    kind: bars
    from: settlements
    for_each: participant
    along: settlement_date
    series:
      unpaid debit: if is_paid then 0 else max(-exposure, 0)
      allocated guarantee: holder.allocated
